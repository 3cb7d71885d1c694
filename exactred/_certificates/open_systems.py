"""The certificates of a reachable space, an observable space and a minimal model.

Their problem lists each generator's Hamiltonian and jumps, as sums of products of one-site matrices. Their
witness names the operator strings that serve as coordinates, and is then the usual one for a closure. A
minimal model has a second closure, of the other side's linear forms on that space.
"""

from collections.abc import Sequence
from typing import Any

from .._closure.closure import Closure
from .._frames.basis_frames import BasisFrame
from .._methods.open.minimal_models import LinearSystem
from .._methods.open.open_problem import OpenProblem
from .._methods.open.operator_closures import OperatorClosure
from .._methods.open.pair_frames import PairFrame
from .._methods.witnesses import ClosureWitness
from .._numbers.numbers import POWERS_OF_I
from .._superoperators.operands import Operand, as_number
from .._superoperators.sandwiches import ZX, Jump, ProductSum, SiteMatrix, X, Z
from .certificate import Certificate
from .encoding import (
    AlreadyJson,
    NeedsImaginary,
    NeedsVersion2,
    NeedsVersion3,
    OverRationals,
    encode_document,
)
from .graded import allows_grades, graded_entry
from .problems import floats_entry
from .witness_entries import coordinates_entry, partition_entry, witness_entry

_PAULIS = {X: "X", ZX: "Y", Z: "Z"}

# These certificates need version 2 anyway, and their field holds i, which doubles a plain rank test's size.
# That test took 2.0 s of the 3.3 s for checking an observable space of 12 interchangeable qubits.
_MOST_PLAIN_WORDS = 256
# A witness over ℚ has one root and half the integers, and its bound is the search's own. It needs version 3,
# so a small closure does without. For Z0 on an XXZ chain of 8, writing and checking take 4.0 s with i.
_MOST_CLASSES_WITH_I = 400


class _ProductWriter:
    """Writes sums of products. `matrices` numbers the one-site matrices that have no name."""

    def __init__(self, problem: OpenProblem) -> None:
        self._kinds = problem.layout.sites.kinds
        self.matrices: dict[SiteMatrix, int] = {}

    def _name(self, site: int, local: SiteMatrix) -> str:
        if local in _PAULIS and (self._kinds[site].weights == 1).all():
            return _PAULIS[local]
        if len(local.entries) == 1 and local.entries[0][2] == 1:
            row, column, _ = local.entries[0]
            return f"|{row}><{column}|_"
        return f"M{self.matrices.setdefault(local, len(self.matrices))}_"

    def sum(self, products: ProductSum) -> list[list[Any]]:
        """Pairs (product, coefficient). The engine holds ZX = iY, so each Y brings a factor i."""
        listed = []
        for product, value in products.items():
            names = [self._name(site, local) for site, local in product]
            text = " ".join(f"{name}{site}" for name, (site, _) in zip(names, product))
            listed.append([text or "I", value * POWERS_OF_I[names.count("Y") % 4]])
        return listed

    def operand(self, operand: Operand) -> dict[str, Any]:
        """A state or an observable."""
        entries = [[*position, as_number(value)] for position, value in operand.table.items()]
        return {"terms": self.sum(operand.products), "entries": entries}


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
    problem.system.model._require_finite("this certificate")
    writer = _ProductWriter(problem)
    sites = problem.layout.sites
    generators = _generators_entry(problem, writer)
    entry: dict[str, Any] = {"levels": NeedsVersion2(NeedsImaginary(sites.levels))}
    if not sites.is_trivial:
        entry["weights"] = [kind.weights for kind in sites.kinds]
    entry |= {"generators": generators, "constant": problem.system._parameters.has_constant}
    for key, operands in (("states", problem.states), ("observables", problem.observables)):
        if operands:
            entry[key] = [writer.operand(operand) for operand in operands]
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


def _certify(kind: str, dim: int, space: OperatorClosure, more: dict[str, Any]) -> Certificate:
    witness = {"method": "operators", **_frame_entry(space), **more}
    problem = open_problem_entry(space.problem)
    return Certificate(encode_document(kind, {"dim": dim}, problem, witness, needs_phases=True))


def space_certificate(space: OperatorClosure) -> Certificate:
    """The dimension of a reachable space or of an observable space."""
    kind = "observables" if space.is_dual else "reachable"
    return _certify(kind, space.dim, space, _closures_entry({"space": _in_frame(space)}))


def minimal_certificate(system: LinearSystem) -> Certificate:
    """The dimension of a minimal model. It has no forms if every expectation value is zero."""
    closures = {"space": _in_frame(system.space)}
    if system.forms is not None:
        closures["forms"] = system.forms
    entry = _closures_entry(closures)
    side = "observables" if system.space.is_dual else "states"
    return _certify("minimal", system.dim, system.space, {"space": entry["space"], "side": side, **entry})
