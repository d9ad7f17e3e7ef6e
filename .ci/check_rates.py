"""Compares `model rate` with CREME96's own answers, and one spectrum's forms with each other."""

import tempfile
from pathlib import Path

from harness import CORPUS, Verdict, report

SPECTRA = CORPUS / "environments"
# Onset, width, shape, saturation in square micrometres, and CREME96's upsets a day at a depth of 1.
ANSWERS = [(0.5, 30, 1.0, 2000, 8.69132e-5), (10, 120, 1.5, 5000, 2.19981e-6)]


def rate(spectrum: Path, onset: float, width: float, shape: float, saturation: float) -> float:
    curve = ["--onset", onset, "--width", width, "--shape", shape]
    curve += ["--saturation", f"{saturation}um2"]
    return float(report("model", "rate", "--environment", spectrum, *curve)["rate_per_day"])


def as_spreadsheet(integral: Path) -> str:
    """A CREME96 integral spectrum with a title, semicolons, decimal commas and empty rows."""
    lines = integral.read_text().splitlines()
    grid, *rest = lines[1 + int(lines[0].split()[0]) :]
    least, greatest, count = map(float, grid.split()[:3])
    rows = [
        f"{least * (greatest / least) ** (at / (count - 1)):.9f};{flux}".replace(".", ",")
        for at, flux in enumerate(" ".join(rest).split())
    ]
    return "\r\n".join(["Polar orbit;", ";", "LET [MeV cm²/g];Flux [1/(m² sr s)]", *rows, ";"])


def main() -> None:
    verdict = Verdict()

    def expect_near(what: str, found: float, wanted: float, tolerance: float) -> None:
        print(f"{what}: {found:.6g} against {wanted:.6g}, {found / wanted - 1:+.2%}")
        verdict.expect(abs(found / wanted - 1) <= tolerance, what)

    for onset, width, shape, saturation, answer in ANSWERS:
        found = rate(SPECTRA / "q800a90i100Z2.DLT", onset, width, shape, saturation)
        expect_near(f"CREME96's answer at an onset of {onset}", found, answer, 0.01)

    curve = ANSWERS[1][:4]
    integral = rate(SPECTRA / "q800a90i100.LET", *curve)
    differential = rate(SPECTRA / "q800a90i100.DLT", *curve)
    expect_near("the integral form against the differential", integral, differential, 0.01)
    with tempfile.TemporaryDirectory() as folder:
        sheet = Path(folder) / "orbit.csv"
        sheet.write_text(as_spreadsheet(SPECTRA / "q800a90i100.LET"), encoding="utf-8-sig")
        expect_near("the spreadsheet against its source", rate(sheet, *curve), integral, 1e-5)
    verdict.finish()


if __name__ == "__main__":
    main()
