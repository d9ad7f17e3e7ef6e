// An eight-bit processor with four registers and 64 bytes of RAM, as gates. It sends bytes to
// out_data while out_valid is 1, and raises trap at an illegal instruction or address.
// tiny_cpu.hex is a program for it, and tiny_cpu.vcd has the ports of that program's run.
// Synthesized from tiny_cpu/rtl.v by .ci/tiny_cpu.py.
module tiny_cpu (input clk, input resetn, output [7:0] out_data, output out_valid, output trap);
  wire [7:0] address;
  wire illegal;
  wire ram_off;
  wire ram_reads;
  wire read;
  wire [7:0] read_data;
  wire send;
  wire write;
  wire [7:0] write_data;
  tiny_bus bus (.address(address), .clk(clk), .illegal(illegal), .ram_off(ram_off),
      .ram_reads(ram_reads), .read(read), .resetn(resetn), .send(send), .trap(trap), .write(write));
  tiny_core core (.address(address), .clk(clk), .illegal(illegal), .read(read),
      .read_data(read_data), .resetn(resetn), .write(write), .write_data(write_data));
  tiny_port port (.clk(clk), .data(out_data), .send(send), .valid(out_valid), .word(write_data));
  sram_8x64 ram (.addr0({address[5], address[4], address[3], address[2], address[1], address[0]}),
      .clk0(clk), .csb0(ram_off), .din0(write_data), .dout0(read_data), .web0(ram_reads));
endmodule

module tiny_core (input clk, input resetn, input [7:0] read_data, output [7:0] address,
      output [7:0] write_data, output read, output write, output illegal);
  wire adds;
  wire carry;
  wire immediate;
  wire [7:0] ir;
  wire moves;
  wire [7:0] operand;
  wire [7:0] result;
  wire sets_flags;
  wire sets_register;
  wire [7:0] source;
  wire zero;
  tiny_alu alu (.a(write_data), .adds(adds), .b(operand), .carry(carry), .clk(clk),
      .from_ram(immediate), .moves(moves), .read_data(read_data), .result(result),
      .sets_flags(sets_flags), .source(source), .zero(zero));
  tiny_control control (.address(address), .adds(adds), .carry(carry), .clk(clk),
      .from_ram(immediate), .illegal(illegal), .ir(ir), .moves(moves), .operand(operand),
      .read(read), .read_data(read_data), .resetn(resetn), .sets_flags(sets_flags),
      .sets_register(sets_register), .write(write), .zero(zero));
  tiny_registers regs (.a(write_data), .b(source), .clk(clk), .d({ir[3], ir[2]}), .result(result),
      .s({ir[1], ir[0]}), .write(sets_register));
endmodule

