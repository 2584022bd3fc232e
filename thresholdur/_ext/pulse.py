"""Signs of life from long loops, compiled or not.

Python acts on Ctrl-C only while it runs Python code, so a kernel that beats can be stopped. The
runner listens, to show progress and to stop the threads of a run that was given up.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[int], None]

_listeners: ContextVar[tuple[Listener, ...]] = ContextVar("listeners", default=())


def beat(done: int = 0) -> None:
    """Tell this thread's listeners. Replications that are `done` count for the innermost alone."""
    for listener in _listeners.get():
        listener(done)
        done = 0


@contextmanager
def heard_by(listener: Listener) -> Iterator[None]:
    token = _listeners.set((listener, *_listeners.get()))
    try:
        yield
    finally:
        _listeners.reset(token)
