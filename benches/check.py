"""Times `check` on a whole core, and on a placed TMR and its repair. Needs a quiet machine."""

import json
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / ".ci"))
import placed
from harness import CORPUS, IONSIGHT, Json, Verdict, attempt, run

IBEX = CORPUS / "mapped/ibex_sky130hd.v.gz"
SKY130 = ["--liberty", CORPUS / "liberty/sky130hd_tt.lib.gz"]
MOST_SECONDS = 30
MOST_GROWTH = 1.25


def check(*arguments: object) -> tuple[Json, float]:
    start, done = time.perf_counter(), attempt("check", *arguments, "--format", "json")
    if done.returncode > 1:
        sys.exit(done.stderr)
    return json.loads(done.stdout), time.perf_counter() - start


def cores(verdict: Verdict, folder: Path) -> None:
    run(IONSIGHT, "harden", IBEX, *SKY130, "--full", "--vectors", 4096, "-o", folder / "ibex.v")
    for name, netlist in (("ibex", IBEX), ("its full TMR", folder / "ibex.v")):
        found, seconds = check(netlist, *SKY130)
        undecided = sum(point["effect"] == "undecided" for point in found["points"])
        print(
            f"{name}: {found['sites']:,} sites, {len(found['points']):,} points, "
            f"{undecided} undecided, {seconds:.1f} s"
        )
        verdict.expect(
            not undecided and seconds <= MOST_SECONDS, f"{name} is decided in {MOST_SECONDS} s"
        )


def placement(verdict: Verdict, folder: Path) -> None:
    (netlist, before), after = placed.triplicated("s5378", folder), folder / "spread.def"
    found, seconds = check(netlist, *placed.flags(before))
    print(
        f"s5378: {len(found['pairs']):,} pairs of {found['pairs_in_reach']:,} within reach, "
        f"{seconds:.1f} s"
    )
    verdict.expect(seconds <= MOST_SECONDS, f"the pairs are listed in {MOST_SECONDS} s")
    found, seconds = check(netlist, *placed.flags(before), "--spread", after)
    growth = placed.wire_length(netlist, after) / placed.wire_length(netlist, before)
    print(
        f"spread: {found['spread'] | {'left': len(found['spread']['left'])}}, "
        f"wires {growth - 1:+.1%}, {seconds:.1f} s"
    )
    verdict.expect(
        placed.is_legal(after) and growth <= MOST_GROWTH, "it is legal, with short wires"
    )
    verdict.expect(not check(netlist, *placed.flags(after))[0]["pairs"], "no pair is left")


def main() -> None:
    verdict = Verdict()
    with tempfile.TemporaryDirectory() as folder:
        cores(verdict, Path(folder))
        placement(verdict, Path(folder))
    verdict.finish()


if __name__ == "__main__":
    main()
