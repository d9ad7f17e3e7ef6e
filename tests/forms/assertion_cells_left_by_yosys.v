// Assertions that synthesis left behind are no hardware.
module top (input clk, a, b, output y);
  \$check #(.FLAVOR("assert"), .FORMAT(), .TRG_WIDTH(32'd1)) never_both (
    .A(y), .ARGS(), .EN(1'h1), .TRG(clk)
  );
  \$_AND_ u0 (.A(a), .B(b), .Y(y));
endmodule
