// An escaped name is a name, even if it spells a keyword or a number.
module top (\input , \1 , \1'b0 , \54y , \output );
  input \input , \1 , \1'b0 ;
  output \54y , \output ;
  wire \endmodule ;
  and \module (\endmodule , \input , \1 );
  assign \54y = \endmodule & \1'b0 ;
  assign \output = \endmodule | \1'b0 ;
endmodule
