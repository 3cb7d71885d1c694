"""The coherent and the thermal state of one boson, exactly.

Each is one number until a site says how many levels there are. With no cut-off it is known by its moments
⟨a†ᵖ aᵠ⟩, which are algebraic, though a coherent state's norm is not. With a cut-off it is the start of its
series over the levels, normalised again, and a note says how much of its weight was left out.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate, repeat
from operator import mul
from typing import Any

import numpy as np

from .._adapters.scalars import read_number
from .._arithmetic.radicals import RadicalMatrix
from .._base.errors import InputError, located
from .._base.limits import require_memory
from .._base.notes import note
from .._base.text import shorten
from .._base.warning import CutoffWarning, warn
from .._float_rules.float_reader import FloatReader
from .._float_rules.float_record import FloatRecord
from .._numbers.numbers import ONE, ZERO, Number
from .._operators.sites import Kind

# In a driven cavity the relative error of ⟨n⟩ is the weight on the top level times the number of levels. At
# this weight, 10 to 100 levels give 0.1% to 1%, which is where an error starts to show in a plot.
WEIGHT_THAT_MATTERS = 1e-4
# The margin for time: bytes for each bit of an entry, and one more for every so many bits, as a greatest
# common divisor is quadratic. 700 amplitudes of 45,000 bits take 2.7 s, and count as 1.7 GB.
_BYTES_PER_BIT = 8
_BITS_PER_FURTHER_BYTE = 1000
_PRECISION = 64  # bits, for the weight that is cut, of which two digits are shown


def require_series(base: Number, levels: int, entries: int) -> None:
    """Refuse this many entries of a series in `base`. Over one denominator, all are as long as the last."""
    bits = levels * (base.bits + levels.bit_length())
    margin = _BYTES_PER_BIT + bits // _BITS_PER_FURTHER_BYTE
    require_memory(entries * bits * margin, f"this state on {levels} levels")


def _powers(base: Number, count: int) -> list[Number]:
    """1, base, base², and so on."""
    require_series(base, count, count)
    return list(accumulate(repeat(base, count - 1), mul, initial=ONE))


class ModeState(ABC):
    """What `er.coherent` and `er.thermal` return: a state of one boson, with or without a cut-off.

    Attributes:
        floats: How a float in its argument was read.

    Internal:
        moment, check_site
    """

    floats: FloatRecord

    @abstractmethod
    def moment(self, p: int, q: int) -> Number:
        """⟨a†ᵖ aᵠ⟩ with no cut-off."""

    @abstractmethod
    def _weight_from(self, level: int) -> Any:
        """The probability of this level or a higher one with no cut-off, as a FLINT ball."""

    def check_site(self, site: int, kind: Kind) -> None:
        """Refuse a site that is no boson. Otherwise say what its cut-off leaves out."""
        if kind.family != "boson":
            raise InputError(
                f"{shorten(repr(self))} is a state of a boson, and site {site} is a {kind.name}. Give that"
                " site's level, its amplitudes or its density matrix to er.product_state."
            )
        if kind.is_unbounded or not self.moment(1, 1):
            return  # nothing is cut off, or it is the vacuum
        weight = self._weight_from(kind.levels).mid()
        share = f"{float(weight):.2g}" if weight > 1e-300 else "less than 1e-300"
        if share == "1":
            share = "nearly all"
        sentence = (
            f"{shorten(repr(self))} is cut off at {kind.levels} levels, which leaves out {share} of its"
            " weight. The rest is normalised."
        )
        note(sentence)
        if weight >= WEIGHT_THAT_MATTERS:
            warn(f"{sentence} Give the boson more levels, until that weight is negligible.", CutoffWarning)


@dataclass(frozen=True, repr=False)
class CoherentState(ModeState):
    """The eigenstate of a with the eigenvalue `amplitude`."""

    amplitude: Number
    floats: FloatRecord = field(default_factory=FloatRecord, compare=False)

    def moment(self, p: int, q: int) -> Number:
        return self.amplitude.conjugate() ** p * self.amplitude**q

    def _weight_from(self, level: int) -> Any:
        # The tail of a Poisson distribution is an incomplete gamma function of its mean.
        return self.moment(1, 1).ball(_PRECISION).real.gamma_lower(level, regularized=1)

    def column(self, levels: int) -> RadicalMatrix:
        """The amplitudes αᵏ/√k! of the lowest levels. The roots are kept out of α's field."""
        rows = np.arange(levels)
        powers = RadicalMatrix.from_numbers((levels, 1), rows, 0 * rows, _powers(self.amplitude, levels))
        factorials = accumulate(range(1, levels), mul, initial=1)
        return powers.times_roots(np.array([Fraction(1, value) for value in factorials], dtype=object))

    def __repr__(self) -> str:
        return f"coherent({self.amplitude})"


