"""Timing two ways to the same answer, and printing the comparison."""

import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import psutil

_ROUNDS = 5
_TURN = 0.3  # seconds for which a quick piece of work is repeated
_DISTURBING = 0.05


class Timed(NamedTuple):
    seconds: float
    answer: Any


def _mean_time(work: Callable[[], Any]) -> float:
    start, runs = time.perf_counter(), 0
    while (spent := time.perf_counter() - start) < _TURN:
        work()
        runs += 1
    return spent / runs


def _stolen() -> float:
    """The seconds for which a virtual machine's cores have waited for real ones."""
    return getattr(psutil.cpu_times(), "steal", 0.0)


def in_turns(*works: Callable[[], Any]) -> list[Timed]:
    """The median time of each work, after a run that compiles.

    They take turns, so that a busy spell on the machine slows them all alike.
    """
    answers = [work() for work in works]
    began, stolen = time.perf_counter(), _stolen()
    times = np.median([[_mean_time(work) for work in works] for _ in range(_ROUNDS)], axis=0)
    if (share := (_stolen() - stolen) / (time.perf_counter() - began)) > _DISTURBING:
        print(f"Disturbed: the host withheld {share:.0%} of a core.", file=sys.stderr)
    return [Timed(*each) for each in zip(times, answers, strict=True)]


def gap(first: Any, second: Any) -> float:
    return float(abs(np.asarray(first) - np.asarray(second)).max())


def require(difference: float, allowed: float, what: str) -> None:
    if not difference <= allowed:
        raise SystemExit(f"{what}: the answers differ by {difference:.2g}, more than {allowed:g}.")


def row(work: str, peer: str, ours: float, theirs: float, target: float | None = None) -> None:
    """One line of a Markdown table. The ratio is above 1 where pplib is the faster."""
    ratio = theirs / ours
    goal = "" if target is None else f"{target:g}" + " (missed)" * (ratio < target)
    print(f"| {work} | {peer} | {ours:.3g} | {theirs:.3g} | {ratio:.3g} | {goal} |", flush=True)


def race(
    work: str, peer: str, ours: Timed, theirs: Timed, within: float, target: float | None = None
) -> None:
    require(gap(ours.answer, theirs.answer), within, f"{work}, {peer}")
    row(work, peer, ours.seconds, theirs.seconds, target)
