"""Flips every gate with KyuPy's simulator and with ionsight. Needs a quiet machine.

KyuPy is installed into target/kyupy. It is not charged for its start, its parsing or its compiler,
and it gets the best of several block sizes. It reads only four inputs of a gate, so the circuits
have no wider one.
"""

import importlib
import math
import os
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / ".ci"))
from harness import CORPUS, IONSIGHT, ROOT, Verdict, report, run, seconds

ENVIRONMENT = ROOT / "target/kyupy"
CIRCUITS = ("iscas85/c880.bench", "iscas85/c6288.bench")
BLOCKS = (1 << 12, 1 << 14, 1 << 16)
OUR_VECTORS = 1 << 24


def flip_every_gate(path: Path, vectors: int) -> tuple[dict[str, float], float]:
    """Each gate's observed share under 1to0, and the seconds that the simulation took."""
    numpy = importlib.import_module("numpy")
    circuit = importlib.import_module("kyupy.bench").load(str(path))
    simulator = importlib.import_module("kyupy.logic_sim").LogicSim(circuit, sims=vectors, m=2)
    inputs = simulator.s[0, :, 0]
    inputs[:] = numpy.random.default_rng(1).integers(0, 256, inputs.shape, dtype=numpy.uint8)
    simulator.s_to_c()
    simulator.c_prop()

    start = time.perf_counter()
    simulator.c_prop()
    good, shares = simulator.c[simulator.po_c_locs, 0], {}
    for name, gate in circuit.cells.items():
        # Stuck at 0 is a strike on a gate that is 1.
        simulator.c_prop(fault_line=gate.outs[0].index, fault_model=0)
        seen = numpy.bitwise_or.reduce(simulator.c[simulator.po_c_locs, 0] ^ good)
        shares[name] = int(numpy.bitwise_count(seen).sum()) / vectors
    return shares, time.perf_counter() - start


def main() -> None:
    if Path(sys.prefix).resolve() != ENVIRONMENT.resolve():
        python = ENVIRONMENT / "bin/python"
        run(sys.executable, "-m", "venv", ENVIRONMENT)
        run(python, "-m", "pip", "install", "kyupy==0.0.5", "numba", "numpy>=2")
        os.execv(python, [str(python), "-B", __file__])
    verdict = Verdict()
    for path in (CORPUS / name for name in CIRCUITS):
        trials = {vectors: flip_every_gate(path, vectors) for vectors in BLOCKS}
        theirs = max(vectors / taken for vectors, (_, taken) in trials.items())
        command = ["analyze", path, "--method", "sampled", "--vectors", OUR_VECTORS]
        shares, _ = trials[BLOCKS[-1]]
        for gate in report(*command)["gates"]:
            ours = gate["observed"]
            tolerance = 6 * math.sqrt(ours * (1 - ours) / BLOCKS[-1]) + 12 / BLOCKS[-1]
            verdict.expect(abs(shares[gate["net"]] - ours) < tolerance, f"{gate['net']} agrees")
        ours = OUR_VECTORS / seconds(IONSIGHT, *command, "--threads", 1)
        rates = f"KyuPy {theirs:,.0f} and ionsight {ours:,.0f} vectors a second on one thread"
        print(f"{path.name}: {rates}, {ours / theirs:,.0f}x", flush=True)
    verdict.finish()


if __name__ == "__main__":
    main()
