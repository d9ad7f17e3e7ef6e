"""The HTML reports in headless Chromium: their table and schematic, their print, and their size."""

import json
import re
import sys
import tempfile
import time
from pathlib import Path

from browser import Tab, chromium
from harness import CORPUS, IONSIGHT, ROOT, Json, Verdict, has_corpus, run
from playwright.sync_api import Browser

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "benches"))
from designs import generate

NETLISTS = ROOT / "netlists"
ROWS = 12
NESTED = """
module leaf(input a, b, output y); wire n; nand (n, a, b); xor (y, n, a); endmodule
module core(input a, b, output y); wire n; leaf u(a, b, n); or (y, n, b); endmodule
module top(input a, b, output y, z, w); leaf u(a, b, y); core cpu(a, b, z); not (w, a); endmodule
"""


def saved(folder: Path, name: str, *command: object) -> tuple[Json, Path]:
    """The result of a command, and the page that `report` makes of it."""
    result, page = folder / f"{name}.json", folder / f"{name}.html"
    result.write_text(run(IONSIGHT, *command, "--format=json"))
    run(IONSIGHT, "report", result, "-o", page)
    return json.loads(result.read_text()), page


def number(cell: str) -> float:
    return 0.0 if cell.startswith("<") else float(cell.split()[0])


def check_table(tab: Tab, name: str, analysis: Json, verdict: Verdict) -> None:
    """Sorts, searches and selects, against the JSON of the same result."""
    gates = analysis["gates"]
    by_net = {gate["net"]: gate for gate in gates}
    nets = [gate["net"] for gate in gates]
    verdict.expect(tab.column("net") == nets[:ROWS], f"{name}: the worst come first")
    for falling in (True, False):
        tab.sort("observed")
        wanted = sorted((gate["observed"] for gate in gates), reverse=falling)[:ROWS]
        shown = [number(cell) for cell in tab.column("observed")]
        own = [by_net[net]["observed"] for net in tab.column("net")]
        near = all(abs(a - b) < 0.006 for a, b in zip(wanted * 2, shown + own, strict=True))
        verdict.expect(near, f"{name}: sorted {shown}, not {wanted}")
    tab.sort("type")
    least = min(gate["type"].lower() for gate in gates)
    verdict.expect(tab.column("type")[0][0].lower() == least[0], f"{name}: sorted by type")

    word = gates[-1]["type"].lower()
    tab.search(word)
    fields = ("net", "instance", "type")
    found = {g["net"] for g in gates if any(word in g.get(key, "").lower() for key in fields)}
    is_counted = tab.texts("#range")[0].endswith(f" of {len(found)}")
    verdict.expect(is_counted and set(tab.column("net")) <= found, f"{name}: search for {word}")
    tab.search("no such name")
    verdict.expect(tab.column("net") == [], f"{name}: a search that finds nothing")

    tab.search("")
    tab.select(-1)
    net = tab.column("net")[-1]
    verdict.expect(tab.chosen() == net and tab.drawn(0) == {net}, f"{name}: {net} is chosen")
    inputs = set(by_net[net]["inputs"])
    sites = gates + analysis.get("registers", [])
    readers = {site["net"] for site in sites if net in site["inputs"]}
    readers |= {"output" for output in analysis["outputs"] if output["name"] == net}
    for column, around in ((-1, inputs), (1, readers)):
        drawn = tab.drawn(column)
        is_right = drawn <= around and len(drawn) == min(6, len(around))
        verdict.expect(is_right, f"{name}: {drawn} is beside {net}, not {around}")
    other = tab.page.locator("#schematic [role=button]:not(.chosen)").first
    neighbour = other.locator(".net").text_content()
    other.locator(".symbol").click()
    is_marked = tab.texts("#rows tr.chosen td")[0] == neighbour
    verdict.expect(tab.chosen() == neighbour and is_marked, f"{name}: a click in the schematic")


