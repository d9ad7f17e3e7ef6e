// A running checksum with a small state machine and a buffer. Only its control has a reset, so in
// a four-valued simulation the rest is unknown until it is first written.
module lane (input clk, input load, input [7:0] in, output reg [7:0] held);
  always @(posedge clk) if (load) held <= in;
endmodule

module filter (input clk, input rst, input valid, input [7:0] data, output reg [7:0] sum,
               output reg [7:0] last, output reg done);
  reg [1:0] count;
  reg [7:0] total;
  wire [7:0] first, second;
  lane a (clk, valid && count == 0, data, first);
  lane b (clk, valid && count == 1, data, second);
  always @(posedge clk) begin
    done <= 0;
    if (rst) {count, total} <= 0;
    else if (valid) begin
      count <= count + 1;
      total <= {total[6:0], total[7]} + data;
      if (count == 3) {sum, last, done} <= {total ^ first, second, 1'b1};
    end
  end
endmodule