@dataclass(frozen=True, repr=False)
class ThermalState(ModeState):
    """The mixed state whose populations fall by one ratio from each level to the next."""

    mean_number: Number
    floats: FloatRecord = field(default_factory=FloatRecord, compare=False)

    @property
    def _ratio(self) -> Number:
        return self.mean_number / (self.mean_number + 1)

    def moment(self, p: int, q: int) -> Number:
        return self.mean_number**p * math.factorial(p) if p == q else ZERO

    def _weight_from(self, level: int) -> Any:
        return self._ratio.ball(_PRECISION).real ** level

    def check_site(self, site: int, kind: Kind) -> None:
        if kind.family == "fermion":
            if (self.mean_number - 1).sign() > 0:
                raise InputError(f"site {site} is a fermion, whose mean number is at most 1, and not {self}")
        elif kind.family == "qubit":
            # A qubit's n counts level 1, Sm leads to level 1, and QuTiP's thermal_dm(2, n) has another mean.
            raise InputError(
                f"{shorten(repr(self))} is a state of a boson or a fermion, and site {site} is a qubit,"
                " either of whose levels may be the excited one. Give its density matrix, as in"
                " er.product_state([[['1/4', 0], [0, '3/4']]])."
            )
        else:
            super().check_site(site, kind)

    def density(self, kind: Kind) -> RadicalMatrix:
        """The density matrix of trace 1 on a fermion, or on a boson's lowest levels."""
        if kind.family == "fermion":
            populations = [ONE - self.mean_number, self.mean_number]
        else:
            populations = _powers(self._ratio, kind.levels)
        rows = np.arange(kind.levels)
        diagonal = RadicalMatrix.from_numbers((kind.levels, kind.levels), rows, rows, populations)
        return diagonal / sum(populations, ZERO)

    def __repr__(self) -> str:
        return f"thermal({self.mean_number})"


def _read_argument(value: Any, what: str, floats: str | None) -> tuple[Number, FloatRecord]:
    reader = FloatReader(floats)
    reader.where = f"the state's {what}"
    with located(f"the {what}"):
        return read_number(value, reader), reader.record


def coherent(amplitude: Any, *, floats: str | None = None) -> ModeState:
    """The coherent state of a boson.

    With a cut-off it is the series Σ αᵏ/√k! |k⟩ on the levels that there are, normalised, as QuTiP's
    `coherent(N, alpha, method="analytic").unit()`. The result's notes give the weight that was left out.

    Args:
        amplitude: The exact complex number α = ⟨a⟩.
        floats: The rule for a float.

    Returns:
        A factor for `product_state`, or the state of a model with one site.

    Raises:
        InputError: The amplitude is no number. A site that is no boson is refused when the state is read.

    Examples:
        >>> cavity = er.Lindbladian(None, {"k": "a0"}, sites="boson-20")
        >>> photons = er.reduce(cavity, er.coherent("1 + i"), observables="n0")
        >>> photons.expectation("n0", {"k": 1}, 0).round(6)
        array([2.])
    """
    return CoherentState(*_read_argument(amplitude, "amplitude", floats))


def thermal(mean_number: Any, *, floats: str | None = None) -> ModeState:
    """The thermal state of a boson or a fermion. It is mixed, so `er.reduce` gives a `LinearModel` for it.

    With a cut-off it has the populations of the levels that there are, normalised, as QuTiP's `thermal_dm`.
    The result's notes give the weight that was left out.

    Args:
        mean_number: The exact ⟨n⟩ with no cut-off. A fermion's is at most 1.
        floats: The rule for a float.

    Returns:
        A factor for `product_state`, or the state of a system with one site.

    Raises:
        InputError: The number is negative or not real. Another kind of site is refused when the state is
            read.

    Examples:
        >>> er.product_state([er.thermal("1/2"), "+"])
        |thermal(1/2),+⟩
    """
    number, record = _read_argument(mean_number, "mean number", floats)
    if not number.is_real or number.sign() < 0:
        raise InputError(f"a thermal state's mean number is real and not negative, but this is {number}")
    return ThermalState(number, record)
