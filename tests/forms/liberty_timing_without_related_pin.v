// A timing arc that names no pin does not stop the cell's logic from being read.
module top (input a, b, output y);
  OR2 u0 (.A(a), .B(b), .Y(y));
endmodule
