// Runs the processor, as RTL or as gates, on the image +hex=FILE, and records its ports in
// +vcd=FILE. Cycle c ends with the rising edge at 10c + 10 ns.
`timescale 1ns/1ns
module tb;
  localparam CYCLES = 520;
  reg clk = 0, resetn = 0;
  wire [7:0] out_data;
  wire out_valid, trap;
  reg [8*1024-1:0] file;
  integer cycle;

  tiny_cpu dut (.clk(clk), .resetn(resetn), .out_data(out_data), .out_valid(out_valid), .trap(trap));

  initial begin
    if ($value$plusargs("hex=%s", file)) $readmemh(file, dut.ram.words);
    if ($value$plusargs("vcd=%s", file)) begin
      $dumpfile(file);
      $dumpvars(0, dut.clk, dut.resetn, dut.out_data, dut.out_valid, dut.trap);
    end
    for (cycle = 0; cycle < CYCLES; cycle = cycle + 1) begin
      #1 resetn = cycle >= 2;
      #4 clk = 0;
      #4 if (out_valid) $display("sent %h in cycle %0d", out_data, cycle);
      #1 clk = 1;
    end
    #1 $finish;
  end
endmodule

// What the RAM macro does. Its read data holds until the next read.
module sram_8x64 (input clk0, csb0, web0, input [5:0] addr0, input [7:0] din0,
                  output reg [7:0] dout0 = 0);
  reg [7:0] words [0:63];

  always @(posedge clk0)
    if (!csb0) begin
      if (web0) dout0 <= words[addr0];
      else words[addr0] <= din0;
    end
endmodule
