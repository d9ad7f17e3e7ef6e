// A bus takes its direction from its pins.
module top (input a, b, c, output y);
  PICK u0 (.S({a & b, c}), .Y(y));
endmodule
