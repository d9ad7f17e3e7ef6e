"""Places the full TMR of a placed design, and judges a DEF with code of its own."""

import math
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from harness import CORPUS, IONSIGHT, run, text_of

LIBERTY = CORPUS / "liberty/sg13g2_stdcell_typ_1p20V_25C.lib.gz"
LEFS = [CORPUS / "lef/sg13g2_tech.lef", CORPUS / "lef/sg13g2_stdcell.lef.gz"]
SITE, ROW = 480, 3780
UTILISATION = 0.7
COMPONENT = re.compile(r"- (\S+) (sg13g2_\w+)\s+\+ PLACED \( (\d+) (\d+) \) (\w+)")
INSTANCE = re.compile(r"(sg13g2_\w+)\s+(\S+)\s*\((.*?)\);", re.DOTALL)
PIN = re.compile(r"- (\S+) \+ NET [^;]*?PLACED \( (\d+) (\d+) \)")


class Cell(NamedTuple):
    kind: str
    x: int
    y: int
    orientation: str


def widths() -> dict[str, int]:
    sizes = re.findall(r"MACRO (\S+).*?SIZE\s+([\d.]+)", text_of(LEFS[1]), re.DOTALL)
    return {name: round(float(width) * 1000) for name, width in sizes}


def cells_of(text: str) -> dict[str, Cell]:
    found = COMPONENT.findall(text)
    return {
        name.replace("\\", ""): Cell(kind, int(x), int(y), way) for name, kind, x, y, way in found
    }


def flags(placement: Path, reach: str = "5um") -> list[object]:
    return ["--liberty", LIBERTY, "--def", placement, "--lef", *LEFS, "--reach", reach]


def nearest(rows: list[bytearray], x: float, y: float, width: int) -> tuple[int, int]:
    """The row and the site of the free place that is nearest, which it then takes."""
    best, free, site = (math.inf, 0, 0), bytes(width // SITE), max(0, round(x / SITE))
    for row in sorted(range(len(rows)), key=lambda row: abs(row * ROW - y)):
        if abs(row * ROW - y) > best[0]:
            break
        for at in (rows[row].find(free, site), rows[row].rfind(free, 0, site + len(free))):
            if at >= 0:
                best = min(best, (math.hypot(at * SITE - x, row * ROW - y), row, at))
    assert best[0] < math.inf, "there is room"
    _, row, at = best
    rows[row][at : at + len(free)] = b"\1" * len(free)
    return row, at


def triplicated(design: str, folder: Path) -> tuple[Path, Path]:
    """The netlist, and a stretched DEF with each new cell as near as can be to its original."""
    source, netlist = CORPUS / "placed" / design, folder / f"{design}_tmr.v"
    run(IONSIGHT, "harden", source / f"{design}.v", "--liberty", LIBERTY, "--full", "-o", netlist)
    text, width = text_of(source / f"{design}.def"), widths()
    old, found = cells_of(text), INSTANCE.findall(netlist.read_text())
    # A voter is named after the net that it votes on.
    homes = dict(old)
    for _, name, nets in INSTANCE.findall(text_of(source / f"{design}.v")):
        for net in re.findall(r"\.(?:Q|Q_N|X|Y)\(\s*\\?([^\s)]+)", nets):
            homes[net] = old[name.lstrip("\\")]
    kinds = {name.lstrip("\\"): kind for kind, name, _ in found}
    [die] = re.findall(r"DIEAREA \( 0 0 \) \( (\d+) (\d+) \)", text)
    stretch = math.sqrt(
        sum(width[it] for it in kinds.values()) * ROW / UTILISATION / int(die[0]) / int(die[1])
    )
    sites, count = round(int(die[0]) * stretch / SITE), round(int(die[1]) * stretch / ROW)
    rows, lines = [bytearray(sites) for _ in range(count)], []
    for name in sorted(kinds, key=lambda name: (name not in old, -width[kinds[name]])):
        home = homes[re.sub(r"__(tmr|vote).*", "", name)]
        row, at = nearest(rows, home.x * stretch, home.y * stretch, width[kinds[name]])
        lines.append(
            f"- {name} {kinds[name]} + PLACED ( {at * SITE} {row * ROW} ) {['FS', 'N'][row % 2]} ;"
        )
    pins = [
        f"- {name} + NET {name} + PLACED "
        f"( {round(int(x) * stretch)} {round(int(y) * stretch)} ) N ;"
        for name, x, y in PIN.findall(text)
    ]
    head = [
        f"DESIGN {design} ;",
        "UNITS DISTANCE MICRONS 1000 ;",
        f"DIEAREA ( 0 0 ) ( {sites * SITE} {count * ROW} ) ;",
    ]
    head += [
        f"ROW r{row} CoreSite 0 {row * ROW} {['FS', 'N'][row % 2]} DO {sites} BY 1 STEP {SITE} 0 ;"
        for row in range(count)
    ]
    parts = [
        f"COMPONENTS {len(lines)} ;",
        *lines,
        "END COMPONENTS",
        f"PINS {len(pins)} ;",
        *pins,
        "END PINS",
    ]
    path = netlist.with_suffix(".def")
    path.write_text("\n".join([*head, *parts, "END DESIGN\n"]))
    return netlist, path


def is_legal(placement: Path) -> bool:
    """Whether every cell is on sites of its own, the right way up."""
    text, width, taken = placement.read_text(), widths(), list[tuple[int, int]]()
    rows = {
        int(y): (way, int(sites))
        for y, way, sites in re.findall(r"CoreSite 0 (\d+) (\w+) DO (\d+)", text)
    }
    for cell in cells_of(text).values():
        way, sites = rows.get(cell.y, ("", 0))
        is_upright = (cell.orientation in ("N", "FN")) == (way == "N")
        if cell.x % SITE or cell.x + width[cell.kind] > sites * SITE or not is_upright:
            return False
        taken += [(cell.y, x) for x in range(cell.x, cell.x + width[cell.kind], SITE)]
    return len(taken) == len(set(taken))


def wire_length(netlist: Path, placement: Path) -> float:
    """Half the perimeters of the nets, in micrometres."""
    text, width = placement.read_text(), widths()
    cells, nets = cells_of(text), defaultdict(list)
    for kind, name, pins in INSTANCE.findall(netlist.read_text()):
        cell = cells[name.lstrip("\\")]
        for net in re.findall(r"\.\w+\(\s*([^\s)]+)", pins):
            nets[net].append((cell.x + width[kind] / 2, cell.y + ROW / 2))
    for name, x, y in PIN.findall(text):
        nets[name].append((int(x), int(y)))
    return float(
        sum(max(axis) - min(axis) for net in nets.values() for axis in zip(*net, strict=True))
        / 1000
    )
