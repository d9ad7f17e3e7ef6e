"""What a call raises and warns of."""


class Error(Exception):
    """Something wrong with an input or a request. Its text has the cause and a remedy.

    `kind` is a name such as `Syntax` or `Options`. `file` and `line` are the place, if it has one.
    """

    __module__ = "ionsight"

    def __init__(
        self, text: str, kind: str = "Options", file: str | None = None, line: int | None = None
    ) -> None:
        super().__init__(text)
        self.kind, self.file, self.line = kind, file, line


class ResultWarning(UserWarning):
    """A doubt about an input or a result, or a limit that the result did not pass."""

    __module__ = "ionsight"
