"""The certificates of a reachable space, an observable space and a minimal model.

Their problem lists each generator's Hamiltonian and jumps, as sums of products of one-site matrices. Their
witness names the operator strings that serve as coordinates, and is then the usual one for a closure. A
minimal model has a second closure, of the other side's linear forms on that space.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._closure.closure import Closure
from .._frames.basis_frames import BasisFrame
from .._methods.open.minimal_models import LinearSystem, linear_system
from .._methods.open.open_problem import OpenProblem
from .._methods.open.operator_closures import OperatorClosure
from .._methods.open.pair_frames import PairFrame
from .._methods.open.sector_pairs import PairClosure
from .._methods.witnesses import ClosureWitness
from .._model.mode_states import CoherentState, ModeState
from .._numbers.numbers import POWERS_OF_I, Number
from .._superoperators.operands import Operand, as_number
from .._superoperators.operator_strings import alphabet, monomial_letter
from .._superoperators.sandwiches import UNBOUNDED, ZX, Jump, ProductSum, SiteMatrix, SiteMoments, X, Z
from .certificate import Certificate
from .encoding import (
    AlreadyJson,
    NeedsImaginary,
    NeedsVersion2,
    NeedsVersion3,
    OverRationals,
    encode_document,
)
from .finite_reach import on_own_units, renumbered_members, users_problem
from .graded import allows_grades, graded_entry
from .problems import floats_entry
from .witness_entries import coordinates_entry, partition_entry, witness_entry

_PAULIS = {X: "X", ZX: "Y", Z: "Z"}

# These certificates need version 2 anyway, and their field holds i, which doubles a plain rank test's size.
# That test took 2.0 s of the 3.3 s for checking an observable space of 12 interchangeable qubits.
_MOST_PLAIN_WORDS = 256
# A witness over ℚ has one root and half the integers, and its bound is the search's own. It needs version 3,
# so a small closure does without. For Z0 on an XXZ chain of 8, writing and checking take 1.6 s and not 4.0.
_MOST_CLASSES_WITH_I = 400


class _ProductWriter:
    """Writes sums of products.

    `matrices` numbers the one-site matrices that have no name, and `mode_states` the parameters of the
    coherent and the thermal states.
    """

    def __init__(self, problem: OpenProblem) -> None:
        self._kinds = problem.layout.sites.kinds
        self._has_entries = not problem.is_unbounded
        self.matrices: dict[SiteMatrix, int] = {}
        self.mode_states: dict[str, dict[Number, int]] = {}

    def _mode_state(self, state: ModeState) -> str:
        is_coherent = isinstance(state, CoherentState)
        listed = self.mode_states.setdefault("coherent" if is_coherent else "thermal", {})
        parameter = state.moment(0, 1) if is_coherent else state.moment(1, 1)
        return f"{'C' if is_coherent else 'T'}{listed.setdefault(parameter, len(listed))}_"

    def _factor(self, site: int, local: SiteMatrix) -> str:
        kind = self._kinds[site]
        if isinstance(local, SiteMoments):
            return f"{self._mode_state(local.state)}{site}"
        if local.levels == UNBOUNDED:
            ((p, q, _),) = local.entries  # a factor is one monomial
            return alphabet(UNBOUNDED, True).name(monomial_letter((p, q)), site)
        if local in _PAULIS and not kind.is_unbounded and (kind.weights == 1).all():
            return f"{_PAULIS[local]}{site}"
        if len(local.entries) == 1 and local.entries[0][2] == 1:
            row, column, _ = local.entries[0]
            return f"|{row}><{column}|_{site}"
        return f"M{self.matrices.setdefault(local, len(self.matrices))}_{site}"

    def sum(self, products: ProductSum) -> list[list[Any]]:
        """Pairs (product, coefficient). The engine holds ZX = iY, so each Y brings a factor i."""
        listed = []
        for product, value in products.items():
            text = " ".join(self._factor(site, local) for site, local in product)
            listed.append([text or "I", value * POWERS_OF_I[text.count("Y") % 4]])
        return listed

    def operand(self, operand: Operand) -> dict[str, Any]:
        """A state or an observable."""
        entry: dict[str, Any] = {"terms": self.sum(operand.products)}
        if self._has_entries:
            entry["entries"] = [[*position, as_number(value)] for position, value in operand.table.items()]
        return entry


def _generators_entry(problem: OpenProblem, writer: _ProductWriter) -> list[dict[str, Any]]:
    generators = []
    for name, (hamiltonian, jumps) in problem.generators.items():
        terms = writer.sum(hamiltonian)
        weighted_jumps = [[jump.weight, writer.sum(jump.operator)] for jump in jumps]
        generators.append({"name": name, "hamiltonian": terms, "jumps": weighted_jumps})
    return generators


def jumps_entry(problem: OpenProblem, jumps: Sequence[Jump]) -> list[list[Any]]:
    """Jumps that are combinations of the generators' own, with the matrices as the problem numbers them."""
    writer = _ProductWriter(problem)
    _generators_entry(problem, writer)
    return [[jump.weight, writer.sum(jump.operator)] for jump in jumps]


def open_problem_entry(problem: OpenProblem) -> dict[str, Any]:
    """The section `problem`, but for its field and any point."""
    writer = _ProductWriter(problem)
    generators = _generators_entry(problem, writer)
    entry: dict[str, Any] = {"levels": NeedsVersion2(NeedsImaginary(problem.layout.levels))}
    weights = [np.ones(1, int) if kind.is_unbounded else kind.weights for kind in problem.layout.sites.kinds]
    if any((of_site != 1).any() for of_site in weights):
        entry["weights"] = weights
    entry |= {"generators": generators, "constant": problem.system._parameters.has_constant}
    for key, operands in (("states", problem.states), ("observables", problem.observables)):
        if operands:
            entry[key] = [writer.operand(operand) for operand in operands]
    for key, parameters in writer.mode_states.items():
        entry[key] = list(parameters)
    entry["matrices"] = []
    for local in writer.matrices:  # last, since all the sums add to them
        entry["matrices"].append([[j, k, as_number(value)] for j, k, value in local.entries])
    return entry | {"floats": floats_entry(problem.floats)}


