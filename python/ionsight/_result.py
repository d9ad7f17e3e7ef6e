"""The result of a command."""

import html
from collections.abc import Mapping
from typing import Any, Literal

from . import _native, _tables
from ._errors import Error

Format = Literal["text", "json", "csv", "html", "markdown", "svg"]


class Result(dict[str, Any]):
    """The JSON of a command, as a dictionary.

    `passed` is false where the program would exit with 1, as after a `check` that finds a point.
    `text` is what the command wrote for `output="-"`, such as a netlist.
    """

    __module__ = "ionsight"

    passed: bool = True
    text: str = ""
    _format: Format = "text"
    _worst: int = 10
    _report: _native.Report | None = None
    _outcomes: _tables.Table | None = None

    def report(self, format: Format | None = None, worst: int | None = None) -> str:
        """What the program writes for `--format` and `--worst`, by default those of the call."""
        if self._report is None:
            from . import report

            # A copy from another process has only the JSON.
            self._report = report(self)._report
        assert self._report is not None
        return self._report.render(format or self._format, self._worst if worst is None else worst)

    def table(self, name: str) -> _tables.Table:
        """The rows of a field such as `registers`, as columns, or the `outcomes` of a campaign."""
        if name == "outcomes":
            if self._outcomes is None:
                raise Error("there are no outcomes; give `campaign` the argument `outcomes=True`")
            return self._outcomes
        if (rows := self._rows(name)) is None:
            names = ", ".join(key for key in self if self._rows(key)) or "none"
            raise Error(f"this result has no table `{name}`; it has {names}", "NotFound")
        return _tables.of_rows(rows)

    def _rows(self, name: str) -> list[Mapping[str, Any]] | None:
        field = self.get(name)
        rows = field.get("rows") if isinstance(field, Mapping) else field
        is_table = isinstance(rows, list) and all(isinstance(row, Mapping) for row in rows)
        return rows if is_table else None

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_report"}

    def _repr_html_(self) -> str | None:
        try:
            page = self.report("html")
        except Error:
            return None
        # A link to a chapter would else lead to the notebook's own address.
        page = html.escape(page.replace('href="#', 'href="about:srcdoc#'))
        # In a frame of its own, the page's styles and the notebook's leave each other alone.
        look = 'title="Report of ionsight" style="width: 100%; height: 720px; border: 0"'
        return f'<iframe {look} sandbox="allow-scripts" srcdoc="{page}"></iframe>'

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:  # noqa: ANN401
        try:
            printer.text(self.report("text"))
        except Error:
            printer.text(self.text or repr(self))
