// An escaped name with brackets declares no bus, so a bit of that bus is an error and not a new net.
module top (\d[7] , y);
  input \d[7] ;
  output y;
  not u0 (y, d[7]);
endmodule
