// Two stages of a pipeline. A copy of the second raises an alarm, and nothing reads `idle`.
module pipe (input clk, input d, output y, output alarm);
  reg [1:0] stage;
  reg copy, idle;
  wire tick;
  buf clock_buffer (tick, clk);
  always @(posedge tick) begin
    stage <= {stage[0], d};
    copy <= stage[0];
    idle <= idle;
  end
  buf driver (y, stage[1]);
  xor compare (alarm, stage[1], copy);
endmodule
