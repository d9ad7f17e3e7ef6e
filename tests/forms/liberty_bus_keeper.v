// A bus keeper is no second driver of its net.
module top (input a, b, output y);
  KEEP k0 (.Z(y));
  AND2 u0 (.A(a), .B(b), .Y(y));
endmodule
