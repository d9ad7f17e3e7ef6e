// A three-bit counter as a layout tool writes it, in the cells of mapped.lib: power pins, a gated
// clock tree, a diode, and a tap cell that the library lacks.
module timer (VDD, VSS, clk, rst_n, run, count, full);
  inout VDD, VSS;
  input clk, rst_n, run;
  output [2:0] count;
  output full;
  wire root, gated, reset_n, carry, below;

  BUF     clock_root (.A(clk), .Y(root), .VDD(VDD), .VSS(VSS));
  CLKGATE clock_gate (.CK(root), .E(run), .GCK(gated), .VDD(VDD), .VSS(VSS));
  BUF     reset_root (.A(rst_n), .Y(reset_n), .VDD(VDD), .VSS(VSS));
  bits    core (.VDD(VDD), .VSS(VSS), .clk(gated), .rst_n(reset_n), .q(count), .carry(carry));
  NAND2   g0 (.A(carry), .B(count[2]), .Y(below), .VDD(VDD), .VSS(VSS));
  INV     g1 (.A(below), .Y(full), .VDD(VDD), .VSS(VSS));
  DIODE   antenna (.A(run), .VDD(VDD), .VSS(VSS));
  TAP     tap0 (.VDD(VDD), .VSS(VSS));
endmodule

module bits (VDD, VSS, clk, rst_n, q, carry);
  inout VDD, VSS;
  input clk, rst_n;
  output [2:0] q;
  output carry;
  wire leaf;
  wire [2:0] next;

  BUF  clock_leaf (.A(clk), .Y(leaf), .VDD(VDD), .VSS(VSS));
  HADD add1 (.A(q[0]), .B(q[1]), .S(next[1]), .CO(carry), .VDD(VDD), .VSS(VSS));
  XOR2 add2 (.A(carry), .B(q[2]), .Y(next[2]), .VDD(VDD), .VSS(VSS));
  DFFR r0 (.CK(leaf), .RN(rst_n), .D(next[0]), .Q(q[0]), .QN(next[0]), .VDD(VDD), .VSS(VSS));
  DFFR r1 (.CK(leaf), .RN(rst_n), .D(next[1]), .Q(q[1]), .QN(), .VDD(VDD), .VSS(VSS));
  DFFR r2 (.CK(leaf), .RN(rst_n), .D(next[2]), .Q(q[2]), .QN(), .VDD(VDD), .VSS(VSS));
endmodule
