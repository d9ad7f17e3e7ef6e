// Three instances of one wasteful module, among things that hardening has to leave as they are.
module pair (VDD, VSS, clk, a, b, c, y, z, w, q);
  inout VDD, VSS;
  input clk;
  input [1:0] a;
  input b, c;
  output y, z, w, q;
  wire root, leaf, held, slow, slower, dot;

  INV clock_root (.A(clk), .Y(root), .VDD(VDD), .VSS(VSS));
  INV clock_leaf (.A(root), .Y(leaf), .VDD(VDD), .VSS(VSS));
  both left (.VDD(VDD), .VSS(VSS), .i(a), .o(y));
  both middle (.VDD(VDD), .VSS(VSS), .i({b, c}), .o(z));
  both right (.VDD(VDD), .VSS(VSS), .i({b, a[0]}), .o(w));
  (* keep *) BUF hold (.A(c), .Y(slow), .VDD(VDD), .VSS(VSS));
  BUF extra (.A(slow), .Y(slower), .VDD(VDD), .VSS(VSS));
  NAND2 last (.A(slower), .B(dot), .Y(held), .VDD(VDD), .VSS(VSS));
  DFF \state[0] (.CK(leaf), .D(held), .Q(q), .VDD(VDD), .VSS(VSS));
  sensor #(.GAIN(3)) probe (.in(b), .out(dot));
  INV spare (.A(VSS), .Y(), .VDD(VDD), .VSS(VSS));
  TAP tap0 (.VDD(VDD), .VSS(VSS));
endmodule

module both (VDD, VSS, i, o);
  inout VDD, VSS;
  input [1:0] i;
  output o;
  wire [1:0] n;
  wire none;

  INV g0 (.A(i[0]), .Y(n[0]), .VDD(VDD), .VSS(VSS));
  INV g1 (.A(i[1]), .Y(n[1]), .VDD(VDD), .VSS(VSS));
  NOR2 g2 (.A(n[0]), .B(n[1]), .Y(none), .VDD(VDD), .VSS(VSS));
  INV g3 (.A(none), .Y(o), .VDD(VDD), .VSS(VSS));
endmodule
