// A counter of three bits, with an enable, behind a clock buffer and a reset buffer.
module counter (clk, rst_n, en, count);
  input clk, rst_n, en;
  output [2:0] count;
  wire ck, rn, idle, carry1, stay2, carry2;
  wire [2:0] next;

  BUF clock_buffer (.A(clk), .Y(ck));
  BUF reset_buffer (.A(rst_n), .Y(rn));
  XOR2 sum0 (.A(count[0]), .B(en), .Y(next[0]));
  NAND2 and1 (.A(count[0]), .B(en), .Y(idle));
  INV not1 (.A(idle), .Y(carry1));
  XOR2 sum1 (.A(count[1]), .B(carry1), .Y(next[1]));
  NAND2 and2 (.A(count[1]), .B(carry1), .Y(stay2));
  INV not2 (.A(stay2), .Y(carry2));
  XOR2 sum2 (.A(count[2]), .B(carry2), .Y(next[2]));
  DFFSR \bit[0] (.CK(ck), .RN(rn), .SN(1'b1), .D(next[0]), .Q(count[0]));
  DFFSR \bit[1] (.CK(ck), .RN(rn), .SN(1'b1), .D(next[1]), .Q(count[1]));
  DFFSR \bit[2] (.CK(ck), .RN(rn), .SN(1'b1), .D(next[2]), .Q(count[2]));
endmodule
