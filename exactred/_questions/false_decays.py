"""Modes that only a boson's cut-off seems to damp. Nothing here is proved.

Two-photon drive and loss keep a cat qubit for ever. With any cut-off its coherences leak through the top
levels, so the exact count of steady states is 2 and not 4, however many levels there are. Such a mode decays
far more slowly than the others, and at another rate once the top levels are taken away. A slow decay that
is physical, such as switching between two wells, keeps its rate.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.components import members_by_label
from .._base.deadlines import require_time
from .._base.warning import CutoffWarning, warn
from .._floating.populations import MasterEquation
from .._numbers.integers import Array
from .._numbers.numbers import Number
from .._systems.lindbladian import Lindbladian
from .top_levels import WatchedBoson

# The most basis states that are looked at. Sparse factors fill in much more with a second site.
# At either limit the look takes about 1 s, and 20 levels take 0.04 s.
_MOST_STATES_OF_ONE_SITE = 150
_MOST_STATES = 64
_LARGEST_DENSE = 100  # rows of a block
_MORE_MODES = 14  # are sought beyond the steady ones, which serves for cats with four legs
_FAR_SLOWER = 1e-4  # than the next mode
_SAME_RATE = 0.2  # the share by which a physical rate may move without the top levels
_ROUNDING = 1e-15  # of the generator's norm: no smaller rate can be told from 0
_SHIFT = 1e-7  # of the norm, which keeps the sparse factors regular


class FalseDecay(NamedTuple):
    """So many `modes` beyond the `steady` ones have at most this `rate`: measured, or rounding's bound."""

    steady: int
    modes: int
    rate: float
    is_measured: bool
    next_rate: float

    def text(self) -> str:
        modes = "1 more mode decays" if self.modes == 1 else f"{self.modes} more modes decay"
        rate = f"only {self.rate:.0e}" if self.is_measured else f"less than {self.rate:.0e}"
        return (
            f"{modes} at {rate} (the next rate is {self.next_rate:.2g}), in floating point."
            f" Without the cut-off there are probably {self.steady + self.modes} steady states."
        )

    def warn(self) -> None:
        warn(f"the cut-off may have decided this answer: {self.text()}", CutoffWarning)


def can_look_at(system: Lindbladian) -> bool:
    """Whether it has jumps, and is small enough for a quick look."""
    most = _MOST_STATES_OF_ONE_SITE if system.sites == 1 else _MOST_STATES
    return system.dim <= most and bool(system._jump_operators)


def _generator(system: Lindbladian, coefficients: Mapping[str, Number], kept: Array) -> Any:
    """L, with every operator cut down to the basis states that are kept."""
    terms = MasterEquation(system, [], kept).terms
    return sum(float(coefficients[name]) * term for name, term in terms.items())


def _nearest_to_zero(generator: Any, count: int) -> Array:
    """The `count` eigenvalues of least size, in that order."""
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import eigs, norm

    shift = _SHIFT * norm(generator, 1)
    found: list[complex] = []
    for members in members_by_label(connected_components(generator != 0, connection="strong")[1]):
        require_time()
        block = generator[members][:, members]
        if len(members) <= max(_LARGEST_DENSE, 2 * count):
            found.extend(np.linalg.eigvals(block.toarray()))
        else:
            start = np.random.default_rng(0).standard_normal(len(members)).astype(complex)
            found.extend(eigs(block.tocsc(), count, sigma=shift, v0=start, return_eigenvectors=False))
    return np.array(sorted(found, key=abs)[:count])


def find_false_decay(
    system: Lindbladian, coefficients: Mapping[str, Number], steady: int, bosons: Sequence[WatchedBoson]
) -> FalseDecay | None:
    """Look beyond the `steady` modes that are proved. None if there is no such decay."""
    from scipy.sparse.linalg import norm

    generator = _generator(system, coefficients, np.arange(system.dim))
    rounding = _ROUNDING * norm(generator, 1)
    if not rounding:
        return None
    eigenvalues = _nearest_to_zero(generator, steady + _MORE_MODES)[steady:]
    sizes = np.maximum(np.abs(eigenvalues), rounding)
    gaps = np.flatnonzero(sizes[:-1] < _FAR_SLOWER * sizes[1:])
    if not len(gaps):
        return None
    modes = int(gaps[0]) + 1
    rate = float(sizes[modes - 1])
    is_measured = rate > rounding
    if is_measured:
        on_top = sum(boson.top.to_scipy().diagonal().real for boson in bosons)
        kept = np.flatnonzero(on_top == 0)
        if len(kept) ** 2 < steady + modes:
            return None
        with_fewer = _nearest_to_zero(_generator(system, coefficients, kept), steady + modes)
        if abs(abs(with_fewer[-1]) - rate) < _SAME_RATE * rate:
            return None
    return FalseDecay(steady, modes, rate, is_measured, float(sizes[modes]))
