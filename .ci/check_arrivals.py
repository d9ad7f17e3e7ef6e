"""Compares the arrival times of placed designs with OpenSTA's, under each of their timing files."""

import re
import sys
import tempfile
from pathlib import Path

from harness import CORPUS, ROOT, Verdict, attempt, link_in_opensta, report, run, text_of

LIBERTY = CORPUS / "liberty/sky130hd_tt.lib.gz"
PLACED = CORPUS / "placed"
CLOCKING = CORPUS / "mapped/caravel_clocking_sky130hd.v"
# Each design with its netlist, and the sets of files under which it is timed.
DESIGNS = {
    "caravel_clocking": (CLOCKING, ["", ".spef.gz", ".sdf.gz"]),
    "housekeeping": (PLACED / "housekeeping/housekeeping.v.gz", ["", ".sdf.gz"]),
}
TOLERANCE = 0.05
# The latest edge of each pin, from any clock. Those of a clock's own edges are not data.
ARRIVALS = """
foreach pin [concat [get_pins */*] [all_outputs]] {
    set name [get_full_name $pin]
    if {[info exists wanted($name)]} { puts "pin $name"; report_arrival $pin }
}
"""
EDGES = re.compile(r"[rf] +\S+?: *(-?[\d.]+)")


def plain(path: Path, folder: Path) -> Path:
    """A copy that Debian's OpenSTA can read."""
    copy = folder / path.name.removesuffix(".gz")
    text = text_of(path)
    if copy.suffix == ".v":
        # OpenSTA takes minutes to warn of each supply pin, and of each cell that has no others.
        text = re.sub(r",?\s*\.V(GND|PWR|NB|PB)\(\w+\)", "", text)
        text = re.sub(r"(?m)^ *sky130\w+ \S+ +\(\);\n", "", re.sub(r"\(,", "(", text))
        # Nor does it find a name with a dot in an SDF.
        text = re.sub(r"\\\S+", lambda name: name[0].replace(".", "_"), text)
    elif copy.suffix == ".sdc":
        text = re.sub(r"-filter (\w+)==(\w+)", r'-filter "\1 == \2"', text)
    else:
        text = text.replace("\\.", "_")
    copy.write_text(text)
    return copy


def theirs(netlist: Path, top: str, files: list[Path], pins: list[str]) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        copies = [plain(path, folder) for path in files]
        lines = ["set sta_report_default_digits 4"]
        lines += [f"read_{copy.suffix[1:]} {copy}" for copy in copies]
        lines += [f"set {{wanted({pin})}} 1" for pin in pins]
        script = "\n".join(lines) + ARRIVALS
        said = link_in_opensta(plain(netlist, folder), [plain(LIBERTY, folder)], top, script)
    if "Error" in said:
        sys.exit(said)
    parts = (part.partition("\n") for part in said.split("\npin ")[1:])
    times = {pin: [float(time) for time in EDGES.findall(text)] for pin, _, text in parts}
    return {pin: max(found) for pin, found in times.items() if found}


def compare(verdict: Verdict, netlist: Path, top: str, files: list[Path]) -> None:
    flags = [word for path in files for word in ("--" + path.name.split(".")[1], path)]
    timing = report("analyze", netlist, "--liberty", LIBERTY, "--vectors", 64, *flags)["timing"]
    ours = {arrival["pin"]: arrival["time_s"] * 1e9 for arrival in timing["arrivals"]}
    known = theirs(netlist, top, files, list(ours))
    errors = sorted((abs(ours[pin] / time - 1), pin) for pin, time in known.items() if time)
    what = " and ".join(path.name for path in files)
    worst, pin = errors[-1]
    print(
        f"{what}: {len(errors)} of {len(ours)} pins, median {errors[len(errors) // 2][0]:.2%}, "
        f"worst {worst:.2%} at {pin} ({ours[pin]:.3f} ns against {known[pin]:.3f} ns)"
    )
    verdict.expect(len(errors) >= 0.95 * len(ours), f"OpenSTA times the same pins under {what}")
    verdict.expect(worst <= TOLERANCE, f"the arrivals are within 5% under {what}")
    if len(files) > 1:
        verdict.expect(timing["annotated"] == timing["instances"], f"{what} cover every cell")


def main() -> None:
    verdict = Verdict()
    for top, (netlist, endings) in DESIGNS.items():
        for sdc in sorted((PLACED / top).glob("*.sdc")):
            for ending in endings:
                layout = [PLACED / top / (top + ending)] if ending else []
                compare(verdict, netlist, top, [sdc, *layout])
    # The same module, from another run of the flow.
    for kind in ("spef", "sdf"):
        other = PLACED / f"caravel_clocking_pt/caravel_clocking.{kind}.gz"
        error = attempt("analyze", CLOCKING, "--liberty", LIBERTY, f"--{kind}", other).stderr
        is_refused = re.search(r"another design: .* \(\d+%\) match", error) is not None
        verdict.expect(is_refused, f"the {kind} of another design is refused")
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "language.tcl"
        script.write_text(f"source {ROOT}/tests/transients/language.sdc; puts $finished\n")
        said = run("sta", "-no_init", "-no_splash", "-exit", script)
        verdict.expect(said.split() == ["1000"], f"OpenSTA's Tcl passes the tests' script: {said}")
    verdict.finish()


if __name__ == "__main__":
    main()
