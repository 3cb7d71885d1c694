"""Saying whether a boson's cut-off may have decided an answer.

Whether states reach the cut-off at all is an exact test of their support. How much of a state is there is a
floating weight, which decides only whether to warn. `top_levels.py` has the projectors for both.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
import scipy.sparse

from .._base.deadlines import fresh_bounds, require_time
from .._base.errors import FloatRangeError, LimitError
from .._base.limits import limits, memory_limit
from .._base.text import shorten
from .._base.warning import CutoffWarning, warn
from .._methods.open.open_problem import Converter
from .._methods.open.operator_closures import OperatorClosure
from .._methods.orbits.orbit_spaces import ClosureSpace, FramedSpace, Space
from .._methods.sectors.sector_spaces import SectorSpace
from .._model.mode_states import WEIGHT_THAT_MATTERS
from .._model.operators import as_radical
from .._model.site_sums import Given
from .._numbers.integers import Array
from .._operators.strings import IDENTITY, PauliString
from .._systems.lindbladian import Lindbladian
from .top_levels import WatchedBoson

T = TypeVar("T")

# Work that serves only a remark on the cut-off must not take over from the question that was asked.
_SIDE_SECONDS = 10
_SIDE_MEMORY = 2**29  # which allows 8192 operator strings, or all matrix units of 90 levels


def if_affordable(compute: Callable[[], T]) -> T | None:
    """The result of some work on the side, or None if it is past its budget."""
    try:
        with limits(seconds=_SIDE_SECONDS, memory=min(memory_limit(), _SIDE_MEMORY)), fresh_bounds():
            return compute()
    except (LimitError, FloatRangeError):
        require_time()  # the user's own limit on time still ends the job
        return None


# ---- Exact tests


def _orbit_occupies(space: FramedSpace, projector: Given) -> bool:
    """The classes have disjoint supports, so it is enough to look at those that the orbit uses."""
    is_used = space.closure.used_classes()
    form = space.form(space.problem.model._scaled.operator(projector))
    return bool(is_used[form.indices].any())


def orbit_touches(space: Space, boson: WatchedBoson) -> bool:
    """Whether some vector of an orbit reaches this boson's cut-off."""
    if isinstance(space, ClosureSpace | SectorSpace):
        return boson.is_touched(lambda projector: _orbit_occupies(space, projector))
    # Every term is one Pauli string, so the boson has two levels, and stays empty only if no term flips it.
    strings = space.problem.model._scaled.pure_strings or {}
    if any(string.x >> boson.site & 1 for string in strings.values()):
        return True
    state = space.problem.single()
    return state.expectation(PauliString.single("Z", boson.site)) != state.expectation(IDENTITY)


def reachable_touches(space: OperatorClosure, boson: WatchedBoson) -> bool:
    """Whether some state of a reachable space reaches this boson's cut-off."""
    converter = Converter(space.problem.layout)
    return boson.is_touched(lambda projector: not space.traces([converter.operator(projector)]).is_zero)


def support_touches(support: Array, boson: WatchedBoson) -> bool:
    """Whether the basis states that are marked in `support` reach this boson's cut-off."""
    return boson.is_touched(lambda projector: bool(support[as_radical(projector).coefficients.indices].any()))


def links_of(system: Lindbladian) -> Any:
    """A matrix that is positive wherever H, a jump A or A†A may lead from one basis state to another."""

    def pattern(operator: Given) -> Any:
        entries = as_radical(operator).coefficients
        return entries.pattern(np.ones(len(entries.indices)))

    links = scipy.sparse.csr_array((system.dim, system.dim))
    for term in system.model.generators.values():
        links = links + pattern(term)
    for jump in map(pattern, system._jump_operators):
        links = links + jump + jump.T @ jump
    return links


def spread_support(support: Array, links: Any) -> Array:
    """The basis states that are reached from the marked ones. `links[j, k]` is positive if k leads to j."""
    while True:
        wider = support | (links @ support.astype(float) > 0)
        if (wider == support).all():
            return support
        support = wider


# ---- Floating weights


class TopWeight(NamedTuple):
    """How much of a state is on a boson's top levels, and how much on its edge."""

    boson: WatchedBoson
    on_top: float
    on_edge: float

    @classmethod
    def of(cls, boson: WatchedBoson, measure: Callable[[Given], float]) -> "TopWeight":
        """From a function that gives the state's expectation value of a projector."""
        on_top = min(max(float(measure(boson.top)), 0.0), 1.0)  # rounding may leave it just outside
        return cls(boson, on_top, float(measure(boson.edge)) if boson.has_edge else 0.0)

    @property
    def matters(self) -> bool:
        """Weight on the top level does no harm where no term could lead past it."""
        return min(self.on_top, self.on_edge) >= WEIGHT_THAT_MATTERS

    def text(self) -> str:
        boson = self.boson
        where = f"of site {boson.number} (cut off at {boson.levels})"
        if boson.depth == 1:
            return f"the top level {where} holds {_share_text(self.on_top)}"
        return f"the top {boson.depth} levels {where} hold {_share_text(self.on_top)}"


def _share_text(weight: float) -> str:
    if weight >= 0.1:
        return f"{weight:.0%}"
    if weight >= 1e-4:
        return f"{100 * weight:.2g}%"
    # Floating point tells no smaller weight from 0.
    return f"{weight:.0e}" if weight >= 1e-12 else "less than 1e-12"


def weights_in(populations: Array, bosons: Sequence[WatchedBoson]) -> list[TopWeight]:
    """The weights of a state, from the floating population of each basis state."""

    def measure(projector: Given) -> float:
        return float(projector.to_scipy().diagonal().real @ populations)

    return [TopWeight.of(boson, measure) for boson in bosons]


def weights_text(weights: Sequence[TopWeight], what: str) -> str:
    """Such as "the top level of site 0 (cut off at 3) holds 31% of the steady state", for the worst boson."""
    worst = max(weights, key=lambda weight: (weight.matters, weight.on_top))
    text = f"{worst.text()} of {what}"
    if worst.on_top >= WEIGHT_THAT_MATTERS and not worst.matters:
        text += ", but no term leads past the cut-off from there"
    return text


def warn_of_weights(weights: Sequence[TopWeight], what: str) -> None:
    """Warn if the weight at some boson's cut-off matters."""
    if any(weight.matters for weight in weights):
        finding = weights_text(weights, what)
        cure = "Give the boson more levels, until that weight is negligible."
        warn(f"the cut-off may have decided this answer: {finding}. {cure}", CutoffWarning)


def sites_text(sites: Sequence[int]) -> str:
    """Such as "site 0" or "sites 0, 1"."""
    if len(sites) == 1:
        return f"site {sites[0]}"
    return "sites " + shorten(", ".join(map(str, sites)))
