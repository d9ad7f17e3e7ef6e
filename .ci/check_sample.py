"""Checks that the sample processor's netlist and trace belong to its RTL and its program, and that
the waves of an explained injection are those of Icarus."""

import random
import re
import tempfile
from bisect import bisect
from pathlib import Path

import tiny_cpu
from harness import Verdict, attempt, report, run
from tiny_cpu import IMAGE, NETLIST, RTL, TRACE

PROGRAM: list[object] = [NETLIST, "--vcd", TRACE, "--memory", f"ram={IMAGE}", "--alarm=trap"]
PROGRAM += ["--valid=out_data=out_valid"]
CYCLES = 520
EACH_KIND = 16
# For each signal, its value at the end of each cycle.
Waves = dict[str, list[int]]


def crc8(message: bytes) -> int:
    """The remainder of the message's division by x⁸ + x² + x + 1."""
    rest = int.from_bytes(message + b"\0", "big")
    while rest > 0xFF:
        rest ^= 0x107 << (rest.bit_length() - 9)
    return rest


def check_files(verdict: Verdict, folder: Path) -> None:
    # Another version of Yosys gives other gates, so the text is not compared.
    rebuilt = folder / "rebuilt.v"
    rebuilt.write_text(tiny_cpu.netlist(folder))
    proof = attempt("verify", rebuilt, NETLIST)
    verdict.expect(proof.returncode == 0, f"the netlist is the RTL's: {proof.stdout}{proof.stderr}")
    for design in (RTL, NETLIST):
        printed, ports = tiny_cpu.trace(design.read_text(), folder)
        sent = bytes.fromhex("".join(re.findall(r"sent (\w+)", printed)))
        verdict.expect(sent == b"hello" + bytes([crc8(b"hello")]), f"{design.name} sends {sent!r}")
        is_same = changes(ports) == changes(TRACE.read_text())
        verdict.expect(is_same, f"the trace is that of {design.name}")


def changes(trace: str) -> list[list[str]]:
    """The lines of each time step, in an order that no simulator chose."""
    return [sorted(step.splitlines()) for step in trace.split("\n#")]


def sampled(path: Path, period: int) -> Waves:
    """The signals of a VCD whose cycles last `period`, but for those that have unknown bits."""
    head, body = path.read_text().split("$enddefinitions $end")
    scope: list[str] = []
    codes = {}
    for keyword, *words in (item.split() for item in head.split("$end") if item.strip()):
        if keyword == "$scope":
            scope.append(words[1])
        elif keyword == "$upscope":
            scope.pop()
        elif keyword == "$var":
            codes["/".join([*scope, words[3]])] = words[2]
    history: dict[str, list[tuple[int, str]]] = {code: [] for code in codes.values()}
    now = 0
    for line in body.splitlines():
        if line.startswith("#"):
            now = int(line[1:])
        elif line and line[0] != "$":
            value, code = line[1:].split() if line[0] == "b" else (line[0], line[1:])
            history[code].append((now, value))
    ends, waves = [period * cycle + period * 9 // 10 for cycle in range(CYCLES)], {}
    for name, code in codes.items():
        values = [history[code][bisect(history[code], (end, "~")) - 1][1] for end in ends]
        if all(value.isdigit() for value in values):
            waves[name] = [int(value, 2) for value in values]
    return waves


def within(waves: Waves, scope: str) -> Waves:
    return {name.removeprefix(scope): of for name, of in waves.items() if name.startswith(scope)}


def strikes() -> list[tuple[str, int, str]]:
    """Sites of each kind, each with a cycle and the Verilog that strikes it."""
    draw, design = random.Random(1), report("analyze", NETLIST, "--vectors=512")
    chosen = []
    for register in draw.sample(sorted(r["instance"] for r in design["registers"]), EACH_KIND):
        bit = f"tb.dut.{register.replace('/', '.')}.q"
        chosen.append((register, f"{bit} = !{bit};"))
    for _ in range(EACH_KIND):
        place = f"[{draw.randrange(56)}][{draw.randrange(8)}]"
        chosen.append((f"ram{place}", f"tb.dut.ram.words{place} = !tb.dut.ram.words{place};"))
    inner = sorted(gate["net"] for gate in design["gates"] if re.search(r"/n\d+$", gate["net"]))
    for gate in draw.sample(inner, EACH_KIND):
        net = f"tb.dut.{gate.replace('/', '.')}"
        force = f"if ({net}) force {net} = 0; else force {net} = 1;"
        chosen.append((gate, f"{force} #8.5 release {net};"))
    return [(site, draw.randrange(CYCLES), verilog) for site, verilog in chosen]


def class_of(golden: Waves, faulty: Waves) -> str:
    """The class of a run, except that a latent error is called masked."""
    old, new = (
        [word for word, valid in zip(of["out_data"], of["out_valid"], strict=True) if valid]
        for of in (golden, faulty)
    )
    names = ["masked", "false_alarm"] if old == new else ["silent", "detected"]
    return names[golden["trap"] != faulty["trap"]]


def check_injections(verdict: Verdict, folder: Path) -> None:
    chosen, striker, ours, theirs = strikes(), *(folder / n for n in ("s.v", "a.vcd", "b.vcd"))
    cases = [f"{n}: begin #{10 * at + 2} {how} end" for n, (_, at, how) in enumerate(chosen)]
    striker.write_text(
        "`timescale 1ns/1ps\nmodule strike; integer number; initial begin\n"
        f'$dumpfile("{theirs}"); $dumpvars(0, tb.dut);\n'
        f'if ($value$plusargs("strike=%d", number)) case (number)\n{chr(10).join(cases)}\n'
        "endcase end endmodule\n"
    )
    program = tiny_cpu.compiled(NETLIST.read_text(), folder, striker)

    def icarus(*flags: str) -> Waves:
        run("vvp", "-n", program, f"+hex={IMAGE}", *flags)
        return within(sampled(theirs, 10_000), "tb/dut/")

    golden, seen = icarus(), set()
    for number, (site, cycle, _) in enumerate(chosen):
        result = report("explain", *PROGRAM, "--site", site, "--at", cycle, "--waves", ours)
        waves, faulty = sampled(ours, 10_000), icarus(f"+strike={number}")
        for side, wanted in (("golden", golden), ("faulty", faulty)):
            shown = within(waves, f"injection/{side}/")
            wrong = [name for name in shown if shown[name] != wanted.get(name)]
            verdict.expect(len(shown) > 20 and not wrong, f"{site} in {cycle}: {side} {wrong}")
        found, wanted_class = result["class"].replace("latent", "masked"), class_of(golden, faulty)
        verdict.expect(found == wanted_class, f"{site} in {cycle} is {found}, not {wanted_class}")
        seen.add(result["class"])
    verdict.expect(seen >= {"silent", "detected", "latent", "masked"}, f"the classes are {seen}")

    # GTKWave's reader takes the file, and ours takes what that makes of it for the golden run.
    run("vcd2fst", ours, packed := folder / "waves.fst")
    flags = ["--memory", f"ram={IMAGE}", "--scope=injection/golden", "--sites=registers"]
    again = report("campaign", NETLIST, "--vcd", packed, *flags, "--exhaustive")
    first = report("campaign", *PROGRAM[:5], "--sites=registers", "--exhaustive")
    verdict.expect(again["classes"] == first["classes"], "a campaign on the waves as FST")


def main() -> None:
    verdict = Verdict()
    with tempfile.TemporaryDirectory() as scratch:
        check_files(verdict, Path(scratch))
        check_injections(verdict, Path(scratch))
    verdict.finish()


if __name__ == "__main__":
    main()
