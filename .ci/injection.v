// Models of the cells in injection.lib, for check_injection.py.

// A stored bit reacts to its pins after 2 ns, and its set and reset act by level. Its data takes
// 40 ns, so hold times are met even on a divided clock. It stands still until `bench.run`.
module store #(parameter LATCH = 0) (input clock, data, set, reset, output reg q);
  wire #40 late = LATCH ? data : !reset && (set || data);
  reg was, next;
  always @(clock or set or reset or late or q or bench.run) #1 begin
    next = clock && (LATCH || !was) ? late : q;
    was = clock;
    if (bench.run) q <= #1 !reset && (set || next);
  end
endmodule

module DFF (input C, D, output Q); store s (C, D, 1'b0, 1'b0, Q); endmodule
module DFFN (input C, D, output Q); store s (!C, D, 1'b0, 1'b0, Q); endmodule
module DFFR (input C, D, R, output Q); store s (C, D, 1'b0, R, Q); endmodule
module DFFNR (input C, D, R, output Q); store s (!C, D, 1'b0, !R, Q); endmodule
module DFFSR (input C, D, S, R, output Q); store s (C, D, S, R, Q); endmodule
module LATCH (input C, D, output Q); store #(1) s (C, D, 1'b0, 1'b0, Q); endmodule
module LATCHN (input C, D, output Q); store #(1) s (!C, D, 1'b0, 1'b0, Q); endmodule
module LATCHR (input C, D, R, output Q); store #(1) s (C, D, 1'b0, R, Q); endmodule

module GATER (input C, D, output Y);
  reg flip = 0;
  wire open;
  store #(1) s (!C, D, 1'b0, 1'b0, open);
  assign Y = (C & open) ^ flip;
endmodule

module INV (input A, output Y); reg flip = 0; assign Y = !A ^ flip; endmodule
module AND (input A, B, output Y); reg flip = 0; assign Y = (A & B) ^ flip; endmodule
module OR (input A, B, output Y); reg flip = 0; assign Y = (A | B) ^ flip; endmodule
module XOR (input A, B, output Y); reg flip = 0; assign Y = A ^ B ^ flip; endmodule
module TBUF (input A, B, output Y); reg flip = 0; assign Y = B ? A ^ flip : 1'bz; endmodule
