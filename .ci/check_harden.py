"""Hardens designs of the corpus, and checks the results with ABC, OpenSTA, Yosys and Icarus."""

import re
import tempfile
from pathlib import Path

from harness import CORPUS, ROOT, Json, Verdict, link_in_opensta, report, run, text_of
from mapped import OSU018, QUICK, Design, design_named, liberty, mapped_by_abc, without_attributes

# OpenSTA has a pin's load for each edge, and the wire load's whole table.
DELAY_TOLERANCE = 0.05
PARITY_CYCLES = 200
# Yosys cannot read the groups of pins in tests/harden/kit.lib.
KIT_MODELS = """
module INV (input A, output Y); assign Y = !A; endmodule
module BUF (input A, output Y); assign Y = A; endmodule
module NAND2 (input A, B, output Y); assign Y = !(A & B); endmodule
module NOR2 (input A, B, output Y); assign Y = !(A | B); endmodule
module XOR2 (input A, B, output Y); assign Y = A ^ B; endmodule
module NAND3 (input A, B, C, output Y); assign Y = !(A & B & C); endmodule
module AOI21 (input A, B, C, output Y); assign Y = !(A & B | C); endmodule
module DFFSR (input CK, D, SN, RN, output reg Q);
  always @(posedge CK, negedge SN, negedge RN) Q <= !SN | RN & D;
endmodule
"""


def check_with_abc(folder: Path, verdict: Verdict) -> None:
    for name, strike, suffix in [
        ("c432", "both", "v"),
        ("c880", "1to0", "v"),
        ("c1908", "0to1", "blif"),
    ]:
        bench, output = CORPUS / f"iscas85/{name}.bench", folder / f"{name}_hard.{suffix}"
        source = bench if name == "c880" else mapped_by_abc(name, folder)
        result = report(
            "harden", source, *liberty([OSU018]), f"--strike={strike}", *QUICK, "-o", output
        )
        before, after = result["before"], result["after"]
        verdict.expect(after["observed"] < 0.9 * before["observed"], f"{name}: it gains")
        read = "read_verilog -m" if suffix == "v" else "read_blif"
        steps = f"read_lib {OSU018}; {read} {output}; print_stats; strash; cec {bench}"
        printed = run("berkeley-abc", "-c", steps)
        verdict.expect("Networks are equivalent" in printed, f"{name}: ABC's cec: {printed}")
        area = re.search(r"area *= *([\d.]+)", printed)
        verdict.expect(area is not None and float(area[1]) == after["area"], f"{name}: ABC's area")


def harden(design: Design, output: Path, *flags: str) -> Json:
    return report("harden", design.path, *design.flags(), *QUICK, *flags, "-o", output)


def check_delay(design: Design, folder: Path, verdict: Verdict) -> None:
    output = folder / "timed.v"
    result = harden(design, output)
    script = """create_clock -period 100 [get_ports clk]
        set_input_delay 0 -clock clk [delete_from_list [all_inputs] [get_ports clk]]
        set_output_delay 0 -clock clk [all_outputs]
        report_checks -path_delay max -digits 4 -group_count 1000"""
    for side, netlist in [("before", folder / "input.v"), ("after", output)]:
        if side == "before":
            netlist.write_text(text_of(design.path))
        printed = link_in_opensta(netlist, design.plain_libraries(folder), design.top, script)
        arrivals = [float(time) for time in re.findall(r"([-\d.]+) +data arrival time", printed)]
        theirs, ours = max(arrivals, default=0), result[side]["delay"]
        print(f"{design.path.name} {side}: {ours:.3f} ns, and {theirs:.3f} ns in OpenSTA")
        is_near = abs(ours - theirs) <= DELAY_TOLERANCE * theirs
        verdict.expect("linked 1" in printed and is_near, f"the delay {side}: {printed[:500]}")
    fixed = r"sky130\w+__(?:df|tap|clkbuf_\d+ clkbuf)\w*\s+\S+"
    kept = [sorted(re.findall(fixed, text_of(path))) for path in (design.path, output)]
    verdict.expect(kept[0] == kept[1] != [], "the registers, taps and clock tree stay")


