"""Tells the user how a run is going, on standard error."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event
from rich import progress as bars
from rich.console import Console

SECONDS_BETWEEN_LINES = 20.0
"""The longest silence. Finding the cause of a wait may add a few seconds."""


class Progress:
    """A bar in a terminal, and a line now and then in a log.

    A run that is held up says why, even if its progress is not `shown`.
    """

    def __init__(self, shown: bool) -> None:
        self._shown = shown
        self._console = Console(stderr=True, highlight=False, markup=False)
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
            disable=not (shown and self._console.is_terminal),
        )
        self.compiling = False
        """Whether this run has had to compile the model's loops."""
        self.advanced = threading.Event()
        """Set once a batch has finished."""
        self._last_sign = time.monotonic()
        self._watched = False
        self._find_cause: Callable[[], str | None] = lambda: None

    def say(self, message: str, always: bool = False) -> None:
        self._last_sign = time.monotonic()
        if self._shown or always:
            self._console.print(message, soft_wrap=True)

    @contextmanager
    def counting(self, done: int, total: int) -> Iterator[None]:
        self._task = self._bar.add_task("", completed=done, total=total)
        with self._bar, self.watching():
            yield
        self._bar.remove_task(self._task)

    def advance(self) -> None:
        self.advanced.set()
        self._bar.advance(self._task)
        if not self._bar.disable:
            self._last_sign = time.monotonic()

    @contextmanager
    def explaining(self, find_cause: Callable[[], str | None]) -> Iterator[None]:
        """After a silence in the block, `find_cause` says what holds the run up, if anything."""
        outer, self._find_cause = self._find_cause, find_cause
        try:
            yield
        finally:
            self._find_cause = outer

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Break each long silence in the block, from a thread that no wait can hold up."""
        if self._watched:
            yield
            return
        over = threading.Event()
        threading.Thread(target=self._watch, args=[over], name="mse-progress", daemon=True).start()
        self._watched = True
        try:
            with event.install_listener("numba:compile", _CompileNotice(self)):
                yield
        finally:
            self._watched = False
            over.set()

    def _watch(self, over: threading.Event) -> None:
        while not over.wait(self._last_sign + SECONDS_BETWEEN_LINES - time.monotonic()):
            if time.monotonic() >= self._last_sign + SECONDS_BETWEEN_LINES:
                cause = self._find_cause()
                if not over.is_set():
                    self.say(cause or self._state(), always=bool(cause))

    def _state(self) -> str:
        if tasks := self._bar.tasks:
            return f"{tasks[0].completed:.0f} of {tasks[0].total:.0f} batches are done."
        if self.advanced.is_set():
            return "Still working out the measures and writing the results."
        return "Still compiling." if self.compiling else "Still preparing the run."


class _CompileNotice(event.Listener):
    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    def on_start(self, started: event.Event) -> None:
        if not self._progress.compiling:
            self._progress.compiling = True
            self._progress.say("Compiling the model's inner loops. Later runs will not need to.")

    def on_end(self, ended: event.Event) -> None:
        pass
