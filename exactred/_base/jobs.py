"""The progress reporter and the executor of the call that is running."""

import gc
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeAlias, TypeVar

from .deadlines import (
    Deadline,
    current_bounds,
    current_deadline,
    fresh_bounds,
    require_time,
    seconds_left,
    until,
)
from .errors import InputError
from .limits import current_limits, limits

Reporter: TypeAlias = Callable[[str, int, int | None], object]
Progress: TypeAlias = Reporter | bool | None
_Caller: TypeAlias = tuple[dict[str, Any], Deadline | None, dict[str, int] | None]  # limits, and bounds
T = TypeVar("T")

_reporter: ContextVar[Reporter | None] = ContextVar("reporter", default=None)
_executor: ContextVar[Executor | None] = ContextVar("executor", default=None)


# A reporter gets a stage's name, which programs rely on. The bar says what the stage does and counts.
_PLAIN_WORDS = {
    "exploring": "finding the basis states that are reached",
    "expanding the jumps": "multiplying out the jump operators",
    "interchangeable sites": "finding the sites that are interchangeable",
    "operator strings": "finding the operator strings that are reached",
    "blocks of the generator": "solving for steady states, block by block",
    "lumping": "sorting basis states into classes that act alike",
    "checking the lumping": "checking the classes exactly",
    "forcing": "finding basis states that must be in the space",
    "spinning": "finding independent vectors",
    "words": "finding independent products of the terms",
    "exact words": "working out products of the terms exactly",
    "primes": "rebuilding exact numbers from more primes",
    "checking": "checking the answer exactly",
    "tasks": "running parallel tasks",
    "points": "covering the orbit with more parameter values",
    "moments": "applying powers of the Hamiltonian",
    "eliminating": "solving the equations with symbols",
    "minimal polynomial": "counting the distinct energies",
    "decomposing": "splitting the space into blocks",
    "sectors": "splitting the space into symmetry sectors",
    "structure constants": "working out the commutators of the basis",
    "traces": "taking traces on the blocks",
    "naming an ideal": "naming a simple part of the Lie algebra",
}
_WITH_TOTAL, _WITHOUT = (
    "{desc}: {n_fmt} of {total_fmt} |{bar}| [{elapsed}]",
    "{desc}: {n_fmt} so far [{elapsed}]",
)


@contextmanager
def _bar() -> Iterator[Reporter]:
    from tqdm import tqdm

    with tqdm(delay=0.5, leave=False, miniters=0, bar_format="{desc}") as bar:

        def show(stage: str, done: int, total: int | None) -> None:
            # A new stage counts from 0 again, and tqdm would wait for it to pass the old count.
            bar.desc, bar.total, bar.n, bar.last_print_n = _PLAIN_WORDS.get(stage, stage), total, done, done
            bar.bar_format = _WITH_TOTAL if total else _WITHOUT if done else "{desc} [{elapsed}]"
            bar.update(0)

        yield show


@contextmanager
def job(progress: Progress, executor: Executor | None) -> Iterator[None]:
    """Make `report` and `spread` use these. What is not given is inherited from the enclosing job."""
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError("executor= must be a concurrent.futures executor, such as ProcessPoolExecutor()")
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError("progress= must be True, or a function of (stage, done, total)")
    with fresh_bounds(), ExitStack() as stack:
        if progress:
            reporter = stack.enter_context(_bar()) if progress is True else progress
            stack.callback(_reporter.reset, _reporter.set(reporter))
        if executor is not None:
            stack.callback(_executor.reset, _executor.set(executor))
        yield


@contextmanager
def without_cycle_collection() -> Iterator[None]:
    """For work that builds millions of small containers, which Python would search for cycles many times."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def report(stage: str, done: int, total: int | None = None) -> None:
    """Tell the job's reporter how far a stage is, and stop the job if its time is up."""
    reporter = _reporter.get()
    if reporter is not None:
        reporter(stage, done, total)
    require_time()


def _task(caller: _Caller, function: Callable[..., T], *arguments: Any) -> T:
    with limits(**caller[0]), until(caller[1]), fresh_bounds(caller[2]):
        require_time()
        return function(*arguments)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _BlasShare:
    """Fewer BLAS threads while any job runs threads of its own. The setting belongs to the whole process,
    so the first job to arrive changes it, and the last to leave puts it back."""

    def __init__(self) -> None:
        self._lock, self._jobs, self._restore = threading.Lock(), 0, ExitStack()

    @contextmanager
    def among(self, threads: int) -> Iterator[None]:
        from threadpoolctl import threadpool_limits

        with self._lock:
            if not self._jobs:
                self._restore.enter_context(threadpool_limits(max(1, _cores() // threads), user_api="blas"))
            self._jobs += 1
        try:
            yield
        finally:
            with self._lock:
                self._jobs -= 1
                if not self._jobs:
                    self._restore.close()


_blas = _BlasShare()


# An executor that has lost its workers says so in its own way: a pool raises RuntimeError, a cluster that is
# out of reach OSError, and a closed Dask client an error of Dask's. So the three functions below catch any
# Exception. That hides no fault of a task: the task is then run here, and raises it again.


def _submitted(
    executor: Executor, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]]
) -> Iterator[Future[T]]:
    """A future for each task, until the executor takes no more."""
    caller = (current_limits(), current_deadline(), current_bounds())
    for task in tasks:
        try:
            future = executor.submit(_task, caller, function, *task)
        except Exception:
            return
        yield future


def _cancel(future: Future[Any]) -> None:
    with suppress(Exception):
        future.cancel()


def _outcome(future: Future[T]) -> tuple[T] | None:
    """Its result, or None if it failed, was lost, or is not ready by the job's deadline."""
    left = seconds_left()
    timeout = None if left is None else min(left, threading.TIMEOUT_MAX)
    try:
        if future.exception(timeout) is None:
            return (future.result(),)
    except Exception:  # Dask cancels what a restart loses
        pass
    return None


def spread(function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], *, heavy: bool) -> list[T]:
    """`[function(*task) for task in tasks]`, on the job's executor, or on threads if the tasks are heavy.

    Tasks are pure, so one that is lost with its worker is run again here, with the same result.
    """
    executor = _executor.get()
    threads = min(_cores(), len(tasks)) if heavy else 1
    if executor is None and threads <= 1:
        return [function(*task) for task in tasks]
    with ExitStack() as stack:
        if executor is None:
            stack.enter_context(_blas.among(threads))
            executor = ThreadPoolExecutor(threads)
            stack.callback(executor.shutdown, wait=False)
        futures: list[Future[T]] = []
        for future in _submitted(executor, function, tasks):
            futures.append(future)
            stack.callback(_cancel, future)
        results = []
        for index, task in enumerate(tasks):
            report("tasks", index, len(tasks))
            outcome = _outcome(futures[index]) if index < len(futures) else None
            require_time()
            results.append(function(*task) if outcome is None else outcome[0])
        return results
