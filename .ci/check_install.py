"""Installs ionsight outside the checkout, from its package and from Git, and uses each.

With a folder as its argument, it leaves the release build there, as package/bin/ionsight.
"""

import json
import os
import re
import shutil
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import ROOT, Verdict, run

# Both builds share the dependencies that are built already.
TARGET = ROOT / "target"
VERSION = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["package"]["version"]
# What crates.io takes.
MOST_BYTES = 10_000_000
NETLIST = "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\nt = OR(a, b)\ny = AND(t, c)\n"


def unpack(folder: Path, verdict: Verdict) -> Path:
    """Builds the package. Installing it takes the place of cargo's own trial build."""
    flags = ["--locked", "--allow-dirty", "--no-verify", "--target-dir", str(TARGET)]
    run("cargo", "package", "--manifest-path", ROOT / "Cargo.toml", *flags)
    crate = TARGET / f"package/ionsight-{VERSION}.crate"
    verdict.expect(crate.stat().st_size < MOST_BYTES, f"{crate} is too large to publish")
    # With the times that the files have in the package, cargo would take an older build as fresh.
    run("tar", "--extract", "--touch", "--file", crate, "--directory", folder)
    return folder / crate.stem


def check_contents(package: Path, verdict: Verdict) -> None:
    """The licences are there, and the files that the README and the API's examples name."""
    wanted = {"LICENSE-MIT", "LICENSE-APACHE"}
    wanted.update(re.findall(r'(?:\]\(|src=")([^)"#:]+)[)"#]', (package / "README.md").read_text()))
    for source in package.glob("src/**/*.rs"):
        comments = "\n".join(re.findall(r"//[/!].*", source.read_text()))
        wanted.update(re.findall(r'"((?:netlists|docs|tests)/[^"]+)"', comments))
    for name in sorted(wanted):
        verdict.expect((package / name).exists(), f"the package lacks {name}")


def repository_of_tree(folder: Path) -> Path:
    """A repository whose one commit has the files of the checkout, committed there or not."""
    git = ["git", "-c", "safe.directory=*", "-C"]
    listed = run(*git, ROOT, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    repository = folder / "repository"
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (repository / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, repository / name)
    author = ["-c", "user.name=check", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    run(*git, repository, "init", "--quiet")
    run(*git, repository, "add", "--all", "--force")
    run(*git, repository, *author, "commit", "--quiet", "--message", "The checkout")
    return repository


def install(root: Path, *source: object) -> Path:
    run("cargo", "install", "--locked", "--force", "--root", root, "--target-dir", TARGET, *source)
    return root / "bin/ionsight"


def check_use(program: Path, verdict: Verdict) -> None:
    def expect(holds: bool, what: str) -> None:
        verdict.expect(holds, f"{program}: {what}")

    work = program.parent.parent / "work"
    work.mkdir(exist_ok=True)
    os.chdir(work)
    Path("small.bench").write_text(NETLIST)
    expect(run(program, "--version").split() == ["ionsight", VERSION], "its version")

    run(program, "analyze", "small.bench", "-o", "result.json")
    # Each gate is 1, with a flip that is seen, in three states of eight.
    expect(json.loads(Path("result.json").read_text())["totals"]["observed"] == 0.75, "analyze")

    synthesis = run(program, "synth", "--expr", "y = (a | b) & c", "-o", "y.v", "--format", "json")
    Path("synthesis.json").write_text(synthesis)
    proof = json.loads(run(program, "verify", "small.bench", "y.v", "--format", "json"))
    expect(proof["equivalence"] == "proved", "synth")

    run(program, "analyze", "small.bench", "-o", "direct.html")
    run(program, "report", "result.json", "-o", "later.html")
    run(program, "report", "synthesis.json", "-o", "synthesis.html")
    for name, word in [("direct", "small"), ("later", "small"), ("synthesis", "Pareto")]:
        page = Path(f"{name}.html").read_text()
        parts = (word, "<style", "<script", "<svg", "</html>")
        expect(all(part in page for part in parts), f"{name}.html lacks one of {parts}")
    os.chdir(ROOT)


def main() -> None:
    verdict = Verdict()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if sys.argv[1:] else scratch).resolve()
        with tempfile.TemporaryDirectory() as sources, ThreadPoolExecutor(2) as pool:
            package, repository = unpack(Path(sources), verdict), repository_of_tree(Path(sources))
            check_contents(package, verdict)
            builds = [
                pool.submit(install, folder / "package", "--path", package),
                pool.submit(install, folder / "git", "--debug", "--git", repository.as_uri()),
            ]
        # The sources are gone by now, so a program that needs them fails.
        for build in builds:
            check_use(build.result(), verdict)
    verdict.finish()


if __name__ == "__main__":
    main()
