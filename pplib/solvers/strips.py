"""Shares a grid's slabs among threads, in proportion to how fast each has been."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import accumulate, pairwise
from time import perf_counter

_TELLING = 1e-3  # seconds; a shorter time says more about waking a thread than about its speed
_SLOWEST = 1 / 3  # a thread that once stalled keeps this much of the fastest one's share


def thread_count() -> int:
    """The cores that this process may use, unless ``PPLIB_THREADS`` says otherwise."""
    for variable in ("PPLIB_THREADS", "NUMBA_NUM_THREADS"):
        if (setting := os.environ.get(variable, "")).isdigit() and int(setting) > 0:
            return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _thread(process: int, strip: int) -> ThreadPoolExecutor:
    """A strip keeps its thread. A forked child inherits the object but not the thread."""
    return ThreadPoolExecutor(1, "pplib")


class Strips:
    """Ranges of slabs, one for each thread. There must be at least three slabs to a strip.

    Cores differ in speed, by design or because they are shared, and with equal strips all would
    wait for the slowest.
    """

    def __init__(self, slabs: int, count: int) -> None:
        self._slabs, self._shares = slabs, [1.0] * count
        self.ranges = self._cut()

    def _cut(self) -> list[tuple[int, int]]:
        totals = list(accumulate(self._shares, initial=0.0))
        return list(pairwise(round(self._slabs * total / totals[-1]) for total in totals))

    def rebalance(self, seconds: Sequence[float]) -> None:
        """Move halfway to the strips that would have ended together, given how long these took."""
        if min(seconds) < _TELLING:
            return
        speeds = [(high - low) / t for (low, high), t in zip(self.ranges, seconds, strict=True)]
        self._shares = [
            (share + max(speed / max(speeds), _SLOWEST)) / 2
            for share, speed in zip(self._shares, speeds, strict=True)
        ]
        self.ranges = self._cut()

    def run(self, work: Callable[[int, int, int], None]) -> None:
        """Call ``work(strip, low, high)`` for all strips at once, and wait for them."""
        ranges, began = self.ranges, perf_counter()

        def timed(strip: int) -> float:
            work(strip, *ranges[strip])
            return perf_counter() - began

        others = [_thread(os.getpid(), n).submit(timed, n) for n in range(1, len(ranges))]
        own = timed(0)
        if others:
            self.rebalance([own, *(other.result() for other in others)])
