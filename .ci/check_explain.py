"""Has Icarus Verilog replay the testbenches of `explain`, on the original netlists."""

import re
import subprocess
import tempfile
from pathlib import Path

from harness import CORPUS, ROOT, Verdict, outcome_of, report, run
from mapped import OSU018, SKY130, plain

# This many gates of each design, from the worst to the least, and as many registers.
SITES = 4

# Its gates and stored bits drive nets that take their names from ports and from the outer module.
ALIASED = """
module inner (input clk, i, output o, p);
  reg q;
  wire n;
  always @(posedge clk) q <= n;
  xor (n, i, q);
  assign o = q;
  assign p = n;
endmodule
module aliased (input clk, a, b, output x, y, z, w);
  wire both;
  inner u1 (.clk(clk), .i(both), .o(x), .p(w));
  and (both, a, b);
  assign y = both;
  xor (z, both, x);
endmodule
"""

# Its upsets end differently in the two halves of the cycle, or act on clock and reset pins.
TIMED = """
module timed (input clk, a, b, output reg p, q, slow, kept);
  reg fallen, high, low, half, wipe;
  always @(negedge clk) fallen <= a;
  always @* if (clk) high <= b;
  always @* if (!clk) low <= a;
  always @(posedge clk) p <= fallen;
  always @(posedge clk) q <= high;
  always @(negedge clk) half <= low;
  always @(posedge half) slow <= b;
  always @(posedge clk) wipe <= a;
  always @(posedge clk or posedge wipe) if (wipe) kept <= 1'b0; else kept <= b;
endmodule
"""
# It has an output, a two-way port and an inner net that can float.
FLOATING = """
module floating (input a, b, c, output y, seen, inner, inout pin);
  wire on, off, bus;
  xor (on, a, b);
  not (off, c);
  bufif1 (y, c, on);
  bufif1 (pin, a, off);
  buf (seen, pin);
  bufif1 (bus, b, on);
  not (inner, bus);
endmodule
"""

verdict = Verdict()


def models(library: Path, netlist: Path, folder: Path) -> Path:
    """Yosys's Verilog for the cells, and empty modules for those that the library lacks."""
    cells, read = folder / "cells.v", f"read_liberty -ignore_miss_func {plain(library, folder)}"
    run("yosys", "-q", "-p", f"{read}; write_verilog -noattr {cells}")
    used = set(re.findall(r"^\s*(sky130_\w+) ", netlist.read_text(), re.MULTILINE))
    missing = used - set(re.findall(r"module (\w+)", cells.read_text()))
    cells.write_text(cells.read_text() + "".join(f"module {cell}; endmodule\n" for cell in missing))
    return cells


def simulate(bench: Path, sources: list[Path]) -> subprocess.CompletedProcess[str]:
    program = bench.with_suffix(".vvp")
    run("iverilog", "-s", "ionsight_replay", "-o", program, bench, *sources)
    return outcome_of("vvp", "-n", program)


def check(
    netlist: Path, flags: list[str], sources: list[Path], folder: Path, sites: int = SITES
) -> None:
    flags = [*flags, "--vectors=4096"]
    result = report("analyze", netlist, *flags)
    gates = [gate for gate in result["gates"] if gate["observed"] > 0]
    rows = [gates, result.get("registers", [])]
    nets = [row["net"] for kind in rows for row in kind[:: -(-len(kind) // sites) or 1]]
    bench, verdicts = folder / "replay.v", []
    for net in nets:
        found = report("explain", net, netlist, *flags, "--testbench", bench)
        if found["witness"] is None:
            continue
        verdicts.append(f"{found['verdict']} in {len(found['witness']['inputs'])}")
        done = simulate(bench, sources)
        what = f"{netlist.name} {net} {flags}: {done.stdout}"
        verdict.expect(done.returncode == 0 and "PASS" in done.stdout, what)
        shown = re.findall(r"cycle (\d+): (\S+) is [01z]+ instead", done.stdout)
        last = str(len(found["witness"]["inputs"]))
        for wrong in found["witness"]["wrong"]:
            net_name = wrong["name"].removesuffix("$enable")
            names = [(last, name) for name in (wrong["name"], net_name, net_name.rsplit("[", 1)[0])]
            verdict.expect(any(name in shown for name in names), f"{wrong['name']} in {what}")
        if "force hit" in (text := bench.read_text()) and "gate" in found:
            # Without the strike, the testbench has to notice that nothing fails.
            bench.write_text(re.sub(r"(cycle = 1;\n)( *force hit.*\n)+", r"\1", text))
            done = simulate(bench, sources)
            verdict.expect(done.returncode != 0 and "FAIL" in done.stdout, f"no strike: {what}")
    print(f"{netlist.name}: {', '.join(verdicts)}", flush=True)
    verdict.expect(any("failure" in kind for kind in verdicts), f"a failure of {netlist.name}")


def main() -> None:
    cycles = ["--cycles=12"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        c432, counter = CORPUS / "iscas85/c432.v", ROOT / "netlists/counter.v"
        check(c432, [], [c432], folder)
        aliased = folder / "aliased.v"
        aliased.write_text(ALIASED)
        check(aliased, ["--cycles=3"], [aliased], folder)
        for stem, text, flags in (("timed", TIMED, ["--cycles=3"]), ("floating", FLOATING, [])):
            (folder / f"{stem}.v").write_text(text)
            check(folder / f"{stem}.v", flags, [folder / f"{stem}.v"], folder, sites=20)
        check(counter, cycles, [counter], folder)
        check(CORPUS / "iscas89/s298.bench", cycles, [], folder)
        gcd = CORPUS / "mapped/gcd_sky130hd.v"
        sources = [gcd, models(SKY130, gcd, folder)]
        check(gcd, [f"--liberty={SKY130}", "--hold=reset=0", *cycles], sources, folder)
        map9 = CORPUS / "mapped/map9v3_osu018.v"
        sources = [map9, OSU018.with_suffix(".v")]
        check(map9, [f"--liberty={OSU018}"], sources, folder)
        check(map9, [f"--liberty={OSU018}", *cycles], sources, folder)
    verdict.finish()


if __name__ == "__main__":
    main()