def check_hold_buffers(design: Design, folder: Path, verdict: Verdict) -> None:
    """OpenSTA's shortest path to each register of a design whose hold times OpenROAD has fixed."""
    output, source = folder / "held.v", folder / "input.v"
    harden(design, output)
    source.write_text(text_of(design.path))
    script = """create_clock -period 100 [get_ports clk]
        report_checks -path_delay min -group_count 1000 -fields input_pins"""
    libraries = design.plain_libraries(folder)
    printed = [link_in_opensta(path, libraries, design.top, script) for path in (source, output)]
    before, after = (set(re.findall(r" (hold\d+)/X ", text)) for text in printed)
    is_kept = before <= after and len(before) > 0
    verdict.expect(is_kept, f"hold buffers have left the shortest paths: {before - after}")


def check_modules(design: Design, folder: Path, verdict: Verdict) -> None:
    output, source = folder / "modules.v", folder / "input.v"
    result = harden(design, output)
    source.write_text(without_attributes(design.path))
    script = """foreach cell [get_cells -hierarchical *] {
        set name [get_property $cell ref_name]
        if {![string match sg13g2_* $name]} { puts "module $name at [get_full_name $cell]" } }"""
    libraries = design.plain_libraries(folder)
    printed = [link_in_opensta(path, libraries, design.top, script) for path in (source, output)]
    found = [sorted(re.findall(r"^module .*", text, re.MULTILINE)) for text in printed]
    is_same = "linked 1" in printed[1] and found[0] == found[1] != []
    verdict.expect(is_same and result["changed"], f"the modules stay: {printed[1][:500]}")
    steps = f"read_liberty -lib {libraries[0]}; read_verilog {output}"
    run("yosys", "-q", "-p", f"{steps}; hierarchy -check -top {design.top}; check -assert")


def check_synth(design: Design, folder: Path, verdict: Verdict) -> None:
    output, pla = folder / "synthesized.v", CORPUS / "mcnc/misex1.pla"
    result = report("synth", pla, *liberty(design.libraries), "--effort=0.1", "-o", output)
    count = 'puts "cells [llength [get_cells -filter {ref_name =~ sky130*} *]]"'
    printed = link_in_opensta(output, design.plain_libraries(folder), pla.stem, count)
    expected = f"linked 1\ncells {result['chosen']['gates']}\n"
    verdict.expect(printed.endswith(expected), f"OpenSTA links what synth wrote: {printed[:500]}")


def check_parity(folder: Path, verdict: Verdict) -> None:
    """Icarus runs random inputs beside the original, and flips each register in turn."""
    source, library = (ROOT / f"tests/harden/{name}" for name in ("keeper.v", "kit.lib"))
    output, bench, cells = (folder / name for name in ("checked.v", "bench.v", "cells.v"))
    flags = ["--strategy=detect", "--area-budget=300%", "--delay-budget=300%", "--sites=registers"]
    trace = ["--vcd", source.with_name("first.vcd")]
    report("harden", source, "--liberty", library, *trace, *flags, "-o", output)
    output.write_text(output.read_text().replace("module keeper", "module checked"))
    cells.write_text(KIT_MODELS)
    registers = re.findall(r"DFFSR (\w+)", output.read_text())
    flip = "hard.{0}.Q = !hard.{0}.Q; #1 $write(alarm); hard.{0}.Q = !hard.{0}.Q; #1;"
    bench.write_text(f"""module bench;
      reg clk = 0, rst_n = 1, load = 0; reg [1:0] pick = 0, data = 0; wire [1:0] out, golden;
      keeper plain (clk, rst_n, load, pick, data, golden);
      checked hard (clk, rst_n, load, pick, data, out, alarm);
      initial begin
        #1 rst_n = 0; #1 rst_n = 1;
        repeat ({PARITY_CYCLES}) begin
          {{load, pick, data}} = $random; #1 clk = 1; #1 clk = 0;
          #1 $write(out === golden, alarm);
          {" ".join(flip.format(name) for name in registers)}
          $display;
        end
      end endmodule""")
    run("iverilog", "-s", "bench", "-o", folder / "bench", bench, source, output, cells)
    lines = run("vvp", "-n", folder / "bench").split()
    is_right = lines == ["10" + "1" * len(registers)] * PARITY_CYCLES and len(registers) > 8
    verdict.expect(is_right, f"the alarm rises for each upset, and only then: {set(lines)}")


def main() -> None:
    verdict = Verdict()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        check_with_abc(folder, verdict)
        check_delay(design_named("gcd_sky130hd.v"), folder, verdict)
        check_hold_buffers(design_named("spm_sky130hd.v"), folder, verdict)
        check_modules(design_named("gcd_sg13g2.v"), folder, verdict)
        check_parity(folder, verdict)
        check_synth(design_named("gcd_sky130hd.v"), folder, verdict)
    verdict.finish()


if __name__ == "__main__":
    main()
