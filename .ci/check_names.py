"""Names that look like markup or formulas stay text, to a browser, Graphviz and parsers."""

import csv
import json
import re
import shlex
import tempfile
from pathlib import Path

from browser import Tab, chromium
from harness import IONSIGHT, ROOT, Json, Verdict, run
from markdown_it import MarkdownIt
from playwright.sync_api import Browser

MARKUP = "</script><img src=x onerror=alert(1)>"
FORMULA = "=cmd()"
NAMES = (MARKUP, FORMULA)


def cell(kind: str, **pins: int) -> Json:
    return {"type": kind, "connections": {pin: [bit] for pin, bit in pins.items()}}


def module(inputs: list[str], outputs: list[str], cells: dict[str, Json]) -> Json:
    """The ports are bits 2 and up."""
    ports = {
        name: {"direction": "input" if name in inputs else "output", "bits": [bit]}
        for bit, name in enumerate(inputs + outputs, 2)
    }
    nets = {name: {"bits": port["bits"]} for name, port in ports.items()}
    return {"ports": ports, "cells": cells, "netnames": nets}


def design(path: Path, gate: str) -> Path:
    """Yosys JSON, whose names may hold spaces: of the design, an instance, gates and nets."""
    inner = module(["a", "b"], ["y"], {FORMULA: cell(gate, A=2, B=3, Y=4)})
    cells = {f"u{MARKUP}": cell(FORMULA, a=2, b=3, y=4), "<!--": cell(gate, A=4, B=3, Y=5)}
    modules = {MARKUP: module(["a", "b"], list(NAMES), cells), FORMULA: inner}
    path.write_text(json.dumps({"modules": modules}))
    return path


def check_inert(tab: Tab, name: str, scripts: int, verdict: Verdict) -> None:
    is_inert = tab.count("img, image") == 0 and tab.count("script") == scripts
    verdict.expect(is_inert and not tab.faults, f"{name} runs or fetches something: {tab.faults}")


def check_pages(browser: Browser, old: Path, results: list[Path], verdict: Verdict) -> None:
    page, kit = old.with_name("page.html"), ROOT / "tests/harden/kit.lib"
    commands: dict[str, list[object]] = {
        "analyze": ["analyze", old, "-o", page],
        "report": ["report", results[0], "-o", page],
        "synth": ["synth", old, "--report", page],
        "harden": ["harden", old, "--liberty", kit, "-o", old.with_name("h.v"), "--report", page],
        "compare": ["compare", *results, "-o", page],
    }
    for name, command in commands.items():
        run(IONSIGHT, *command)
        tab = Tab(browser, page)
        # The Verilog that `harden` writes has no spaces in its names.
        title = MARKUP.replace(" ", "_") if name == "harden" else MARKUP
        verdict.expect(tab.texts("h1") == [title], f"{name}: the title is {tab.texts('h1')}")
        if name == "compare":
            verdict.expect(set(NAMES) <= set(tab.texts("td")), "compare: the nets are shown")
        for net in NAMES if name in ("analyze", "report") else ():
            tab.search(net)
            tab.select(tab.column("net").index(net))
            is_drawn = tab.texts("#schematic .chosen title")[0].startswith(net)
            verdict.expect(tab.chosen() == net and is_drawn, f"{name}: {net} is chosen")
        check_inert(tab, name, 0 if name == "compare" else 2, verdict)
        check_inert(Tab(browser, page, scripts=False), name, tab.count("script"), verdict)


def check_pictures(browser: Browser, old: Path, verdict: Verdict) -> None:
    drawing, picture = old.with_name("design.dot"), old.with_name("picture.svg")
    run(IONSIGHT, "convert", old, "-o", drawing)
    picture.write_text(run("dot", "-Tsvg", drawing))
    tab = Tab(browser, picture)
    verdict.expect(set(NAMES) <= set(tab.texts("text")), f"DOT draws {tab.texts('text')}")
    check_inert(tab, "DOT", 0, verdict)
    for name in NAMES:
        system = old.with_name("system.toml")
        system.write_text(
            f'version = 1\nmission = "1y"\n[[logic]]\nname = "{name}"\nrate = "9FIT"\n'
        )
        run(IONSIGHT, "model", "system", system, f"--sweep={name}.rate=1FIT..9FIT", "-o", picture)
        tab = Tab(browser, picture)
        verdict.expect(any(name in text for text in tab.texts("text")), f"SVG lacks {name}")
        check_inert(tab, "SVG", 0, verdict)


