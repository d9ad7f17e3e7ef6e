"""The memories of check_memories.py: RTL for Yosys, and reference models of macros."""

from typing import NamedTuple


class Case(NamedTuple):
    name: str
    verilog: str
    # A text of the Verilog, and another in its place that changes what the memory does.
    mistake: tuple[str, str]
    # The text of ionsight.toml.
    settings: str = ""
    # A parameter of `$mem_v2` that must have a bit set, or the case would not test it.
    parameter: str = ""
    # A Liberty file of the corpus whose cell has the same pins.
    library: str = ""


def rtl(body: str, ports: str = "", words: str = "0:7") -> str:
    first, last = words.split(":")
    return f"""module top (input clk, input we, input re, input [2:0] a, input [2:0] b,
        input [7:0] d, output reg [7:0] q{ports});
    reg [7:0] m [{words}];
    integer i;
    initial for (i = {first}; i <= {last}; i = i + 1) m[i] = 37 * i + 5;
    {body}
    endmodule"""


WRITE = "always @(posedge clk) if (we) m[a] <= d;"
READ = "always @(posedge clk) if (re) q <= m[b];"
RTL = [
    Case("ROM", rtl(READ), ("37 * i", "36 * i"), parameter="INIT"),
    Case("old data", rtl(WRITE + READ), ("<= m[b]", "<= we && a == b ? d : m[b]")),
    Case(
        "new data",
        rtl(WRITE + READ.replace("m[b]", "we && a == b ? d : m[b]")),
        ("we && a == b", "0"),
        parameter="RD_TRANSPARENCY_MASK",
    ),
    Case("no clock to read", rtl(WRITE + "always @* q = m[m[b][2:0]];"), ("if (we)", "if (re)")),
    Case("offset", rtl(WRITE + READ, words="2:6"), ("m[a]", "m[a + 1]"), parameter="OFFSET"),
    Case(
        "two writes with masks",
        rtl(READ + "always @(posedge clk) begin if (we) m[a] <= d; if (re) m[b][5:2] <= ~d; end"),
        ("if (re) m[b]", "if (re && a != b) m[b]"),
        parameter="WR_PRIORITY_MASK",
    ),
    Case(
        "reset over enable",
        rtl(WRITE + READ.replace("if (re)", "if (r) q <= 8'h5a; else if (re)"), ", input r"),
        ("if (r)", "if (r && re)"),
        parameter="RD_SRST_VALUE",
    ),
    Case(
        "enable over reset",
        rtl(WRITE + READ.replace("m[b]", "r ? 8'h5a : m[b]"), ", input r"),
        ("if (re)", "if (re || r)"),
        parameter="RD_CE_OVER_SRST",
    ),
    Case(
        "asynchronous reset",
        rtl(
            f"initial q = 3; {WRITE}"
            + READ.replace("clk)", "clk, posedge r_rare) if (r_rare) q <= 8'hc3; else"),
            ", input r_rare",
        ),
        (", posedge r_rare", ""),
        parameter="RD_ARST_VALUE",
    ),
    Case("falling edge", rtl(WRITE.replace("posedge", "negedge") + READ), ("negedge", "posedge")),
    Case(
        "two clocks",
        rtl(WRITE + READ.replace("clk", "clk2"), ", input clk2"),
        ("posedge clk2", "posedge clk"),
    ),
    Case(
        "wide ports",
        rtl(
            "always @(posedge clk) if (we) {m[{a[1:0], 1'b1}], m[{a[1:0], 1'b0}]} <= {~d, d};"
            "always @(posedge clk) if (a == b) m[b] <= q;"
            "always @(posedge clk) if (re) {p, q} <= {m[{b[1:0], 1'b1}], m[{b[1:0], 1'b0}]};",
            ", output reg [7:0] p",
        ),
        ("{p, q}", "{q, p}"),
        parameter="RD_WIDE_CONTINUATION",
    ),
]


def macro(ports: list[str], body: str, nets: dict[str, str]) -> str:
    """A macro, and a top that has its pins as ports. `nets` names those that are on other nets."""
    names = [port.split()[-1] for port in ports]
    shared = sorted({f"input {net}" for net in nets.values()})
    outer = [port.replace(" reg", "") for port in ports if port.split()[-1] not in nets]
    connections = ", ".join(f".{name}({nets.get(name, name)})" for name in names)
    return f"""module macro ({", ".join(ports)}); {body} endmodule
    module top ({", ".join(shared + outer)}); macro ram ({connections}); endmodule"""


