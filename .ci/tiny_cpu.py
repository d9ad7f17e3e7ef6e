"""Builds netlists/tiny_cpu.v with Yosys and tiny_cpu.vcd with Icarus, from netlists/tiny_cpu/."""

import json
import re
import tempfile
import textwrap
from collections.abc import Iterator
from pathlib import Path

from harness import ROOT, Json, run

RTL, BENCH = (ROOT / "netlists/tiny_cpu" / name for name in ("rtl.v", "bench.v"))
NETLIST, IMAGE, TRACE = (ROOT / f"netlists/tiny_cpu.{end}" for end in ("v", "hex", "vcd"))

HEADER = """\
// An eight-bit processor with four registers and 64 bytes of RAM, as gates. It sends bytes to
// out_data while out_valid is 1, and raises trap at an illegal instruction or address.
// tiny_cpu.hex is a program for it, and tiny_cpu.vcd has the ports of that program's run.
// Synthesized from tiny_cpu/rtl.v by .ci/tiny_cpu.py.
"""
FLOP = """\
module flop (input ck, d, output reg q = 1'b0);
  always @(posedge ck) q <= d;
endmodule
"""
STUB = """\
// A RAM macro with the pins of OpenRAM.
(* blackbox *)
module sram_8x64 (input clk0, csb0, web0, input [5:0] addr0, input [7:0] din0, output [7:0] dout0);
endmodule
"""


def wrapped(line: str) -> str:
    """`line` broken after commas."""
    tied = re.sub(r"(?<!,) ", "~", line)
    return textwrap.fill(tied, 100, subsequent_indent=" " * 6).replace("~", " ")


def module_lines(name: str, module: Json, registers: set[str]) -> Iterator[str]:
    """A module of Yosys's JSON as primitive gates, with the RTL's names for the nets it keeps."""
    ports = module["ports"]
    nets = {net: of["bits"] for net, of in module["netnames"].items() if not of["hide_name"]}
    stored = [net for net in nets if net in registers]
    names: dict[object, str] = {"0": "1'b0", "1": "1'b1"}

    def bits_of(net: str) -> list[str]:
        return [f"{net}[{i}]" for i in range(len(nets[net]))] if nets[net][1:] else [net]

    def declared(net: str) -> str:
        return f"[{len(nets[net]) - 1}:0] {net}" if nets[net][1:] else net

    def named(bit: object) -> str:
        return names.setdefault(bit, f"n{sum(n[1:].isdigit() for n in names.values()) + 1}")

    def joined(bits: list[object]) -> str:
        whole = (net for net in kept if bits_of(net) == [named(bit) for bit in bits])
        parts = ", ".join(named(bit) for bit in reversed(bits))
        return next(whole, f"{{{parts}}}" if bits[1:] else parts)

    cells = [(cell, of["type"], of["connections"]) for cell, of in module["cells"].items()]
    used = {bit for _, _, pins in cells for bits in pins.values() for bit in bits}
    kept = [*ports]
    inputs = [port for port in ports if ports[port]["direction"] == "input"]
    for net in [*inputs, *stored, *ports, *nets]:
        if net in ports or all(bit in used and bit not in names for bit in nets[net]):
            kept += [] if net in kept else [net]
            names = dict(zip(nets[net], bits_of(net), strict=True)) | names

    header = ", ".join(f"{of['direction']} {declared(port)}" for port, of in ports.items())
    yield wrapped(f"module {name} ({header});")
    yield from (f"  wire {declared(net)};" for net in kept if net not in ports)
    body, next_of = [], {}
    for cell, kind, pins in cells:
        pin = {pin: joined(bits) for pin, bits in pins.items()}
        if kind == "$_DFF_P_":
            next_of[pins["Q"][0]] = pins["D"][0]
        elif kind == "$_MUX_":
            body.append(f"assign {pin['Y']} = {pin['S']} ? {pin['B']} : {pin['A']};")
        elif kind.startswith("$_"):
            terminals = ", ".join(pin[name] for name in "YAB" if name in pin)
            body.append(f"{kind.strip('$_').lower()} ({terminals});")
        else:
            body.append(f"{kind} {cell} ({', '.join(f'.{p}({net})' for p, net in pin.items())});")
    for net in stored:
        array, data = declared(net).removesuffix(net), joined([next_of[bit] for bit in nets[net]])
        body.append(f"flop {net}_reg {array}(.ck(clk), .d({data}), .q({net}));")
    for port in ports:
        pairs = zip(bits_of(port), map(named, nets[port]), strict=True)
        body += [f"assign {bit} = {driver};" for bit, driver in pairs if bit != driver]
    if inner := [net for net in names.values() if net[0] == "n" and net[1:].isdigit()]:
        yield wrapped(f"  wire {', '.join(inner)};")
    yield from (wrapped(f"  {line}") for line in body)
    yield "endmodule\n"


def netlist(folder: Path) -> str:
    stub, mapped = folder / "stub.v", folder / "mapped.json"
    stub.write_text(STUB)
    script = (
        f"read_verilog {stub} {RTL}; synth -top tiny_cpu -nofsm -noabc; dffunmap; "
        f"abc -g AND,NAND,OR,NOR,XOR,XNOR,MUX; opt_clean; write_json {mapped}"
    )
    run("yosys", "-q", "-p", script)
    modules, parts = json.loads(mapped.read_text())["modules"], [HEADER.rstrip()]
    for name, text in re.findall(r"^module (\w+)(.*?)^endmodule", RTL.read_text(), re.S | re.M):
        # The registers are what the RTL gives a start value.
        declarations = " ".join(re.findall(r"\breg\b[^;]*", text))
        parts += module_lines(name, modules[name], set(re.findall(r"(\w+) = ", declarations)))
    return "\n".join([*parts, FLOP, STUB])


def compiled(design: str, folder: Path, *more: Path) -> Path:
    """The simulation of the RTL or the gates, given as text, in the test bench."""
    source, program = folder / "design.v", folder / "design.vvp"
    source.write_text(design.replace(STUB, ""))
    run("iverilog", "-o", program, BENCH, source, *more)
    return program


def trace(design: str, folder: Path) -> tuple[str, str]:
    """What the test bench prints, and its trace without the date and the simulator's version."""
    waves = folder / "ports.vcd"
    printed = run("vvp", "-n", compiled(design, folder), f"+hex={IMAGE}", f"+vcd={waves}")
    return printed, re.sub(r"\$(date|version).*?\$end\n", "", waves.read_text(), flags=re.S)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        NETLIST.write_text(netlist(Path(scratch)))
        words, ports = trace(RTL.read_text(), Path(scratch))
        TRACE.write_text(ports)
        print(words, end="")
