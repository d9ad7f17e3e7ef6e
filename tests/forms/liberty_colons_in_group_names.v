// A colon in the name of a group does not start an attribute.
module top (input a, b, c, output y);
  AND3 u0 (.A(a), .B(b), .C(c), .Y(y));
endmodule
