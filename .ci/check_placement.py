"""Reads every DEF of the corpus, and spreads a placed TMR."""

import json
import re
import tempfile
from pathlib import Path

import placed
from harness import CORPUS, Json, Verdict, attempt, run

SKY130 = ["--liberty", CORPUS / "liberty/sky130hd_tt.lib.gz", "--reach", "5um", "--lef"]
SKY130 += [CORPUS / "lef/sky130_fd_sc_hd.tlef", CORPUS / "lef/sky130_fd_sc_hd_merged.lef.gz"]
CLOCKING = CORPUS / "mapped/caravel_clocking_sky130hd.v"


def check(*arguments: object) -> Json:
    done = attempt("check", *arguments, "--format", "json")
    found: Json = json.loads(done.stdout) if done.returncode < 2 else {"error": done.stderr}
    return found


def corpus(verdict: Verdict, folder: Path) -> None:
    for path in sorted(CORPUS.glob("placed/*/*.def*")):
        netlist = next(path.parent.glob("*.v*"), CLOCKING)
        flags = [*SKY130, "--def", path] if "caravel" in path.name else placed.flags(path)
        found = check(netlist, *flags, "--effort", 0)
        is_whole = "pairs" in found and not any(path.name in it for it in found["warnings"])
        verdict.expect(
            is_whole, f"{path} is read whole: {found.get('error', found.get('warnings'))}"
        )
    own, other = (
        CORPUS / f"placed/caravel_clocking{it}/caravel_clocking.def.gz" for it in ("", "_pt")
    )
    error = check(CLOCKING, *SKY130, "--def", other).get("error", "")
    verdict.expect(
        bool(re.search(r"another design: .* \(\d+%\) match", error)), f"another design: {error}"
    )
    error = check(CLOCKING, *SKY130, "--def", own, "--spread", folder / "no.def").get("error", "")
    verdict.expect("is routed" in error, f"a routed DEF is not spread: {error}")


def repair(verdict: Verdict, folder: Path) -> None:
    (netlist, before), after = placed.triplicated("s1423", folder), folder / "spread.def"
    found = check(
        netlist, *placed.flags(before, "2um"), "--spread", after, "--spacing", folder / "rule.tcl"
    )
    spread, lengths = found["spread"], [placed.wire_length(netlist, it) for it in (before, after)]
    print(f"s1423: {len(found['pairs'])} pairs, {spread['moved']} cells moved, wires {lengths}")
    verdict.expect(len(found["pairs"]) > 100 and not spread["left"], "it parts many pairs")
    verdict.expect(check(netlist, *placed.flags(after, "2um"))["pairs"] == [], "none is left")
    verdict.expect(placed.is_legal(after), "the new placement is legal")
    ours = [spread["wires_before_um"], spread["wires_after_um"]]
    is_close = all(abs(it / length - 1) < 0.03 for it, length in zip(ours, lengths, strict=True))
    verdict.expect(is_close, f"the wires are as long as it says: {ours}")

    # OpenSTA is a shell of Tcl, which has to read each name as the DEF has it.
    (folder / "read.tcl").write_text(
        "proc set_db args {}\n"
        "proc create_inst_space_group args { foreach name [lindex $args 3] { puts $name } }\n"
        f"source {folder}/rule.tcl\n"
    )
    names = set(run("sta", "-no_init", "-no_splash", "-exit", folder / "read.tcl").split())
    paired = {pair[side] for pair in found["pairs"] for side in "ab"}
    verdict.expect(
        paired <= names <= set(placed.cells_of(before.read_text())), "the rule names the cells"
    )


def main() -> None:
    verdict = Verdict()
    with tempfile.TemporaryDirectory() as folder:
        corpus(verdict, Path(folder))
        repair(verdict, Path(folder))
    verdict.finish()


if __name__ == "__main__":
    main()