def check_page(tab: Tab, name: str, chapters: list[str], verdict: Verdict) -> None:
    missing = set(chapters) - set(tab.texts("h2"))
    verdict.expect(not missing, f"{name} lacks {missing}")
    ids: list[str] = tab.page.eval_on_selector_all("[id]", "all => all.map(node => node.id)")
    verdict.expect(len(ids) == len(set(ids)), f"{name}: an id stands twice in {ids}")
    markup = re.sub(r"(?s)<script.*?</script>", "", tab.page.inner_html("main"))
    unknown = re.findall(r"NaN|\binf\b|undefined", markup)
    verdict.expect(not unknown, f"{name} shows {unknown}")
    # A4 less its margins.
    tab.page.emulate_media(media="print")
    tab.page.set_viewport_size({"width": 688, "height": 1000})
    overflow = tab.page.evaluate("document.documentElement.scrollWidth - innerWidth")
    verdict.expect(overflow <= 0, f"{name} is {overflow} pixels too wide for paper")
    verdict.expect(tab.page.pdf().startswith(b"%PDF"), f"{name} prints")
    verdict.expect(not tab.faults, f"{name}: {tab.faults}")


def check_kinds(browser: Browser, folder: Path, verdict: Verdict) -> None:
    common = ["Totals", "Gate types", "Concentration", "Gates and registers"]
    gcd = [CORPUS / "mapped/gcd_sky130hd.v", "--liberty", CORPUS / "liberty/sky130hd_tt.lib.gz"]
    if not has_corpus("the page of a real mapped design, for which a sample stands in"):
        gcd = [NETLISTS / "mapped.v", "--liberty", NETLISTS / "mapped.lib"]
    rates = ["--tech", ROOT / "docs/technology.toml", "--environment=ground", "--cycles=4"]
    pla, kit = NETLISTS / "seven_segment.pla", ROOT / "tests/harden/kit.lib"
    harden: list[object] = ["harden", pla, "--liberty", kit, "--effort=0.1", "-o", folder / "out.v"]
    cases: list[tuple[str, list[object], list[str]]] = [
        ("alu", ["analyze", NETLISTS / "alu.v"], ["Modules"]),
        ("gcd", ["analyze", *gcd, *rates, "--method=sampled", "--vectors=4096"], []),
        ("synth", ["synth", pla], ["Fan-in", "Pareto front"]),
        ("harden", harden, ["Before and after", "What changed"]),
    ]
    for name, command, chapters in cases:
        result, page = saved(folder, name, *command)
        tab = Tab(browser, page)
        check_table(tab, name, result.get("analysis", result), verdict)
        check_page(tab, name, common + chapters, verdict)

    tab = Tab(browser, folder / "gcd.html")
    tab.page.get_by_role("button", name="Registers").click()
    rated = tab.column("failure FIT")
    verdict.expect(bool(rated) and all(" ± " in cell for cell in rated), f"intervals: {rated}")
    tab = Tab(browser, folder / "alu.html", scripts=False)
    verdict.expect("select[0]/first" in tab.page.inner_text("#sites"), "a table without scripts")

    saved(folder, "again", "analyze", NETLISTS / "alu.v", "--method=sampled")
    _, page = saved(folder, "compare", "compare", folder / "alu.json", folder / "again.json")
    check_page(Tab(browser, page), "compare", ["Totals", "What changed"], verdict)


