"""A progress bar that appears only once work has turned out to be long."""

import math
import threading
import time
from typing import Any


class Progress:
    """Counts up to `total`, visibly from the moment `due` of the monotonic clock.

    The bar appears at the first `advance` after that. For work that may report nothing for long,
    an `alarm` shows it from another thread.
    """

    def __init__(self, total: int, due: float, alarm: bool) -> None:
        self.done, self._total, self._due = 0, total, due
        self._bar: Any = None
        self._first, self._closed = threading.Lock(), False
        self._timer: threading.Timer | None = None
        wait = due - time.monotonic()
        if wait <= 0:
            self._show()
        elif alarm and wait < math.inf:
            self._timer = threading.Timer(wait, self._show)
            self._timer.daemon = True
            self._timer.start()

    def _show(self) -> None:
        if not self._first.acquire(blocking=False):
            return
        from tqdm.auto import tqdm

        # Its clock runs on while the count stands still, so only a mean rate is right.
        self._bar = tqdm(total=self._total, initial=self.done, leave=False, miniters=0, smoothing=0)
        if self._closed:
            self._bar.close()

    def advance(self, count: int) -> None:
        self.done += count
        if self._bar is None and time.monotonic() >= self._due:
            self._show()
        if self._bar is not None:
            self._bar.update(self.done - self._bar.n)

    def close(self) -> None:
        # Never wait for the alarm: a Ctrl-C within tqdm can leave the lock that it needs held.
        self._closed = True
        if self._timer is not None:
            self._timer.cancel()
        if self._bar is not None:
            self._bar.close()
