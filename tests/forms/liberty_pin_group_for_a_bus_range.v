// A pin group with a range describes those bits of its bus, and no others.
module top (input [9:0] i, output [3:0] y);
  HALF u0 (.A({&i[1:0], &i[4:2], &i[8:5], 1'b1}), .Y(y));
endmodule
