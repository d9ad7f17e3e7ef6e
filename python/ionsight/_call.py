"""Turns the arguments of a function into a command line, and runs that."""

import json
import logging
import os
import re
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from . import _native, _progress, _tables
from ._errors import Error, ResultWarning
from ._result import Result

# The commands that read the files of a netlist again, in a way of their own.
REREADING = ("harden", "synth", "verify")


@dataclass(frozen=True, eq=False)
class Netlist:
    """A design that `read` has read. Any function takes it in place of its files."""

    files: tuple[str, ...]
    _flags: Mapping[str, Any] = field(repr=False)
    _design: _native.Design = field(repr=False)


def plain(value: object) -> object:
    """A number or a truth value of NumPy as one of Python."""
    return value.item() if hasattr(value, "item") and getattr(value, "ndim", None) == 0 else value


class Call:
    """One command line. A result among its arguments goes through a file in `scratch`."""

    def __init__(self, scratch: str) -> None:
        self.scratch = scratch
        self.results = 0

    def word(self, name: str, value: object) -> str:
        if isinstance(value, Mapping) and "schema" in value:
            self.results += 1
            path = os.path.join(self.scratch, f"result {self.results}")
            with open(path, "w", encoding="utf-8") as file:
                json.dump(value, file)
            return path
        if isinstance(value, bytes | os.PathLike):
            return os.fsdecode(value)
        if (
            isinstance(value := plain(value), bool)
            or isinstance(value, float)
            and value.is_integer()
        ):
            return str(int(value))
        if isinstance(value, str | int | float):
            return str(value)
        raise Error(f"{name} cannot be a {type(value).__name__}; give text, a number or a path")

    def values(self, name: str, value: object) -> Iterator[str]:
        if isinstance(value, Mapping) and "schema" not in value:
            yield from (f"{key}={self.word(name, each)}" for key, each in value.items())
        elif isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
            yield from (self.word(name, each) for each in value)
        else:
            yield self.word(name, value)

    def flags(self, flags: Mapping[str, object]) -> Iterator[str]:
        for name, value in ((name, plain(value)) for name, value in flags.items()):
            flag = "--" + name.removesuffix("_").replace("_", "-")
            if name == "timing" and isinstance(value, bool):
                yield f"{flag}={'on' if value else 'off'}"
            elif value is True:
                yield flag
            elif value is not None and value is not False:
                words = [f"{flag}={word}" for word in self.values(f"`{name}`", value)]
                if not words and name in ("sites", "observe"):
                    raise Error(f"`{name}` is empty; name some, or leave it out for all")
                yield from words


def tell(line: str) -> None:
    if line.startswith(("warning: ", "check ")):
        # Above this are `run`, the function of the command, and its caller.
        warnings.warn(line.removeprefix("warning: "), ResultWarning, stacklevel=4)
    else:
        logging.getLogger("ionsight").info("%s", line.removeprefix("note: "))


def design_of(command: str, arguments: Iterable[object], flags: dict[str, Any]) -> Netlist | None:
    """The netlist that stands for the files, if one does. Its way of reading goes into `flags`."""
    netlists = [each for each in arguments if isinstance(each, Netlist)]
    for netlist in netlists:
        if command in REREADING:
            netlist._design.check_files()
        for name, value in netlist._flags.items():
            if flags.setdefault(name, value) != value:
                raise Error(f"the call and its netlists need one `{name}`, and they differ in it")
    return netlists[0] if netlists and command != "verify" else None


def run(
    command: str, arguments: Iterable[object], given: Mapping[str, Any], leading: Iterable[str] = ()
) -> tuple[Result, _native.Design | None]:
    """Runs `command` on the positional `arguments`, which the `leading` words go before."""
    arguments, flags = list(arguments), {k: v for k, v in given.items() if v is not None}
    netlist = design_of(command, arguments, flags)
    if netlist and len(arguments) > 1:
        raise Error("a netlist that was read goes with no other file; give `read` all of them")
    if "shard" in flags and flags.get("output", "-") == "-":
        raise Error("a shard is a file, and no result; give `output`, and that file to `merge`")
    progress, keeps_outcomes = flags.pop("progress", None), flags.get("outcomes") is True
    line = _progress.Line(always=progress is True)
    show = progress if callable(progress) else line if progress is not False else lambda *_: None
    with tempfile.TemporaryDirectory() as scratch:
        call = Call(scratch)
        if keeps_outcomes:
            flags["outcomes"] = os.path.join(scratch, "outcomes.csv")
        files = (each.files if isinstance(each, Netlist) else each for each in arguments)
        words = [word for each in files for word in call.values("a file", each)]
        words = ["ionsight", *command.split(), *call.flags(flags), "--", *leading, *words]
        try:
            design = netlist._design if netlist else None
            passed, report, printed, design = _native.call(words, design, scratch, tell, show)
        except Error as error:
            error.args = (as_keywords(error.args[0]),)
            raise
        finally:
            line.clear()
        result = Result(json.loads(report.render("json", 0)) if report else {})
        result.passed, result.text, result._report = passed, printed.decode(), report
        result._format, result._worst = flags.get("format", "text"), flags.get("worst", 10)
        if report and not printed and flags.get("output") == "-":
            result.text = result.report()
        if keeps_outcomes:
            result._outcomes = _tables.of_outcomes(flags["outcomes"])
    return result, design


def as_keywords(text: str) -> str:
    """Spells the flags that are quoted in `text` as the keywords that stand for them."""

    def keyword(found: re.Match[str]) -> str:
        name = (found[2] or "output").replace("-", "_")
        return f"`{name}{'_' if name in ('def', 'from') else ''}`"

    return re.sub(r"(['`])(?:--([a-z-]+)|-o)(?: <[^>]*>(?:\.\.\.)?)?\1", keyword, text)
