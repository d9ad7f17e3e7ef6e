"""Has an outside validator check fresh results and stored files against the printed schemas."""

import copy
import json
import os
import re
import shlex
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness import IONSIGHT, ROOT, Json, Verdict, run
from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

COUNTER = "netlists/counter.v"
KIT = "--liberty tests/harden/kit.lib"
SAMPLED = "--method sampled --vectors 8192"
FLUX = "--flux 13/cm2/h --sensitive-area 2um2 --latch-window 50ps"
BEAM = "--tech docs/technology.toml --environment beam:ions,20,1000/cm2/s"
PROGRAM = "netlists/tiny_cpu.v --vcd netlists/tiny_cpu.vcd --memory ram=netlists/tiny_cpu.hex"
STREAM = "--alarm trap --valid out_data=out_valid"
# Between them they write the optional parts of each format. `@` is a scratch folder.
ANALYSES = [
    "netlists/alu.v",
    "netlists/alu.v --method symbolic --node-budget 100000",
    f"netlists/alu.v {SAMPLED} {FLUX} --cycles 2",
    "netlists/mapped.v --liberty netlists/mapped.lib",
    f"tests/harden/pair.v --black-box sensor {KIT} {SAMPLED} {FLUX}",
    f"{COUNTER} --probability enable=10% --hold count[3]=0",
    f"{COUNTER} --vcd tests/workload/traces/counter.vcd",
    f"{COUNTER} --cycles 4 --reset reset_n=0 --warm-up 2 {SAMPLED} {FLUX}",
    f"docs/sampler.v {BEAM} --environment beam:ions,40,10/cm2/s {SAMPLED}",
    f"{COUNTER} --config @/settings.toml",
]
RUNS = {
    "analysis": [f"analyze {flags}" for flags in ANALYSES],
    "shard": [f"analyze docs/sampler.v {BEAM} {SAMPLED} --shard {index}/2" for index in (1, 2)],
    "campaign": [
        f"campaign {PROGRAM} --sites registers --exhaustive --start zero",
        f"campaign {PROGRAM} {STREAM} {BEAM} --injections 3000",
    ],
    "synthesis": [
        "synth --truth-table e8 --max-depth 2",
        f"synth {COUNTER} --fan-in 2,3 {SAMPLED} {FLUX} -o @/out.blif",
        f"synth --expr a&b|c {KIT} -o @/out.v",
    ],
    "hardening": [
        f"harden netlists/adder.blif {KIT} --effort 0.01 --dont-use XOR* --drop-start-values"
        " -o @/out.blif",
        f"harden tests/harden/counter.v {KIT} --full {SAMPLED} {FLUX} --mission 15y -o @/out.v",
    ],
    "check": [f"check tests/harden/voted.v {KIT} --allow *"],
    "comparison": [
        "compare @/old.json @/old.json",
        "compare @/old.json @/new.json --fail-above 50%",
    ],
    "campaign-comparison": ["compare @/campaign1.json @/campaign2.json --fail-above 50%"],
}
EXAMPLES = {
    "technology": "docs/technology.toml",
    "network": "docs/reliability/network.toml",
    "system": "docs/reliability/system.toml",
}


def load(path: Path) -> Json:
    parse = tomllib.loads if path.suffix == ".toml" else json.loads
    document: Json = parse(path.read_text())
    return document


def documents(name: str, folder: Path) -> Iterator[tuple[str, Json]]:
    """The fixtures of a format, the manual's example, and what this version writes."""
    paths = sorted(Path("tests/stored").glob(f"{name}-[0-9]*"))
    for path in paths + [Path(EXAMPLES[name])] if name in EXAMPLES else paths:
        yield str(path), load(path)
    for line in RUNS.get(name, []):
        words = [word.replace("@", str(folder)) for word in shlex.split(line)]
        yield line, json.loads(run(IONSIGHT, *words, "--format", "json"))


def shortened(value: object) -> object:
    """With one row of each table, which is quicker to validate."""
    if isinstance(value, dict):
        return {key: shortened(member) for key, member in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [shortened(value[0])]
    return value


def fields(value: object, path: tuple[Any, ...] = ()) -> Iterator[tuple[Any, ...]]:
    """The path of each plain value, in the first item of each list."""
    if isinstance(value, dict):
        for key, member in value.items():
            yield from fields(member, (*path, key))
    elif isinstance(value, list):
        for item in value[:1]:
            yield from fields(item, (*path, 0))
    else:
        yield path


def broken(document: Json, path: tuple[Any, ...]) -> Json:
    """`document` with a value that no field may have."""
    part = whole = copy.deepcopy(document)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = [[[{}]]]
    return whole


def check_format(name: str, folder: Path, verdict: Verdict) -> None:
    schema = json.loads(run(IONSIGHT, "schema", name))
    Draft202012Validator.check_schema(schema)
    validator, tried = Draft202012Validator(schema), set()
    for origin, document in documents(name, folder):
        fault = best_match(validator.iter_errors(document))
        verdict.expect(not fault, f"{origin}: {fault and (fault.json_path, fault.message[:300])}")
        short: Json = {key: shortened(member) for key, member in document.items()}
        verdict.expect(validator.is_valid(short), f"{origin} passes only with all its rows")
        for path in fields(short):
            # The analysis inside another result has the schema that is tried on its own.
            if path not in tried and not (path[0].startswith("analysis") and len(path) > 2):
                tried.add(path)
                passes = validator.is_valid(broken(short, path))
                verdict.expect(not passes, f"{origin}: the schema says nothing of {path}")
    verdict.expect(bool(tried), f"there is no {name} to check")
    if name in RUNS:
        verdict.expect(not validator.is_valid({"schema": 1}), f"an empty {name} passes")


def main() -> None:
    verdict = Verdict()
    os.chdir(ROOT)
    names = re.findall(r"^ +- ([\w-]+):", run(IONSIGHT, "schema", "--help"), re.MULTILINE)
    fixtures = {re.split(r"-\d", path.name)[0] for path in Path("tests/stored").iterdir()}
    verdict.expect(fixtures == set(names), f"tests/stored has {fixtures}, the formats are {names}")
    for path in Path("docs").glob("**/*.schema.json"):
        printed = run(IONSIGHT, "schema", path.name.partition(".")[0])
        verdict.expect(path.read_text() == printed, f"{path} is not what the program prints")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "settings.toml").write_text('strike = "both"\n')
        for side, seed in [("old", 1), ("new", 2)]:
            flags = shlex.split(f"{SAMPLED} {FLUX} --seed {seed}")
            run(IONSIGHT, "analyze", COUNTER, *flags, "-o", folder / f"{side}.json")
            flags = shlex.split(f"{PROGRAM} {STREAM} {BEAM} --injections 3000 --seed {seed}")
            run(IONSIGHT, "campaign", *flags, "-o", folder / f"campaign{seed}.json")
        for name in names:
            check_format(name, folder, verdict)
    verdict.finish()


if __name__ == "__main__":
    main()
