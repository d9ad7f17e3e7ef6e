"""The installed package against its own program. Run from a folder that has `netlists`."""

import csv
import json
import multiprocessing
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from pathlib import Path

import ionsight
from ionsight import _flags

PROGRAM = Path(sys.executable).with_name("ionsight")
CPU, ALU, KIT = "netlists/tiny_cpu.v", "netlists/alu.v", "tests/harden/kit.lib"
RUN = {"vcd": "netlists/tiny_cpu.vcd", "memory": {"ram": Path("netlists/tiny_cpu.hex")}}
RUN_FLAGS = ["--vcd", "netlists/tiny_cpu.vcd", "--memory", "ram=netlists/tiny_cpu.hex"]
ENDLESS = {"method": "sampled", "vectors": 10**13}
AND_OR = "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\nt = OR(a, b)\ny = AND(t, c)\n"


def shell(*words):
    return subprocess.run([PROGRAM, *words], capture_output=True, text=True, check=False)


def observed(path):
    return ionsight.analyze(path, method="sampled", vectors=65536)


class Package(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def file(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def test_an_analysis_is_that_of_the_program_in_every_format(self):
        small = ionsight.analyze(self.file("small.bench", AND_OR), strike="1to0")
        self.assertEqual(small["totals"]["observed"], 0.75)
        result = ionsight.analyze(ALU, hold={"a[*]": False}, probability=["b[3]=0.25"], seed=3)
        flags = ["analyze", ALU, "--hold=a[*]=0", "--probability=b[3]=0.25", "--seed=3"]
        self.assertEqual(result, json.loads(shell(*flags, "--format=json").stdout))
        for name in ("text", "csv", "html"):
            self.assertEqual(result.report(name), shell(*flags, f"--format={name}").stdout)

    def test_a_campaign_is_that_of_the_program_and_has_its_outcomes(self):
        result = ionsight.campaign(CPU, **RUN, injections=300, outcomes=True)
        path = self.folder / "outcomes.csv"
        done = shell(
            "campaign", CPU, *RUN_FLAGS, "--injections=300", "--outcomes", path, "--format=json"
        )
        self.assertEqual(result, json.loads(done.stdout))
        table, rows = result.table("outcomes"), list(csv.DictReader(path.read_text().splitlines()))
        self.assertEqual(table["cycle"], [int(row["cycle"]) for row in rows])
        self.assertEqual(table["state"], [row["state"] == "yes" for row in rows])
        self.assertEqual(table["class"].count("silent"), result["classes"]["silent"])
        self.assertIn(None, table["output"])

    def test_a_table_has_a_column_for_each_end_of_an_interval(self):
        result = ionsight.analyze(ALU, method="sampled", vectors=512)
        table, last = result.table("gates"), result["gates"][-1]
        self.assertEqual({len(column) for column in table.values()}, {46})
        ends = [table[f"intervals.observed.{end}"][-1] for end in ("low", "high")]
        self.assertEqual(ends, last["intervals"]["observed"])
        self.assertRaisesRegex(ionsight.Error, "it has .*gates", result.table, "totals")
        self.assertNotIn("pandas", sys.modules)

    def test_a_netlist_is_read_once(self):
        path = self.folder / "counter.v"
        shutil.copy("tests/harden/counter.v", path)
        netlist, direct = ionsight.read(path, liberty=KIT), ionsight.analyze(path, liberty=KIT)
        hardened = ionsight.harden(netlist, full=True)
        self.assertIn("__tmr1", hardened.text)
        self.assertTrue(ionsight.verify(netlist, self.file("hard.v", hardened.text)).passed)
        path.unlink()
        self.assertEqual(ionsight.analyze(netlist), direct)
        self.assertFalse(ionsight.check(netlist).passed)
        self.assertRaisesRegex(ionsight.Error, "has changed", ionsight.verify, netlist, ALU)
        self.assertRaisesRegex(
            ionsight.Error, "read with other", ionsight.analyze, netlist, top="x"
        )

    def test_a_netlist_keeps_its_files_and_its_settings(self):
        library = self.file("own.lib", Path("netlists/mapped.lib").read_text())
        config = self.file("ionsight.toml", 'liberty = "own.lib"\ntop = "bits"\n')
        source = self.file("m.v", Path("netlists/mapped.v").read_text())
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        self.addCleanup(os.environ.update, dict(os.environ))
        os.environ["IONSIGHT_NO_CONFIG"] = ""
        netlist = ionsight.read("m.v")
        self.assertEqual(ionsight.analyze(netlist)["design"]["name"], "bits")
        self.assertRaisesRegex(
            ionsight.Error, "read with other", ionsight.analyze, netlist, unset="top"
        )
        library.write_text(library.read_text() + "\n")
        self.assertRaisesRegex(ionsight.Error, "own.lib again", ionsight.harden, netlist)
        config.unlink()
        netlist = ionsight.read("m.v", liberty=library)
        (self.folder / "other").mkdir()
        os.chdir("other")
        self.assertRaisesRegex(
            ionsight.Error, "also an input", ionsight.convert, netlist, output=source
        )

    def test_results_are_arguments(self):
        old, new = (ionsight.analyze(ALU, strike="both", method="sampled", seed=n) for n in (1, 2))
        comparison = ionsight.compare(old, json.loads(json.dumps(new)))
        self.assertEqual(
            (comparison["verdict"], comparison["old"]["result"]), ("within_noise", "result 1")
        )
        self.assertEqual(pickle.loads(pickle.dumps(old)).report("html"), old.report("html"))
        self.assertRegex(old._repr_html_(), '^<iframe .*srcdoc="&lt;!DOCTYPE html&gt;')

    def test_the_other_commands_answer(self):
        self.assertEqual(ionsight.explain("y", self.file("s.bench", AND_OR))["net"], "y")
        self.assertIn(".model", ionsight.synth(expr="y = a & b", output="-", to="blif").text)
        self.assertIn("module", ionsight.convert(ALU, output="-", to="verilog").text)
        self.assertEqual(ionsight.cells("INV", liberty=KIT).table("cells")["name"], ["INV"])
        self.assertIn("gates", ionsight.schema("analysis")["properties"])
        table = ionsight.model("fan-in", terms=4, rank=3)
        self.assertEqual(table.report(), shell("model", "fan-in", "--terms=4", "--rank=3").stdout)
        shards = [self.folder / f"{n}.json" for n in (1, 2)]
        for n, path in enumerate(shards, 1):
            ionsight.analyze(ALU, method="sampled", vectors=65536, shard=f"{n}/2", output=path)
        self.assertEqual(ionsight.merge(shards), observed(ALU))

    def test_bad_input_raises_an_error_in_the_terms_of_python(self):
        path = self.file("loop.bench", "INPUT(a)\nOUTPUT(y)\ny = AND(a, y)\n")
        with self.assertRaisesRegex(ionsight.Error, 'cut="y"') as caught:
            ionsight.analyze(path)
        error = pickle.loads(pickle.dumps(caught.exception))
        self.assertEqual((error.kind, error.file, error.line), ("Design", str(path), 3))
        for flags, words in [
            ({"node_budge": 1}, "did you mean `node_budget`"),
            ({"clock": 200}, "`clock`.*unit"),
            ({"vectors": object()}, "`vectors` cannot be"),
            ({"shard": "1/2"}, "give `output`"),
            ({"output": ALU}, "also an input"),
        ]:
            self.assertRaisesRegex(ionsight.Error, words, ionsight.analyze, ALU, **flags)
        self.assertRaisesRegex(ionsight.Error, "cannot read --help", ionsight.analyze, "--help")
        self.assertEqual(shell("analyze", path).returncode, 2)

    def test_a_limit_that_is_not_met_warns_at_the_line_of_the_call(self):
        with self.assertWarnsRegex(ionsight.ResultWarning, "check failed") as caught:
            self.assertFalse(ionsight.analyze(ALU, fail_above=1).passed)
        self.assertEqual(caught.filename, __file__)
        self.assertEqual(shell("analyze", ALU, "--fail-above=1").returncode, 1)

    def test_a_long_call_lets_threads_run_shows_progress_and_stops_on_an_interrupt(self):
        heard, seen = threading.Event(), []

        def interrupt():
            heard.wait()
            os.kill(os.getpid(), signal.SIGINT)

        def show(*progress):
            seen.append(progress)
            heard.set()

        threading.Thread(target=interrupt, daemon=True).start()
        output = self.folder / "never.json"
        with self.assertRaises(KeyboardInterrupt):
            ionsight.analyze(ALU, **ENDLESS, progress=show, output=output)
        self.assertEqual(seen[0][::2], ("vectors", 10**13))
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_the_lock_is_free_while_no_python_is_called(self):
        # With so long an interval, a thread gets the lock only if the call gives it up.
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)
        ticks = []

        def tick():
            while len(ticks) < 50:
                ticks.append(time.sleep(0.001))

        def show(*_):
            if len(ticks) == 50:
                raise TimeoutError

        threading.Thread(target=tick, daemon=True).start()
        self.assertRaises(TimeoutError, ionsight.analyze, ALU, **ENDLESS, progress=show)

    def test_a_forked_process_can_call(self):
        wanted = observed(ALU)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            self.assertEqual(pool.apply_async(observed, [ALU]).get(120), wanted)

    def test_a_job_script_starts_the_program_and_not_python(self):
        words = ["--", "analyze", ALU, "--vectors=65536", "--method=sampled"]
        self.assertIn(str(PROGRAM), shell("submit", "--shards=2", "--dry-run", *words).stdout)

    def test_the_typed_keywords_are_the_flags(self):
        commands = set(re.findall(r"^  ([a-z]+) ", shell("--help").stdout, re.MULTILINE))
        commands -= {"submit", "completions", "man", "help"}
        self.assertLessEqual(commands, set(ionsight.__all__))
        for command in commands - {"model", "schema"}:
            listed = re.findall(
                r"^  (?:-., | {4})--([a-z-]+)", shell(command, "--help").stdout, re.MULTILINE
            )
            flags = {name.replace("-", "_") for name in listed} - {"help", "site"}
            typed = {name.rstrip("_") for name in getattr(_flags, command.title()).__annotations__}
            self.assertEqual(typed - {"progress"}, flags, command)
