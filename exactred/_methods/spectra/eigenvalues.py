"""Real algebraic numbers, each held as a root of its own polynomial.

A field that held all eigenvalues of a matrix could have a degree as large as the factorial of their number.
So each stays a root on its own, which is enough to compare it and to enclose it. Its field is built only when
`exact` asks for it.
"""

import itertools
import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ..._arithmetic.polynomials import Polynomial
from ..._base.errors import FloatRangeError
from ..._base.text import whole_number
from ..._numbers.enclosures import Enclosure, enclose
from ..._numbers.numbers import ONE, Number, from_root
from ..._numbers.printing import root_to_sympy
from ..._numbers.roots import Root, precisions

_LONGEST_FORMULA = 60  # characters, from which an eigenvalue prints as a decimal


class Eigenvalue:
    """An exact real eigenvalue, held as one root of its minimal polynomial.

    It compares exactly with `==`, and `float()` rounds it. `+`, `-` and `/` give an exact `Number`, or with
    a float a float. A long one prints as a decimal that ends in "...".

    Examples:
        >>> energy = er.eigenstate(er.Model.parse("X0 + Z0")).energy
        >>> energy, round(float(energy), 6)
        (-sqrt(2), -1.414214)
    """

    def __init__(self, root: Root) -> None:
        self._root = root

    @property
    def minimal_polynomial(self) -> Polynomial:
        """The monic rational polynomial of least degree that has it as a root."""
        return Polynomial.of_root(self._root)

    def enclosure(self, precision: int = 64) -> Enclosure:
        """An interval that is proved to hold it.

        Args:
            precision: The number of bits after the point.

        Returns:
            An interval of width at most 2^−precision.
        """
        if self._root.degree == 1:
            value = self.exact().to_fraction()
            return Enclosure(value, value)
        return enclose(lambda bits: self._root.ball(bits).real, whole_number(precision, "precision", 1))

    def exact(self) -> Number:
        """The same number as a `Number`, to compute with.

        Raises:
            LimitError: Its degree is past the limit for number fields.
        """
        return from_root(self._root)

    def to_sympy(self) -> Any:
        """An exact sympy number."""
        return root_to_sympy(self._root)

    def __float__(self) -> float:
        value = float(self._root.ball(64).real)
        if math.isinf(value):
            raise FloatRangeError
        return value

    def _combined(self, operation: Callable[[Any, Any], Any], other: Any) -> Any:
        if isinstance(other, float):
            return operation(float(self), other)
        return operation(self.exact(), other.exact() if isinstance(other, Eigenvalue) else other)

    def __add__(self, other: Any) -> Any:
        return self._combined(operator.add, other)

    def __sub__(self, other: Any) -> Any:
        return self._combined(operator.sub, other)

    def __truediv__(self, other: Any) -> Any:
        return self._combined(operator.truediv, other)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Eigenvalue):
            return self._root == other._root
        if isinstance(other, Number | int | Fraction):
            return self._root == (ONE * other).as_root()
        return NotImplemented

    def __hash__(self) -> int:
        # The mean of the conjugates. For a rational that is the number itself, so equal numbers hash alike.
        *_, below, leading = self._root.coefficients
        return hash(Fraction(-below, leading * self._root.degree))

    def __repr__(self) -> str:
        text = str(self)
        if not text.endswith("..."):
            return text
        polynomial = str(self.minimal_polynomial)
        if len(polynomial) < _LONGEST_FORMULA:
            return f"{text} (exact, a root of {polynomial})"
        return f"{text} (exact, a root of degree {self._root.degree})"

    def __format__(self, spec: str) -> str:
        """A format for floats, such as .4f, rounds it."""
        return format(float(self) if spec.endswith(tuple("eEfFgG")) else str(self), spec)

    def __str__(self) -> str:
        if self._root.degree <= 2:
            formula = str(self.exact())
            if len(formula) < _LONGEST_FORMULA:
                return formula
        return f"{self._root.ball(64).real.str(12, radius=False)}..."

    def _json_(self) -> dict[str, Any]:
        return {"minimal_polynomial": self.minimal_polynomial, "enclosure": self.enclosure()}


def isolating_intervals(roots: list[Root], precision: int) -> list[Enclosure]:
    """Disjoint intervals, each with one of these increasing roots strictly inside.

    Their ends are multiples of 2^−bits, and so are short to write. The bits start at `precision`, and double
    until the roots are told apart.
    """
    for bits in precisions(precision):
        unit = Fraction(1, 2**bits)
        # Each root is within little more than half a unit of its middle, so one unit each way holds it.
        middles = [round(Eigenvalue(root).enclosure(bits + 64).middle / unit) for root in roots]
        # Middles more than 2 units apart would give disjoint intervals. The 8 leaves a margin between them.
        if all(high - low > 8 for low, high in itertools.pairwise(middles)):
            return [Enclosure((middle - 1) * unit, (middle + 1) * unit) for middle in middles]
    raise AssertionError
