"""`analyze --cycles` and `check` against fault injection in Icarus Verilog, on random designs.

The designs mix both clock edges, latches, clock gates, dividers, resets that state drives, and
tri-state outputs. Icarus runs each from every state on every sequence of inputs, with an upset in
each half of the cycle, so the shares must be equal. Usage: check_injection.py [FIRST_SEED COUNT]
"""

import json
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from harness import ROOT, Json, Verdict, attempt, report, run

LIBRARY, MODELS = ROOT / ".ci/injection.lib", ROOT / ".ci/injection.v"
DESIGNS = 150
INPUTS = ("a", "b")
MOST_BITS = 5
# When a site is flipped: in one half of the cycle, or (a gate) for the whole of it.
FIRST, SECOND, WHOLE = range(3)


@dataclass
class Design:
    """Cells by instance, each with its pins. An instance `u3` drives the net `n3`."""

    random: Random
    cells: dict[str, tuple[str, dict[str, str]]] = field(default_factory=dict)
    # The nets that logic may read, and those of them that flip-flops drive.
    nets: list[str] = field(default_factory=lambda: list(INPUTS))
    flip_flops: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    # The instances that store a bit, and the gates that lead to clock and asynchronous pins.
    stores: list[str] = field(default_factory=list)
    controls: list[str] = field(default_factory=list)
    features: set[str] = field(default_factory=set)

    def add(self, cell: str, **pins: str) -> str:
        number = len(self.cells)
        is_store = cell.startswith(("DFF", "LATCH"))
        self.cells[f"u{number}"] = (cell, {**pins, "Q" if is_store else "Y": f"n{number}"})
        if is_store or cell == "GATER":
            self.stores.append(f"u{number}")
        return f"n{number}"

    def control(self, cell: str, **pins: str) -> str:
        self.controls.append(f"u{len(self.cells)}")
        return self.add(cell, **pins)

    def net(self) -> str:
        return self.random.choice(self.random.choice([self.nets, self.nets[-3:]]))

    def clock(self) -> str:
        kind = self.random.choice(["plain"] * 3 + ["clock gate", "divider", "divider", "AND gate"])
        if kind == "clock gate" and len(self.stores) < MOST_BITS - 1:
            clock = self.control("GATER", C="clk", D=self.net())
        elif kind == "divider" and self.flip_flops:
            clock = self.random.choice(self.flip_flops)
        elif kind == "AND gate" and self.flip_flops:
            cell = self.random.choice(["AND", "OR"])
            clock = self.control(cell, A="clk", B=self.random.choice(self.flip_flops))
        else:
            return "clk"
        self.features.add(kind)
        return clock

    def forcing(self) -> str:
        """A net for an asynchronous pin."""
        first, second = (self.random.choice([*self.flip_flops * 2, "a"]) for _ in range(2))
        if first != "a":
            self.features.add("reset by state")
        cell = self.random.choice(["", "AND", "AND", "XOR"])
        return self.control(cell, A=first, B=second) if cell else first

    def add_register(self) -> None:
        cells = ["DFF", "DFF", "DFFN", "DFFR", "DFFNR", "DFFSR", "LATCH", "LATCHN", "LATCHR"]
        cell = self.random.choice(cells) if self.stores else "DFF"
        pins = {"C": self.clock() if self.stores else "clk", "D": self.net()}
        pins |= {pin: self.forcing() for pin in "SR" if pin in cell[3:]}
        self.nets.append(self.add(cell, **pins))
        if cell.startswith("DFF"):
            self.flip_flops.append(self.nets[-1])
        self.features.add("latch" if cell[0] == "L" else "falling" if "N" in cell else "rising")

    def rises(self) -> bool:
        """Whether the rising edge is the active one, which most flip-flops on `clk` use."""
        direct = [c for c, pins in self.cells.values() if c[0] == "D" and pins["C"] == "clk"]
        return 2 * sum("N" in cell for cell in direct) <= len(direct)

    def verilog(self) -> str:
        ports = ", ".join(f"output {net}" for net in self.outputs)
        lines = [f"module top (input clk, input a, input b, {ports});"]
        lines += [f"  wire n{at};" for at in range(len(self.cells)) if f"n{at}" not in self.outputs]
        for name, (cell, pins) in self.cells.items():
            lines.append(f"  {cell} {name} ({', '.join(f'.{p}({n})' for p, n in pins.items())});")
        return "\n".join([*lines, "endmodule\n"])


