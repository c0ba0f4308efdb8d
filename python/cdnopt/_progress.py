"""Progress of long work, on standard error."""

import sys
import time

#: Seconds before the first word, and between two: on a screen, and in a log.
ON_SCREEN = (1.0, 0.2)
IN_LOG = (5.0, 5.0)


class Progress:
    """A line that is rewritten in a terminal or a notebook, and else a line now and then."""

    def __init__(self, wanted: bool) -> None:
        self.wanted = wanted
        self.started = time.monotonic()
        self.last: float | None = None
        self.width = 0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def show(self, text: str) -> None:
        on_screen = sys.stderr.isatty() or "ipykernel" in sys.modules
        first, between = ON_SCREEN if on_screen else IN_LOG
        now = time.monotonic()
        if self.wanted and now >= (
            self.started + first if self.last is None else self.last + between
        ):
            line, self.last = f"cdnopt: {now - self.started:.0f} s: {text}", now
            self.write(f"\r{line:{self.width}}" if on_screen else f"{line}\n")
            self.width = len(line) if on_screen else 0

    def note(self, text: str) -> None:
        if self.wanted:
            self.clear()
            self.write(f"cdnopt: {text}\n")

    def clear(self) -> None:
        if self.width:
            self.write(f"\r{'':{self.width}}\r")
            self.width = 0

    @staticmethod
    def write(text: str) -> None:
        print(text, end="", file=sys.stderr, flush=True)
