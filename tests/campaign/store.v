// Reads a memory of four words, at an address that the last two inputs make.
(* blackbox *)
module sram (input clk0, csb0, web0, input [1:0] addr0, din0, output [1:0] dout0);
endmodule

module shift (input clk, d, output reg [1:0] q);
  always @(posedge clk) q <= {q[0], d};
endmodule

module pipe (input clk, d, output first, output alarm);
  wire [1:0] word, address;
  shift history (.clk(clk), .d(d), .q(address));
  sram ram (.clk0(clk), .csb0(1'b0), .web0(1'b1), .addr0(address), .din0(2'b0), .dout0(word));
  assign first = word[0], alarm = word[1] | word[0] & d;
endmodule