def random_design(seed: int) -> Design:
    random = Random(seed)
    design, bits = Design(random), random.randint(3, MOST_BITS)
    while len(design.stores) < bits:
        design.add_register()
        for _ in range(random.randint(0, 2)):
            cell = random.choice(["INV", "AND", "OR", "XOR"])
            pins = {pin: design.net() for pin in ("A" if cell == "INV" else "AB")}
            design.nets.append(design.add(cell, **pins))
    # A flip-flop's data may come from anywhere. A latch's would close a loop.
    for cell, pins in design.cells.values():
        if cell.startswith("DFF") and random.random() < 0.6:
            pins["D"] = design.net()
    last = design.nets[len(INPUTS) :][-3:]
    design.outputs = sorted({random.choice(last) for _ in range(2)})
    if random.random() < 0.4:
        design.outputs.append(design.add("TBUF", A=design.net(), B=design.net()))
        design.features.add("tri-state")
    return design


def injections(design: Design) -> list[tuple[str, str, int]]:
    """Each as its kind of site, its instance and its time."""
    gates = [name for name, (_, pins) in design.cells.items() if "Y" in pins]
    upsets = [("register", name, time) for name in design.stores for time in (FIRST, SECOND)]
    return upsets + [("gate", name, time) for name in gates for time in (FIRST, SECOND, WHOLE)]


def testbench(design: Design, cycles: int) -> str:
    """Prints for each injection the runs that fail, that stay latent, and that differ at all."""
    faults, bits, width = injections(design), len(design.stores), len(design.outputs)
    state = "{" + ", ".join(f"top.{name}.s.q" for name in design.stores) + "}"
    outputs = "{" + ", ".join(f"top.{net}" for net in design.outputs) + "}"
    # The moments of a cycle: its start, within the first half, its middle, within the second
    # half, and its end. A flip on the way to a clock or a reset is a short glitch.
    actions: list[list[str]] = [[] for _ in range(5)]
    for number, (kind, name, time) in enumerate(faults):
        flip = f"top.{name}.flip"
        if kind == "register":
            actions[1 + 2 * time].append(f"{number}: top.{name}.s.q = !top.{name}.s.q;")
        elif name in design.controls:
            actions[1 + 2 * (time % 2)].append(f"{number}: begin {flip} = 1; #10 {flip} = 0; end")
        else:
            actions[2 if time == SECOND else 0].append(f"{number}: {flip} = 1;")
            actions[2 if time == FIRST else 4].append(f"{number}: {flip} = 0;")
    start, first, middle, second, end = (
        f"if (cycle == 0) case (fault) {' '.join(each)} default: ; endcase" for each in actions
    )
    active = int(design.rises())
    return f"""
module bench;
  reg run, clk, a, b;
  top top (.clk(clk), .a(a), .b(b));
  integer vector, fault, cycle;
  integer failed [0:{len(faults)}], latent [0:{len(faults)}], differs [0:{len(faults)}];
  reg [{width * cycles - 1}:0] early, late, good_early, good_late;
  reg [{bits - 1}:0] good_state;
  initial begin
    for (fault = 0; fault < {len(faults)}; fault++)
      {{failed[fault], latent[fault], differs[fault]}} = 0;
    for (vector = 0; vector < {2 ** (bits + 2 * cycles)}; vector++)
      for (fault = -1; fault < {len(faults)}; fault++) begin
        run = 0; clk = {active};
        #4 {state} = vector >> {2 * cycles};
        for (cycle = 0; cycle < {cycles}; cycle++) begin
          // The registers wait for the new inputs, which would else race any edge that they cause.
          run = 0; {{a, b}} = vector >> 2 * cycle;
          {start}
          #100 run = 1;
          #400 {first}
          #400 early = {{early, {outputs}}}; clk = !clk;
          {middle}
          #400 {second}
          #400 late = {{late, {outputs}}}; clk = !clk;
          {end}
          #400;
        end
        if (fault < 0) {{good_early, good_late, good_state}} = {{early, late, {state}}};
        else begin
          failed[fault] += late !== good_late;
          latent[fault] += late === good_late && {state} !== good_state;
          differs[fault] += {{early, late, {state}}} !== {{good_early, good_late, good_state}};
        end
      end
    for (fault = 0; fault < {len(faults)}; fault++)
      $display("%0d %0d %0d", failed[fault], latent[fault], differs[fault]);
    $finish(0);
  end
endmodule
"""


