"""Each page's main job with the keyboard alone and on a telephone, in Chromium and in Firefox.

axe-core looks at each page too.
"""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harness import CORPUS, IONSIGHT, ROOT, Json, Verdict, has_corpus, outcome_of, run
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.remote.webdriver import WebDriver

AXE = ROOT / "target/axe/node_modules/axe-core/axe.min.js"
WIDTHS = (1200, 600, 390)
HEIGHT = 800
LEAST_TEXT_PIXELS = 11
MOST_TABS = 150
NETLISTS, KIT = ROOT / "netlists", ROOT / "tests/harden"
RATES = ["--tech", ROOT / "docs/technology.toml", "--environment", ROOT / "docs/orbit.csv"]

# The texts of the charts in view that are too small, or that their chart or the window cuts off.
ILLEGIBLE = """
return [...document.querySelectorAll("svg[role=img] text")].filter((text) => {
  const [own, chart] = [text, text.ownerSVGElement].map((it) => it.getBoundingClientRect());
  if (!chart.width) return false;
  const { a, b } = text.getScreenCTM();
  const size = parseFloat(getComputedStyle(text).fontSize) * Math.hypot(a, b);
  const right = Math.min(chart.right, document.documentElement.clientWidth);
  return size < arguments[0] || own.left < chart.left - 1 || own.right > right + 1;
}).map((text) => text.textContent);
"""
SERIOUS = """
axe.run().then(({ violations }) => arguments[0](violations
  .filter(({ impact }) => ["serious", "critical"].includes(impact))
  .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)}`)));
"""


def found(name: str) -> str:
    path = os.pathsep.join([str(ROOT / "target/gecko/bin"), os.environ["PATH"]])
    return shutil.which(name, path=path) or sys.exit(f"{name} is missing: run .ci/install")


