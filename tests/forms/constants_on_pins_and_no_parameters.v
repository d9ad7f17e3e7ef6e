// A pin may take a constant of any width, and a list of parameters may be empty.
module masked (input [1:0] mask, d, output y);
  assign y = |(mask & d);
endmodule
module top (input a, b, c, output x, y);
  masked #(
  ) u0 (.mask(2'h3), .d({a, b}), .y(x));
  masked #() u1 (.mask(2'b01), .d({a & b, c}), .y(y));
endmodule
