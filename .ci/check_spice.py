"""Sets timed transients beside ngspice's, and runs `characterize` in it."""

import csv
import re
import signal
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

from harness import CORPUS, IONSIGHT, ROOT, Json, Verdict, attempt, report, run

SPICE = CORPUS.parent / "spice"
LIBERTY = CORPUS / "liberty/sky130hd_tt.lib.gz"
SKY130 = [
    "--spice",
    SPICE / "sky130/models.spice",
    SPICE / "sky130/cells.spice",
    "--liberty",
    LIBERTY,
]
INVENTED = ROOT / "tests/transients/cells.spice"
CELLS = ["--liberty", ROOT / "netlists/mapped.lib", "--supply", "1.8V"]


def rows(name: str) -> list[dict[str, str]]:
    with (SPICE / name).open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def size(quantity: str) -> float:
    return float(quantity[:-2])


def circuits(verdict: Verdict, limits: tuple[float, float, float], *flags: object) -> None:
    line = run(sys.executable, SPICE / "compare", IONSIGHT, *flags).splitlines()[-1]
    print(line)
    totals, nets, agree = map(float, re.findall(r"[\d.]+", line))
    is_close = totals <= limits[0] and nets <= limits[1] and agree >= limits[2]
    verdict.expect(is_close, f"the circuits are within {limits}")


def all_states(verdict: Verdict, folder: Path) -> None:
    cases = [row for row in rows("truth/c17.tsv") if row["charge_fC"] == "300"]
    truth = sum(float(row["union_ps"]) for row in cases) / 32 / 10_000
    flags = ["--liberty", LIBERTY, "--charge", "300fC", "--clock", "100MHz"]
    (folder / "load.sdc").write_text("set_load 0.001678 [all_outputs]\n")
    ours = report("analyze", SPICE / "circuits/c17.v", *flags, "--sdc", folder / "load.sdc")
    error = ours["timed"]["observed"] / truth - 1
    print(f"c17 at 300 fC: {error:+.1%}")
    verdict.expect(abs(error) <= 0.07, "c17 is within 7% over all states")


def flip_flop(verdict: Verdict, entry: Json) -> None:
    for strike, held in (("1to0", "1"), ("0to1", "0")):
        known = [
            float(row["charge_fC"]) for row in rows("cells/flop_charge.tsv") if row["Q"] == held
        ]
        is_close = abs(size(entry["critical_charge"][strike]) / min(known) - 1) <= 0.05
        verdict.expect(is_close, f"the flip-flop's critical charge, {strike}")
    # The narrowest pulse that the reference stores, and by how much a long one's window is wider.
    for strike, least, more in (("1to0", 170, -40), ("0to1", 85, 35)):
        first, *_, last = ([size(time) for time in pair] for pair in entry["window"][strike])
        is_close = abs(first[0] - least) <= 10 and abs(last[1] - last[0] - more) <= 20
        verdict.expect(is_close, f"the flip-flop's window, {strike}")


def sky130(verdict: Verdict, folder: Path) -> None:
    path = folder / "sky130.toml"
    command = [str(word) for word in (IONSIGHT, "characterize", *SKY130, "-o", path)]
    checkpoint = folder / "sky130.toml.checkpoint"
    with subprocess.Popen(command) as process:
        while process.poll() is None and not (checkpoint.exists() and checkpoint.stat().st_size):
            time.sleep(0.05)
        process.send_signal(signal.SIGKILL)
    verdict.expect(not path.exists(), "a killed run writes no technology file")
    # A figure that only the checkpoint can have.
    kept = checkpoint.read_text()
    checkpoint.write_text(kept.replace('\\n"]', ' # kept\\n"]', 1))
    run(*command)
    verdict.expect("# kept" in path.read_text(), "the same command takes the finished experiments")
    verdict.expect(not checkpoint.exists(), "a finished run removes its checkpoint")
    entries = {entry["match"]: entry for entry in tomllib.loads(path.read_text())["cell"]}
    flip_flop(verdict, entries["sky130_fd_sc_hd__dfxtp_1"])
    circuits(verdict, (5, 15, 97), "--tech", path)


def failures(verdict: Verdict, folder: Path) -> None:
    text, path = INVENTED.read_text(), folder / "cells.spice"
    unstable = "Bad Y 0 I=(time > 20p) * (v(Y) > 0.9 ? 1e6 : -1e6)\n.ends"
    for broken, cause in [
        (text.replace(".model n ", ".model other "), "ngspice refuses the files"),
        (text.replace(".ends", unstable, 1), "`INV`: a run of ngspice does not converge"),
        (text.replace("Mn Y A", "Mn Y VDD"), "its subcircuit does not"),
    ]:
        path.write_text(broken)
        done = attempt("characterize", "--spice", path, *CELLS, "-o", folder / "none.toml")
        verdict.expect(done.returncode == 2 and cause in done.stderr, f"{cause}: {done.stderr}")
    verdict.expect(not (folder / "none.toml").exists(), "a failed run writes no technology file")


def second_run(verdict: Verdict, folder: Path) -> None:
    """With a title and global supplies, into a file that has entries of its user."""
    spice, path, own = folder / "global.spice", folder / "own.toml", '[[cell]]\npulse = "1ns"\n'
    spice.write_text(
        "My cells\n.global VDD VSS\n" + INVENTED.read_text().replace(" Y VDD VSS", " Y")
    )
    run(IONSIGHT, "characterize", "--spice", INVENTED, *CELLS, "-o", path)
    path.write_text(path.read_text() + own)
    before = tomllib.loads(path.read_text())
    run(IONSIGHT, "characterize", "--spice", spice, *CELLS, "-o", path)
    after = tomllib.loads(path.read_text())
    verdict.expect(after["cell"][-1] == {"pulse": "1ns"}, "the user's entry is kept")
    # Other nodes make ngspice take other steps.
    old, new = (
        [size(row["critical"]) for cell in file["cell"][:-1] for row in cell["pulses"]]
        for file in (before, after)
    )
    worst = max(abs(a / b - 1) for a, b in zip(old, new, strict=True))
    verdict.expect(worst < 0.02, f"global supplies change a critical charge by {worst:.1%}")
    path.write_bytes(saved := path.read_text().encode("utf-16"))
    done = attempt("characterize", "--spice", spice, *CELLS, "-o", path)
    is_kept = "save it as UTF-8" in done.stderr and path.read_bytes() == saved
    verdict.expect(is_kept, f"a file that cannot be read is not replaced: {done.stderr}")


def main() -> None:
    verdict = Verdict()
    with tempfile.TemporaryDirectory() as name:
        circuits(verdict, (7, 20, 96))
        for check in (all_states, failures, second_run, sky130):
            check(verdict, Path(name))
    verdict.finish()


if __name__ == "__main__":
    main()
