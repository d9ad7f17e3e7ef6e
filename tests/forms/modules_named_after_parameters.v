// The names that Yosys gives to copies of a module hold backslashes and quotes, and differ late.
module \$paramod\pick\OR=1'0 (input a, b, output y);
  assign y = a & b;
endmodule
module \$paramod\pick\OR=1'1 (input a, b, output y);
  assign y = a | b;
endmodule
module top (input a, b, output x, y);
  \$paramod\pick\OR=1'0  u0 (.a(a), .b(b), .y(x));
  \$paramod\pick\OR=1'1  u1 (.a(a), .b(b), .y(y));
endmodule
