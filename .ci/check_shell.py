"""Checks the completions in their shells and the man pages in groff, for every command."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import IONSIGHT, Verdict, attempt, outcome_of, run

# What bash does at a tab after the words, of which the last is not finished.
COMPLETE = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
_ionsight ionsight "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """


def commands(words: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], set[str]]]:
    """Each command with its long flags, as the help lists them."""
    usage = run(IONSIGHT, *words, "--help")
    yield words, set(re.findall(r"^ {2,6}(?:-\w, )?(--[\w-]+)", usage, re.MULTILINE))
    section = usage.partition("Commands:\n")[2].partition("\n\n")[0]
    for name in re.findall(r"^  (\S+)", section, re.MULTILINE):
        if name != "help":
            yield from commands((*words, name))


def main() -> None:
    verdict, every = Verdict(), dict(commands())
    verdict.expect("--seed" in every[("analyze",)] and ("model", "fan-in") in every, "the help")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for shell in ("bash", "zsh", "fish", "elvish", "powershell"):
            script = run(IONSIGHT, "completions", shell)
            (folder / shell).write_text(script)
            verdict.expect("fan-in" in script and "liberty" in script, f"the script for {shell}")
            verdict.expect("fail-undecided" not in script, f"{shell} offers a hidden flag")
        for shell in ("bash", "zsh"):
            done = outcome_of(shell, "-n", folder / shell)
            verdict.expect(not done.returncode, f"{shell} -n: {done.stderr}")

        def offered(*words: str) -> set[str]:
            return set(run("bash", "-c", COMPLETE, folder / "bash", "ionsight", *words).split())

        verdict.expect(offered("anal") == {"analyze"}, "bash completes a command")
        strikes = offered("analyze", "--strike", "")
        verdict.expect(strikes == {"1to0", "0to1", "both"}, f"bash offers {strikes}")

        pages = folder / "man/man1"
        run(IONSIGHT, "man", "-o", pages)
        verdict.expect(len(list(pages.iterdir())) == len(every), "one page for each command")
        for words, flags in every.items():
            missing = flags - offered(*words, "--")
            verdict.expect(not missing, f"bash does not offer {missing} after {words}")
            page = pages / f"{'-'.join(('ionsight', *words))}.1"
            verdict.expect(page.read_text() == run(IONSIGHT, "man", *words), f"`man` of {words}")
            done = outcome_of("groff", "-k", "-man", "-ww", "-Tutf8", "-P-cbou", "-rHY=0", page)
            verdict.expect(not done.returncode and not done.stderr, f"{page.name}: {done.stderr}")
            missing = {word for word in (*flags, "EXIT STATUS") if word not in done.stdout}
            verdict.expect(not missing, f"{page.name} lacks {missing}")

        for wrong in (["man", "model", "none"], ["man", "-o", f"{folder}/bash"]):
            done = attempt(*wrong)
            verdict.expect(done.returncode == 2 and "help:" in done.stderr, f"{wrong} is refused")
    verdict.finish()


if __name__ == "__main__":
    main()
