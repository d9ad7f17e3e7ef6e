// One gate of each kind on the same inputs. Each drives an output, so nothing masks it.
module gates (input a, b, c, d, output [8:0] y);
  buf  (y[0], a);
  not  (y[1], a);
  and  (y[2], a, b);
  nand (y[3], a, b);
  or   (y[4], a, b, c);
  nor  (y[5], a, b, c);
  xor  (y[6], a, b, c, d);
  xnor (y[7], a, b);
  assign y[8] = a ? b : c;
endmodule
