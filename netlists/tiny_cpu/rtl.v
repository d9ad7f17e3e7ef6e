// An eight-bit processor with four registers and 64 bytes of RAM. ../tiny_cpu.v is its netlist.
//
// An instruction is the byte {immediate, op[2:0], d[1:0], s[1:0]}. Its operand b is register s, or
// with `immediate` the next byte, and s must then be 0.
//
//   op 1  mov  d = b             op 5  load   d = RAM[b]
//   op 2  add  d = d + b         op 6  store  RAM[b] = d; address ff sends d to out_data
//   op 3  xor  d = d ^ b         op 7  jump   to b: always (d = 0), if not zero (1), if no carry (2)
//   op 4  cmp  d ^ b
//
// `add`, `xor` and `cmp` set the flag `zero`, and `add` sets `carry`. `trap` rises for good at an
// instruction that does not exist, or at an address outside the RAM.
module tiny_cpu (input clk, resetn, output [7:0] out_data, output out_valid, trap);
  wire [7:0] address, write_data, read_data;
  wire read, write, illegal, ram_off, ram_reads, send;

  tiny_core core (.clk(clk), .resetn(resetn), .address(address), .write_data(write_data),
                  .read_data(read_data), .read(read), .write(write), .illegal(illegal));
  tiny_bus bus (.clk(clk), .resetn(resetn), .address(address), .read(read), .write(write),
                .illegal(illegal), .ram_off(ram_off), .ram_reads(ram_reads), .send(send),
                .trap(trap));
  tiny_port port (.clk(clk), .send(send), .word(write_data), .data(out_data), .valid(out_valid));
  sram_8x64 ram (.clk0(clk), .csb0(ram_off), .web0(ram_reads), .addr0(address[5:0]),
                 .din0(write_data), .dout0(read_data));
endmodule

module tiny_core (input clk, resetn, input [7:0] read_data, output [7:0] address, write_data,
                  output read, write, illegal);
  wire [7:0] ir, source, operand, result;
  wire immediate, adds, moves, sets_flags, sets_register, zero, carry;

  tiny_control control (.clk(clk), .resetn(resetn), .read_data(read_data), .operand(operand),
                        .zero(zero), .carry(carry), .address(address), .read(read), .write(write),
                        .illegal(illegal), .ir(ir), .from_ram(immediate), .adds(adds),
                        .moves(moves), .sets_flags(sets_flags), .sets_register(sets_register));
  tiny_registers regs (.clk(clk), .d(ir[3:2]), .s(ir[1:0]), .write(sets_register),
                       .result(result), .a(write_data), .b(source));
  tiny_alu alu (.clk(clk), .a(write_data), .source(source), .read_data(read_data),
                .from_ram(immediate), .adds(adds), .moves(moves), .sets_flags(sets_flags),
                .b(operand), .result(result), .zero(zero), .carry(carry));
endmodule

// An instruction takes two cycles, since the next is fetched while it executes. A load or a store
// needs the RAM itself, and so takes a third.
module tiny_control (input clk, resetn, zero, carry, input [7:0] read_data, operand,
                     output [7:0] address, output reg [7:0] ir = 0,
                     output read, write, illegal, from_ram, adds, moves, sets_flags, sets_register);
  localparam MOV = 1, ADD = 2, XOR = 3, CMP = 4, LOAD = 5, STORE = 6, JUMP = 7;
  localparam FETCH = 0, DECODE = 1, EXECUTE = 2;
  reg [1:0] phase = FETCH;
  reg [5:0] pc = 0;

  wire [2:0] op = ir[6:4];
  wire [1:0] d = ir[3:2], s = ir[1:0];
  wire executes = resetn && phase == EXECUTE;
  wire accesses = executes && (op == LOAD || op == STORE);
  wire loaded = phase == FETCH && op == LOAD;
  wire jumps = executes && op == JUMP && !(d[0] && zero) && !(d[1] && carry);
  wire fetches = resetn && !accesses && (phase != DECODE || read_data[7]);

  assign address = accesses || jumps ? operand : pc;
  assign write = accesses && op == STORE;
  assign read = fetches || accesses && op == LOAD;
  assign illegal = phase == 3 || executes && (op == 0 || ir[7] && s != 0 || op == JUMP && d == 3);
  assign from_ram = ir[7] || loaded;
  assign adds = op == ADD;
  assign moves = op == MOV || op == LOAD;
  assign sets_flags = executes && (op == ADD || op == XOR || op == CMP);
  assign sets_register = loaded || executes && (op == MOV || op == ADD || op == XOR);

  always @(posedge clk)
    if (!resetn) {phase, pc, ir} <= 0;
    else begin
      phase <= phase == DECODE ? EXECUTE : accesses ? FETCH : DECODE;
      if (fetches) pc <= address[5:0] + 1'b1;
      if (phase == DECODE) ir <= read_data;
    end
endmodule

module tiny_registers (input clk, write, input [1:0] d, s, input [7:0] result, output [7:0] a, b);
  reg [7:0] r0 = 0, r1 = 0, r2 = 0, r3 = 0;

  assign a = d[1] ? (d[0] ? r3 : r2) : (d[0] ? r1 : r0);
  assign b = s[1] ? (s[0] ? r3 : r2) : (s[0] ? r1 : r0);

  always @(posedge clk) begin
    if (write && d == 0) r0 <= result;
    if (write && d == 1) r1 <= result;
    if (write && d == 2) r2 <= result;
    if (write && d == 3) r3 <= result;
  end
endmodule

module tiny_alu (input clk, from_ram, adds, moves, sets_flags, input [7:0] a, source, read_data,
                 output [7:0] b, result, output reg zero = 0, output reg carry = 0);
  wire [8:0] sum = a + b;

  assign b = from_ram ? read_data : source;
  assign result = moves ? b : adds ? sum[7:0] : a ^ b;

  always @(posedge clk) begin
    if (sets_flags) zero <= result == 0;
    if (sets_flags && adds) carry <= sum[8];
  end
endmodule

module tiny_bus (input clk, resetn, read, write, illegal, input [7:0] address,
                 output ram_off, ram_reads, send, output reg trap = 0);
  wire in_ram = address[7:6] == 0;

  assign ram_off = !((read || write) && in_ram);
  assign ram_reads = !write;
  assign send = write && address == 8'hff;

  always @(posedge clk) trap <= resetn && (trap || illegal || (read || write) && !in_ram && !send);
endmodule

module tiny_port (input clk, send, input [7:0] word, output reg [7:0] data = 0,
                  output reg valid = 0);
  always @(posedge clk) begin
    valid <= send;
    if (send) data <= word;
  end
endmodule
