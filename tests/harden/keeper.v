// Four words of two bits, of which `pick` writes and reads one. The reset makes each word 1.
module keeper (input clk, rst_n, load, input [1:0] pick, data, output [1:0] out);
  wire [1:0] word0, word1, word2, word3;
  wire load0 = load & ~pick[0] & ~pick[1];
  wire [1:0] next0 = load0 ? data : word0;
  DFFSR low0 (.CK(clk), .RN(1'b1), .SN(rst_n), .D(next0[0]), .Q(word0[0]));
  DFFSR high0 (.CK(clk), .RN(rst_n), .SN(1'b1), .D(next0[1]), .Q(word0[1]));
  wire load1 = load & pick[0] & ~pick[1];
  wire [1:0] next1 = load1 ? data : word1;
  DFFSR low1 (.CK(clk), .RN(1'b1), .SN(rst_n), .D(next1[0]), .Q(word1[0]));
  DFFSR high1 (.CK(clk), .RN(rst_n), .SN(1'b1), .D(next1[1]), .Q(word1[1]));
  wire load2 = load & ~pick[0] & pick[1];
  wire [1:0] next2 = load2 ? data : word2;
  DFFSR low2 (.CK(clk), .RN(1'b1), .SN(rst_n), .D(next2[0]), .Q(word2[0]));
  DFFSR high2 (.CK(clk), .RN(rst_n), .SN(1'b1), .D(next2[1]), .Q(word2[1]));
  wire load3 = load & pick[0] & pick[1];
  wire [1:0] next3 = load3 ? data : word3;
  DFFSR low3 (.CK(clk), .RN(1'b1), .SN(rst_n), .D(next3[0]), .Q(word3[0]));
  DFFSR high3 (.CK(clk), .RN(rst_n), .SN(1'b1), .D(next3[1]), .Q(word3[1]));
  assign out = pick[1] ? (pick[0] ? word3 : word2) : (pick[0] ? word1 : word0);
endmodule