def compare(seed: int, folder: Path, verdict: Verdict, seen: Counter[str]) -> None:
    design = random_design(seed)
    cycles = 3 if len(design.stores) == 3 else 2
    netlist, bench, program = (folder / name for name in ("top.v", "bench.v", "bench"))
    netlist.write_text(design.verilog())
    bench.write_text(testbench(design, cycles))
    run("iverilog", "-g2012", "-s", "bench", "-o", program, bench, netlist, MODELS)
    runs = 2 ** (len(design.stores) + 2 * cycles)
    lines = run("vvp", "-n", program).splitlines()
    shares = [[int(count) / runs for count in line.split()] for line in lines]
    icarus = dict(zip(injections(design), shares, strict=True))

    flags = (netlist, "--liberty", LIBRARY, "--cycles", cycles)
    coins = [word for net in INPUTS for word in ("--probability", f"{net}=0.5")]
    result = report("analyze", *flags, *coins, "--start", "random", "--method", "exhaustive")
    rows: dict[tuple[str, str], Json] = {
        (kind, row["instance"]): row for kind in ("gate", "register") for row in result[kind + "s"]
    }
    checked = json.loads(attempt("check", *flags, "--format", "json").stdout)
    effects = {
        (point["kind"], point.get("instance")): point["effect"] for point in checked["points"]
    }
    wrong = []
    for (kind, name), row in rows.items():
        times = (FIRST, SECOND) if kind == "register" else (WHOLE,)
        expected = [sum(icarus[kind, name, t][at] for t in times) / len(times) for at in (0, 1)]
        # A gate's glitch on a clock or a reset is in `control`, and is not followed.
        if kind == "register" or name not in design.controls:
            seen["shares"] += 1
            if [row["failure"], row["latent"]] != expected:
                wrong.append(f"{name}: {row['failure']}, {row['latent']} against {expected}")
        fails = any(found[2] for key, found in icarus.items() if key[:2] == (kind, name))
        effect = effects.get((kind, name), "safe")
        seen[effect] += 1
        if effect not in ("control", "undecided") and fails == (effect == "safe"):
            wrong.append(f"{name}: `check` says {effect}, and in Icarus it fails: {fails}")
    verdict.expect(not wrong, f"seed {seed}: {'; '.join(wrong)}\n{design.verilog()}")
    seen.update(design.features)


def main() -> None:
    first, count = map(int, sys.argv[1:] or (0, DESIGNS))
    verdict, seen = Verdict(), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            compare(seed, Path(folder), verdict, seen)
    print(f"{count} designs:", ", ".join(f"{name} {n}" for name, n in sorted(seen.items())))
    features = ("falling", "latch", "clock gate", "divider", "reset by state", "tri-state", "safe")
    for feature in features:
        verdict.expect(seen[feature] >= count // 10, f"too few of the kind `{feature}`")
    verdict.finish()


if __name__ == "__main__":
    main()
