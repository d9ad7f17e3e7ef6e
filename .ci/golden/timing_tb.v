// Each input changes at times of its own, so that no two race. With SLOW, the data changes only
// just after a rising edge.
module tb;
  reg clk = 1, aux = 0, rst = 0, en = 0;
  reg [3:0] d = 0;
  wire [7:0] q;
  integer seed = 1;
  `TOP dut (clk, aux, rst, en, d, q);
  always #50 clk = !clk;
  initial #1 forever #70 aux = !aux;
`ifdef SLOW
  initial #2 forever begin
    {en, d} = $random(seed);
    #100;
  end
`else
  initial #2 forever #(10 + 10 * ({$random(seed)} % 12)) d = $random(seed);
  initial #3 forever #(10 + 10 * ({$random(seed)} % 20)) en = !en;
`endif
  initial #4 forever begin
    rst = 1;
    #10 rst = 0;
    #(10 + 10 * ({$random(seed)} % 150));
  end
  initial begin
    $dumpfile(`TRACE);
    $dumpvars(0, dut.clk, dut.aux, dut.rst, dut.en, dut.d, dut.q);
    #30005 $finish;
  end
endmodule
