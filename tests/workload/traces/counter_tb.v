// Writes the traces beside it from netlists/counter.v: `vvp` with no flag for the VCD, and with
// -fst, -fst-speed and -fst-space for zlib, FastLZ and a wrapped file. `vcd2fst` makes that with LZ4.
module tb;
  reg clock = 0, reset_n = 1, enable = 0;
  integer seed = 1;
  counter dut (.clock(clock), .reset_n(reset_n), .enable(enable), .count(), .wraps());

  always #5 clock = !clock;
  always @(posedge clock) enable <= ($random(seed) & 3) != 0;

  initial begin
    $dumpfile("counter.trace");
    $dumpvars(2, tb);
    #21 reset_n = 0;
    #10 reset_n = 1;
    #970 $finish;
  end
endmodule
