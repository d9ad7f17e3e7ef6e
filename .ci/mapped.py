"""The corpus's designs of library cells, and their libraries."""

import re
from dataclasses import dataclass
from pathlib import Path

from harness import CORPUS, run, text_of

OSU018 = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")
SKY130 = CORPUS / "liberty/sky130hd_tt.lib.gz"
# Makes `harden` take seconds.
QUICK = ["--effort=0.02", "--method=sampled", "--vectors=8192"]


@dataclass
class Design:
    path: Path
    libraries: list[Path]
    top: str

    def flags(self) -> list[str]:
        """What ionsight needs to read it."""
        return [*liberty(self.libraries), f"--top={self.top}"]

    def plain_libraries(self, folder: Path) -> list[Path]:
        return [plain(library, folder) for library in self.libraries]


def designs() -> list[Design]:
    def library(name: str) -> Path:
        return CORPUS / "liberty" / name

    macros = [library("avsddac.lib"), library("avsdpll.lib")]
    rows = [
        ("aes_hier_sky130hd.v", [SKY130], "mpd_top"),
        ("caravel_clocking_sky130hd.v", [SKY130], "caravel_clocking"),
        ("gcd_sg13g2.v", [library("sg13g2_stdcell_typ_1p20V_25C.lib.gz")], "gcd"),
        ("gcd_sky130hd.v", [SKY130], "gcd"),
        ("gcd_yosys_sky130hd.v", [SKY130], "gcd"),
        ("ibex_sky130hd.v.gz", [SKY130], "ibex_core"),
        ("map9v3_osu018.v", [OSU018], "map9v3"),
        ("register_bank_sky130hd.v", [SKY130], "top"),
        ("sofa_cby_sky130hd.v", [SKY130], "cby_0__1_"),
        (
            "spare_logic_gf180.v",
            [library("gf180mcu_fd_sc_mcu7t5v0__tt_025C_5v00.lib.gz")],
            "spare_logic_block",
        ),
        ("spm_sky130hd.v", [SKY130], "spm"),
        ("vsdbabysoc_dc_sky130hd.v", [SKY130, *macros], "vsdbabysoc"),
        ("watchdog_osu018.blif", [OSU018], "Watchdog"),
    ]
    return [Design(CORPUS / "mapped" / name, libraries, top) for name, libraries, top in rows]


def design_named(name: str) -> Design:
    return next(design for design in designs() if design.path.name == name)


def liberty(paths: list[Path]) -> list[str]:
    return [f"--liberty={path}" for path in paths]


def plain(path: Path, folder: Path) -> Path:
    """A gunzipped copy in `folder`, for the tools that read no gzip."""
    copy = folder / path.name.removesuffix(".gz")
    if not copy.exists():
        copy.write_text(text_of(path), encoding="latin-1")
    return copy


def without_attributes(netlist: Path) -> str:
    return re.sub(r"^\s*\(\*.*\*\)\n", "", text_of(netlist), flags=re.MULTILINE)


def mapped_by_abc(name: str, folder: Path) -> Path:
    """An ISCAS-85 circuit in the cells of osu018, as ABC maps it for least area."""
    bench, blif = CORPUS / f"iscas85/{name}.bench", folder / f"{name}.blif"
    steps = f"read_lib {OSU018}; read {bench}; strash; dch; amap; write_blif {blif}"
    run("berkeley-abc", "-c", steps)
    return blif
