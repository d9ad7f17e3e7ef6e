"""Runs every command of the manual, and checks its output, links, paths and flags.

Usage: python3 .ci/check_docs.py [PAGE...]

docs/development.md has the rules that a page follows.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from harness import CORPUS, IONSIGHT, ROOT, Verdict, has_corpus, run, text_of
from pages import Block, Page
from slurm import cluster, drain

MANUAL = sorted(str(path.relative_to(ROOT)) for path in ROOT.glob("docs/*.md"))
PAGES = ["README.md", *MANUAL, "fuzz/README.md", "tests/forms/README.md"]
# The public files that a page has its reader fetch, and their copies in the corpus.
FETCHED = {
    "caravel_clocking.v": "mapped/caravel_clocking_sky130hd.v",
    "sky130_fd_sc_hd__tt_025C_1v80.lib": "liberty/sky130hd_tt.lib.gz",
}
TOOLS = "ionsight|cargo|pip|python3?|yosys|iverilog|vvp|git|sudo|apt|apt-get|bash|sh"
COMMAND = re.compile(rf"^\s*(\$ |(run: )?({TOOLS})\s(?!= )|\.ci/|target/)", re.MULTILINE)
FLAG = re.compile(r"(?<![\w=-])--[a-z][a-z0-9-]*")
OTHER_TOOL = re.compile(r"(cargo|git|sbatch|yosys|python3) .*", re.DOTALL)
FOLDER = re.compile(r"(?<![\w/.-])(?:src|docs|tests|benches|netlists|grammar|\.ci)/[\w./*-]*")
PATIENCE_SECONDS = 300


def in_ci(command: str) -> bool:
    """Whether `.ci/run` has this command, perhaps with more flags."""
    lines = (ROOT / ".ci/run").read_text().splitlines()
    words = command.split()
    return any(line.split()[:2] == words[:2] and set(words) <= set(line.split()) for line in lines)


def is_installed_in_ci(_command: str) -> bool:
    """Whether CI makes a release build, and installs it from a folder."""
    check = ".ci/check_install.py"
    return check in (ROOT / ".ci/run").read_text() and '"--path"' in (ROOT / check).read_text()


def is_script(path: str) -> bool:
    return (ROOT / path).is_file() and os.access(ROOT / path, os.X_OK)


# The commands that build the project or run for minutes, and what is verified in their place.
NOT_RUN: dict[str, Callable[[str], bool]] = {
    r"cargo test --test (\w+)": lambda name: (ROOT / f"tests/{name}.rs").is_file(),
    r"(cargo build --release|cargo install --locked --path \.)": is_installed_in_ci,
    r"(pip (?:install|wheel) \./python.*)": lambda _: (ROOT / ".ci/check_python.py").is_file(),
    r"cargo fuzz run .*?(\w+) -- .*": lambda name: (ROOT / f"fuzz/targets/{name}.rs").is_file(),
    r"(cargo .*)": in_ci,
    r"(\.ci/run)": is_script,
    r"\S*python3? ((?:benches|\.ci)/\w+\.py).*": lambda script: (ROOT / script).is_file(),
}


def with_exit_test(line: str, command: str) -> str:
    if code := re.search(r"\s# exit code (\d+)", line):
        return f"{command} && exit 99 || [ $? = {code[1]} ] || exit"
    # `set -e` overlooks the failure of `a` in `a && b`.
    return f"{command} || exit" if " && " in command else line


def script_of(verdict: Verdict, block: Block) -> str:
    """The block for bash: without the commands of `NOT_RUN`, and with its exit codes as tests."""
    lines = []
    for line in block.text.replace("\\\n", "").splitlines():
        line = line.replace("cargo run --release --", "ionsight")
        command = re.sub(r"\s+# .*", "", line)
        for pattern, holds in NOT_RUN.items():
            if found := re.fullmatch(pattern, command):
                verdict.expect(holds(found[1]), f"{block.place}: nothing vouches for `{command}`")
                break
        else:
            lines.append(with_exit_test(line, command))
    return "\n".join(lines)


def missing_line(shown: str, output: str) -> str | None:
    """The first line that `output` lacks, in order. `…` is any text, and spaces may be wider."""
    printed = iter(" ".join(line.split()) for line in output.splitlines())
    for line in shown.splitlines():
        parts = [re.escape(" ".join(part.split())) for part in line.split("…")]
        if any(parts) and not any(re.fullmatch(".*".join(parts), found) for found in printed):
            return line
    return None


class Shell:
    """A reader's terminal in a fresh copy of the project. Blocks share variables and the folder."""

    def __init__(self, home: Path, page: Page) -> None:
        self.home = home
        self.state = home / "state"
        search = ""
        if "ionsight.toml" in page.text:
            # Such a page searches for the file as a reader does, but no higher than this.
            (home / "ionsight.toml").touch()
            search = "export IONSIGHT_NO_CONFIG=\n"
        self.state.write_text(f"{search}cd ~/ionsight\n")
        unneeded = shutil.ignore_patterns("target", ".git", "corpus")
        shutil.copytree(ROOT, home / "ionsight", ignore=unneeded)
        for name, source in FETCHED.items():
            if name in page.text:
                (home / "ionsight" / name).write_text(text_of(CORPUS / source))
        (home / "bin").mkdir()
        (home / "bin/ionsight").symlink_to(IONSIGHT.resolve())

    def run(self, script: str) -> subprocess.CompletedProcess[str]:
        save = f"{{ export -p; printf 'cd %q\\n' \"$PWD\"; }} > {self.state}"
        script = f"set -aeuo pipefail\n. {self.state}\n{script}\n{save}"
        path = f"{self.home / 'bin'}{os.pathsep}{os.environ['PATH']}"
        return subprocess.run(
            ["bash", "-c", script],
            env=dict(os.environ, HOME=str(self.home), PATH=path),
            input="",
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=PATIENCE_SECONDS,
            check=False,
        )


