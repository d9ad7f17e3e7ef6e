// The clock and the data are unknown at the start.
module tb;
  reg clk, rst, valid;
  reg [7:0] data;
  reg [15:0] noise = 1;
  wire [7:0] sum, last;
  wire done;
  filter dut (clk, rst, valid, data, sum, last, done);
  initial begin
    $dumpfile(`TRACE);
    $dumpvars(`DEPTH, dut);
    {rst, valid} = 2'b10;
    for (integer cycle = 0; cycle < 200; cycle = cycle + 1) begin
      #5 clk = 1;
      #1 noise = noise * 25173 + 13849;
      if (cycle > 2) {rst, valid, data} = {1'b0, noise[15] | noise[14], noise[11:4]};
      #4 clk = 0;
    end
    #1 $finish;
  end
endmodule
