"""A cut-off that provably holds a sector, for bosons that have none.

A label such as N = 2 fixes a *charge* Σ weight·level. If no boson has a negative weight, each one with a
positive weight has at most so many quanta. It then counts as a finite site for the other charges.

Once every boson has at most t quanta, the proof is that of `orbits/finite_orbits.py`: with enough levels
above t, the corner of each term and of each label's operator acts on the sector exactly as with no cut-off.
The labels are read, and proved to be conserved, before any cut-off is made.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, NamedTuple

from ..._model.model import Model
from ..._model.moves import telling_cutoff
from ..._model.site_sums import SiteSum
from ..._operators.sites import InfiniteSpaceError, Sites
from ..explaining.shared_eigenvalues import Composite
from ..orbits.finite_orbits import levels_above
from ..symmetries.symmetry_kinds import FlippedMove
from .conditions import Condition, OperatorCondition, PhaseCondition, SpinCondition
from .joint_eigenspaces import is_charge
from .state_classes import diagonal_entries, one_site_states


class _Budget(NamedTuple):
    """Σ weight·level, over the bosons with no cut-off, is at most `total`."""

    weights: dict[int, Fraction]
    total: Fraction


def _budgets(condition: Condition, sites: Sites) -> list[_Budget]:
    """The two inequalities that a charge gives. Any other label gives none."""
    if not isinstance(condition, OperatorCondition) or not isinstance(condition.given, SiteSum):
        return []
    # These levels outnumber the degree of any polynomial in n, so one that is linear on them is linear.
    probe = telling_cutoff([condition.given], sites)
    charge = condition.given.cut_off(probe)
    if not is_charge(charge):
        return []
    entries = diagonal_entries(charge, one_site_states(probe))
    changes = [value - entries[0] for value in (condition.wanted, *entries)]
    if not all(change.is_rational for change in changes):
        return []
    remaining = (change.to_fraction() for change in changes)
    least = most = next(remaining)  # what the finite sites leave for the bosons
    weights = {}
    for site, levels in enumerate(probe.levels):
        added = list(islice(remaining, levels))
        if not sites.kinds[site].is_unbounded:
            least -= max(added)
            most -= min(added)
        elif all(higher - lower == added[1] for lower, higher in pairwise(added)):
            weights[site] = added[1]
        else:
            return []
    return [_Budget(weights, most), _Budget({site: -weight for site, weight in weights.items()}, -least)]


def _most_quanta(budgets: Sequence[_Budget]) -> dict[int, int]:
    """For each boson that the budgets bound, the most quanta that it can have."""
    bounds: dict[int, int] = {}
    count = -1
    while count < len(bounds):
        count = len(bounds)
        for weights, total in budgets:
            negative = [site for site, weight in weights.items() if weight < 0]
            if not all(site in bounds for site in negative):
                continue
            available = total - sum(weights[site] * bounds[site] for site in negative)
            for site, weight in weights.items():
                if weight > 0:
                    quanta = max(math.floor(available / weight), 0)
                    bounds[site] = min(quanta, bounds.get(site, quanta))
    return bounds


def _symmetry_on(symmetry: Any, sites: Sites) -> Any:
    """The same permutation or phase, on the sites with their cut-off."""
    if isinstance(symmetry, Composite):
        return replace(symmetry, factors=[_symmetry_on(factor, sites) for factor in symmetry.factors])
    if isinstance(symmetry, FlippedMove):
        return replace(symmetry, sites=sites, flip=_symmetry_on(symmetry.flip, sites))
    return replace(symmetry, sites=sites)


def _sums_of(condition: Condition) -> list[Any]:
    if isinstance(condition, OperatorCondition):
        return [condition.given]
    return list(condition.axes) if isinstance(condition, SpinCondition) else []


def _condition_on(condition: Condition, sites: Sites) -> Condition:
    if isinstance(condition, PhaseCondition):
        return replace(condition, symmetry=_symmetry_on(condition.symmetry, sites))
    cut = [operator.cut_off(sites) for operator in _sums_of(condition)]
    if isinstance(condition, SpinCondition):
        return replace(condition, axes=(cut[0], cut[1], cut[2]))
    assert isinstance(condition, OperatorCondition)
    return replace(condition, given=cut[0])


def holding_sector(model: Model, conditions: Sequence[Condition]) -> tuple[Model, list[Condition]]:
    """The model and the conditions on a finite space that holds the sector. A finite model stays as it is."""
    sites = model._sites
    if sites is None or not sites.unbounded:
        return model, list(conditions)
    budgets = []
    operators = []
    for condition in conditions:
        budgets += _budgets(condition, sites)
        operators += _sums_of(condition)
    bounds = _most_quanta(budgets)
    if free := [site for site in sites.unbounded if site not in bounds]:
        raise InfiniteSpaceError(
            f"no label bounds the quanta of site {free[0]}, a boson with no cut-off. Add a conserved number"
            f" that counts them, such as N, or give a cut-off, as in {sites.cutoff_advice()}."
        )
    finite = model._cut_off(levels_above(max(bounds.values()), model, operators), holds_orbit=True)
    assert finite._sites is not None
    return finite, [_condition_on(condition, finite._sites) for condition in conditions]