OPEN_RAM = macro(
    ["input clk0", "input csb0", "input web0", "input [3:0] wmask0", "input [7:0] addr0"]
    + ["input [31:0] din0", "output reg [31:0] dout0"]
    + ["input clk1", "input csb1", "input [7:0] addr1", "output reg [31:0] dout1"],
    """reg [31:0] m [0:255]; integer i;
    always @(posedge clk0) if (!csb0) begin
      if (web0) dout0 <= m[addr0];
      else for (i = 0; i < 4; i = i + 1) if (wmask0[i]) m[addr0][8 * i +: 8] <= din0[8 * i +: 8];
    end
    always @(posedge clk1) if (!csb1) dout1 <= m[addr1];""",
    {"clk0": "clk", "clk1": "clk2"},
)
SPARE_COLUMN = macro(
    ["input clk0", "input csb0", "input web0", "input spare_wen0", "input [2:0] addr0"]
    + ["input [8:0] din0", "output reg [8:0] dout0"],
    """reg [8:0] m [0:7];
    always @(posedge clk0) if (!csb0) begin
      if (web0) dout0 <= m[addr0];
      else begin m[addr0][7:0] <= din0[7:0]; if (spare_wen0) m[addr0][8] <= din0[8]; end
    end""",
    {"clk0": "clk"},
)


def ihp(sides: str, address: int, width: int, has_test: bool, **nets: str) -> str:
    """With `has_test`, the macro has a mask and the pins of the built-in self-test."""
    widths = {"CLK": 1, "MEN": 1, "WEN": 1, "REN": 1, "ADDR": address, "DIN": width}
    widths |= {"BM": width} if has_test else {}
    ports, body = [], f"reg [{width - 1}:0] m [0:{2**address - 1}];"
    for s in sides:
        ports += [f"input {s}_DLY", f"output reg [{width - 1}:0] {s}_DOUT"]
        ports += [f"input {s}_BIST_EN"] if has_test else []
        for pin, bits in widths.items():
            bus = f"[{bits - 1}:0] " if bits > 1 else ""
            ports += [f"input {bus}{s}_{way}{pin}" for way in ["", "BIST_"][: 1 + has_test]]
            choice = f"{s}_BIST_EN ? {s}_BIST_{pin} : " if has_test else ""
            body += f"wire {bus}{s}{pin} = {choice}{s}_{pin};"
        nets = {f"{s}_CLK": "clk" if s == "A" else "clk2", f"{s}_BIST_CLK": "clk"} | nets
        word = f"m[{s}ADDR] & ~{s}BM | {s}DIN & {s}BM" if has_test else f"{s}DIN"
        body += f"""always @(posedge {s}CLK) if ({s}MEN) begin
          if ({s}WEN) m[{s}ADDR] <= {word};
          if ({s}REN) {s}_DOUT <= {s}WEN ? {word} : m[{s}ADDR];
        end """
    return macro(ports, body, nets)


VENDOR = macro(
    ["input CK", "input CEN", "input GWEN", "input [1:0] WEN", "input [3:0] A", "input [11:0] D"]
    + ["output reg [11:0] Q", "input [3:0] AB", "output [11:0] QB"],
    """reg [11:0] m [0:12];
    always @(negedge CK) if (!CEN) begin
      Q <= m[A];
      if (!GWEN && !WEN[0]) m[A][5:0] <= D[5:0];
      if (!GWEN && !WEN[1]) m[A][11:6] <= D[11:6];
    end
    assign QB = m[AB];""",
    {"CK": "clk"},
)
DESCRIPTION = """
[[macro]]
cell = "mac*"
words = 13

[[macro.port]]
clock = "!CK"
select = "!CEN"
write = "!GWEN"
mask = "!WEN"
address = "A"
data-in = "D"
data-out = "Q"
on-write = "old"

[[macro.port]]
address = "AB"
data-out = "QB"
unclocked-read = true
"""

MACROS = [
    Case(
        "OpenRAM",
        OPEN_RAM,
        ("wmask0[i]", "wmask0[3 - i]"),
        library="sky130_sram_1kbyte_1rw1r_32x256_8_TT_1p8V_25C.lib",
    ),
    Case("OpenRAM with a spare column", SPARE_COLUMN, ("if (spare_wen0)", "")),
    Case(
        "IHP with one port",
        ihp("A", 8, 48, has_test=True),
        ("AWEN ?", "0 ?"),
        library="RM_IHPSG13_1P_256x48_c2_bm_bist_typ_1p20V_25C.lib",
    ),
    Case(
        "IHP under test",
        ihp("A", 3, 8, has_test=True, A_BIST_CLK="clk2", A_BIST_EN="test_high"),
        ("posedge ACLK", "posedge A_CLK"),
    ),
    Case(
        "IHP with two ports",
        ihp("AB", 6, 32, has_test=False),
        ("if (BMEN)", ""),
        library="RM_IHPSG13_2P_64x32_c2_typ_1p20V_25C.lib",
    ),
    Case("a described macro", VENDOR, ("Q <= m[A]", "if (GWEN) Q <= m[A]"), DESCRIPTION),
]