def check_examples(verdict: Verdict, page: Page) -> None:
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        shell = Shell(home, page)
        output: str | None = ""
        on_slurm = any("ionsight submit" in block.text for block in page.blocks)
        if on_slurm:
            stack.enter_context(cluster(home / "slurm"))
        for block in page.blocks:
            if block.language == "python" or block.language == "text" and output is None:
                # Those are left to check_python.py.
                output = None
            elif block.language == "sh":
                done = shell.run(script_of(verdict, block))
                output = done.stdout
                verdict.expect(not done.returncode, f"{block.place}:\n{block.text}{output}")
                if "analyze pwm_mapped.v" in block.text:
                    verdict.expect("control" not in output, "bare wires have no control total")
                if on_slurm:
                    drain()
            elif block.language == "text":
                line = missing_line(block.text, output or "")
                verdict.expect(line is None, f"{block.place}: no line `{line}` in\n{output}")
            else:
                hidden = COMMAND.search(block.text)
                verdict.expect(not hidden, f"{block.place}: a command outside a `sh` block")


def check_links(verdict: Verdict, page: Page) -> None:
    for link in page.links():
        name, _, anchor = link.partition("#")
        target = page.path.parent / name if name else page.path
        holds = target.exists() and (not anchor or anchor in Page(ROOT, str(target)).anchors())
        verdict.expect(holds, f"{page.name}: the link to {link} leads nowhere")
    for path in FOLDER.findall(" ".join(page.inline_code())):
        verdict.expect(any(ROOT.glob(path)), f"{page.name}: there is no {path}")


def helps(*command: str) -> dict[str, str]:
    """The help of a command and of all below it."""
    text = run(IONSIGHT, *command, "--help")
    found = {" ".join(("ionsight", *command)): text}
    listed = text.partition("\nCommands:\n")[2].partition("\n\n")[0]
    for name in re.findall(r"^  (\S+)", listed, re.MULTILINE):
        if name != "help":
            found |= helps(*command, name)
    return found


def check_words(verdict: Verdict, page: Page, commands: dict[str, str]) -> None:
    """The commands and flags in running text must exist. Those in blocks are run."""
    flags = set(FLAG.findall("".join(commands.values())))
    for code in page.inline_code():
        if named := re.match(r"ionsight [a-z-]+\b(?<!help)", code):
            known = named[0] in commands or "--" in named[0]
            verdict.expect(known, f"{page.name}: there is no command `{named[0]}`")
        for flag in FLAG.findall(OTHER_TOOL.sub("", code)):
            verdict.expect(flag in flags, f"{page.name}: no command has `{flag}`")


def check_contents(verdict: Verdict, commands: dict[str, str]) -> None:
    lines = (ROOT / "README.md").read_text().splitlines()
    tables = "\n".join(line for line in lines if line.startswith("|"))
    for name in MANUAL:
        row = re.search(rf"^\| \[[^]]+\]\({name}\) \|", tables, re.MULTILINE)
        verdict.expect(bool(row), f"the README's table lacks {name}")
    for command in commands:
        word = command.split()[-1]
        listed = word == "ionsight" or re.search(rf"[` ]{word}[` ]", tables)
        verdict.expect(bool(listed), f"the README's table lacks `{command}`")


def main() -> None:
    verdict, commands = Verdict(), helps()
    check_contents(verdict, commands)
    for name in sys.argv[1:] or PAGES:
        page = Page(ROOT, name)
        check_links(verdict, page)
        check_words(verdict, page, commands)
        if not any(file in page.text for file in FETCHED) or has_corpus(f"the examples of {name}"):
            check_examples(verdict, page)
    verdict.finish()


if __name__ == "__main__":
    main()
