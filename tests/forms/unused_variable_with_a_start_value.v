// Yosys declares a variable that only wakes up `always` blocks. It is no register and no source.
module top (a, b, y);
  reg \initial  = 0;
  input a, b;
  output y;
  assign y = a & b;
endmodule
