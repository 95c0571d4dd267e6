import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pplib.solvers.strips import Strips


def sizes(strips):
    return np.diff(strips.ranges).ravel()


def test_strips_settle_where_the_threads_end_together():
    strips, speeds = Strips(900, 3), np.array([2.0, 1.0, 1.5])
    assert strips.ranges == [(0, 300), (300, 600), (600, 900)]
    for _ in range(12):
        strips.rebalance(sizes(strips) / speeds)
    assert sizes(strips).tolist() == [400, 200, 300]


def test_a_stalled_thread_keeps_a_strip_and_wins_its_share_back():
    strips = Strips(400, 2)
    for _ in range(12):
        strips.rebalance([0.01, 1000])
    assert sizes(strips).tolist() == [300, 100]
    for _ in range(12):
        strips.rebalance(sizes(strips))
    assert sizes(strips).tolist() == [200, 200]


def test_times_too_short_to_tell_move_nothing():
    strips = Strips(400, 2)
    strips.rebalance([0.0, 1e-4])
    assert sizes(strips).tolist() == [200, 200]


@given(st.integers(2, 9), st.integers(0, 50), st.data())
def test_every_slab_is_in_one_strip_whatever_the_times(count, extra, data):
    strips = Strips(3 * count + extra, count)
    times = st.lists(st.floats(0, 1e6), min_size=count, max_size=count)
    for seconds in data.draw(st.lists(times, min_size=1, max_size=12)):
        strips.rebalance(seconds)
        slabs = [slab for low, high in strips.ranges for slab in range(low, high)]
        assert slabs == list(range(3 * count + extra))
        assert sizes(strips).min() > 0


def test_strips_run_at_once_and_each_keeps_its_thread():
    strips, meeting, threads = Strips(30, 3), threading.Barrier(3, timeout=60), set()

    def work(strip, low, high):
        meeting.wait()
        threads.add((strip, threading.get_ident()))

    for _ in range(5):
        strips.run(work)
    assert sorted(strip for strip, _ in threads) == [0, 1, 2]


def test_an_error_in_another_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        Strips(30, 2).run(lambda strip, low, high: 1 / (strip - 1))
