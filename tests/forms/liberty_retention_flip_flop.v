// A retention cell stores two bits: the flip-flop's, and the copy that its latch keeps.
module top (input clk, d, save, load, output both, never);
  wire q, qn, kept;
  RETAIN u0 (.CK(clk), .D(d), .SAVE(save), .LOAD(load), .Q(q), .QN(qn), .K(kept));
  assign both = q & kept;
  assign never = q & qn;
endmodule