def check_campaigns(browser: Browser, folder: Path, verdict: Verdict) -> None:
    """The pages of campaigns and of their comparison, on paper and on a telephone."""
    program: list[object] = [NETLISTS / "tiny_cpu.v", "--vcd", NETLISTS / "tiny_cpu.vcd"]
    program += ["--memory", f"ram={NETLISTS / 'tiny_cpu.hex'}", "--alarm=trap"]
    rates = ["--tech", ROOT / "docs/technology.toml", "--environment=ground"]
    chapters = ["Outcomes", "Over time", "What to protect", "Latency and alarms"]
    (folder / "list.csv").write_text("site,cycle\nram[48][0],3\ncore/control/pc[1],100\n")
    for name, flags in (
        ("exact", ["--exhaustive"]),
        ("sampled", ["--injections=5000", *rates]),
        ("listed", ["--inject", folder / "list.csv"]),
    ):
        result, page = saved(folder, name, "campaign", *program, *flags)
        tab = Tab(browser, page)
        worst = result["registers"][0]["net"]
        verdict.expect(worst in tab.texts("#where td"), f"{name}: {worst} is listed")
        verdict.expect(tab.count("#time svg:visible") == 1, f"{name}: the vulnerability over time")
        tab.page.set_viewport_size({"width": 390, "height": 800})
        overflow = tab.page.evaluate("document.documentElement.scrollWidth - innerWidth")
        verdict.expect(overflow <= 0, f"{name} is {overflow} pixels too wide for a telephone")
        check_page(tab, name, chapters, verdict)
    _, page = saved(folder, "both", "compare", folder / "exact.json", folder / "sampled.json")
    tab = Tab(browser, page)
    verdict.expect(tab.texts("#beware")[0].startswith("Beware"), "only one campaign has rates")
    check_page(tab, "campaigns", ["Totals", "What changed", "Registers"], verdict)


def check_tiles(browser: Browser, folder: Path, verdict: Verdict) -> None:
    """A tile lists the gates of its module, whatever their nets are called."""
    (folder / "nested.v").write_text(NESTED)
    tab = Tab(browser, saved(folder, "nested", "analyze", folder / "nested.v")[1])
    for tile, nets in (
        ('[data-path="u"]', {"u/n", "y"}),
        ('[data-path="cpu"]:not([data-rest])', {"cpu/u/n", "cpu/n", "z"}),
        ('[data-path="cpu"][data-rest]', {"z"}),
        ('[data-path=""]', {"w"}),
    ):
        tab.page.locator(f".treemap:visible {tile}").click(position={"x": 8, "y": 8})
        verdict.expect(set(tab.column("net")) == nets, f"{tile} lists {tab.column('net')}")
    tab.page.click("#module")
    verdict.expect(len(tab.column("net")) == 6 and not tab.faults, "all modules are listed again")


def check_million(browser: Browser, folder: Path, verdict: Verdict) -> None:
    page = folder / "million.html"
    run(IONSIGHT, "analyze", generate("multipliers", 10**6, folder), "--vectors=512", "-o", page)
    size, start = page.stat().st_size, time.perf_counter()
    tab = Tab(browser, page)
    print(f"a million gates: {size / 1e6:.1f} MB, open in {time.perf_counter() - start:.1f} s")
    verdict.expect(size < 10**7, f"the page has {size} bytes")
    said = re.search(r"the worst ([\d,]+) of ([\d,]+) gates", tab.page.inner_text("#left-out"))
    listed, every = (int(said[at].replace(",", "")) if said else 0 for at in (1, 2))
    verdict.expect(5000 < listed < 990_000 < every, f"it lists {listed} of {every} gates")
    verdict.expect(tab.texts("#range")[0].endswith(f" of {listed:,}"), "it has those that it says")
    tab.sort("net")
    net = tab.column("net")[3]
    tab.search(net)
    tab.select(0)
    verdict.expect(tab.chosen() == net and bool(tab.drawn(-1)), f"{net} is found and drawn")
    # What stalls a browser is the layout of many elements.
    verdict.expect(tab.count("*") < 10_000, f"the page has {tab.count('*')} elements")
    verdict.expect(not tab.faults, f"a million gates: {tab.faults}")


def main() -> None:
    verdict = Verdict()
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        check_kinds(browser, Path(name), verdict)
        check_campaigns(browser, Path(name), verdict)
        check_tiles(browser, Path(name), verdict)
        check_million(browser, Path(name), verdict)
    verdict.finish()


if __name__ == "__main__":
    main()
