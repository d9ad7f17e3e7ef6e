"""Time and memory of a timed total, for the ibex core and for ten of it. Needs a quiet machine."""

import re
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / ".ci"))
from harness import CORPUS, ROOT, Verdict, text_of, timed_report

IBEX = CORPUS / "mapped/ibex_sky130hd.v.gz"
LIBERTY = CORPUS / "liberty/sky130hd_tt.lib.gz"
STRIKES: dict[str, list[object]] = {
    "300 fC": ["--charge", "300fC"],
    "an orbit": ["--tech", ROOT / "docs/technology.toml", "--environment", ROOT / "docs/orbit.csv"],
}
COPIES = 10
PRECISION = 0.02
MOST_SECONDS = 30
MOST_MEBIBYTES = 1024


def copies(folder: Path) -> Path:
    """A design of several cores, each with ports of its own."""
    ports = re.findall(r"(?m)^\s*(input|output)\s*(\[.*?\])?\s*(\w+);", text_of(IBEX))
    declared, cores = [], ""
    for copy in range(COPIES):
        declared += [f"{way} {bits} {name}_{copy}" for way, bits, name in ports]
        pins = ", ".join(f".{name}({name}_{copy})" for _, _, name in ports)
        cores += f"  ibex_core core{copy} ({pins});\n"
    path = folder / "cores.v"
    path.write_text(f"module cores ({', '.join(declared)});\n{cores}endmodule\n")
    return path


def main() -> None:
    verdict = Verdict()
    with tempfile.TemporaryDirectory() as folder:
        designs = [[IBEX], [IBEX, copies(Path(folder))]]
        for name, strike in STRIKES.items():
            flags = [
                "--liberty",
                LIBERTY,
                "--precision",
                f"{PRECISION:.0%}",
                "--threads",
                2,
                *strike,
            ]
            runs = [timed_report("analyze", *files, *flags) for files in designs]
            for result, usage in runs:
                total, (low, high) = (
                    result["timed"]["observed"],
                    result["timed"]["intervals"]["observed"],
                )
                width = (high - low) / 2 / total
                print(
                    f"{name}, {result['design']['gates']:,} gates: {total:.4g} ± {width:.2%} in "
                    f"{usage.seconds:.1f} s and {usage.mebibytes:.0f} MiB"
                )
                verdict.expect(width <= PRECISION, f"{name}: known to {PRECISION:.0%}")
            (_, one), (_, many) = runs
            verdict.expect(one.seconds <= MOST_SECONDS, f"{name}: ibex in {MOST_SECONDS} s")
            verdict.expect(one.mebibytes <= MOST_MEBIBYTES, f"{name}: in {MOST_MEBIBYTES} MiB")
            verdict.expect(many.seconds <= COPIES * one.seconds, f"{name}: linear in the design")
    verdict.finish()


if __name__ == "__main__":
    main()
