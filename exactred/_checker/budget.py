"""The limits on a check. Work and memory are charged before they are spent."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Protocol

# A small file cannot ask for a long check, or for much memory.
_BASE_STEPS = 10**8
_STEPS_PER_BYTE = {1: 20_000, 2: 100_000, 3: 100_000}  # by version: the later ones say more in a byte
_BASE_MEMORY, _MEMORY_PER_BYTE, _MOST_MEMORY = 2**27, 10_000, 2**34

Rational = int | Fraction

GCD_COST = 4  # the cost of putting a fraction in lowest terms, in products of its length
# Steps for one entry of a table of numbers that is multiplied out: a product, a sum and a look-up.
ENTRY_COST = 300
# Bytes for an integer and the pointer to it, besides its digits.
INTEGER_BYTES = 40


def bits_of(values: Iterable[Rational]) -> int:
    """The length of the longest."""
    longest = 0
    for value in values:
        if isinstance(value, int):
            bits = value.bit_length()
        else:
            bits = value.numerator.bit_length() + value.denominator.bit_length()
        longest = bits if bits > longest else longest
    return longest


class OverLimits(Exception):
    """Checking would take too long, or too much memory."""


class Accelerator(Protocol):
    """Faster forms of the functions of lemmas/kernels.py, which a caller of `main.check` may bring."""

    name: str
    file: str
    is_used: bool

    def rank(self, vectors: Any, prime: int) -> int: ...

    def multiplier(self, lengths: Any, columns: Any, entries: Any, prime: int) -> Any: ...

    def maps_into(self, link: Any, source: Any, target: Any, bound: int) -> bool: ...


class Budget:
    """Counts steps, each about one operation on small integers, and bytes. An accelerator changes neither."""

    def __init__(
        self,
        file_size: int,
        max_steps: int | None = None,
        version: int = 1,
        accelerator: Accelerator | None = None,
    ) -> None:
        self.accelerator, default = accelerator, _BASE_STEPS + _STEPS_PER_BYTE[version] * file_size
        self.version = version
        self.step_limit = self.steps = max_steps or default
        memory = min(_BASE_MEMORY + _MEMORY_PER_BYTE * file_size, _MOST_MEMORY)
        self.memory_limit = self.memory = max(memory, memory * self.step_limit // default)
        # A module that only some files need is imported where it is used, and named here for `reading`.
        self.loaded: set[str] = set()

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise OverLimits(
                f"the check needs more than {self.step_limit} steps. Raise the limit with --max-steps"
            )

    def compute(self, count: int, bits: int, other_bits: int = 0) -> None:
        """Charge for `count` products of integers of these lengths; with one length, for sums."""
        self.spend(count * (1 + (bits + other_bits >> 11) + ((bits >> 7) * (other_bits >> 7) >> 1)))

    def borrow(self, count: int, overhead: int, bits: int = 0) -> None:
        """Require room for `count` short-lived items, each of `overhead` bytes and `bits` bits of digits."""
        if count * (overhead + bits // 7) > self.memory:
            raise OverLimits(
                f"the check needs more than {self.memory_limit >> 20} MiB. --max-steps raises that in"
                f" proportion to the limit on steps, which is {self.step_limit}"
            )

    def hold(self, count: int, overhead: int, bits: int = 0) -> None:
        """Like `borrow`, for items that may be kept to the end."""
        self.borrow(count, overhead, bits)
        self.memory -= count * (overhead + bits // 7)
