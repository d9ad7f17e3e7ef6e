// Designs in which the time of a change matters. All have the same ports, and `q` shows their state.
module two_clocks (input clk, aux, rst, en, input [3:0] d, output [7:0] q);
  reg [3:0] near = 0, far = 0;
  always @(posedge clk) near <= near + d + far;
  always @(posedge aux) far <= {far[2:0], far[3]} ^ near;
  assign q = {near, far};
endmodule

module gated_clock (input clk, aux, rst, en, input [3:0] d, output [7:0] q);
  reg open = 0;
  reg [3:0] latched = 0, bare = 0;
  always @* if (!clk) open = en;
  wire safe = clk & open, raw = clk & en;
  always @(posedge safe) latched <= latched + d;
  always @(posedge raw) bare <= bare + 1;
  assign q = {latched, bare};
endmodule

module falling_edge (input clk, aux, rst, en, input [3:0] d, output [7:0] q);
  reg [4:0] rising = 0;
  reg [2:0] falling = 0;
  always @(posedge clk) rising <= rising + falling + d;
  always @(negedge clk) falling <= falling + rising[2:0] + d[2:0];
  assign q = {rising, falling};
endmodule

module latches (input clk, aux, rst, en, input [3:0] d, output [7:0] q);
  reg [3:0] high = 0, low = 0;
  always @* if (clk) high = low + d;
  always @* if (!clk) low = high ^ {4{en}};
  assign q = {high, low};
endmodule

module reset_pulse (input clk, aux, rst, en, input [3:0] d, output reg [7:0] q);
  always @(posedge clk, posedge rst)
    if (rst) q <= 8'h5a;
    else q <= q + d;
endmodule

module divider (input clk, aux, rst, en, input [3:0] d, output [7:0] q);
  reg half = 0;
  reg [6:0] slow = 0;
  always @(posedge clk) half <= !half;
  always @(posedge half) slow <= slow + d;
  assign q = {half, slow};
endmodule
