// Two clocks, and a third that is divided from the first, in the cells of netlists/mapped.lib.
module domains (fast, slow, rst_n, a, b, y, z, w);
  input fast, slow, rst_n, a, b;
  output y, z, w;
  wire leaf, reset_n, half, half_n, to_y, to_z, to_w;

  BUF   clock_leaf (.A(fast), .Y(leaf));
  BUF   reset_root (.A(rst_n), .Y(reset_n));
  DFFR  divider (.CK(fast), .RN(rst_n), .D(half_n), .Q(half), .QN(half_n));
  NAND2 gy (.A(a), .B(b), .Y(to_y));
  NAND2 gz (.A(a), .B(b), .Y(to_z));
  NAND2 gw (.A(a), .B(b), .Y(to_w));
  DFFR  ry (.CK(leaf), .RN(reset_n), .D(to_y), .Q(y));
  DFFR  rz (.CK(slow), .RN(reset_n), .D(to_z), .Q(z));
  DFFR  rw (.CK(half), .RN(rst_n), .D(to_w), .Q(w));
endmodule