module tiny_control (input clk, input resetn, input zero, input carry, input [7:0] read_data,
      input [7:0] operand, output [7:0] address, output [7:0] ir, output read, output write,
      output illegal, output from_ram, output adds, output moves, output sets_flags,
      output sets_register);
  wire [5:0] pc;
  wire [1:0] phase;
  wire n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15, n16, n17, n18, n19, n20,
      n21, n22, n23, n24, n25, n26, n27, n28, n29, n30, n31, n32, n33, n34, n35, n36, n37, n38, n39,
      n40, n41, n42, n43, n44, n45, n46, n47, n48, n49, n50, n51, n52, n53, n54, n55, n56, n57, n58,
      n59, n60, n61, n62, n63, n64, n65, n66, n67, n68, n69, n70, n71, n72, n73, n74, n75, n76, n77,
      n78, n79, n80;
  not (n1, ir[6]);
  not (n2, ir[4]);
  not (n3, phase[1]);
  nand (n4, n3, phase[0]);
  not (n5, n4);
  nand (n6, resetn, phase[1]);
  nor (n7, phase[0], n6);
  nand (n8, ir[6], ir[5]);
  nor (n9, ir[4], n8);
  nand (n10, n7, n9);
  not (write, n10);
  nor (moves, ir[5], n2);
  and (n11, ir[6], moves);
  nand (n12, n7, n11);
  and (n13, n10, n12);
  and (n14, resetn, n13);
  and (n15, n4, n14);
  and (n16, resetn, n5);
  assign n17 = n4 ? ir[0] : read_data[0];
  and (n18, resetn, n17);
  assign n19 = n4 ? ir[1] : read_data[1];
  and (n20, resetn, n19);
  assign n21 = n4 ? ir[2] : read_data[2];
  and (n22, resetn, n21);
  assign n23 = n4 ? ir[3] : read_data[3];
  and (n24, resetn, n23);
  assign n25 = n4 ? ir[4] : read_data[4];
  and (n26, resetn, n25);
  assign n27 = n4 ? ir[5] : read_data[5];
  and (n28, resetn, n27);
  assign n29 = n4 ? ir[6] : read_data[6];
  and (n30, resetn, n29);
  or (n31, read_data[7], n4);
  or (n32, ir[7], n5);
  and (n33, resetn, n32);
  and (n34, n31, n33);
  nand (n35, n14, n31);
  and (n36, pc[0], resetn);
  nor (n37, n2, n8);
  nand (n38, ir[3], carry);
  nand (n39, ir[2], zero);
  and (n40, n38, n39);
  and (n41, n37, n40);
  nand (n42, n7, n41);
  nand (n43, n13, n42);
  assign address[0] = n43 ? operand[0] : pc[0];
  not (n44, address[0]);
  assign n45 = n35 ? n36 : n44;
  assign address[1] = n43 ? operand[1] : pc[1];
  and (n46, address[0], address[1]);
  xor (n47, address[0], address[1]);
  and (n48, pc[1], resetn);
  assign n49 = n35 ? n48 : n47;
  assign address[2] = n43 ? operand[2] : pc[2];
  and (n50, n46, address[2]);
  xor (n51, n46, address[2]);
  and (n52, pc[2], resetn);
  assign n53 = n35 ? n52 : n51;
  assign address[3] = n43 ? operand[3] : pc[3];
  and (n54, n50, address[3]);
  xor (n55, n50, address[3]);
  and (n56, pc[3], resetn);
  assign n57 = n35 ? n56 : n55;
  assign address[4] = n43 ? operand[4] : pc[4];
  nand (n58, n54, address[4]);
  xor (n59, n54, address[4]);
  and (n60, pc[4], resetn);
  assign n61 = n35 ? n60 : n59;
  assign address[5] = n43 ? operand[5] : pc[5];
  xnor (n62, n58, address[5]);
  and (n63, pc[5], resetn);
  assign n64 = n35 ? n63 : n62;
  and (n65, n1, ir[5]);
  and (adds, n2, n65);
  nand (read, n12, n35);
  and (n66, ir[3], ir[2]);
  nand (n67, n37, n66);
  nor (n68, ir[5], ir[4]);
  nand (n69, n1, n68);
  or (n70, ir[1], ir[0]);
  nand (n71, ir[7], n70);
  and (n72, n69, n71);
  nand (n73, n67, n72);
  and (n74, resetn, n73);
  or (n75, phase[0], n74);
  and (illegal, phase[1], n75);
  nor (n76, phase[1], phase[0]);
  and (n77, n11, n76);
  or (from_ram, ir[7], n77);
  assign n78 = ir[6] ? n68 : ir[5];
  and (sets_flags, n7, n78);
  nand (n79, n1, n7);
  nor (n80, n68, n79);
  or (sets_register, n77, n80);
  and (address[6], operand[6], n43);
  and (address[7], operand[7], n43);
  flop ir_reg [7:0] (.ck(clk), .d({n34, n30, n28, n26, n24, n22, n20, n18}), .q(ir));
  flop pc_reg [5:0] (.ck(clk), .d({n64, n61, n57, n53, n49, n45}), .q(pc));
  flop phase_reg [1:0] (.ck(clk), .d({n16, n15}), .q(phase));
endmodule

