// The value of an attribute may be a signed or negative number, or a string that holds any sign.
(* lowest = 1'sh0, highest = -32'sd7 *)
module top (input a, b, c, output y);
  (* src = "a(*b*).v:1; endmodule // " *) wire t;
  (* bound = 4'sb1x0z *) and u0 (t, a, b);
  assign y = t | (* keep = 1'sh1 *) c;
endmodule
