// Yosys writes a lookup table as a constant shifted right by its inputs, and keeps the lowest bit.
module top (input a, b, c, d, output x, y);
  wire rare;
  assign rare = 4'h8 >> { a, b };
  assign x = 4'h2 >> { c, rare };
  assign y = 8'h1d >> { d, c, rare };
endmodule
