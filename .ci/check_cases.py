"""Runs the cases in tests/cases: awkward but ordinary designs, with answers that were worked out.

A case is a folder with a case.toml. Each `step` has the arguments to `run`, the `exit` codes that
are right, and Python expressions that must hold. Those can read `out` (the JSON that was printed),
`stdout`, `stderr`, `text(path)` and `close(a, b, rel)`. Usage: check_cases.py [FOLDER...]
"""

import json
import math
import shlex
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from harness import CORPUS, IONSIGHT, ROOT, Json, Verdict, has_corpus


def close(a: float, b: float, rel: float = 1e-9) -> bool:
    return math.isclose(a, b, rel_tol=rel, abs_tol=1e-12)


def fault_of(step: Json, folder: Path) -> str | None:
    """Runs one step in `folder`, and gives the cause if it fails."""
    words = [word.replace("$CORPUS", str(CORPUS.resolve())) for word in shlex.split(step["run"])]
    done = subprocess.run(
        [IONSIGHT.resolve(), *words], cwd=folder, capture_output=True, text=True, check=False
    )
    codes = step["exit"] if isinstance(step["exit"], list) else [step["exit"]]
    if done.returncode not in codes:
        return f"exit code {done.returncode}\n{done.stderr}"
    names = {
        "out": json.loads(done.stdout) if done.stdout.startswith("{") else None,
        "stdout": done.stdout,
        "stderr": done.stderr,
        "close": close,
        "text": lambda path: (folder / path).read_text(),
    }
    return next((claim for claim in step.get("holds", []) if not eval(claim, dict(names))), None)


def main() -> None:
    verdict = Verdict()
    folders = [Path(name) for name in sys.argv[1:]] or [ROOT / "tests/cases"]
    for case in sorted(file for folder in folders for file in folder.rglob("case.toml")):
        if "$CORPUS" in case.read_text() and not has_corpus(case.parent.name):
            continue
        with tempfile.TemporaryDirectory() as scratch:
            folder = shutil.copytree(case.parent, Path(scratch) / "case")
            faults = (fault_of(step, folder) for step in tomllib.loads(case.read_text())["step"])
            fault = next(filter(None, faults), None)
        verdict.expect(fault is None, f"{case.parent.name}: {fault}")
    verdict.finish()


if __name__ == "__main__":
    main()
