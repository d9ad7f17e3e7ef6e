"""Times `campaign` on two processors: against Verilator, on two threads, and on a longer program.

Usage: python3 benches/campaign.py [verilator] [threads] [length]
"""

import re
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / ".ci"))
from harness import CORPUS, IONSIGHT, Usage, Verdict, run, usage_of
from mapped import SKY130

KIT = CORPUS.parent / "campaign"
CHIPS = ("pico", "serv")
LEAST_RATIOS = {"exhaustive": 10_000, "least": 4_000, "sampled": 1_000}
LEAST_SPEED_UP, MOST_GROWTH, MOST_MEBIBYTES = 1.7, 13, 1024
CYCLES, SAMPLE, REPEATS = 5_000, 100_000, 3

# RV32I. An endless CRC of 64 words, each of which it overwrites. Every 16th sum goes to the port.
ENDLESS = (
    0x100000B7,  # lui x1, 0x10000
    0xFFF00113,  # addi x2, x0, -1
    0xEDB881B7,  # lui x3, 0xedb88
    0x32018193,  # addi x3, x3, 0x320
    0x0FC27293,  # next: andi x5, x4, 0xfc
    0x2002A303,  # lw x6, 512(x5)
    0x00614133,  # xor x2, x2, x6
    0x00117313,  # andi x6, x2, 1
    0x40600333,  # sub x6, x0, x6
    0x00337333,  # and x6, x6, x3
    0x00115113,  # srli x2, x2, 1
    0x00614133,  # xor x2, x2, x6
    0x2022A023,  # sw x2, 512(x5)
    0x00420213,  # addi x4, x4, 4
    0x03C27313,  # andi x6, x4, 0x3c
    0xFC031AE3,  # bne x6, x0, next
    0x0020A023,  # sw x2, 0(x1)
    0xFCDFF06F,  # jal x0, next
)

verdict = Verdict()


def campaign(chip: str, trace: Path, image: Path, *flags: object) -> Usage:
    """The fastest of several runs."""
    design = [KIT / f"netlists/{chip}.v.gz", KIT / "rtl/sram_stub.v", "--top", chip]
    program = ["--vcd", trace, "--start", "zero", "--memory", f"ram={image}", "--alarm", "trap"]
    words = ["campaign", *design, "--liberty", SKY130, *program, "--sites", "registers", *flags]
    return min((usage_of(*words).checked() for _ in range(REPEATS)), key=lambda it: it.seconds)


def verilator() -> None:
    printed = run(sys.executable, KIT / "race", IONSIGHT)
    print(printed, end="")
    ratios = dict(re.findall(r"(\w+) (\d+)x", printed.splitlines()[-1]))
    for name, least in LEAST_RATIOS.items():
        verdict.expect(int(ratios[name]) >= least, f"{name}: {least}x")


def threads() -> None:
    for chip in CHIPS:
        files = KIT / f"traces/{chip}_crc.vcd.gz", KIT / f"programs/{chip}_crc.hex"
        one, two = (campaign(chip, *files, "--exhaustive", "--threads", n) for n in (1, 2))
        ratio = one.seconds / two.seconds
        print(f"{chip}: {one.seconds:.2f} s, on two threads {two.seconds:.2f} s: {ratio:.2f}x")
        verdict.expect(ratio >= LEAST_SPEED_UP, f"{chip}: {LEAST_SPEED_UP}x on two threads")


def clock_and_reset(cycles: int) -> str:
    lines = ["$scope module top $end", "$var wire 1 c clk $end", "$var wire 1 r resetn $end"]
    lines += ["$upscope $end", "$enddefinitions $end"]
    for cycle in range(cycles + 1):
        lines += [f"#{10 * cycle}", "1c", f"{int(cycle > 3)}r", f"#{10 * cycle + 5}", "0c"]
    return "\n".join([*lines, ""])


def length() -> None:
    with tempfile.TemporaryDirectory() as folder:
        trace, image = Path(folder, "run.vcd"), Path(folder, "endless.hex")
        image.write_text("".join(f"{word:08x}\n" for word in ENDLESS))
        for chip, cycles in zip(CHIPS, (CYCLES, 4 * CYCLES), strict=True):
            runs = []
            for factor in (1, 10):
                trace.write_text(clock_and_reset(factor * cycles))
                runs.append(campaign(chip, trace, image, "--injections", SAMPLE, "--threads", 1))
            short, long = (each.processor_seconds for each in runs)
            peak = runs[1].mebibytes
            print(
                f"{chip}: {short:.2f} s for {cycles:,} cycles, and for ten times as many "
                f"{long:.2f} s and {peak:.0f} MiB: {long / short:.1f}x"
            )
            verdict.expect(long <= MOST_GROWTH * short, f"{chip}: at most {MOST_GROWTH}x")
            verdict.expect(peak <= MOST_MEBIBYTES, f"{chip}: at most {MOST_MEBIBYTES} MiB")


if __name__ == "__main__":
    for part in (verilator, threads, length):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
    verdict.finish()
