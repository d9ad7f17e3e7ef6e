"""`campaign` against fault injection in other simulators, and after a kill.

Icarus Verilog runs every upset and transient of the random designs of check_injection.py. The
outcomes of a processor with its program were found by Verilator, and are kept beside the corpus.
Usage: check_campaign.py [FIRST_SEED COUNT]
"""

import csv
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from random import Random

from check_injection import LIBRARY, MODELS, Design, random_design
from harness import CORPUS, IONSIGHT, ROOT, Verdict, attempt, has_corpus, report, run

DESIGNS, CYCLES = 100, 12
KIT, RUN = CORPUS.parent / "campaign", "pico_crc"
CHIP = [
    *(KIT / "netlists/pico.v.gz", KIT / "rtl/sram_stub.v", "--top", "pico"),
    *("--liberty", CORPUS / "liberty/sky130hd_tt.lib.gz", "--vcd", KIT / f"traces/{RUN}.vcd.gz"),
    *("--start", "zero", "--memory", f"ram={KIT}/programs/{RUN}.hex", "--alarm", "trap"),
]

verdict = Verdict()


def table(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file, delimiter="\t" if path.suffix == ".tsv" else ","))


def sites(design: Design) -> list[tuple[str, str]]:
    """Each as its instance and the half of its upset, which a gate lacks."""
    gates = [name for name, (_, pins) in design.cells.items() if "Y" in pins]
    stores = [name for name in design.stores if name not in gates]
    upsets = [(name, half) for name in stores for half in ("first", "second")]
    return upsets + [(name, "") for name in gates if name not in design.controls]


def drivers_of_controls(design: Design) -> set[str]:
    """The instances that reach a clock or an asynchronous pin through gates alone."""
    found: set[str] = set()
    pins = (pin for name in design.stores for pin in design.cells[name][1].items())
    nets = [net for pin, net in pins if pin in "CSR"]
    while nets:
        name = nets.pop().replace("n", "u")
        if name in design.cells and name not in found:
            found.add(name)
            nets += [net for pin, net in design.cells[name][1].items() if pin in "AB"]
    return found


def testbench(design: Design, inputs: list[int]) -> str:
    """Prints the golden run, and then each site in each cycle: the outputs, and the last state.

    The first half is struck at its very start, before new inputs set or reset anything. A bit
    whose upset can make an edge is struck once they have.
    """
    faults, makes_edges = sites(design), drivers_of_controls(design)
    state = "{" + ", ".join(f"top.{name}.s.q" for name in design.stores) + "}"
    outputs = "{" + ", ".join(f"top.{net}" for net in design.outputs) + "}"
    actions: dict[str, list[str]] = {moment: [] for moment in ("start", "first", "second", "end")}
    for number, (name, half) in enumerate(faults):
        if half:
            moment = "start" if half == "first" and name not in makes_edges else half
            actions[moment].append(f"{number}: top.{name}.s.q = !top.{name}.s.q;")
        else:
            actions["start"].append(f"{number}: top.{name}.flip = 1;")
            actions["end"].append(f"{number}: top.{name}.flip = 0;")
    start, first, second, end = (
        f"if (cycle == at) case (fault) {' '.join(each)} default: ; endcase"
        for each in actions.values()
    )
    recorded = sum(value << 2 * cycle for cycle, value in enumerate(inputs))
    return f"""
module bench;
  reg run, clk, a, b;
  top top (.clk(clk), .a(a), .b(b));
  integer fault, at, cycle;
  initial begin
    for (fault = -1; fault < {len(faults)}; fault++)
      for (at = 0; at < (fault < 0 ? 1 : {CYCLES}); at++) begin
        run = 0; clk = {int(design.rises())};
        #4 {state} = 0;
        for (cycle = 0; cycle < {CYCLES}; cycle++) begin
          run = 0; {{a, b}} = {2 * CYCLES}'d{recorded} >> 2 * cycle;
          {start}
          #100 run = 1;
          #400 {first}
          #400 clk = !clk;
          #400 {second}
          #400 $write("%b ", {outputs}); clk = !clk;
          {end}
          #400;
        end
        $display("%b", {state});
      end
    $finish(0);
  end
endmodule
"""


def trace(design: Design, inputs: list[int], outputs: list[str]) -> str:
    """The ports of the golden run, whose inputs change with the active edge."""
    nets, active = ["clk", "a", "b", *design.outputs], int(design.rises())
    lines = ["$scope module top $end", *(f"$var wire 1 {net} {net} $end" for net in nets)]
    lines += ["$upscope $end", "$enddefinitions $end"]
    for cycle, (value, levels) in enumerate(zip(inputs, outputs, strict=True)):
        changes = zip(nets, f"{active}{value:02b}{levels}", strict=True)
        lines += [f"#{10 * cycle}", *(level + net for net, level in changes)]
        lines += [f"#{10 * cycle + 5}", f"{1 - active}clk"]
    return "\n".join([*lines, f"#{10 * CYCLES}", f"{active}clk\n"])


