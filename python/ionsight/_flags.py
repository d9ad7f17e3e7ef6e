"""The keyword arguments of each command. `ionsight help COMMAND` tells what they mean."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypedDict

from ._result import Format

Path = str | os.PathLike[str]
Paths = Path | Sequence[Path]
Names = str | Sequence[str]
# A file of JSON, or the result itself.
Stored = Path | Mapping[str, Any]
Levels = Names | Mapping[str, int]
NetlistFormat = Literal["verilog", "blif", "bench", "dot"]


class Config(TypedDict, total=False):
    config: Path | None
    no_config: bool
    unset: Names
    # Whether to show the progress, or a function of its unit, what is done and what is planned.
    progress: bool | Callable[[str, int, int], None] | None


class Output(Config, total=False):
    output: Path | None


class Reported(Output, total=False):
    format: Format


class Report(Reported, total=False):
    worst: int


class Limited(Report, total=False):
    fail_above: float | Names | Mapping[str, float]


class Reading(TypedDict, total=False):
    top: str | None
    liberty: Paths | None
    black_box: Names
    cut: Names
    driver: Names | Mapping[str, str]


class Model(TypedDict, total=False):
    strike: Literal["1to0", "0to1", "both"]
    weight: Literal["unit", "area"]
    clock: str
    pulse: str
    latch_window: str
    flux: str
    sensitive_area: str
    tech: Path | None
    environment: Paths | None


class Trace(TypedDict, total=False):
    vcd: Path | None
    scope: str
    trace_clock: str
    memory: Names | Mapping[str, Path]
    hold: Levels
    seed: int
    threads: int
    simd: Literal["avx512", "avx2", "neon", "portable"]


class Measuring(Reading, Model, Trace, total=False):
    method: Literal["auto", "exhaustive", "symbolic", "sampled", "trace"]
    vectors: int
    precision: str
    node_budget: int
    probability: Names | Mapping[str, float | str]
    saif: Path | None


class Timing(TypedDict, total=False):
    timing: bool | Literal["on", "off"]
    charge: str
    current: str
    sdc: Path | None
    spef: Path | None
    sdf: Path | None


class Copies(TypedDict, total=False):
    merge_copies: bool
    copies: Names
    not_copies: Names
    alarm: Names


class Cycles(TypedDict, total=False):
    cycles: int | None
    start: Literal["running", "random", "zero", "initial"]
    reset: Levels
    warm_up: int


class Ports(Copies, total=False):
    observe: Names
    valid: Names | Mapping[str, str]


class Program(Ports, total=False):
    start: Literal["initial", "zero"]
    sites: Names


class Placement(TypedDict, total=False):
    def_: Path | None
    lef: Paths
    reach: str


class Read(Config, Reading):
    pass


class Analyze(Limited, Measuring, Timing, Copies, Cycles, total=False):
    shard: str


class Campaign(Limited, Reading, Model, Trace, Timing, Program, Placement, total=False):
    shard: str
    inject: Path | None
    injections: int
    precision: str
    exhaustive: bool
    outcomes: Path | bool


class Merge(Limited, total=False):
    outcomes: Path | bool


class Compare(Report, total=False):
    fail_above: str


class Explain(Reported, Measuring, Timing, Ports, Cycles, total=False):
    testbench: Path
    standalone: bool
    witness: Stored
    at: int
    second_half: bool
    waves: Path


class Cells(Reported, total=False):
    liberty: Paths


class Characterize(Output, total=False):
    spice: Paths
    liberty: Paths
    corner: str
    cell: Names
    supply: str
    temperature: float | str
    current: str
    threads: int


class Synth(Reported, Measuring, total=False):
    expr: str
    truth_table: str
    to: NetlistFormat
    report: Path
    form: Literal["all", "sdnf", "given", "minimal"]
    fan_in: int | str
    basis: Names
    objective: Literal["isolated", "exposed", "observed"]
    max_depth: int
    fan_in_weight: str
    effort: float


class Harden(Reported, Measuring, Timing, Program, total=False):
    name_map: Path
    dont_touch: Path
    report: Path
    strategy: Literal["auto", "remap", "tmr", "cells", "all", "detect"]
    full: bool
    area_budget: str
    delay_budget: str
    keep: Names
    dont_use: Names
    drop_start_values: bool
    effort: float
    mission: str
    campaign: Stored | Sequence[Stored]


class Check(Reported, Reading, Copies, Placement, total=False):
    cycles: int
    sites: Names
    hold: Levels
    allow: Names
    effort: int
    spacing: Path
    spread: Path


class Convert(Reported, Reading, total=False):
    to: NetlistFormat


class Verify(Reported, Reading, total=False):
    match: str
    merge_copies: bool
    not_copies: Names
    ignore_start: bool
    effort: int