def check_tables(old: Path, results: list[Path], verdict: Verdict) -> None:
    commands: list[list[object]] = [["analyze", old], ["compare", *results]]
    for command in commands:
        table = run(IONSIGHT, *command, "--format=csv")
        cells = {cell for row in csv.reader(table.splitlines()) for cell in row}
        is_text = {MARKUP, f"'{FORMULA}"} <= cells and not any(c.startswith("=") for c in cells)
        verdict.expect(is_text, f"the CSV of {command[0]}:\n{table}")
    markdown = run(IONSIGHT, "compare", *results, "--format=markdown")
    blocks = MarkdownIt("commonmark").enable("table").parse(markdown)
    lines = [block.children for block in blocks if block.children]
    kinds = {token.type for tokens in (blocks, *lines) for token in tokens}
    shown = {"".join(token.content for token in line) for line in lines}
    is_text = set(NAMES) <= shown and not kinds & {"html_block", "html_inline", "image"}
    verdict.expect(is_text, f"Markdown:\n{markdown}")


def check_campaign(browser: Browser, old: Path, new: Path, verdict: Verdict) -> None:
    trace, page = old.with_name("inputs.vcd"), old.with_name("campaign.html")
    trace.write_text(
        "$scope module tb $end $var wire 1 a a $end $var wire 1 b b $end $upscope $end\n"
        "$enddefinitions $end\n#0\n0a\n1b\n#1\n1a\n#2\n0b\n#3\n0a\n"
    )
    results = [design.with_suffix(".campaign.json") for design in (old, new)]
    for design, result in zip((old, new), results, strict=True):
        run(IONSIGHT, "campaign", design, "--vcd", trace, "--observe", MARKUP, "-o", result)
    commands: list[list[object]] = [["report", results[0]], ["compare", *results]]
    for command in commands:
        run(IONSIGHT, *command, "-o", page)
        tab = Tab(browser, page)
        is_shown = tab.texts("h1") == [MARKUP] and f"u{MARKUP}" in tab.texts("td")
        verdict.expect(is_shown, f"{command[0]} of a campaign shows {tab.texts('td')}")
        check_inert(tab, "a campaign", 0, verdict)
        table = run(IONSIGHT, *command, "--format=csv")
        cells = {cell for row in csv.reader(table.splitlines()) for cell in row}
        is_text = f"'{FORMULA}" in cells and not any(cell.startswith("=") for cell in cells)
        verdict.expect(is_text, f"the CSV of a campaign's {command[0]}:\n{table}")
    # The command that the report offers is one that a shell runs.
    offered = re.search(r"ionsight (explain .*)", run(IONSIGHT, "report", results[0]))
    words = shlex.split(offered[1] if offered else "")[:-1]
    run(IONSIGHT, *words, waves := old.with_name("waves.vcd"))
    run("vcd2fst", waves, waves.with_suffix(".fst"))


def main() -> None:
    verdict = Verdict()
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        old, new = design(folder / "old.json", "$_AND_"), design(folder / "new.json", "$_OR_")
        results = [folder / "old_result.json", folder / "new_result.json"]
        for netlist, result in zip((old, new), results, strict=True):
            run(IONSIGHT, "analyze", netlist, "-o", result)
        check_pages(browser, old, results, verdict)
        check_pictures(browser, old, verdict)
        check_tables(old, results, verdict)
        check_campaign(browser, old, new, verdict)
    verdict.finish()


if __name__ == "__main__":
    main()
