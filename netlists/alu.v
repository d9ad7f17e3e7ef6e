// A four-bit ALU. op is 0 to add, 1 to subtract, 2 for AND and 3 for OR.
module alu (input [3:0] a, b, input [1:0] op, output [3:0] y, output carry, zero);
  wire [3:0] sum, bitwise;
  wire overflow;

  add_sub arithmetic (.a(a), .b(b), .subtract(op[0]), .sum(sum), .carry(overflow));
  and_or logical (.a(a), .b(b), .either(op[0]), .y(bitwise));
  mux select [3:0] (.s(op[1]), .a(sum), .b(bitwise), .y(y));

  assign carry = overflow & ~op[1];
  nor (zero, y[3], y[2], y[1], y[0]);
endmodule

module add_sub (input [3:0] a, b, input subtract, output [3:0] sum, output carry);
  wire [3:0] addend;
  wire [3:1] c;

  xor invert [3:0] (addend, b, subtract);
  full_adder stage [3:0] (.a(a), .b(addend), .c({c, subtract}), .s(sum), .co({carry, c}));
endmodule

module full_adder (input a, b, c, output s, co);
  xor (half, a, b);
  xor (s, half, c);
  nand (both, a, b);
  nand (pass, half, c);
  nand (co, both, pass);
endmodule

module and_or (input [3:0] a, b, input either, output [3:0] y);
  assign y = either ? a | b : a & b;
endmodule

module mux (input s, a, b, output y);
  not (ns, s);
  nand (first, a, ns);
  nand (second, b, s);
  nand (y, first, second);
endmodule
