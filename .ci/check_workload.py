"""Replays the corpus's trace of a mapped design, against the simulator that recorded it."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import CORPUS, Json, Verdict, report, run, text_of
from mapped import SKY130

NETLIST = CORPUS / "mapped/gcd_sky130hd.v"
TRACE = CORPUS / "mapped/gcd_sky130hd.vcd.gz"
SAIF = CORPUS / "mapped/gcd_sky130hd.saif.gz"
LIBRARY = f"--liberty={SKY130}"
SCOPE = ["gcd_tb", "gcd1"]

verdict = Verdict()


def edges(text: str) -> Iterator[dict[str, str]]:
    """The value of every bit of the design's scope just before each rising edge of `clk`."""
    header, body = text.split("$enddefinitions $end")
    scope: list[str] = []
    bits: dict[str, list[str]] = {}
    for words in map(str.split, header.splitlines()):
        if words[:1] == ["$scope"]:
            scope.append(words[2])
        elif words[:1] == ["$upscope"]:
            scope.pop()
        elif words[:1] == ["$var"] and scope == SCOPE:
            name, width = words[4].lstrip("\\"), int(words[2])
            names = [f"{name}[{bit}]" for bit in reversed(range(width))]
            bits[words[3]] = names if width > 1 else [name]
    values: dict[str, str] = {}
    for step in re.split(r"^#\d+$", body, flags=re.MULTILINE)[1:]:
        before = dict(values)
        for vector, scalar, code in re.findall(r"^(?:b(\w+) |([01xz]))(\S+)$", step, re.MULTILINE):
            value, names = vector or scalar, bits.get(code, [])
            value = value.rjust(len(names), "0" if value[0] == "1" else value[0])
            values.update(zip(names, value, strict=False))
        if (before.get("clk"), values["clk"]) == ("0", "1"):
            yield before


def check_trace(result: Json, recorded: list[dict[str, str]]) -> None:
    workload = result["settings"]["workload"]
    trace, check = workload["trace"], workload["trace"]["check"]
    print(f"{workload['covered']} of {workload['sources']} sources, {trace}")
    verdict.expect(workload["scope"] == "/".join(SCOPE), "the scope is found")
    verdict.expect(workload["covered"] == workload["sources"], "every source is covered")
    verdict.expect(trace["edges"] == check["edges"] == len(recorded), "every edge is checked")
    verdict.expect(0 < trace["skipped"] < trace["edges"], "the trace starts with unknowns")

    # Every known value of a gate, and of a register but at the first edge, which nothing precedes.
    gates = [gate["net"] for gate in result["gates"]]
    registers = [register["net"] for register in result["registers"]]
    known = sum(edge[net] in "01" for edge in recorded for net in gates)
    known += sum(edge[net] in "01" for edge in recorded[1:] for net in registers)
    wanted = {"edges": len(recorded), "compared": known, "mismatched": 0, "undecided": 0}
    verdict.expect(check == wanted, f"every known value matches: {check}, not {wanted}")

    sources = registers + [
        net for net in recorded[0] if re.match("req_(msg|val)|resp_rdy|reset", net)
    ]
    whole = [edge for edge in recorded if all(edge[net] in "01" for net in sources)]
    # Gates read the clock, so each cycle is replayed at both of its levels.
    verdict.expect(result["method"] == {"kind": "trace", "vectors": 2 * len(whole)}, "the method")
    for gate in result["gates"]:
        ones = sum(edge[gate["net"]] == "1" for edge in whole)
        share = 0.5 if gate["net"].startswith("clknet") else ones / len(whole)
        verdict.expect(gate["p_one"] == share, f"the engine's P(1) of {gate['net']}")


def check_forms(result: Json, folder: Path) -> None:
    plain, packed = folder / "gcd.vcd", folder / "gcd.fst"
    plain.write_text(text_of(TRACE))
    for packing in ["--fourpack", "--fastpack", "--zlibpack", "--compress"]:
        run("vcd2fst", packing, plain, packed)
        other = report("analyze", NETLIST, LIBRARY, "--vcd", packed)
        same = other["settings"]["workload"] == result["settings"]["workload"] | {"format": "fst"}
        verdict.expect(same and other["gates"] == result["gates"], f"FST with {packing}")
    wrong = folder / "wrong.v"
    wrong.write_text(NETLIST.read_text().replace("__nand2_", "__nor2_", 1))
    warnings = report("analyze", wrong, LIBRARY, "--vcd", plain)["warnings"]
    verdict.expect(any("differ from" in line for line in warnings), "a changed gate is noticed")


def check_saif() -> None:
    result = report("analyze", NETLIST, LIBRARY, "--saif", SAIF, "--vectors", 1 << 20)
    workload = result["settings"]["workload"]
    verdict.expect(workload["covered"] == workload["sources"], "SAIF covers every source")
    times = re.findall(r"\(req_rdy\s+\(T0 (\d+)\) \(T1 (\d+)\)", text_of(SAIF))
    low, high = map(int, times[0])
    ours = next(output["p_one"] for output in result["outputs"] if output["name"] == "req_rdy")
    verdict.expect(abs(ours - high / (low + high)) < 0.003, "a register has its share of SAIF")


def main() -> None:
    result = report("analyze", NETLIST, LIBRARY, "--vcd", TRACE)
    check_trace(result, list(edges(text_of(TRACE))))
    with tempfile.TemporaryDirectory() as folder:
        check_forms(result, Path(folder))
    check_saif()
    verdict.finish()


if __name__ == "__main__":
    main()
