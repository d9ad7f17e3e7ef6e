// The indices of a bus type count, even if its width contradicts them. Bit 0 is on the left.
module top (input [6:0] i, output first, last);
  ENDS u0 (.A({&i[1:0], i[2], i[3], |i[6:4]}), .F(first), .L(last));
endmodule