def check_design(seed: int, folder: Path, seen: Counter[str]) -> None:
    design, random = random_design(seed), Random(seed)
    inputs = [random.randrange(4) for _ in range(CYCLES)]
    names = ("top.v", "bench.v", "bench", "top.vcd", "list.csv", "outcomes.csv")
    netlist, bench, program, vcd, listed, outcomes = (folder / name for name in names)
    netlist.write_text(design.verilog())
    bench.write_text(testbench(design, inputs))
    run("iverilog", "-g2012", "-s", "bench", "-o", program, bench, netlist, MODELS)
    golden, *faulty = (line.split() for line in run("vvp", "-n", program).splitlines())
    vcd.write_text(trace(design, inputs, golden[:CYCLES]))
    rows = [f"{name},{at},{half}\n" for name, half in sites(design) for at in range(CYCLES)]
    listed.write_text("".join(["site,cycle,half\n", *rows]))

    flags = ("--liberty", LIBRARY, "--vcd", vcd, "--start", "zero", "--inject", listed)
    done = attempt("campaign", netlist, *flags, "--outcomes", outcomes)
    wrong = [done.stderr] if done.returncode else []
    for row, icarus in [] if wrong else zip(table(outcomes), faulty, strict=True):
        first = next((str(at) for at in range(CYCLES) if icarus[at] != golden[at]), "")
        expected = [first, "yes" if icarus[CYCLES] != golden[CYCLES] else "no"]
        seen[f"{row['class']} {'upsets' if row['half'] else 'transients'}"] += 1
        if [row["output"], row["state"]] != expected:
            wrong.append(f"{','.join(row.values())} against {expected}")
    verdict.expect(not wrong, f"seed {seed}: {'; '.join(wrong[:4])}\n{design.verilog()}")


def check_processor(folder: Path) -> None:
    outcomes, columns = (
        folder / "outcomes.csv",
        ("site", "cycle", "output", "alarm", "state", "words"),
    )
    for path in (KIT / f"truth/{RUN}.tsv", KIT / f"truth/{RUN}_ram.tsv"):
        flags = ("--valid", "out_data=out_valid", "--inject", path, "--outcomes", outcomes)
        run(IONSIGHT, "campaign", *CHIP, *flags)
        for found, truth in zip(table(outcomes), table(path), strict=True):
            is_equal = all((found[column] or "-") == truth[column] for column in columns)
            verdict.expect(is_equal, f"{found} against {truth}")

    whole = report("campaign", *CHIP, "--sites", "registers", "--exhaustive")
    counts = {row["instance"]: [row["injections"], row["failures"]] for row in whole["registers"]}
    for truth in table(KIT / f"truth/{RUN}_registers.tsv"):
        expected = [int(truth["injections"]), int(truth["output_differs"])]
        verdict.expect(counts.get(truth["site"]) == expected, f"the counts of {truth}")
    sample = report("campaign", *CHIP, "--sites", "registers", "--precision", "2%")
    low, high = sample["shares"]["intervals"]["failure"]
    holds = low <= whole["shares"]["failure"] <= high and sample["method"]["precision"] <= 0.02
    verdict.expect(holds, f"a sample to 2%: {low} to {high}")


def check_kill(folder: Path) -> None:
    sample = ROOT / "netlists/tiny_cpu"
    program = [f"{sample}.v", "--vcd", f"{sample}.vcd", "--memory", f"ram={sample}.hex"]

    def command(name: str) -> list[str]:
        outputs = ["-o", f"{folder}/{name}.json", "--outcomes", f"{folder}/{name}.csv"]
        return [str(IONSIGHT), "campaign", *program, "--injections", "3500000", *outputs]

    run(*command("whole"))
    with subprocess.Popen(command("killed")) as process:
        while process.poll() is None and not (folder / "killed.json.checkpoint").exists():
            time.sleep(0.005)
        process.kill()
    verdict.expect(not (folder / "killed.json").exists(), "the run was killed before its end")
    resumed = attempt(*command("killed")[1:])
    verdict.expect("resuming from a checkpoint" in resumed.stderr, f"it resumes: {resumed}")
    for suffix in (".json", ".csv"):
        whole, killed = ((folder / name).with_suffix(suffix) for name in ("whole", "killed"))
        verdict.expect(whole.read_bytes() == killed.read_bytes(), f"{suffix}: as a single run")
    verdict.expect(not list(folder.glob("*.checkpoint*")), "no checkpoint is left")


def main() -> None:
    first, count = map(int, sys.argv[1:] or (0, DESIGNS))
    seen = Counter[str]()
    with tempfile.TemporaryDirectory() as name:
        for seed in range(first, first + count):
            check_design(seed, Path(name), seen)
        print(f"{count} designs:", ", ".join(f"{n} {kind}" for kind, n in sorted(seen.items())))
        for end in ("silent", "latent", "masked"):
            for kind in (f"{end} upsets", f"{end} transients"):
                verdict.expect(seen[kind] >= count, f"too few {kind}")
        if not sys.argv[1:]:
            check_kill(Path(name))
            if has_corpus("the outcomes of a processor"):
                check_processor(Path(name))
    verdict.finish()


if __name__ == "__main__":
    main()
