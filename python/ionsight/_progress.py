"""The line that shows how far a long call has come."""

import sys
import time

# How long a call must last before it is shown.
DELAY_SECONDS = 0.7


class Line:
    """Is drawn on a terminal or in a notebook, or anywhere if `always`."""

    def __init__(self, always: bool) -> None:
        is_watched = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        self.is_shown = always or is_watched
        self.started = time.monotonic()
        self.width = 0

    def __call__(self, unit: str, done: int, planned: int) -> None:
        if self.is_shown and time.monotonic() - self.started >= DELAY_SECONDS:
            self.draw(f"{done:,} of {planned:,} {unit}")

    def draw(self, text: str) -> None:
        print(f"\r{text:{self.width}}", end="" if text else "\r", file=sys.stderr, flush=True)
        self.width = len(text)

    def clear(self) -> None:
        if self.width:
            self.draw("")
