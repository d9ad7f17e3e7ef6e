// A latch whose attributes are bare expressions in brackets is still one stored bit.
module top (input g, e, d, output never, y);
  wire q, qn;
  GLAT u0 (.G(g), .E(e), .D(d), .Q(q), .QN(qn));
  assign never = q & qn;
  assign y = q & d;
endmodule