module tiny_registers (input clk, input write, input [1:0] d, input [1:0] s, input [7:0] result,
      output [7:0] a, output [7:0] b);
  wire [7:0] r0;
  wire [7:0] r1;
  wire [7:0] r2;
  wire [7:0] r3;
  wire n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15, n16, n17, n18, n19, n20,
      n21, n22, n23, n24, n25, n26, n27, n28, n29, n30, n31, n32, n33, n34, n35, n36, n37, n38, n39,
      n40, n41, n42, n43, n44, n45, n46, n47, n48, n49, n50, n51, n52, n53, n54, n55, n56, n57, n58,
      n59, n60, n61, n62, n63, n64, n65, n66, n67, n68, n69, n70, n71, n72, n73, n74, n75, n76, n77,
      n78, n79, n80, n81, n82, n83, n84, n85, n86, n87, n88, n89, n90, n91, n92, n93, n94, n95, n96,
      n97, n98, n99, n100, n101, n102, n103, n104, n105;
  not (n1, d[1]);
  and (n2, d[0], d[1]);
  and (n3, write, n2);
  assign n4 = n3 ? result[0] : r3[0];
  assign n5 = n3 ? result[1] : r3[1];
  assign n6 = n3 ? result[2] : r3[2];
  assign n7 = n3 ? result[3] : r3[3];
  assign n8 = n3 ? result[4] : r3[4];
  assign n9 = n3 ? result[5] : r3[5];
  assign n10 = n3 ? result[6] : r3[6];
  assign n11 = n3 ? result[7] : r3[7];
  nor (n12, d[0], d[1]);
  nand (n13, write, n12);
  assign n14 = n13 ? r0[0] : result[0];
  assign n15 = n13 ? r0[1] : result[1];
  assign n16 = n13 ? r0[2] : result[2];
  assign n17 = n13 ? r0[3] : result[3];
  assign n18 = n13 ? r0[4] : result[4];
  assign n19 = n13 ? r0[5] : result[5];
  assign n20 = n13 ? r0[6] : result[6];
  assign n21 = n13 ? r0[7] : result[7];
  and (n22, d[0], n1);
  nand (n23, write, n22);
  assign n24 = n23 ? r1[0] : result[0];
  assign n25 = n23 ? r1[1] : result[1];
  assign n26 = n23 ? r1[2] : result[2];
  assign n27 = n23 ? r1[3] : result[3];
  assign n28 = n23 ? r1[4] : result[4];
  assign n29 = n23 ? r1[5] : result[5];
  assign n30 = n23 ? r1[6] : result[6];
  assign n31 = n23 ? r1[7] : result[7];
  nor (n32, d[0], n1);
  nand (n33, write, n32);
  assign n34 = n33 ? r2[0] : result[0];
  assign n35 = n33 ? r2[1] : result[1];
  assign n36 = n33 ? r2[2] : result[2];
  assign n37 = n33 ? r2[3] : result[3];
  assign n38 = n33 ? r2[4] : result[4];
  assign n39 = n33 ? r2[5] : result[5];
  assign n40 = n33 ? r2[6] : result[6];
  assign n41 = n33 ? r2[7] : result[7];
  nand (n42, r0[0], n12);
  nand (n43, r1[0], n22);
  and (n44, n42, n43);
  nand (n45, r2[0], n32);
  nand (n46, r3[0], n2);
  and (n47, n45, n46);
  nand (a[0], n44, n47);
  nand (n48, r3[1], n2);
  nand (n49, r1[1], n22);
  and (n50, n48, n49);
  nand (n51, r0[1], n12);
  nand (n52, r2[1], n32);
  and (n53, n51, n52);
  nand (a[1], n50, n53);
  nand (n54, r0[2], n12);
  nand (n55, r1[2], n22);
  and (n56, n54, n55);
  nand (n57, r3[2], n2);
  nand (n58, r2[2], n32);
  and (n59, n57, n58);
  nand (a[2], n56, n59);
  nand (n60, r0[3], n12);
  nand (n61, r1[3], n22);
  and (n62, n60, n61);
  nand (n63, r2[3], n32);
  nand (n64, r3[3], n2);
  and (n65, n63, n64);
  nand (a[3], n62, n65);
  nand (n66, r0[4], n12);
  nand (n67, r1[4], n22);
  and (n68, n66, n67);
  nand (n69, r2[4], n32);
  nand (n70, r3[4], n2);
  and (n71, n69, n70);
  nand (a[4], n68, n71);
  nand (n72, r2[5], n32);
  nand (n73, r1[5], n22);
  and (n74, n72, n73);
  nand (n75, r0[5], n12);
  nand (n76, r3[5], n2);
  and (n77, n75, n76);
  nand (a[5], n74, n77);
  nand (n78, r0[6], n12);
  nand (n79, r1[6], n22);
  and (n80, n78, n79);
  nand (n81, r3[6], n2);
  nand (n82, r2[6], n32);
  and (n83, n81, n82);
  nand (a[6], n80, n83);
  nand (n84, r0[7], n12);
  nand (n85, r1[7], n22);
  and (n86, n84, n85);
  nand (n87, r2[7], n32);
  nand (n88, r3[7], n2);
  and (n89, n87, n88);
  nand (a[7], n86, n89);
  assign n90 = s[0] ? r3[0] : r2[0];
  assign n91 = s[0] ? r1[0] : r0[0];
  assign b[0] = s[1] ? n90 : n91;
  assign n92 = s[0] ? r3[1] : r2[1];
  assign n93 = s[0] ? r1[1] : r0[1];
  assign b[1] = s[1] ? n92 : n93;
  assign n94 = s[0] ? r3[2] : r2[2];
  assign n95 = s[0] ? r1[2] : r0[2];
  assign b[2] = s[1] ? n94 : n95;
  assign n96 = s[0] ? r3[3] : r2[3];
  assign n97 = s[0] ? r1[3] : r0[3];
  assign b[3] = s[1] ? n96 : n97;
  assign n98 = s[0] ? r3[4] : r2[4];
  assign n99 = s[0] ? r1[4] : r0[4];
  assign b[4] = s[1] ? n98 : n99;
  assign n100 = s[0] ? r3[5] : r2[5];
  assign n101 = s[0] ? r1[5] : r0[5];
  assign b[5] = s[1] ? n100 : n101;
  assign n102 = s[0] ? r3[6] : r2[6];
  assign n103 = s[0] ? r1[6] : r0[6];
  assign b[6] = s[1] ? n102 : n103;
  assign n104 = s[0] ? r3[7] : r2[7];
  assign n105 = s[0] ? r1[7] : r0[7];
  assign b[7] = s[1] ? n104 : n105;
  flop r0_reg [7:0] (.ck(clk), .d({n21, n20, n19, n18, n17, n16, n15, n14}), .q(r0));
  flop r1_reg [7:0] (.ck(clk), .d({n31, n30, n29, n28, n27, n26, n25, n24}), .q(r1));
  flop r2_reg [7:0] (.ck(clk), .d({n41, n40, n39, n38, n37, n36, n35, n34}), .q(r2));
  flop r3_reg [7:0] (.ck(clk), .d({n11, n10, n9, n8, n7, n6, n5, n4}), .q(r3));
