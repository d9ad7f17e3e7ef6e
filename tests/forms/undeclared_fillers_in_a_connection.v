// The open bits of a bus are padded with nets that are never declared. Each is one bit wide.
module three (input a, b, output [2:0] y);
  assign y = {a & b, a | b, a ^ b};
endmodule
module top (input a, b, output y);
  three u0 (.a(a), .b(b), .y({_NC1,
    y,
    _NC2}));
endmodule
