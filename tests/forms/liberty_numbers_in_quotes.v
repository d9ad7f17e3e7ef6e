// Numbers in quotes are numbers: here they give a bus its indices.
module top (input a, b, c, output y);
  LEFT u0 (.A({a & b, c}), .Y(y));
endmodule
