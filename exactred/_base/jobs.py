"""The progress reporter and the executor of the call that is running."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias, TypeVar

from .errors import InputError
from .limits import limits, memory_limit

Reporter: TypeAlias = Callable[[str, int, int | None], object]
Progress: TypeAlias = Reporter | bool | None
T = TypeVar("T")

_reporter: ContextVar[Reporter | None] = ContextVar("reporter", default=None)
_executor: ContextVar[Executor | None] = ContextVar("executor", default=None)


@contextmanager
def _bar() -> Iterator[Reporter]:
    from tqdm import tqdm

    with tqdm(delay=0.5, leave=False, miniters=0, unit="") as bar:

        def show(stage: str, done: int, total: int | None) -> None:
            # A new stage counts from 0 again, and tqdm would wait for it to pass the old count.
            bar.desc, bar.total, bar.n, bar.last_print_n = stage, total, done, done
            bar.update(0)

        yield show


@contextmanager
def job(progress: Progress, executor: Executor | None) -> Iterator[None]:
    """Make `report` and `spread` use these. What is not given is inherited from the enclosing job."""
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError("executor= must be a concurrent.futures executor, such as ProcessPoolExecutor()")
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError("progress= must be True, or a function of (stage, done, total)")
    with ExitStack() as stack:
        if progress:
            reporter = stack.enter_context(_bar()) if progress is True else progress
            stack.callback(_reporter.reset, _reporter.set(reporter))
        if executor is not None:
            stack.callback(_executor.reset, _executor.set(executor))
        yield


def report(stage: str, done: int, total: int | None = None) -> None:
    reporter = _reporter.get()
    if reporter is not None:
        reporter(stage, done, total)


def _task(memory: int, function: Callable[..., T], *arguments: Any) -> T:
    with limits(memory=memory):
        return function(*arguments)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
            from threadpoolctl import threadpool_limits

            stack.enter_context(threadpool_limits(max(1, _cores() // threads), user_api="blas"))
            executor = ThreadPoolExecutor(threads)
            stack.callback(executor.shutdown, wait=False)
        futures: list[Future[T]] = []
        try:
            for task in tasks:
                futures.append(executor.submit(_task, memory_limit(), function, *task))
                stack.callback(futures[-1].cancel)
        except BrokenExecutor:
            pass
        results = []
        for index, task in enumerate(tasks):
            report("tasks", index, len(tasks))
            finished = index < len(futures) and futures[index].exception() is None
            results.append(futures[index].result() if finished else function(*task))
        return results
