"""Sharing work among the cores by forking, which costs no second import. Elsewhere the work is done in turn."""

import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from calib.core import progress

T = TypeVar("T")
R = TypeVar("R")
MOST_WORKERS = 8
_permits: list[int] = []


@contextmanager
def allowed() -> Iterator[None]:
    """For calib's own command only. In another program, a library's threads could leave a worker waiting for ever."""
    _permits.append(os.getpid())
    try:
        yield
    finally:
        _permits.pop()


def _cores() -> int:
    is_safe = sys.platform == "linux" and os.getpid() in _permits
    return min(len(os.sched_getaffinity(0)), MOST_WORKERS) if is_safe else 1


def parallel_map(
    function: Callable[[T], R], items: Sequence[T], while_waiting: Callable[[], object] | None = None
) -> list[R]:
    """Whatever fails in a worker is done again here. `while_waiting` is called only if there are workers.

    `function` must change nothing, since that is lost, and must not call a library that keeps threads, such as typst.
    """
    done: dict[int, R] = {}
    if _cores() > 1 and len(items) > (while_waiting is None):
        with _workers(lambda index: function(items[index]), min(_cores(), len(items))) as pipes:
            _collect(pipes, len(items), done, while_waiting)
    for index in (index for index in range(len(items)) if index not in done):
        done[index] = function(items[index])
        progress.advance(len(done) / len(items))
    return [done[index] for index in range(len(items))]


def _collect(
    pipes: list[Connection], size: int, done: dict[int, Any], while_waiting: Callable[[], object] | None
) -> None:
    waiting = iter(range(size))
    busy = dict(zip(pipes, waiting, strict=False))
    with suppress(OSError, EOFError):  # a worker has died
        for pipe, index in busy.items():
            pipe.send(index)
        if while_waiting is not None:
            while_waiting()
        while busy:
            ready = wait(list(busy))
            for pipe in [each for each in busy if each in ready]:
                index, answer = busy.pop(pipe), pipe.recv_bytes()
                if (following := next(waiting, None)) is not None:
                    busy[pipe] = following
                    pipe.send(following)
                with suppress(Exception):
                    done[index] = pickle.loads(answer)
                progress.advance(len(done) / size)


@contextmanager
def _workers(work: Callable[[int], object], count: int) -> Iterator[list[Connection]]:
    children: dict[int, Connection] = {}
    try:
        with suppress(OSError), warnings.catch_warnings():
            # A worker never prints, and the numerical libraries prepare their own threads for a fork.
            warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
            for _ in range(count):
                ours, theirs = Pipe()
                if (child := os.fork()) == 0:
                    _serve(work, theirs, [ours, *children.values()])
                theirs.close()
                children[child] = ours
        yield list(children.values())
    finally:
        for child, pipe in children.items():
            pipe.close()
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _serve(work: Callable[[int], object], pipe: Connection, others: list[Connection]) -> None:
    try:
        for each in others:
            each.close()
        progress.mute()
        while True:
            index, answer = pipe.recv(), b""
            with suppress(Exception):
                answer = pickle.dumps(work(index))
            pipe.send_bytes(answer)
    finally:
        os._exit(0)
