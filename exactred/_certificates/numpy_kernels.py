"""The checker's three kernels on NumPy, for `verify`. They share no code with the engine.

`_checker/lemmas/kernels.py` says what each computes. A double holds only whole numbers below 2^53 here, so
nothing is rounded.
"""

import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

_EXACT_LENGTH = 256  # this many products of residues below 2^22, and one more residue, stay below 2^53
_PANEL = 64  # rows that are eliminated one by one, before one product takes them out of all later rows
_GATHERED = 2**16  # entries of a basis that are copied for one product: few enough to stay in the cache


def _reduced(values: Any, prime: int) -> Any:
    """Congruent whole numbers, smaller than the prime in absolute value. Only multiples of it give 0."""
    multiple = values / prime  # the one new array, which the other steps overwrite
    np.rint(multiple, out=multiple)
    multiple *= prime
    return np.subtract(values, multiple, out=multiple)


def _minus_product(total: Any, left: Any, right: Any, prime: int) -> Any:
    """total − left·right modulo the prime, in pieces that are short enough to be exact."""
    for start in range(0, len(right), _EXACT_LENGTH):
        chunk = slice(start, start + _EXACT_LENGTH)
        product = left[:, chunk] @ right[chunk]
        total = _reduced(np.subtract(total, product, out=product), prime)
    return total


def _primes_past(bound: int) -> Iterator[int]:
    """Primes below 2^22 whose product passes the bound."""
    product, candidate = 1, 2**22 - 1
    while product <= bound:
        if all(candidate % divisor for divisor in range(3, math.isqrt(candidate) + 1, 2)):
            yield candidate
            product *= candidate
        candidate -= 2


def _residues(values: Any, prime: int | None) -> Any:
    """Integers as doubles: their residues, or with no prime themselves."""
    return (values if prime is None else values % prime).astype(float, copy=False)


def _integers(rows: Any, largest: int) -> Any:
    """In a type that holds them exactly, and that takes little memory if they are short."""
    if largest < 2**31:
        return np.array(rows, dtype=np.int32)
    return np.array(rows, dtype=np.int64 if largest < 2**63 else object)


def _by_length(link: Any, bound: int) -> list[tuple[Any, Any, Any]]:
    """The rows in blocks of one length, each as its row numbers and its tables of columns and of entries."""
    numbers: dict[int, list[int]] = {}
    for number, row in enumerate(link):
        if row:
            numbers.setdefault(len(row), []).append(number)
    blocks = []
    for length, listed in numbers.items():
        pairs = chain.from_iterable(link[number] for number in listed)
        table = _integers(list(chain.from_iterable(pairs)), bound).reshape(len(listed), length, 2)
        blocks.append((np.array(listed), table[:, :, 0].astype(np.int64), table[:, :, 1]))
    return blocks


def _image(blocks: Any, height: int, basis: Any, prime: int | None) -> Any:
    """The link times the basis, modulo the prime if there is one."""
    image = np.zeros((height, basis.shape[1]))
    for rows, columns, entries in blocks:
        weights = _residues(entries, prime)[:, None, :]
        for first in range(0, columns.shape[1], _EXACT_LENGTH):
            chunk = slice(first, first + _EXACT_LENGTH)
            count = max(_GATHERED // max(columns[0, chunk].size * basis.shape[1], 1), 1)
            for start in range(0, len(rows), count):
                some = slice(start, start + count)
                total = image[rows[some]] + (weights[some, :, chunk] @ basis[columns[some, chunk]])[:, 0]
                image[rows[some]] = total if prime is None else _reduced(total, prime)
    return image


class NumpyKernels:
    """`is_used` says whether a check has called on any of them."""

    name = "NumPy"
    file = "../_certificates/numpy_kernels.py"  # as `verdict.files` lists it, from the checker's folder

    def __init__(self) -> None:
        self.is_used = False
        self._tables: dict[int, tuple[Any, Any]] = {}

    def _table(self, piece: Any) -> Any:
        """A piece's rows, converted once for all its links. It is kept too, so that its id stays its own."""
        if id(piece) not in self._tables:
            table = _integers(piece.rows, piece.largest).reshape(len(piece.free), len(piece.pivots))
            self._tables[id(piece)] = (piece, table)
        return self._tables[id(piece)][1]

    def rank(self, vectors: Sequence[Sequence[int]], prime: int) -> int:
        """By Gaussian elimination, a panel of rows at a time."""
        self.is_used = True
        rest = np.array([np.asarray(vector) for vector in vectors], dtype=float)
        count = 0
        # Invariant: the rank is `count` plus that of `rest`.
        while rest.size:
            panel = rest[:_PANEL]
            rest = rest[_PANEL:]
            kept = []
            pivots = []
            for index in range(len(panel)):
                row = _reduced(panel[index], prime)
                pivot = int((row != 0).argmax())
                if row[pivot]:
                    row = _reduced(row * pow(int(row[pivot]), -1, prime), prime)
                    panel -= np.outer(_reduced(panel[:, pivot], prime), row)
                    panel[index] = row
                    kept.append(index)
                    pivots.append(pivot)
            # The kept rows are now the identity at their pivots, so one product clears those columns.
            others = np.delete(_reduced(panel[kept], prime), pivots, axis=1)
            rest = _minus_product(np.delete(rest, pivots, axis=1), rest[:, pivots], others, prime)
            count += len(pivots)
        return count

    def multiplier(
        self, lengths: list[int], columns: list[int], entries: list[int], prime: int
    ) -> Callable[[Sequence[int]], Sequence[int]]:
        """Multiplication by a sparse matrix, which is given row after row."""
        self.is_used = True
        counts = np.array(lengths, dtype=np.int64)
        where = np.array(columns, dtype=np.int64)
        values = np.array(entries, dtype=np.int64)
        filled = np.flatnonzero(counts)  # reduceat would give an empty row the next row's first product
        first = (np.cumsum(counts) - counts)[filled]

        def times(vector: Sequence[int]) -> Sequence[int]:
            image = np.zeros(len(counts), dtype=np.int64)
            image[filled] = np.add.reduceat(np.asarray(vector, dtype=np.int64)[where] * values, first) % prime
            return array("q", image.tobytes())

        return times

    def maps_into(self, link: Any, source: Any, target: Any, bound: int) -> bool:
        """A residual of at most `bound` is zero if primes whose product passes the bound all divide it.

        No partial sum passes the bound either. So below 2^53 doubles need no prime.
        """
        self.is_used = True
        split = len(target.pivots)  # the link's first rows are the target's pivots, and the rest are free
        identity = np.eye(len(source.pivots))
        lower = self._table(source)
        relations = self._table(target)
        blocks = _by_length(link, max(bound, len(identity) + len(lower)))
        if max(bound, source.largest, target.largest) < 2**53:
            image = _image(blocks, len(link), np.vstack([identity * source.denominator, lower]), None)
            return np.array_equal(
                image[split:] * target.denominator, _residues(relations, None) @ image[:split]
            )
        for prime in _primes_past(bound):
            basis = np.vstack([identity * (source.denominator % prime), _residues(lower, prime)])
            image = _image(blocks, len(link), basis, prime)
            scaled = _reduced(image[split:] * (target.denominator % prime), prime)
            if _minus_product(scaled, _residues(relations, prime), image[:split], prime).any():
                return False
        return True
