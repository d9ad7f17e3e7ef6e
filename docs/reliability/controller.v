// A two-bit address counter that reads a RAM, and the parity of the word that it reads.
module controller (input clk, run, input [3:0] data, output odd, ready);
  wire tick;
  wire [1:0] address;
  wire [3:0] word;

  buf (tick, clk);
  counter count (.clk(tick), .run(run), .q(address));
  sram ram (.clk(tick), .a(address), .d(data), .q(word));
  parity check (.word(word), .odd(odd));
  nand (ready, run, address[1]);
endmodule

module counter (input clk, run, output reg [1:0] q);
  wire [1:0] next;

  xor (next[0], q[0], run);
  and (carry, q[0], run);
  xor (next[1], q[1], carry);
  always @(posedge clk) q <= next;
endmodule

module parity (input [3:0] word, output odd);
  xor (low, word[0], word[1]);
  xor (high, word[2], word[3]);
  xor (odd, low, high);
endmodule

module sram (input clk, input [1:0] a, input [3:0] d, output [3:0] q);
endmodule
