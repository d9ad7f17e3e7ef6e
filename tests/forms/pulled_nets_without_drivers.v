// A `tri1` net is 1 and a `tri0` net is 0 while nothing drives it. A driver overrules the pull.
module top (a, b, x, y, z);
  input a, b;
  output x, y, z;
  tri1 power_good, unused;
  tri0 test_mode, driven;
  assign x = a & b & power_good;
  assign y = a | test_mode;
  or (driven, a, b);
  assign z = driven;
endmodule