def closure_entry(closure: Closure) -> dict[str, Any]:
    """The witness `closure` or `graded`, on coordinates that need no frame of their own."""
    everything = BasisFrame(len(closure.partition.labels))
    if closure.dim > _MOST_PLAIN_WORDS and allows_grades(closure):
        entry = graded_entry(closure, coordinates_entry(everything, closure.partition))
    else:
        entry = witness_entry(ClosureWitness(everything, closure))
    del entry["frame"]
    return entry


def _frame_entry(space: OperatorClosure) -> dict[str, Any]:
    """The strings, or the classes of kets and of bras, that serve as coordinates."""
    if isinstance(space.frame, PairFrame):
        pairs = {}
        for key, states in (("kets", space.frame.kets), ("bras", space.frame.bras)):
            pairs[key] = {"states": states.levels, "partition": partition_entry(states.partition)}
        return {"pairs": NeedsVersion3(pairs)}
    string_basis = space.frame.string_basis
    return {
        "letters": "strings" if string_basis.has_identity else "units",
        "classes": string_basis.classes.shared,
        "members": AlreadyJson([list(string) for string in space.frame.members]),
    }


def _in_frame(space: OperatorClosure) -> Closure:
    """The closure, on the coordinates that `_frame_entry` names."""
    return space.frame.on_pairs(space.closure) if isinstance(space.frame, PairFrame) else space.closure


def space_entry(space: OperatorClosure) -> dict[str, Any]:
    """The strings, and the closure within them."""
    return _frame_entry(space) | {"space": closure_entry(_in_frame(space))}


def _closures_entry(closures: dict[str, Closure]) -> dict[str, Any]:
    """Each closure under its key. Large ones are written over ℚ, if all of them can be."""
    if closures["space"].class_count > _MOST_CLASSES_WITH_I:
        entry: dict[str, Any] = {"rational": NeedsVersion3(True)}
        for key, closure in closures.items():
            rational = closure.over_rationals()
            if rational is None:
                break
            entry[key] = OverRationals(closure_entry(rational))
        else:
            return entry
    return {key: closure_entry(closure) for key, closure in closures.items()}


def _bosons_entry(space: OperatorClosure, problem: OpenProblem) -> dict[str, Any]:
    """The method and the frame, where the user's `problem` has bosons with no cut-off."""
    members = [list(string) for string in space.frame.members]
    if not space.is_dual:
        members = renumbered_members(space, problem.layout.sites.unbounded)
    classes = space.frame.string_basis.classes.shared
    return {"method": NeedsVersion3("bosons"), "classes": classes, "members": AlreadyJson(members)}


def _certify(kind: str, dim: int, space: OperatorClosure, forms: Closure | None = None) -> Certificate:
    problem = users_problem(space.problem) if space.problem.system._uncut else space.problem
    closures = {"space": _in_frame(space)}
    if forms is not None:
        closures["forms"] = forms
    if problem.is_unbounded:
        witness = _bosons_entry(space, problem)
        entries = {key: closure_entry(closure) for key, closure in closures.items()}
    else:
        witness = {"method": "operators", **_frame_entry(space)}
        entries = _closures_entry(closures)
    if kind == "minimal":
        witness |= {"space": entries["space"], "side": "observables" if space.is_dual else "states"}
    stated = open_problem_entry(problem)
    if kind == "lie":
        del stated["observables"]  # they are the generators over again
        for generator in stated["generators"]:
            del generator["jumps"]
    return Certificate(encode_document(kind, {"dim": dim}, stated, witness | entries, needs_phases=True))


def space_certificate(space: OperatorClosure) -> Certificate:
    """The dimension of a reachable space or of an observable space."""
    dim = space.dim
    if space.problem.system._uncut:
        space = on_own_units(space.problem)
    return _certify("observables" if space.is_dual else "reachable", dim, space)


def pairs_certificate(space: PairClosure) -> Certificate:
    """The dimension of an observable space, on pairs of sectors."""
    sectors = space.sectors
    groups = space.groups
    shapes = np.column_stack([sectors.sizes, sectors.copies])
    witness = {
        "method": NeedsVersion3("sector pairs"),
        "split": {"sectors": shapes, "basis": sectors.basis, "pivots": sectors.pivots, "prime": groups.prime},
        "scalars": [scalar.T for scalar in sectors.scalars],
        "factors": groups.factors,
        "member": groups.member,
        "groups": groups.labels,
        "space": OverRationals(closure_entry(space.closure)),
    }
    stated = open_problem_entry(space.problem)
    return Certificate(encode_document("observables", {"dim": space.dim}, stated, witness, needs_phases=True))


def minimal_certificate(system: LinearSystem) -> Certificate:
    """The dimension of a minimal model. It has no forms if every expectation value is zero."""
    dim = system.dim
    if system.space.problem.system._uncut:
        system = linear_system(on_own_units(system.space.problem))
    return _certify("minimal", dim, system.space, system.forms)


def boson_lie_certificate(space: OperatorClosure) -> Certificate:
    """The dimension of a Lie algebra with no cut-off: the closure of the terms that are no scalars."""
    return _certify("lie", space.dim, space)
