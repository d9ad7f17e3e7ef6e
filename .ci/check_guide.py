"""Runs the commands of docs/guide.md as they stand, and looks for the output that it shows."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from harness import CORPUS, IONSIGHT, ROOT, Verdict, text_of

# The files that the guide's variables name, where they are no part of the project.
FILES = {
    "NETLIST": CORPUS / "mapped/caravel_clocking_sky130hd.v",
    "CELLS": CORPUS / "liberty/sky130hd_tt.lib.gz",
}


def is_shown(line: str, output: str) -> bool:
    """Whether `output` has the line, in which `…` is any text and spaces may be wider."""
    pattern = ".*".join(re.escape(part.strip()) for part in " ".join(line.split()).split("…"))
    return any(re.fullmatch(pattern, " ".join(found.split())) for found in output.splitlines())


def main() -> None:
    verdict = Verdict()
    guide = (ROOT / "docs/guide.md").read_text()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "docs").symlink_to(ROOT / "docs")
        (folder / "bin").mkdir()
        (folder / "bin/ionsight").symlink_to(IONSIGHT.resolve())
        variables = dict(os.environ, PATH=f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}")
        output = ""
        for language, block in re.findall(r"^```(\w*)\n(.*?)^```", guide, re.MULTILINE | re.DOTALL):
            if language == "text":
                for line in block.splitlines():
                    verdict.expect(is_shown(line, output), f"no line `{line}` in\n{output}")
            elif re.fullmatch(r"(\w+=\S+\n)+", block):
                for variable, value in re.findall(r"(\w+)=(\S+)", block):
                    variables[variable] = value
                    if variable in FILES:
                        (folder / value).write_text(text_of(FILES[variable]))
            else:
                command = ["bash", "-euc", block]
                done = subprocess.run(
                    command, cwd=folder, env=variables, capture_output=True, text=True, check=False
                )
                output = done.stdout
                verdict.expect(language == "sh" and not done.returncode, f"{block}{done.stderr}")
                if "pwm_mapped.v" in block:
                    verdict.expect("control" not in output, "bare wires have no control total")
    verdict.finish()


if __name__ == "__main__":
    main()
