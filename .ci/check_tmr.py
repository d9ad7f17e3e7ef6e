"""Triplicates designs of the corpus, and checks the results with ABC, Yosys and OpenSTA."""

import json
import re
import tempfile
from pathlib import Path

from harness import CORPUS, Verdict, attempt, link_in_opensta, report, run
from mapped import OSU018, QUICK, Design, design_named, liberty, mapped_by_abc, without_attributes

RATES = ["--flux=1/cm2/h", "--sensitive-area=1um2"]
LEAST_GAIN = 30


def check_with_abc(folder: Path, verdict: Verdict) -> None:
    for name, strategy in [("c499", "tmr"), ("c880", "all")]:
        output = folder / f"{name}_{strategy}.v"
        flags = [f"--strategy={strategy}", "--area-budget=50%", "--delay-budget=50%", *QUICK]
        source = mapped_by_abc(name, folder)
        result = report("harden", source, *liberty([OSU018]), *flags, "-o", output)
        gains = result["after"]["observed"] < 0.9 * result["before"]["observed"]
        verdict.expect(gains and "__tmr" in output.read_text(), f"{name}: {strategy} gains")
        # ABC does not read attributes.
        output.write_text(without_attributes(output))
        bench = CORPUS / f"iscas85/{name}.bench"
        steps = f"read_lib {OSU018}; read_verilog -m {output}; strash; cec {bench}"
        printed = run("berkeley-abc", "-c", steps)
        verdict.expect("Networks are equivalent" in printed, f"{name}: ABC's cec: {printed}")


def check_gain(design: Design, tripled: Path, verdict: Verdict) -> None:
    reading = liberty(design.libraries)
    flags = [*reading, *RATES, "--cycles=2", "--precision=2%"]
    fits = [report("analyze", path, *flags)["fit"] for path in (design.path, tripled)]
    before, after = (fit["set"] + fit["seu"] for fit in fits)
    print(f"{design.path.name}: full TMR lowers set + seu {before / after:.1f} times")
    verdict.expect(before >= LEAST_GAIN * after, f"a gain of {LEAST_GAIN}")


def check_proofs(design: Design, tripled: Path, verdict: Verdict) -> None:
    reading = design.flags()
    proof = report("verify", design.path, tripled, *reading)
    verdict.expect(proof["equivalence"] == "proved", f"{design.path.name}: it is proved equal")
    found = json.loads(attempt("check", tripled, *reading, "--format=json").stdout)
    data = [point for point in found["points"] if point["effect"] != "control"]
    others = [point for point in data if "__vote" not in point["instance"]]
    verdict.expect(data != [] and others == [], f"only output voters are weak: {others[:3]}")


def check_yosys(design: Design, tripled: Path, folder: Path, verdict: Verdict) -> None:
    def copies_after_opt(text: str) -> int:
        source, result = folder / "before_opt.v", folder / "after_opt.json"
        source.write_text(text)
        libraries = "".join(
            f"read_liberty -lib {path}; " for path in design.plain_libraries(folder)
        )
        steps = f"read_verilog {source}; hierarchy -top {design.top}; flatten; opt -share_all"
        run("yosys", "-q", "-p", f"{libraries}{steps}; write_json {result}")
        cells = json.loads(result.read_text())["modules"][design.top]["cells"]
        return sum("__tmr" in name for name in cells)

    written = len(re.findall(r"^  \w+ \S*__tmr\S* +\(", tripled.read_text(), re.MULTILINE))
    kept, bare = (copies_after_opt(t) for t in (tripled.read_text(), without_attributes(tripled)))
    print(f"{design.path.name}: of {written} copies, opt leaves {kept}, and {bare} if not kept")
    verdict.expect(kept == written > bare, "the copies survive Yosys's opt by their attributes")


def marked_cells(netlist: Path, libraries: list[Path], top: str) -> tuple[list[str], list[str]]:
    """The cells that the script freezes in OpenSTA, and those that it only keeps from merging."""
    steps = f"""proc show {{how cells}} {{ foreach c $cells {{ puts "$how [get_full_name $c]" }} }}
        proc set_dont_touch {{cells}} {{ show frozen $cells }}
        proc set_size_only {{cells}} {{ show kept $cells }}
        source {netlist.with_suffix(".dont_touch.tcl")}"""
    printed = link_in_opensta(netlist, libraries, top, steps)
    frozen, kept = (
        re.findall(rf"^{how} (.*)", printed, re.MULTILINE) for how in ("frozen", "kept")
    )
    return frozen, kept


def check_script(design: Design, tripled: Path, folder: Path, verdict: Verdict) -> None:
    frozen, kept = marked_cells(tripled, design.plain_libraries(folder), design.top)
    marked = tripled.read_text().count("(* keep = 1, syn_preserve = 1 *)")
    verdict.expect(len({*frozen, *kept}) == marked > 0, "OpenSTA finds each cell of the script")
    registers = report("analyze", tripled, *design.flags(), *QUICK[1:])["registers"]
    is_free = {register["instance"] for register in registers} == set(kept)
    verdict.expect(is_free and not set(kept) & set(frozen), "no register's pins are frozen")


def check_names(folder: Path, verdict: Verdict) -> None:
    """`gxx0` is kept, and would match a wildcard in place of the backslash."""
    source, tripled = folder / "names.v", folder / "names_tripled.v"
    source.write_text(r"""module names (input clk, output q, output y);
        INVX1 \-g (.A(q), .Y(a)); INVX1 \g\0 (.A(a), .Y(b)); INVX1 \[exit]$g\ (.A(b), .Y(d));
        DFFPOSX1 \-r\0 (.CLK(clk), .D(d), .Q(q)); (* keep *) INVX1 gxx0 (.A(q), .Y(y));
        endmodule""")
    report("harden", source, *liberty([OSU018]), "--full", "-o", tripled)
    found = marked_cells(tripled, [OSU018], "names")
    # OpenSTA prints a backslash twice.
    frozen, kept = ({n.replace("\\\\", "\\") for n in names if "vote" not in n} for names in found)
    copies = ["", "__tmr1", "__tmr2"]
    gates = {name + copy for name in ("-g", "g\\0", "[exit]$g\\") for copy in copies}
    is_found = frozen == gates and kept == {"-r\\0" + copy for copy in copies}
    verdict.expect(is_found, f"odd names stay names in Tcl: {found}")


def main() -> None:
    verdict = Verdict()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        check_with_abc(folder, verdict)
        check_names(folder, verdict)
        for design in (design_named("gcd_sky130hd.v"), design_named("gcd_sg13g2.v")):
            tripled = folder / "tripled.v"
            report("harden", design.path, *design.flags(), "--full", *QUICK, "-o", tripled)
            check_proofs(design, tripled, verdict)
            check_script(design, tripled, folder, verdict)
            if design.path.name == "gcd_sky130hd.v":
                check_gain(design, tripled, verdict)
                check_yosys(design, tripled, folder, verdict)
    verdict.finish()


if __name__ == "__main__":
    main()
