// One stored bit in three copies, with a voter behind them, in the cells of kit.lib.
module voted (input clk, d, output y);
  wire a, b, c, ab, bc, ca;

  DFF ra (.CK(clk), .D(d), .Q(a));
  DFF rb (.CK(clk), .D(d), .Q(b));
  DFF rc (.CK(clk), .D(d), .Q(c));
  NAND2 gab (.A(a), .B(b), .Y(ab));
  NAND2 gbc (.A(b), .B(c), .Y(bc));
  NAND2 gca (.A(c), .B(a), .Y(ca));
  NAND3 vote (.A(ab), .B(bc), .C(ca), .Y(y));
endmodule
