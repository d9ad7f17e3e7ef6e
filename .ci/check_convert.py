"""Checks `convert` against ABC, Yosys, OpenSTA, Icarus and Graphviz, and `verify` on the corpus."""

import json
import re
import tempfile
from collections import Counter
from pathlib import Path

from harness import (
    CORPUS,
    IONSIGHT,
    ROOT,
    Json,
    Verdict,
    attempt,
    link_in_opensta,
    report,
    run,
    suggested_flags,
)
from mapped import QUICK, SKY130, Design, designs, plain

# Files that ABC reads too. c2670 has outputs that are inputs, and i10 has brackets in its names.
CONVERTED = [
    "iscas85/c432.bench",
    "iscas85/c2670.bench",
    "iscas89/s1423.bench",
    "itc99/b12.blif",
    "mcnc/alu4.blif",
    "mcnc/z4ml.blif",
    "mcnc/i10.blif",
    "epfl/router.blif",
]
OPTIMISED = ["iscas85/c6288.bench", "iscas85/c7552.bench", "itc99/b14.bench", "mcnc/apex2.pla"]
# Yosys takes a minute to read a flat netlist of more cells three times.
MOST_GATES = 30_000
AWKWARD = r""".model module
.inputs wire 1 a[0] u1/u2/n a=b f(x) "q" \x $y a//b a/*b (*c `d
.outputs logic wire always
.names wire 1 a[0] u1/u2/n a=b logic
1-0-1 1
-1-1- 1
.names f(x) "q" \x $y a//b a/*b (*c `d input
11111111 0
.subckt $_DFFSR_PNP_ C=wire S=1 R=a=b D=input Q=q
.latch q always al a[0] 1
.end
"""
# A gate too wide for Yosys, second names of a gate and of an input, and both constants.
WIDE = """module wide (input [13:0] a, output y, same, through, zero, one, mixed);
  assign y = ~&a;
  assign mixed = a[0] & a[1] & a[2] | ~a[3] & ~a[4];
  assign same = y, through = a[0], zero = 0, one = 1;
endmodule
"""
ABC_CONSTANTS = """module _const0_ (output z); assign z = 0; endmodule
module _const1_ (output z); assign z = 1; endmodule
"""
LIBRARIES = [SKY130, CORPUS / "liberty/sg13g2_stdcell_typ_1p20V_25C.lib.gz"]

verdict = Verdict()


def abc(script: str) -> str:
    return run("berkeley-abc", "-q", script)


def verify(*arguments: object) -> tuple[int, Json]:
    done = attempt("verify", *arguments, "--format", "json")
    return done.returncode, json.loads(done.stdout or "{}")


def expect_proof(*arguments: object) -> None:
    code, result = verify(*arguments)
    verdict.expect(code == 0 and result["equivalence"] == "proved", f"verify {arguments}")


def check_conversions(source: Path, folder: Path) -> None:
    for extension in ["blif", "bench", "v"]:
        target = folder / f"out.{extension}"
        notes = report("convert", source, "-o", target)["notes"]
        expect_proof(source, target)
        if extension != "v":
            by_order = "-n" if any("are changed" in note for note in notes) else ""
            answer = abc(f"cec {by_order} {source} {target}")
            verdict.expect("are equivalent" in answer, f"ABC: {source} as {extension}: {answer}")
    # What Yosys makes of the Verilog must still be the source. It renames registers' nets.
    verilog, back = folder / "out.v", folder / "back.blif"
    run("iverilog", "-o", folder / "out.vvp", verilog)
    steps = "hierarchy -auto-top; proc; flatten; techmap; opt_clean -purge"
    run("yosys", "-q", "-p", f"read_verilog {verilog}; {steps}; write_blif {back}")
    run("yosys", "-q", "-p", f"read_blif {folder / 'out.blif'}")
    if not re.search(r"DFF|\.latch", source.read_text()):
        answer = abc(f"cec -n {source} {back}")
        verdict.expect("are equivalent" in answer, f"ABC: {source} through Yosys: {answer}")


