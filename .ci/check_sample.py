"""Checks that the sample processor's netlist and trace belong to its RTL and its program."""

import re
import tempfile
from pathlib import Path

import tiny_cpu
from harness import Verdict, attempt
from tiny_cpu import NETLIST, RTL, TRACE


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


def main() -> None:
    verdict = Verdict()
    with tempfile.TemporaryDirectory() as scratch:
        check_files(verdict, Path(scratch))
    verdict.finish()


if __name__ == "__main__":
    main()
