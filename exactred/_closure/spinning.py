"""Spinning: the closure modulo one prime. Its dimension is a proved lower bound over ℂ."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arithmetic.integers import Array
from .._arithmetic.matrices import ExactMatrix
from .._arithmetic.modular import Echelon, ModularMap
from .._arithmetic.primes import Place
from .._base.jobs import report
from .._base.limits import require_memory
from .grading import Link

_ENTRIES_AT_ONCE = 2**24


@dataclass(frozen=True)
class Step:
    """A word: `generator` applied to the earlier word `parent`, or start number `parent` if there is none."""

    generator: int | None
    parent: int


def spin(links: Sequence[Link], grades: Sequence[slice], starts: ExactMatrix, place: Place) -> list[Echelon]:
    """The closure's part in each grade."""
    echelons = [Echelon(each.stop - each.start, place.prime) for each in grades]
    start_rows = starts.values.numerators_at(place).T
    for echelon, each in zip(echelons, grades):
        echelon.add(start_rows[:, each])
    arriving: list[list[int]] = [[] for _ in grades]
    for index, link in enumerate(links):
        arriving[link.target].append(index)
    maps = [ModularMap.of(link.matrix, place) for link in links]
    applied = [0] * len(links)  # how many rows of its source each link has seen
    stored, busy = 0, True
    while busy:
        busy = False
        for echelon, indices in zip(echelons, arriving):
            before, batch = echelon.rank, []
            for index in indices:
                source = echelons[links[index].source]
                while applied[index] < source.rank and not echelon.is_full:
                    stop = min(source.rank, applied[index] + _ENTRIES_AT_ONCE // max(maps[index].shape) + 1)
                    batch.append(maps[index].on_rows(source.rows(applied[index], stop)))
                    applied[index] = stop
                    waiting = sum(map(len, batch))
                    if waiting >= echelon.width - echelon.rank or waiting * echelon.width > _ENTRIES_AT_ONCE:
                        echelon.add(np.concatenate(batch))
                        batch = []
            if batch:
                echelon.add(np.concatenate(batch))
            if echelon.rank > before:
                busy = True
                stored += echelon.stored - before * (echelon.width - before)
                require_memory(32 * stored, "a basis modulo a prime")
                report("spinning", sum(each.rank for each in echelons))
    return echelons


def spin_words(
    maps: Sequence[ModularMap], starts: Array, prime: int, columns: Array | None = None, keep: bool = False
) -> tuple[list[Step], Array]:
    """The first independent words, by length and then alphabetically, and with `keep` their vectors.

    Independence is tested on `columns` alone, if those are known to determine a vector of the closure.
    """
    tested = slice(None) if columns is None else columns
    echelon = Echelon(starts[:, tested].shape[1], prime)
    chosen = echelon.add(starts[:, tested])
    steps = [Step(None, index) for index in chosen]
    layer, first = starts[chosen], 0
    kept = [layer]
    while len(layer) and maps and not echelon.is_full:
        candidates = np.concatenate([each.on_rows(layer) for each in maps])
        chosen = echelon.add(candidates[:, tested])
        steps += [Step(index // len(layer), first + index % len(layer)) for index in chosen]
        layer, first = candidates[chosen], first + len(layer)
        kept += [layer] * keep
        report("words", len(steps))
    return steps, np.concatenate(kept)


def replay(steps: Sequence[Step], maps: Sequence[ModularMap], starts: Array) -> Array:
    """The words' vectors. Each start is a stack of rows, and each word gives a stack of the same shape."""
    vectors = np.empty((len(steps), *starts.shape[1:]))
    position = 0
    while position < len(steps):
        generator, stop = steps[position].generator, position + 1
        while stop < len(steps) and steps[stop].generator == generator and steps[stop].parent < position:
            stop += 1
        parents = [step.parent for step in steps[position:stop]]
        if generator is None:
            vectors[position:stop] = starts[parents]
        else:
            images = maps[generator].on_rows(vectors[parents].reshape(-1, starts.shape[-1]))
            vectors[position:stop] = images.reshape(len(parents), *starts.shape[1:])
        position = stop
    return vectors
