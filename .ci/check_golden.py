"""Makes golden runs from the traces of Icarus and Verilator, for designs that Yosys synthesized."""

import re
import tempfile
from pathlib import Path

from harness import ROOT, Json, Verdict, attempt, report, run

DESIGNS = ROOT / ".ci/golden"
FILTER = [DESIGNS / "filter.v", DESIGNS / "filter_tb.v"]
TIMED = ["two_clocks", "gated_clock", "falling_edge", "latches", "reset_pulse", "divider"]
# The cycles of timing_tb.v, and the outputs of its designs.
CYCLES, OUTPUTS = 300, 8

verdict = Verdict()


def synthesized(source: Path, top: str, folder: Path) -> Path:
    netlist = folder / f"{top}.v"
    script = f"read_verilog {source}; synth -top {top}; write_verilog -noexpr {netlist}"
    run("yosys", "-q", "-p", script)
    return netlist


def from_icarus(sources: list[Path], trace: Path, *macros: str) -> Path:
    program = trace.with_suffix(".vvp")
    defined = [f"-D{macro}" for macro in (*macros, f'TRACE="{trace}"')]
    run("iverilog", "-g2012", "-s", "tb", "-o", program, *defined, *sources)
    run("vvp", "-n", program)
    return trace


def from_verilator(sources: list[Path], trace: Path) -> Path:
    build = trace.with_suffix(".build")
    flags = ["--binary", "--trace", "-Wno-fatal", "-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0"]
    defined = ["-DDEPTH=0", f'-DTRACE="{trace}"']
    run("verilator", *flags, *defined, "--top-module", "tb", "--Mdir", build, *sources)
    run(build / "Vtb")
    return trace


def ports_alone(trace: Path, ports: str) -> Path:
    """The trace with every other variable under a name that no design has."""
    copy = trace.with_name("ports.vcd")
    others = rf"(\$var \w+ \d+ \S+) (?!(?:{ports}) )"
    copy.write_text(re.sub(others, r"\1 unrecorded_", trace.read_text()))
    return copy


def check_simulators(folder: Path) -> None:
    netlist = synthesized(FILTER[0], "filter", folder)
    icarus = from_icarus(FILTER, folder / "icarus.vcd", "DEPTH=0")
    verilator = from_verilator(FILTER, folder / "verilator.vcd")
    ports = ports_alone(icarus, "clk|rst|valid|data|sum|last|done")
    results: list[Json] = []
    tables = []
    packed = folder / "packed.fst"
    run("vcd2fst", icarus, packed)
    for trace in (ports, icarus, verilator, packed):
        table = trace.with_suffix(".csv")
        flags = ["--start", "zero", "--injections", 20000, "--outcomes", table]
        results.append(report("campaign", netlist, "--vcd", trace, *flags))
        tables.append(table.read_text())
    used = [result["golden"] for result in results]
    verdict.expect([each["cycles"] for each in used] == [200] * 4, f"every cycle is run: {used}")
    has_unknowns = [each["unknown_inputs"] > 0 for each in used]
    verdict.expect(has_unknowns == [True, True, False, True], "Icarus has unknown inputs")
    verdict.expect(0 < used[1]["compared"] < used[2]["compared"], "and unknown outputs")
    verdict.expect(len(set(tables)) == 1, "all traces give the same outcomes")
    classes = results[0]["classes"]
    verdict.expect(classes["silent"] > 0 < classes["masked"], f"of several classes: {classes}")

    # Verilator records every register from the start, so `analyze` takes its states as they are.
    recorded, simulated = (report("analyze", netlist, "--vcd", it) for it in (verilator, ports))
    made = ["golden" in it["settings"]["workload"]["trace"] for it in (recorded, simulated)]
    verdict.expect(made == [False, True], "only the states that a trace lacks are simulated")
    same = all(recorded[rows] == simulated[rows] for rows in ("gates", "registers", "method"))
    verdict.expect(same, "the simulated states give the figures of Verilator's")

    wrong = folder / "wrong.v"
    wrong.write_text(FILTER[0].read_text().replace("+ data", "- data"))
    error = attempt("campaign", synthesized(wrong, "filter", folder), "--vcd", icarus).stderr
    named = re.search(r"the output `sum\[\d\]`.*first register to differ is `total", error, re.S)
    verdict.expect(named is not None, f"another revision is refused: {error}")


def check_timing(folder: Path) -> None:
    source = DESIGNS / "timing.v"
    for top in TIMED:
        netlist = synthesized(source, top, folder)
        for pace in ("SLOW", "FAST"):
            sources = [source, DESIGNS / "timing_tb.v"]
            trace = from_icarus(sources, folder / f"{top}.vcd", f"TOP={top}", pace)
            flags = ["--vcd", trace, "--trace-clock", "clk", "--injections", 100]
            used = report("campaign", netlist, *flags)["golden"]
            whole = (used["cycles"], used["compared"]) == (CYCLES, CYCLES * OUTPUTS)
            verdict.expect(whole, f"{top}, {pace}: each output matches in each cycle: {used}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        check_timing(Path(folder))
        check_simulators(Path(folder))
    verdict.finish()


if __name__ == "__main__":
    main()