endmodule

module tiny_alu (input clk, input from_ram, input adds, input moves, input sets_flags,
      input [7:0] a, input [7:0] source, input [7:0] read_data, output [7:0] b, output [7:0] result,
      output zero, output carry);
  wire n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15, n16, n17, n18, n19, n20,
      n21, n22, n23, n24, n25, n26, n27, n28, n29, n30, n31, n32, n33, n34, n35, n36, n37, n38, n39,
      n40, n41, n42, n43, n44, n45, n46, n47, n48, n49, n50, n51, n52, n53, n54, n55, n56, n57, n58,
      n59, n60, n61, n62, n63, n64, n65;
  not (n1, sets_flags);
  not (n2, moves);
  assign b[7] = from_ram ? read_data[7] : source[7];
  or (n3, a[7], b[7]);
  assign b[6] = from_ram ? read_data[6] : source[6];
  nand (n4, a[6], b[6]);
  or (n5, a[6], b[6]);
  assign b[5] = from_ram ? read_data[5] : source[5];
  nand (n6, a[5], b[5]);
  or (n7, a[5], b[5]);
  assign b[4] = from_ram ? read_data[4] : source[4];
  nand (n8, a[4], b[4]);
  or (n9, a[4], b[4]);
  assign b[3] = from_ram ? read_data[3] : source[3];
  nand (n10, a[3], b[3]);
  or (n11, a[3], b[3]);
  assign b[2] = from_ram ? read_data[2] : source[2];
  nand (n12, a[2], b[2]);
  or (n13, a[2], b[2]);
  assign b[1] = from_ram ? read_data[1] : source[1];
  nand (n14, a[1], b[1]);
  or (n15, a[1], b[1]);
  assign b[0] = from_ram ? read_data[0] : source[0];
  and (n16, a[0], b[0]);
  nand (n17, n15, n16);
  nand (n18, n14, n17);
  nand (n19, n13, n18);
  nand (n20, n12, n19);
  nand (n21, n11, n20);
  nand (n22, n10, n21);
  nand (n23, n9, n22);
  nand (n24, n8, n23);
  nand (n25, n7, n24);
  nand (n26, n6, n25);
  nand (n27, n5, n26);
  nand (n28, n4, n27);
  nand (n29, n3, n28);
  and (n30, sets_flags, adds);
  nand (n31, a[7], b[7]);
  nand (n32, n29, n31);
  assign n33 = n30 ? n32 : carry;
  nand (n34, zero, n1);
  nand (n35, n3, n31);
  and (n36, adds, n28);
  xnor (n37, n35, n36);
  assign result[7] = n2 ? n37 : b[7];
  nand (n38, n4, n5);
  and (n39, adds, n26);
  xnor (n40, n38, n39);
  assign result[6] = n2 ? n40 : b[6];
  nand (n41, n6, n7);
  and (n42, adds, n24);
  xnor (n43, n41, n42);
  assign result[5] = n2 ? n43 : b[5];
  nand (n44, n8, n9);
  and (n45, adds, n22);
  xnor (n46, n44, n45);
  assign result[4] = n2 ? n46 : b[4];
  nand (n47, n10, n11);
  and (n48, adds, n20);
  xnor (n49, n47, n48);
  assign result[3] = n2 ? n49 : b[3];
  nand (n50, n12, n13);
  and (n51, adds, n18);
  xnor (n52, n50, n51);
  assign result[2] = n2 ? n52 : b[2];
  nand (n53, n14, n15);
  and (n54, adds, n16);
  xnor (n55, n53, n54);
  assign result[1] = n2 ? n55 : b[1];
  nand (n56, n2, a[0]);
  xnor (result[0], b[0], n56);
  or (n57, n1, result[0]);
  or (n58, result[1], n57);
  or (n59, result[2], n58);
  or (n60, result[3], n59);
  or (n61, result[4], n60);
  or (n62, result[5], n61);
  or (n63, result[6], n62);
  or (n64, result[7], n63);
  nand (n65, n34, n64);
  flop carry_reg (.ck(clk), .d(n33), .q(carry));
  flop zero_reg (.ck(clk), .d(n65), .q(zero));
