// A library's bare revision and its date without a semicolon swallow nothing that follows.
module top (input a, b, c, output y);
  OA21 u0 (.A(a), .B(b), .C(c), .Y(y));
endmodule
