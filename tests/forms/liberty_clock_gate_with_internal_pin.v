// A gated clock is the clock and a stored bit. It does not read the enable itself.
module top (input clk, en, output gated, without_clock, with_enable);
  ICG u0 (.CK(clk), .EN(en), .GCK(gated));
  assign without_clock = gated & ~clk;
  assign with_enable = gated & en;
endmodule
