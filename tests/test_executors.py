import multiprocessing
import os
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import exactred as er

JOBS = (
    lambda executor: er.orbit(er.models.ising(18), "+", executor=executor),
    lambda executor: er.decompose(er.models.ising(8), executor=executor),
)


def certificates(executor):
    return [job(executor).certificate() for job in JOBS]


def die_once(marker, function, *arguments):
    """Kill the worker that first runs this."""
    if not marker.exists():
        marker.touch()
        os._exit(1)
    return function(*arguments)


class Sabotaged(Executor):
    """Kills a worker in the middle of the second task."""

    def __init__(self, executor, marker):
        self.executor, self.marker, self.count = executor, marker, 0

    def submit(self, function, /, *arguments):
        self.count += 1
        if self.count == 2:
            return self.executor.submit(die_once, self.marker, function, *arguments)
        return self.executor.submit(function, *arguments)


def test_threads():
    with ThreadPoolExecutor(2) as executor:
        assert certificates(executor) == certificates(None)


def test_processes_and_a_killed_worker(tmp_path):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        expected = certificates(None)
        assert certificates(executor) == expected
        assert certificates(Sabotaged(executor, tmp_path / "died")) == expected
    assert (tmp_path / "died").exists()


def test_dask_and_a_killed_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
    }
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        executor = Sabotaged(client.get_executor(pure=False), tmp_path / "died")
        assert certificates(executor) == certificates(None)
    assert (tmp_path / "died").exists()
    assert executor.count > 2


def test_a_wrong_executor_is_refused():
    with pytest.raises(er.InputError, match=r"concurrent\.futures"):
        er.algebra(er.models.ising(2), executor=2)
