// A RAM is a black box, so each bit that it puts out is a source of its own.
module top (input clk, a, input [1:0] d, output both, with_address);
  wire [1:0] q;
  RAM2X2 u0 (.clk(clk), .addr(a), .din(d), .dout(q));
  assign both = &q;
  assign with_address = q[0] & a;
endmodule
