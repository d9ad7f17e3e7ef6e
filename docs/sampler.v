// The design whose rate docs/rates.md works out.
module sampler (input clk, input en, input a, input b, input c, output y);
  wire t, d, gclk;
  reg q;
  nand g1 (t, a, b);
  and  g2 (d, t, c);
  and  g3 (gclk, clk, en);
  always @(posedge gclk) q <= d;
  or   g4 (y, q, a);
endmodule
