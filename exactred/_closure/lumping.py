"""Lumping: classes of coordinates on which every vector of the closure is constant, up to sign.

Let S have a column for each class, with the signs of its members as entries. If the starts lie in the span of
S, and each map M has M·S = S·Q for some matrix Q, then the closure lies in that span too. It is S times the
closure under the smaller matrices Q, the *quotients*. This finds translations, reflections and spin flips
without being told of them.

The classes are guessed by colour refinement with random hashes. Two classes can get one hash, so `lump`
checks both conditions exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arithmetic.coordinates import Coordinates
from .._arithmetic.matrices import ExactMatrix
from .._arithmetic.sparse import SparseMatrix
from .._base.jobs import report
from .._numbers import integers
from .._numbers.integers import Array

_ATTEMPTS = 3  # with new hashes; after that nothing is lumped, which only costs time
_HASH_PRIME = 2**61 - 1  # brings a long integer into a machine word
_MIXING_MULTIPLIERS = (0xBF58476D1CE4E5B9, 0x94D049BB133111EB)  # those of the generator SplitMix64
_ROWS_AT_ONCE = 2**16  # keeps the products of the check in the cache
# Below this many rows, setting up SciPy's products costs more than the exact one. On an Ising ring they take
# 0.8, 0.8 and 1.0 ms for 64, 256 and 1024 rows, and the exact one takes 0.5, 0.7 and 1.5.
_FEW_ROWS = 256


@dataclass(frozen=True, eq=False)
class Partition:
    """Signed classes of coordinates: coordinate x equals signs[x] times the value of class labels[x].

    Attributes:
        labels: The class of each coordinate, or −1 for one that is always zero.
        signs: For each coordinate ±1, or 0 for one that is always zero.
        representatives: A member of each class, with sign +1.
    """

    labels: Array
    signs: Array
    representatives: Array

    @classmethod
    def discrete(cls, size: int) -> "Partition":
        """Each coordinate in a class of its own."""
        return cls(np.arange(size), np.ones(size, dtype=np.int8), np.arange(size))

    @property
    def count(self) -> int:
        """The number of classes."""
        return len(self.representatives)

    def reordered(self, order: Array) -> "Partition":
        """The same classes, with the old class order[k] as the new class k."""
        # The label −1 reads the last slot, and so stays −1.
        new_label = np.append(np.argsort(order), -1).astype(self.labels.dtype)
        return Partition(new_label[self.labels], self.signs, self.representatives[order])

    def product(self, other: "Partition") -> "Partition":
        """The partition of pairs of coordinates whose matrix S is the Kronecker product of the two."""
        signs = np.multiply.outer(self.signs, other.signs).ravel()
        labels = np.add.outer(self.labels * other.count, other.labels).ravel()
        representatives = np.add.outer(self.representatives * len(other.labels), other.representatives)
        return Partition(np.where(signs == 0, -1, labels), signs, representatives.ravel())

    def merged(self, of_classes: "Partition") -> "Partition":
        """The coarser partition that comes from a partition of these classes."""
        # A coordinate with the label −1 reads the last class, and its sign of 0 undoes that.
        signs = self.signs * of_classes.signs[self.labels]
        labels = np.where(signs == 0, -1, of_classes.labels[self.labels])
        return Partition(labels, signs, self.representatives[of_classes.representatives])

    def quotient(self, matrix: SparseMatrix) -> SparseMatrix:
        """The action on class values, of a matrix that preserves the span of the classes."""
        if np.array_equal(self.representatives, np.arange(len(self.labels))):
            return matrix  # each coordinate is its own class
        return matrix.rows(self.representatives).merge_columns(self.labels, self.count, self.signs)

    def matrix(self) -> SparseMatrix:
        """The matrix S: a column for each class, which holds the signs of its members."""
        signs = Coordinates.whole(self.signs.astype(np.int64)[:, None])
        return SparseMatrix.from_table(self.count, self.labels[:, None], signs)

    def expand(self, values: ExactMatrix) -> ExactMatrix:
        """The vectors that have these columns as their class values."""
        return self.matrix().apply(values)

    def compress(self, vectors: ExactMatrix) -> ExactMatrix | None:
        """The class values of these columns, or None if they are not in the span of the classes."""
        values = vectors.rows(self.representatives)
        return values if self.expand(values) == vectors else None

    def is_preserved_by(self, matrix: SparseMatrix, quotient: SparseMatrix) -> bool:
        """Whether matrix·S = S·quotient, exactly, where `quotient` is what the method of that name gave."""
        classes = self.matrix()
        size = matrix.shape[0]
        # An entry of either side is a signed sum of entries of one row, so twice that bounds the difference.
        if size < _FEW_ROWS or integers.bound(matrix.values.parts) * matrix.longest_row * 2 >= integers.WORD:
            return matrix.merge_columns(self.labels, self.count, self.signs) == classes @ quotient

        # Nothing overflows, so SciPy's integer products are exact. S is rational, so the equation holds
        # if it does for each power of the field's generator.
        spreading = classes.pattern(classes.values.parts[0])
        for part in matrix.values.parts:
            whole = matrix.pattern(part.astype(np.int64, copy=False))
            lumped = whole[self.representatives] @ spreading
            for start in range(0, size, _ROWS_AT_ONCE):
                rows = slice(start, start + _ROWS_AT_ONCE)
                if (whole[rows] @ spreading - spreading[rows] @ lumped).count_nonzero():
                    return False
        return True


def lump(maps: Sequence[SparseMatrix], starts: ExactMatrix) -> tuple[Partition, list[SparseMatrix]]:
    """A partition whose classes span an invariant space that holds the starts, and the maps' quotients."""
    size = starts.shape[0]
    for seed in range(_ATTEMPTS):
        partition = _partition_by(*_stable_colours(maps, starts, seed))
        if partition.count == size:
            break
        # The partition is a guess until both checks have passed.
        quotients = [partition.quotient(matrix) for matrix in maps]
        if partition.compress(starts) is None:
            continue
        report("checking the lumping", 0)
        if all(map(partition.is_preserved_by, maps, quotients)):
            return partition, quotients
    return Partition.discrete(size), list(maps)


