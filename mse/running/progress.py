"""Tells the user how a run is going, on standard error."""

import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from numba.core import event
from rich import progress as bars
from rich.console import Console

_SECONDS_BETWEEN_LINES = 30


class Progress:
    """A bar in a terminal, and a line now and then in a log."""

    def __init__(self, shown: bool) -> None:
        self._console = Console(stderr=True, quiet=not shown, highlight=False, markup=False)
        self._bar = bars.Progress(
            bars.TextColumn("Simulating"),
            bars.BarColumn(),
            bars.MofNCompleteColumn(),
            bars.TextColumn("batches"),
            bars.TimeRemainingColumn(),
            console=self._console,
            transient=True,
            refresh_per_second=2,
            redirect_stdout=False,
            disable=not self._console.is_terminal,
        )
        self.compiling = False
        """Whether this run has had to compile the model's loops."""
        self.advanced = threading.Event()
        """Set once a batch has finished."""

    def say(self, message: str) -> None:
        self._console.print(message, soft_wrap=True)

    @contextmanager
    def counting(self, done: int, total: int) -> Iterator[None]:
        self._task = self._bar.add_task("", completed=done, total=total)
        self._last_line = time.monotonic()
        with self._bar, self.noticing_compilation():
            yield
        self._bar.remove_task(self._task)

    def noticing_compilation(self) -> AbstractContextManager[object]:
        """Say why there is a wait, if the model's loops have to be compiled in the block."""
        return event.install_listener("numba:compile", _CompileNotice(self))

    def advance(self) -> None:
        self.advanced.set()
        self._bar.advance(self._task)
        if self._bar.disable and time.monotonic() > self._last_line + _SECONDS_BETWEEN_LINES:
            self._last_line, task = time.monotonic(), self._bar.tasks[0]
            self.say(f"{task.completed:.0f} of {task.total:.0f} batches are done.")


class _CompileNotice(event.Listener):
    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    def on_start(self, started: event.Event) -> None:
        if not self._progress.compiling:
            self._progress.compiling = True
            self._progress.say("Compiling the model's inner loops. Later runs will not need to.")

    def on_end(self, ended: event.Event) -> None:
        pass
