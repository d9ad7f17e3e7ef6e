// A state table over bundles is one flip-flop for each member.
module top (input clk, a, b, output both, never, crossed);
  wire p, pn, q, qn;
  DFF2 u0 (.CK(clk), .D0(a), .D1(b), .Q0(p), .QN0(pn), .Q1(q), .QN1(qn));
  assign both = p & q;
  assign never = p & pn | q & qn;
  assign crossed = p & qn;
endmodule
