"""The time and memory of each command at ten times the gates. Needs a quiet machine.

Times are those of the processor, on one thread. Both designs are in sky130: copies of s5378 side by
side, and logic that is tangled throughout.
"""

import argparse
import io
import os
import random
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / ".ci"))
from designs import Bus, Logic, Sky130, bits, chains, joined
from harness import CORPUS, Usage, Verdict, timed_report, usage_of
from mapped import SKY130, plain

MOST_GROWTH = 13
DEFAULT_SECONDS = 30
INPUTS = bits("a", 35)
CYCLES = 200
FEW = "--vectors 4096"
# In each, @ stands for the design without its suffix. Some read what an earlier one wrote.
COMMANDS = {
    "analyze": "analyze @.v --method sampled --vectors 65536",
    "cycles": "analyze @.v --cycles 8 --precision 2%",
    "campaign": "campaign @.v --vcd @.vcd --precision 5%",
    "full": f"harden @.v --full {FEW} -o @_full.v",
    "check": "check @_full.v --allow *",
    "verify": "verify @.v @_full.v",
    "tmr": f"harden @.v --strategy tmr --area-budget 50% --delay-budget 50% {FEW} -o @_tmr.v",
    "remap": f"harden @.v --strategy remap --effort 0.02 {FEW} -o @_remap.v",
    "all": f"harden @.v --strategy all --area-budget 50% --effort 0.02 {FEW} -o @_all.v",
    "cells": f"harden @.v --strategy cells --tech @.toml --area-budget 5% {FEW} -o @_cells.v",
    "detect": "harden @.v --strategy detect --vcd @.vcd --sites registers --area-budget 25% "
    "--delay-budget 50% -o @_detect.v",
}
# A larger flip-flop of the library stands in for a hardened one.
TECHNOLOGY = """version = 1
[[cell]]
match = "sky130_fd_sc_hd__dfxtp_1"
hardened = "sky130_fd_sc_hd__dfxtp_4"
[[cell]]
match = "sky130_fd_sc_hd__dfxtp_4"
weight = 0.5
"""


def tiles(logic: Logic, gates: int, inputs: Bus) -> Bus:
    """Copies of s5378 on the same inputs. Gives their outputs."""
    text, outputs = (CORPUS / "iscas89/s5378.bench").read_text(), []
    ports = dict(zip(re.findall(r"INPUT\((\w+)\)", text), inputs, strict=True))
    cells = re.findall(r"(\w+) = (\w+)\((.*)\)", text)
    for tile in range(round(gates / len(cells))):
        names = {net: f"t{tile}_{net}" for net, _, _ in cells} | ports
        for net, kind, pins in cells:
            logic.write(kind.lower(), names[net], [names[pin.strip()] for pin in pins.split(",")])
        outputs += [names[net] for net in re.findall(r"OUTPUT\((\w+)\)", text)]
    return outputs


DESIGNS: dict[str, tuple[Callable[[Logic, int, Bus], Bus], int]] = {
    "tiles": (tiles, 3000),
    "tangled": (chains, 5000),
}


def write(stem: Path, build: Callable[[Logic, int, Bus], Bus], gates: int) -> None:
    """The netlist, its technology, and a trace of random inputs."""
    stem.with_suffix(".toml").write_text(TECHNOLOGY)
    body, rng = io.StringIO(), random.Random(2)
    outputs = build(Sky130(body), gates, INPUTS)
    ports = f"input clk, input [{len(INPUTS) - 1}:0] a, output [{len(outputs) - 1}:0] y"
    lines = sorted(body.getvalue().splitlines(), key=lambda line: not line.startswith("  wire"))
    lines = [f"module top ({ports});", *lines, f"  assign y = {joined(outputs)};", "endmodule"]
    stem.with_suffix(".v").write_text("\n".join(lines))
    trace = "$timescale 1ns $end $scope module top $end $var wire 1 c clk $end\n"
    trace += f"$var wire {len(INPUTS)} a a $end $upscope $end $enddefinitions $end\n#0 0c\n"
    for time in range(0, 10 * CYCLES, 10):
        word = rng.getrandbits(len(INPUTS))
        trace += f"#{time + 1} b{word:b} a\n#{time + 5} 0c\n#{time + 10} 1c\n"
    stem.with_suffix(".vcd").write_text(trace)


def measure(command: str, stem: Path, library: Path) -> Usage:
    words = [word.replace("@", str(stem)) for word in command.split()]
    return usage_of(*words, "--liberty", library).checked()


def check_budget(verdict: Verdict, stem: Path, library: Path) -> None:
    write(stem, chains, 50_000)
    flags = ("--cycles", 8, "--liberty", library)
    result, usage = timed_report("analyze", stem.with_suffix(".v"), *flags)
    print(f"the default --cycles 8: {usage.seconds:.1f} s, {result['method']}")
    verdict.expect(usage.seconds <= DEFAULT_SECONDS, f"an answer in {DEFAULT_SECONDS} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=COMMANDS, action="append")
    parser.add_argument("--design", choices=DESIGNS, action="append")
    verdict, arguments = Verdict(), parser.parse_args()
    os.environ["RAYON_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        library = plain(SKY130, Path(folder))
        for design in arguments.design or DESIGNS:
            build, gates = DESIGNS[design]
            stems = [Path(folder, f"{design}{scale}") for scale in (1, 10)]
            for stem, scale in zip(stems, (1, 10), strict=True):
                write(stem, build, scale * gates)
            for name in arguments.only or COMMANDS:
                small, large = (measure(COMMANDS[name], stem, library) for stem in stems)
                time = large.processor_seconds / small.processor_seconds
                memory = large.mebibytes / small.mebibytes
                times = f"{small.processor_seconds:6.2f} s {large.processor_seconds:7.2f} s"
                print(f"{design:8} {name:9} {times} {time:5.1f}x, memory {memory:.1f}x", flush=True)
                verdict.expect(max(time, memory) <= MOST_GROWTH, f"{design}, {name}: growth")
        if not arguments.only:
            del os.environ["RAYON_NUM_THREADS"]
            check_budget(verdict, Path(folder, "tangled"), library)
    verdict.finish()


if __name__ == "__main__":
    main()