def check_names_and_registers(folder: Path) -> None:
    awkward = folder / "awkward.blif"
    awkward.write_text(AWKWARD)
    for source in [awkward, ROOT / "netlists/counter.v"]:
        verilog, blif, dot = (folder / f"out.{extension}" for extension in ["v", "blif", "dot"])
        for target in [verilog, blif, dot]:
            report("convert", source, "-o", target)
        run("iverilog", "-g2012", "-o", folder / "out.vvp", verilog)
        run("dot", "-Tsvg", "-o", folder / "out.svg", dot)
        run("yosys", "-q", "-p", f"read_blif {blif}")
        run(
            "yosys", "-q", "-p", f"read_verilog {verilog}; hierarchy -auto-top; proc; check -assert"
        )
        expect_proof(verilog, blif)


def through_yosys(reading: str, target: Path) -> Path:
    """The design `wide` as Yosys understands it, in plain logic."""
    steps = "hierarchy -check -top wide; proc; flatten; techmap; opt_clean -purge"
    run("yosys", "-q", "-p", f"{reading}; {steps}; write_blif {target}")
    return target


def check_read_back(blif: Path, golden: Path, library: Path | None, what: str) -> None:
    """ABC and Yosys must each find the function of `golden` in `blif`."""
    constants = blif.with_name("constants.v")
    constants.write_text(ABC_CONSTANTS)
    cells = (
        f"read_liberty -ignore_miss_func {library}; read_verilog {constants};" if library else ""
    )
    back = through_yosys(f"{cells} read_blif {blif}", blif.with_name("back.blif"))
    verdict.expect("are equivalent" in abc(f"cec {golden} {back}"), f"Yosys: {what}")
    cells = f"read_lib {library};" if library else ""
    answer = abc(f"{cells} read_blif {blif}; strash; cec {golden}")
    verdict.expect(
        "are equivalent" in answer and "non-driven" not in answer, f"ABC: {what}: {answer}"
    )


def check_written_blif(folder: Path) -> None:
    """Of each command that writes BLIF, with and without cells."""
    source, mapped, blif = folder / "wide.v", folder / "cells.v", folder / "written.blif"
    source.write_text(WIDE)
    golden = through_yosys(f"read_verilog {source}", folder / "golden.blif")
    for command in [["convert"], ["synth", *QUICK]]:
        run(IONSIGHT, *command, source, "-o", blif)
        check_read_back(blif, golden, None, f"{command[0]} without cells")
    for library in (plain(path, folder) for path in LIBRARIES):
        steps = f"synth -top wide; abc -liberty {library}; opt_clean -purge; write_verilog {mapped}"
        run("yosys", "-q", "-p", f"read_verilog {source}; {steps}")
        for command in [["convert"], ["harden", *QUICK], ["synth", *QUICK]]:
            run(IONSIGHT, *command, mapped, "--liberty", library, "-o", blif)
            check_read_back(blif, golden, library, f"{command[0]} with {library.name}")


def outputs_of(bench: str, inputs: dict[str, int]) -> dict[str, int]:
    """Simulates a .bench file whose gates are in order."""
    values = dict(inputs)
    for net, gate, pins in re.findall(r"^(\S+) = (\w+)\((.*)\)", bench, re.MULTILINE):
        bits = [values[pin] for pin in pins.split(", ")]
        value = any(bits) if gate in ("OR", "NOR") else all(bits)
        values[net] = int(value != gate.startswith("N"))
    return {net: values[net] for net in re.findall(r"^OUTPUT\((.*)\)", bench, re.MULTILINE)}


