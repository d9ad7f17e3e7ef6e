// A delay between the range and the name of a net is skipped, and the value still drives the net.
module top (input a, b, output [1:0] y);
  wire [1:0] #2 pair = {a & b, a | b};
  wire #(0.1:0.2:0.3, 1) low = pair[0];
  assign y = {pair[1], low};
endmodule
