"""Finds the gates of a netlist that turn a particle strike into a wrong result.

Each function is the command of its name. Its keyword arguments are the command's flags, with `_`
for `-`, and its result is the command's JSON as a dictionary:

    ionsight.analyze("c17.v", strike="1to0")["totals"]["observed"]
"""

import json
import os
from typing import Any, Unpack

from . import _flags, _native
from ._call import Netlist, run
from ._errors import Error, ResultWarning
from ._flags import Path, Paths, Stored
from ._result import Result

__all__ = [
    "Error",
    "Netlist",
    "Result",
    "ResultWarning",
    "analyze",
    "campaign",
    "cells",
    "characterize",
    "check",
    "compare",
    "convert",
    "explain",
    "harden",
    "merge",
    "model",
    "read",
    "report",
    "schema",
    "synth",
    "verify",
]
__version__ = _native.VERSION


def read(*files: Paths, **flags: Unpack[_flags.Read]) -> Netlist:
    """Reads a design once, for any number of calls."""
    lists = ([each] if isinstance(each, str | bytes | os.PathLike) else each for each in files)
    paths = tuple(os.fsdecode(path) for each in lists for path in each)
    design = run("read", paths, flags)[1]
    assert design is not None
    kept = {name: value for name, value in flags.items() if name != "progress" and value}
    return Netlist(paths, kept, design)


def analyze(*design: Netlist | Paths, **flags: Unpack[_flags.Analyze]) -> Result:
    """Measures a design's sensitivity to single events, and ranks its gates."""
    return run("analyze", design, flags)[0]


def campaign(*design: Netlist | Paths, **flags: Unpack[_flags.Campaign]) -> Result:
    """Strikes a design while it runs a recorded program, and counts how often that fails."""
    return run("campaign", design, flags)[0]


def merge(*shards: Paths, **flags: Unpack[_flags.Merge]) -> Result:
    """Joins the shards of an analysis or a campaign into the result of a single run."""
    return run("merge", shards, flags)[0]


def compare(old: Stored, new: Stored, **flags: Unpack[_flags.Compare]) -> Result:
    """Sets two results side by side, and tells a real change from sampling noise."""
    return run("compare", (old, new), flags)[0]


def report(result: Stored, **flags: Unpack[_flags.Report]) -> Result:
    """Opens a saved result, and with `output` writes its report."""
    return run("report", (result,), flags)[0]


def explain(site: str, *design: Netlist | Paths, **flags: Unpack[_flags.Explain]) -> Result:
    """Tells why a net ranks where it does, or with `at` what one injection does to a program."""
    return run("explain", design, flags, leading=[site])[0]


def cells(*names: str, **flags: Unpack[_flags.Cells]) -> Result:
    """Lists the cells of a library as they are read."""
    return run("cells", names, flags)[0]


def characterize(**flags: Unpack[_flags.Characterize]) -> str:
    """Strikes cells in ngspice. Without `output`, gives the text of their technology file."""
    return run("characterize", (), flags)[0].text


def synth(*design: Netlist | Paths, **flags: Unpack[_flags.Synth]) -> Result:
    """Builds a function in many ways, and chooses the least sensitive netlist."""
    return run("synth", design, flags)[0]


def harden(*design: Netlist | Paths, **flags: Unpack[_flags.Harden]) -> Result:
    """Rebuilds a design with fewer upsets. Without `output`, the result's `text` is its Verilog."""
    return run("harden", design, {**flags, "output": flags.get("output") or "-"})[0]


def check(*design: Netlist | Paths, **flags: Unpack[_flags.Check]) -> Result:
    """Lists the single points of failure of a design, and proves the rest safe."""
    return run("check", design, flags)[0]


def convert(*design: Netlist | Paths, **flags: Unpack[_flags.Convert]) -> Result:
    """Writes a design as Verilog, BLIF, .bench or DOT."""
    return run("convert", design, flags)[0]


def verify(a: Netlist | Path, b: Netlist | Path, **flags: Unpack[_flags.Verify]) -> Result:
    """Proves two designs equivalent, or finds a state in which they differ."""
    return run("verify", (a, b), flags)[0]


def model(name: str, *files: Netlist | Paths, **flags: object) -> Result:
    """Evaluates the model of this name, such as `tmr` or `fan-in`. Each has its own flags."""
    return run(f"model {name}", files, flags)[0]


def schema(format: str) -> dict[str, Any]:
    """The JSON Schema of a result or of a TOML file, such as `analysis`."""
    found: dict[str, Any] = json.loads(run("schema", (format,), {})[0].text)
    return found
