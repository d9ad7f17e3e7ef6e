"""Hardens two processors from the campaigns of two programs, and measures what that gains.

Verilator measures the falls for those programs, and `campaign` those for two others, which
riscv64-unknown-elf-gcc compiles.
Usage: python3 benches/programs.py [pico] [serv]
"""

import re
import statistics
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / ".ci"))
from harness import IONSIGHT, ROOT, Json, Verdict, report, run
from mapped import SKY130

from campaign import CHIPS, KIT, clock_and_reset

PROGRAMS = ("crc", "sort")
# For each area budget in percent, the least mean fall for the two programs, and for any other.
TARGETS = {25: (70, 0), 50: (95, 70)}
DELAY = "--delay-budget=30%"
DETECTING_AREA, DETECTED = 20, 90
# The other programs, which are C files beside this one, and their rounds and cycles on each chip.
OTHERS = ("matrix", "mixing")
LENGTHS = {"pico": (6, 5_000), "serv": (2, 14_000)}

verdict = Verdict()


def design(chip: str, netlist: Path | None = None) -> list[object]:
    files = [netlist or KIT / f"netlists/{chip}.v.gz", KIT / "rtl/sram_stub.v"]
    return [*files, "--top", chip, "--liberty", SKY130]


def program(trace: Path, image: Path) -> list[object]:
    start = ["--vcd", trace, "--start", "zero", "--memory", f"ram={image}"]
    return [*start, "--alarm", "trap", "--sites", "registers"]


def other_program(name: str, chip: str, folder: Path) -> list[object]:
    rounds, cycles = LENGTHS[chip]
    linked, binary, image, trace = (folder / f"{name}.{it}" for it in ("elf", "bin", "hex", "vcd"))
    flags = ["-march=rv32i", "-mabi=ilp32", "-O2", "-nostdlib", f"-DROUNDS={rounds}"]
    sources = ["-T", KIT / "programs/link.ld", KIT / "programs/start.S", ROOT / f"benches/{name}.c"]
    run("riscv64-unknown-elf-gcc", *flags, *sources, "-o", linked)
    run("riscv64-unknown-elf-objcopy", "-O", "binary", linked, binary)
    code = binary.read_bytes().ljust(1024, b"\0")
    image.write_text("".join(f"{code[at : at + 4][::-1].hex()}\n" for at in range(0, 1024, 4)))
    trace.write_text(clock_and_reset(cycles))
    return program(trace, image)


def failures(files: list[object], flags: list[object]) -> int:
    return int(report("campaign", *files, *flags, "--exhaustive")["failures"])


def fall(figures: Json, side: str = "after") -> float:
    return float(100 - 100 * figures[side]["value"] / figures["before"]["value"])


def measure(chip: str, folder: Path) -> None:
    hard = folder / "hard.v"
    others = {name: other_program(name, chip, folder) for name in OTHERS}
    harden = ["harden", *design(chip), DELAY, "-o", hard]
    for name in PROGRAMS:
        files = KIT / f"traces/{chip}_{name}.vcd.gz", KIT / f"programs/{chip}_{name}.hex"
        result = folder / f"{name}.json"
        run(IONSIGHT, "campaign", *design(chip), *program(*files), "--exhaustive", "-o", result)
        harden += ["--campaign", result]
    unprotected = {name: failures(design(chip), flags) for name, flags in others.items()}
    for area, (least, least_for_others) in TARGETS.items():
        claims, falls = report(*harden, f"--area-budget={area}%")["campaigns"]["programs"], []
        for name, claim in zip(PROGRAMS, claims, strict=True):
            printed = run(sys.executable, KIT / "gain", f"{chip}_{name}", hard)
            found, margin = map(float, re.findall(r"-?\d+\.\d+", printed.splitlines()[-1]))
            falls.append(found)
            print(
                f"{chip} +{area}% {name}: claimed {fall(claim):.1f}%, in Verilator {found}% "
                f"± {margin}, if chosen without it {fall(claim, 'held_out'):.0f}%",
                flush=True,
            )
            verdict.expect(abs(fall(claim) - found) <= margin, f"{chip} +{area}%: {name}'s claim")
        verdict.expect(statistics.mean(falls) >= least, f"{chip} +{area}%: {least}%")
        for name, flags in others.items():
            found = 100 - 100 * failures(design(chip, hard), flags) / unprotected[name]
            words = [*design(chip), *flags, DELAY, f"--area-budget={area}%", "-o", folder / "own.v"]
            best = report("harden", *words)
            own = fall(best["campaigns"]["programs"][0])
            print(f"{chip} +{area}% {name}: {found:.0f}%, if chosen for it {own:.0f}%", flush=True)
            verdict.expect(found >= least_for_others, f"{chip} +{area}%: {name}")
    if chip == "pico":
        checked = report(*harden, "--strategy=detect", f"--area-budget={DETECTING_AREA}%")
        falls = [fall(each) for each in checked["campaigns"]["programs"]]
        print(f"{chip} +{DETECTING_AREA}% detect:", ", ".join(f"{each:.1f}%" for each in falls))
        verdict.expect(min(falls) >= DETECTED, f"{chip}: `detect` takes {DETECTED}% off")


if __name__ == "__main__":
    for each in sys.argv[1:] or CHIPS:
        with tempfile.TemporaryDirectory() as path:
            measure(each, Path(path))
    verdict.finish()
