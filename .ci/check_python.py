"""Builds the wheel from a Git URL, and installs it in a fresh environment outside the checkout.

There it runs the tests of the package, and the Python of the manual. With a wheel as its argument,
it checks that one.
"""

import os
import shutil
import sys
import sysconfig
import tempfile
from pathlib import Path

from check_docs import PAGES, missing_line
from check_install import TARGET, repository_of_tree
from harness import ROOT, Verdict, outcome_of, run
from pages import Page


def build(python: Path, folder: Path) -> Path:
    """Without optimization, which would take minutes."""
    os.environ.update(CARGO_TARGET_DIR=str(TARGET), MATURIN_PEP517_ARGS="--profile dev")
    with tempfile.TemporaryDirectory() as sources:
        url = f"git+{repository_of_tree(Path(sources)).as_uri()}#subdirectory=python"
        run(python, "-m", "pip", "wheel", "--wheel-dir", folder, url)
    [wheel] = folder.glob("*.whl")
    return wheel


def check_manual(python: Path, verdict: Verdict) -> None:
    """A page's blocks of Python run as one script. A `text` block after one is what it prints."""
    for page in (Page(ROOT, name) for name in PAGES):
        script = "\n".join(block.text for block in page.blocks if block.language == "python")
        if not script:
            continue
        Path("manual.py").write_text(script)
        done = outcome_of(python, "manual.py")
        verdict.expect(not done.returncode, f"{page.name}:\n{done.stderr}")
        for block, after in zip(page.blocks, page.blocks[1:], strict=False):
            if (block.language, after.language) == ("python", "text"):
                line = missing_line(after.text, done.stdout)
                verdict.expect(line is None, f"{after.place}: no line `{line}` in\n{done.stdout}")
        typed = outcome_of(
            python, "-m", "mypy", "--strict", "--ignore-missing-imports", "manual.py"
        )
        verdict.expect(not typed.returncode, f"{page.name}:\n{typed.stdout}")
    picture = Path("study.png")
    verdict.expect(picture.is_file() and picture.read_bytes()[1:4] == b"PNG", "the study's plot")


def main() -> None:
    verdict, given = Verdict(), [Path(word).resolve() for word in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in ("netlists", "docs", "tests/harden", "python/tests"):
            shutil.copytree(ROOT / name, name)
        run(sys.executable, "-m", "venv", "fresh")
        python = Path(scratch, "fresh/bin/python")
        wheel = given[0] if given else build(python, Path(scratch))
        run(python, "-m", "pip", "install", "--no-index", wheel)
        tests = outcome_of(
            python, "-m", "unittest", "discover", "--start-directory", "python/tests"
        )
        verdict.expect(not tests.returncode and "\nRan 0" not in tests.stderr, tests.stderr)
        # Only now does the environment see pandas, matplotlib and mypy.
        [packages] = Path("fresh").glob("lib/*/site-packages")
        (packages / "tools.pth").write_text(sysconfig.get_path("purelib"))
        stubs = outcome_of(python, "-m", "mypy.stubtest", "ionsight._native")
        verdict.expect(not stubs.returncode, stubs.stdout + stubs.stderr)
        check_manual(python, verdict)
        os.chdir(ROOT)
    verdict.finish()


if __name__ == "__main__":
    main()