def hashed_entries(parts: Array, random: np.random.Generator) -> Array:
    """Exact entries as 64-bit words, so that equal sums of small entries give equal sums of words.

    Each column of the integer array `parts` is one entry. Its word is a random combination of its rows,
    modulo 2⁶⁴.
    """
    if parts.dtype == object:
        parts = (np.sign(parts) * (np.abs(parts) % _HASH_PRIME)).astype(np.int64)
    words: Array = np.ascontiguousarray(parts).view(np.uint64)
    if len(words) > 1:
        # An odd weight is invertible modulo 2⁶⁴, so it loses no bits.
        weights = random.integers(2**64, size=len(words), dtype=np.uint64) | np.uint64(1)
        words = weights[None] @ words
    return words[0]  # type: ignore[no-any-return]


def scramble(words: Array) -> Array:
    """A hash of each 64-bit word. It keeps 0 and commutes with negation, so zeros and signs are found too."""
    signed = words.view(np.int64)
    mixed: Array = np.abs(signed).view(np.uint64)
    for multiplier in _MIXING_MULTIPLIERS:
        mixed ^= mixed >> np.uint64(29)
        mixed *= np.uint64(multiplier)
    mixed ^= mixed >> np.uint64(32)
    mixed *= np.sign(signed).view(np.uint64)
    return mixed


def _magnitudes(colours: Array) -> Array:
    """The colours without their signs. Coordinates of one class have one magnitude."""
    return np.abs(colours.view(np.int64))


def _stable_colours(maps: Sequence[SparseMatrix], starts: ExactMatrix, seed: int) -> tuple[Array, Array]:
    """A 64-bit colour for each coordinate, and the colours' distinct non-zero magnitudes in increasing order.

    A round hashes each colour with the maps' images of all colours. Invariant: coordinates that are equal,
    opposite or zero in the coarsest partition that `lump` could return have equal, opposite or zero colours.
    Classes only split, so a round that makes no more of them, and no fewer zeros, is the last.
    """
    random = np.random.default_rng(seed)
    size = starts.shape[0]
    actions = [matrix.pattern(hashed_entries(matrix.values.parts, random)) for matrix in maps]
    # A coordinate's first colour comes from its entries in all starts.
    start_entries = starts.values.parts.transpose(0, 2, 1).reshape(-1, size)
    colours = scramble(hashed_entries(start_entries, random))
    previous_counts = (0, 0)
    while True:
        magnitudes = np.sort(_magnitudes(colours))
        distinct = magnitudes[np.flatnonzero(np.diff(magnitudes, prepend=0))]
        report("lumping", len(distinct))
        counts = (len(distinct), int(np.count_nonzero(magnitudes)))
        if counts == previous_counts or len(distinct) == size:
            return colours, distinct
        previous_counts = counts
        mixed = colours.copy()
        for action in actions:
            odd_weight = random.integers(2**64, dtype=np.uint64) | np.uint64(1)
            mixed += (action @ colours) * odd_weight
        colours = scramble(mixed)


def _partition_by(colours: Array, distinct: Array) -> Partition:
    """A class for each magnitude, in the order of their first members, which get the sign +1."""
    # The colour 0 is below all of `distinct`, and so gets the label −1.
    labels = np.searchsorted(distinct, _magnitudes(colours), side="right").astype(np.int32) - 1
    first = np.full(len(distinct) + 1, len(colours), dtype=np.int64)  # the last slot takes the label −1
    np.minimum.at(first, labels, np.arange(len(colours)))
    representatives = first[:-1]
    signs = np.sign(colours.view(np.int64)).astype(np.int8)
    class_signs = np.append(signs[representatives], np.int8(0))
    by_magnitude = Partition(labels, signs * class_signs[labels], representatives)
    return by_magnitude.reordered(np.argsort(representatives))