endmodule

module tiny_bus (input clk, input resetn, input read, input write, input illegal,
      input [7:0] address, output ram_off, output ram_reads, output send, output trap);
  wire n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15;
  not (ram_reads, write);
  or (n1, write, read);
  nor (n2, address[6], address[7]);
  or (n3, address[6], address[7]);
  nand (ram_off, n1, n2);
  and (n4, address[6], address[7]);
  and (n5, write, n4);
  and (n6, address[0], address[1]);
  and (n7, address[4], address[5]);
  and (n8, address[2], address[3]);
  and (n9, n7, n8);
  and (n10, n6, n9);
  and (send, n5, n10);
  nand (n11, n1, n3);
  or (n12, send, n11);
  nor (n13, trap, illegal);
  nand (n14, n12, n13);
  and (n15, resetn, n14);
  flop trap_reg (.ck(clk), .d(n15), .q(trap));
endmodule

module tiny_port (input clk, input send, input [7:0] word, output [7:0] data, output valid);
  wire n1, n2, n3, n4, n5, n6, n7, n8;
  assign n1 = send ? word[0] : data[0];
  assign n2 = send ? word[1] : data[1];
  assign n3 = send ? word[2] : data[2];
  assign n4 = send ? word[3] : data[3];
  assign n5 = send ? word[4] : data[4];
  assign n6 = send ? word[5] : data[5];
  assign n7 = send ? word[6] : data[6];
  assign n8 = send ? word[7] : data[7];
  flop data_reg [7:0] (.ck(clk), .d({n8, n7, n6, n5, n4, n3, n2, n1}), .q(data));
  flop valid_reg (.ck(clk), .d(send), .q(valid));
endmodule

module flop (input ck, d, output reg q = 1'b0);
  always @(posedge ck) q <= d;
endmodule

// A RAM macro with the pins of OpenRAM.
(* blackbox *)
module sram_8x64 (input clk0, csb0, web0, input [5:0] addr0, input [7:0] din0, output [7:0] dout0);
endmodule
