// Delay tables need not share their indices.
module top (input a, b, output y);
  NOR2 u0 (.A(a), .B(b), .Y(y));
endmodule
