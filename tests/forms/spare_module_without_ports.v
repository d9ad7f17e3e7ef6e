// Spare cells sit in a module without ports, and their nets are local to it.
module spares ( );
  TIE1 t0 ( .Y ( y ) );
  AND2 s0 ( .A ( y ), .B ( y ), .Y ( UNCONNECTED_7 ) );
endmodule
module top (input a, b, output y);
  spares u0 ( );
  AND2 u1 ( .A ( a ), .B ( b ), .Y ( y ) );
endmodule
