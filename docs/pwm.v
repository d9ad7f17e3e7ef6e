// A four-bit pulse-width modulator, for the guide. `pulse` is high for `duty` cycles of sixteen.
module pwm (
    input clk,
    input rst_n,
    input load,
    input [3:0] value,
    output reg pulse
);
  reg [3:0] duty, phase;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      duty  <= 0;
      phase <= 0;
      pulse <= 0;
    end else begin
      if (load) duty <= value;
      phase <= phase + 1;
      pulse <= phase < duty;
    end
endmodule