def check_changed_gates(folder: Path) -> None:
    source, changed = CORPUS / "iscas85/c7552.bench", folder / "changed.bench"
    text = source.read_text()
    gates = list(re.finditer(r"= AND\(.*, ", text))
    refuted = 0
    for gate in gates[:: len(gates) // 8]:
        other = text[: gate.start()] + "= OR" + text[gate.start() + len("= AND") :]
        changed.write_text(other)
        code, result = verify(source, changed)
        if code == 0:
            answer = abc(f"cec {source} {changed}")
            verdict.expect("are equivalent" in answer, f"a harmless change at {gate.start()}")
            continue
        refuted += 1
        example = result["counterexample"]
        inputs = {row["name"]: row["value"] for row in example["inputs"]}
        a, b = outputs_of(text, inputs), outputs_of(other, inputs)
        found = {row["name"]: (row["a"], row["b"]) for row in example["differences"]}
        expected = {net: (a[net], b[net]) for net in a if a[net] != b[net]}
        verdict.expect(code == 1 and found == expected, f"the counterexample at {gate.start()}")
    verdict.expect(refuted > 0, "a changed gate of c7552 is found")


def yosys_cells(netlist: Path, libraries: list[Path], top: str) -> Counter[str]:
    """The instances of each cell. With libraries, every cell and pin must be in them."""
    steps = [f"read_liberty -lib {library}" for library in libraries]
    steps += [f"{'read_blif' if netlist.suffix == '.blif' else 'read_verilog'} {netlist}"]
    steps += [f"hierarchy {'-check' if libraries else ''} -top {top}", "flatten", "stat"]
    listing = run("yosys", "-p", "; ".join(steps)).split("Number of cells:")[-1].split("\n\n")[0]
    rows = re.findall(r"^ +([^\s$]\S*) +(\d+)$", listing, re.MULTILINE)
    return Counter({cell: int(count) for cell, count in rows})


def stand_ins(netlist: Path) -> Counter[str]:
    """The cells that a BLIF file has for its aliases and constants. Only they have no name."""
    text = netlist.read_text().replace("\\\n", "") if netlist.suffix == ".blif" else ""
    return Counter(re.findall(r"^\.gate (\S+).*\n(?!\.cname)", text, re.MULTILINE))


def figures(result: Json) -> tuple[object, ...]:
    """What does not depend on the vectors that were drawn."""
    gates = sorted((g["instance"], g["type"], g["weight"], g["isolated"]) for g in result["gates"])
    registers = sorted((r["instance"], r["weight"]) for r in result.get("registers", []))
    return result["design"], gates, registers, len(result.get("black_boxes", []))


def check_mapped_design(design: Design, folder: Path) -> None:
    name, flags = design.path.name, design.flags()
    verilog, blif = folder / "mapped.v", folder / "mapped.blif"
    flags += suggested_flags(attempt("convert", design.path, *flags, "-o", blif).stderr)
    before = report("analyze", design.path, *flags, "--vectors", 512)
    for target in [verilog, blif]:
        report("convert", design.path, *flags, "-o", target)
        after = report("analyze", target, *flags, "--vectors", 512)
        verdict.expect(figures(before) == figures(after), f"{name} as {target.name}: the figures")
        expect_proof(design.path, target, *flags)
    if before["design"]["gates"] > MOST_GATES:
        return

    expected = yosys_cells(design.path, [], design.top)
    for skipped in before.get("skipped", []):
        del expected[skipped["name"]]
    libraries = design.plain_libraries(folder)
    # Yosys does not read gf180's library as it is.
    for target, known in [(verilog, [] if "gf180" in name else libraries), (blif, [])]:
        found = yosys_cells(target, known, design.top) - stand_ins(target)
        verdict.expect(found == expected, f"Yosys: {name} as {target.name}: {found - expected}")
    listing = 'foreach i [get_cells *] { puts "cell [get_name [$i liberty_cell]]" }'
    output = link_in_opensta(verilog, libraries, design.top, listing)
    found = Counter(re.findall(r"^cell (\S+)", output, re.MULTILINE))
    is_clean = "linked 1" in output and verilog.name not in output
    verdict.expect(
        is_clean and found == expected and bool(found), f"OpenSTA: {name}: {output[:600]}"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file in CONVERTED:
            check_conversions(CORPUS / file, folder)
        check_names_and_registers(folder)
        check_written_blif(folder)
        for design in designs():
            check_mapped_design(design, folder)
        c499, c1355 = CORPUS / "iscas85/c499.bench", CORPUS / "iscas85/c1355.bench"
        expect_proof(c499, c1355, "--match", "position")
        check_changed_gates(folder)
        for file in OPTIMISED:
            optimised = folder / "optimised.blif"
            abc(f"read {CORPUS / file}; strash; dc2; write_blif {optimised}")
            expect_proof(CORPUS / file, optimised, "--match", "position")
    verdict.finish()


if __name__ == "__main__":
    main()
