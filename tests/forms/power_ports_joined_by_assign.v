// Several power ports on one rail are written as copies of a net that is never declared.
module top (a, b, y, high, vdd_left, vdd_right, vss);
  input a, b;
  output y, high;
  inout vdd_left, vdd_right, vss;
  AND2 u0 (.A(a), .B(b), .Y(y), .VDD(vdd), .VSS(vss));
  assign vdd_left = vdd;
  assign vdd_right = vdd;
  assign high = a & vdd_right;
endmodule
