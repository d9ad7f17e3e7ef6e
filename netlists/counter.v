// A four-bit counter with an enable and an asynchronous reset.
module counter (input clock, reset_n, enable, output [3:0] count, output wraps);
  wire [3:0] next;
  wire [3:1] carry;

  not (reset, reset_n);

  xor (next[0], count[0], enable);
  and (carry[1], count[0], enable);
  xor (next[1], count[1], carry[1]);
  and (carry[2], count[1], carry[1]);
  xor (next[2], count[2], carry[2]);
  and (carry[3], count[2], carry[2]);
  xor (next[3], count[3], carry[3]);
  and (wraps, count[3], carry[3]);

  flop state [3:0] (.ck(clock), .r(reset), .d(next), .q(count));
endmodule

module flop (input ck, r, d, output reg q);
  always @(posedge ck or posedge r)
    if (r) q <= 1'b0;
    else q <= d;
endmodule