@contextmanager
def chromium() -> Iterator[WebDriver]:
    options = webdriver.ChromeOptions()
    options.binary_location, options.enable_bidi = found("chromium"), True
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    for flag in ["--headless", *quiet, *(["--no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(found("chromedriver"))) as driver:
        yield driver


@contextmanager
def firefox() -> Iterator[WebDriver]:
    options = webdriver.FirefoxOptions()
    options.binary_location, options.enable_bidi = found("firefox-esr"), True
    options.add_argument("-headless")
    options.set_preference("general.smoothScroll", False)
    with webdriver.Firefox(options, webdriver.FirefoxService(found("geckodriver"))) as driver:
        yield driver


class Reader:
    """Someone with a keyboard and no mouse, before one page."""

    def __init__(self, driver: WebDriver, place: str, verdict: Verdict) -> None:
        self.driver, self.place, self.verdict = driver, place, verdict

    def expect(self, holds: bool, what: str) -> None:
        self.verdict.expect(holds, f"{self.place}: {what}")

    def ask(self, script: str, *arguments: object) -> Any:  # noqa: ANN401
        return self.driver.execute_script(script, *arguments)

    def press(self, *keys: str) -> None:
        ActionChains(self.driver).send_keys(*keys).perform()

    def reach(self, selector: str, text: str = "") -> None:
        """Presses Tab until such an element has the focus."""
        test = "const at = document.activeElement;"
        test += "return at.matches(arguments[0]) && at.textContent.includes(arguments[1])"
        for _ in range(MOST_TABS):
            self.press(Keys.TAB)
            if self.ask(test, selector, text):
                return
        self.expect(False, f"Tab does not reach {selector} {text}")

    def choose(self, selector: str, text: str = "") -> None:
        self.reach(selector, text)
        self.press(Keys.ENTER)

    def texts(self, selector: str) -> list[str]:
        """Those of the elements that are shown."""
        script = "return [...document.querySelectorAll(arguments[0])]"
        script += ".filter((it) => it.checkVisibility()).map((it) => it.textContent)"
        return list(self.ask(script, selector))

    def sees(self, selector: str) -> bool:
        """Whether the middle of the first such element is in the window, and not covered."""
        script = "const it = document.querySelector(arguments[0]), at = it.getBoundingClientRect();"
        script += "const [x, y] = [(at.left + at.right) / 2, (at.top + at.bottom) / 2];"
        return bool(
            self.ask(script + "return it.contains(document.elementFromPoint(x, y))", selector)
        )

    def opens(self, chapter: str, title: str) -> None:
        self.choose("nav a", title)
        self.expect(self.sees(f"#{chapter} h2"), f"the link to {title}")

    def unfolds(self, title: str) -> None:
        self.reach("summary", title)
        if not self.ask("return document.activeElement.parentNode.open"):
            self.press(Keys.ENTER)


def read_analysis(reader: Reader, result: Json) -> None:
    """From the worst module to its worst register, its cell and its line."""
    module = max(result["modules"], key=lambda module: module["fit"]["total"])["path"]
    reader.expect(f"worst module is {module}," in reader.texts(".answer")[0], "the worst module")
    reader.opens("modules", "Modules")
    tiles, named = len(reader.texts(".treemap button")), set[str]()
    for _ in range(tiles):
        reader.reach(".treemap button")
        named.add(reader.driver.switch_to.active_element.accessible_name)
        reader.expect(reader.texts("#tile")[0] in named, "the tile in focus is described")
    reader.expect(tiles > 1 and len(named - {""}) == tiles, f"{tiles} tiles are named {named}")
    reader.driver.refresh()
    reader.choose(f'.treemap [data-path="{module}"]')
    reader.expect(module in reader.texts("#module")[0], "the tile narrows the table")
    ActionChains(reader.driver).key_down(Keys.SHIFT).send_keys(Keys.TAB * 3).key_up(
        Keys.SHIFT
    ).perform()
    reader.choose("#lists button", "Registers")
    read_register(reader, [bit for bit in result["registers"] if bit.get("scope") == module][1])


def read_register(reader: Reader, register: Json) -> None:
    reader.choose("#rows tbody button", register["net"])
    about = reader.texts("#about-chosen")[0]
    is_told = register["type"] in about and about.endswith(f":{register['line']}")
    reader.expect(is_told, f"{register['net']} is described as {about}")
    reader.reach("#schematic .chosen")
    reader.expect(reader.sees("#schematic .chosen .symbol"), "the chosen register is in view")
    reader.reach("#schematic [role=button]:not(.chosen)")
    other = reader.ask("return document.activeElement.querySelector('title').textContent")
    reader.press(Keys.SPACE)
    reader.expect(
        reader.texts("#chosen")[0] == other.split("\n")[0], "a key moves in the schematic"
    )
    reader.expect(reader.sees("#schematic .chosen .symbol"), "the chosen gate is in view")


def read_flat(reader: Reader, result: Json) -> None:
    """The split of the rate, and a register that is searched for."""
    share = 100 * result["fit"]["seu"] / result["fit"]["total"]
    reader.expect(f"{share:.1f}% in registers" in reader.texts(".answer")[0], "the rate's split")
    reader.opens("sites", "Gates and registers")
    reader.choose("#lists button", "Registers")
    reader.reach("#search")
    register = result["registers"][0]
    reader.press(register["instance"])
    read_register(reader, register)


def read_campaign(reader: Reader, result: Json) -> None:
    reader.opens("where", "What to protect")
    reader.unfolds("Registers")
    reader.expect(result["registers"][0]["net"] in reader.texts("#where td"), "the worst register")


def read_check(reader: Reader, result: Json) -> None:
    reader.opens("points", "Single points")
    reader.expect(result["points"][0]["net"] in reader.texts("#points td"), "the first point")
    reader.reach("#points .scroll")
    room = reader.ask("const at = document.activeElement; return at.scrollWidth - at.clientWidth")
    reader.press(Keys.ARROW_RIGHT * 3)
    moved = "const at = document.activeElement, done = arguments[0], until = Date.now() + 3000;"
    moved += "(function look() { at.scrollLeft || Date.now() > until ? done(at.scrollLeft) :"
    moved += "setTimeout(look, 20) })()"
    reader.expect(room < 2 or reader.driver.execute_async_script(moved) > 0, "a table scrolls")


def read_hardening(reader: Reader, result: Json) -> None:
    reader.opens("where", "What changed")
    reader.unfolds("Instances")
    cells = reader.texts("#where td")
    reader.expect("triplicated" in cells and "removed" not in cells, "the copies")
    parts = [float(text) for text in reader.texts("#where details:last-child td:last-child")]
    sums = [sum(parts[:-1]), parts[-1]]
    is_whole = all(abs(it / result["after"]["objective"] - 1) < 1e-4 for it in sums)
    reader.expect(is_whole, f"the parts add up to {sums}")


def read_synthesis(reader: Reader, result: Json) -> None:
    reader.opens("pareto", "Pareto front")
    reader.unfolds("Pareto front")
    rows = reader.texts("#pareto tbody tr")
    reader.expect(len(rows) == len(result["pareto"]), "the front")


def read_comparison(reader: Reader, result: Json) -> None:
    reader.expect(reader.sees("#beware strong"), "that the ports differ")
    reader.expect(" FIT: +" in reader.texts(".answer")[0], "the change in FIT")
    warnings = " ".join(reader.texts("#warnings p"))
    reader.expect(
        "in the old: " in warnings and "in the new: " in warnings, "both inputs' warnings"
    )
    reader.opens("sites", "Gates and registers")
    reader.unfolds("Gates")
    reader.expect(result["gates"]["rows"][0]["name"] in reader.texts("#sites td"), "the gates")


Job = Callable[[Reader, Json], None]


def pages(folder: Path) -> dict[str, tuple[Job, list[object]]]:
    """The main job of each page, and its command."""
    for name, port, more in (("old", "", ""), ("new", ", z", "not (z, a);")):
        text = f"module m(input a, output y{port}); not (y, a); {more} not (w, {name}); endmodule"
        (folder / f"{name}.v").write_text(text)
        flux = ["--flux=1/cm2/s", "--sensitive-area=1um2"]
        run(IONSIGHT, "analyze", folder / f"{name}.v", *flux, "-o", folder / f"{name}.json")
    mapped = [NETLISTS / "mapped.v", "--liberty", NETLISTS / "mapped.lib"]
    gcd = [CORPUS / "mapped/gcd_sky130hd.v", "--liberty", CORPUS / "liberty/sky130hd_tt.lib.gz"]
    program = [NETLISTS / "tiny_cpu.v", "--vcd", NETLISTS / "tiny_cpu.vcd", "--alarm=trap"]
    program += ["--memory", f"ram={NETLISTS / 'tiny_cpu.hex'}", "--injections=5000"]
    kit = ["--liberty", KIT / "kit.lib"]
    placed = [KIT / "voted.v", *kit, "--def", KIT / "voted.def", "--lef", KIT / "kit.lef"]
    return {
        "analyze": (read_analysis, ["analyze", *mapped, *RATES]),
        "flat": (
            read_flat,
            ["analyze", *(gcd if has_corpus("the page of gcd") else mapped), *RATES],
        ),
        "campaign": (read_campaign, ["campaign", *program, *RATES]),
        "check": (read_check, ["check", *placed, "--reach=5um"]),
        "harden": (
            read_hardening,
            ["harden", KIT / "counter.v", *kit, "--full", "-o", folder / "out.v"],
        ),
        "synth": (read_synthesis, ["synth", NETLISTS / "seven_segment.pla"]),
        "compare": (read_comparison, ["compare", folder / "old.json", folder / "new.json"]),
    }


def check_opening(reader: Reader) -> None:
    reader.expect(
        reader.ask("return document.querySelector('.answer').offsetTop") < HEIGHT / 2, "the answer"
    )
    reader.expect(bool(reader.texts("#trust li")), "how far to trust it")
    reader.expect(bool(reader.texts("#next-steps li")), "what to do next")
    overflow = reader.ask(
        "const it = document.documentElement; return it.scrollWidth - it.clientWidth"
    )
    reader.expect(overflow <= 0, f"{overflow} pixels too wide")
    illegible = reader.ask(ILLEGIBLE, LEAST_TEXT_PIXELS)
    reader.expect(not illegible, f"illegible: {illegible}")


def main() -> None:
    verdict = Verdict()
    with tempfile.TemporaryDirectory() as scratch:
        folder, jobs = Path(scratch), []
        for name, (job, command) in pages(folder).items():
            page = folder / f"{name}.html"
            # A check that finds a point exits with 1.
            page.write_text(outcome_of(IONSIGHT, *command, "--format=html").stdout)
            jobs.append(
                (page, job, json.loads(outcome_of(IONSIGHT, *command, "--format=json").stdout))
            )
        for browser in (chromium, firefox):
            with browser() as driver:
                for width in WIDTHS:
                    size = {"width": width, "height": HEIGHT}
                    driver.browsing_context.set_viewport(
                        driver.current_window_handle, viewport=size
                    )
                    for page, job, result in jobs:
                        driver.get(page.as_uri())
                        reader = Reader(
                            driver, f"{page.stem}, {browser.__name__}, {width} px", verdict
                        )
                        reader.expect(reader.ask("return innerWidth") == width, "the window")
                        check_opening(reader)
                        if width in (WIDTHS[0], WIDTHS[-1]):
                            job(reader, result)
                            driver.execute_script(AXE.read_text())
                            serious = driver.execute_async_script(SERIOUS)
                            reader.expect(not serious, f"axe finds {serious}")
    verdict.finish()


if __name__ == "__main__":
    main()
