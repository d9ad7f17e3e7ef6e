from collections.abc import Callable
from typing import final

__all__ = ["VERSION", "Design", "Report", "call", "main"]

VERSION: str

@final
class Design:
    def check_files(self) -> None: ...

@final
class Report:
    def render(self, format: str, worst: int) -> str: ...

def call(
    words: list[str],
    design: Design | None,
    scratch: str,
    tell: Callable[[str], None],
    show: Callable[[str, int, int], None],
) -> tuple[bool, Report | None, bytes, Design | None]: ...
def main(path: str, words: list[str]) -> int: ...
