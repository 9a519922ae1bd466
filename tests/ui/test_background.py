import threading
import time

import pytest

from cmr_core.ui.cache import BoundedCache
from cmr_core.ui.pool import Pool


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_the_cache_drops_the_least_recently_used():
    cache = BoundedCache(3_500_000)
    for key in "abc":
        cache.put(key, bytes(10**6))
    cache.get("a")
    cache.put("d", bytes(10**6))
    assert [key for key in "abcd" if cache.get(key)] == ["a", "c", "d"]
    assert cache.weight <= 3_500_000


def test_equal_requests_share_one_run():
    pool, gate, runs = Pool(), threading.Event(), []

    def work(progress):
        gate.wait(60)
        runs.append(1)
        return "answer"

    key = object()
    jobs = [pool.request(key, work, watcher) for watcher in ("one", "two")]
    gate.set()
    wait_until(lambda: all(job.done for job in jobs))
    assert (pool.request(key, work, "three").value, runs) == ("answer", [1])


def test_a_job_stops_when_its_last_watcher_leaves():
    def endless(progress):
        while True:
            progress(0.5)
            time.sleep(0.001)

    pool, key = Pool(), object()
    job = pool.request(key, endless, "one")
    pool.request(key, endless, "two")
    pool.release(job, "one")
    wait_until(lambda: job.share == 0.5)
    assert not job.done
    pool.release(job, "two")
    wait_until(lambda: job.done)
    assert job.value is job.error is None


@pytest.mark.parametrize("jobs", [1, 8])
def test_a_job_that_raises_keeps_its_error_and_its_thread(jobs):
    pool = Pool()
    failed = [pool.request(object(), lambda progress: 1 / 0, "one") for _ in range(jobs)]
    wait_until(lambda: all(job.done for job in failed))
    assert {type(job.error) for job in failed} == {ZeroDivisionError}


def test_a_job_still_finishes_while_pages_never_stop_running():
    def many_reports(progress):
        for step in range(10_000):
            progress(step / 10_000)
        return "answer"

    pool = Pool()
    with pool.page_running():
        job = pool.request(object(), many_reports, "one")
        wait_until(lambda: job.done)
    assert job.value == "answer"
