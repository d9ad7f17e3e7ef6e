// Global supplies end in an exclamation mark, which is part of the name and negates nothing.
module top (a, b, y, high, low, \vdd! , \gnd! );
  input a, b;
  output y, high, low;
  inout \vdd! , \gnd! ;
  NAND2 u0 (.A(a), .B(b), .Y(y), .\vdd! (\vdd! ), .\gnd! (\gnd! ));
  assign high = a & \vdd! ;
  assign low = a & \gnd! ;
endmodule
