"""The section `problem` of a certificate for a closed model: its generators, states and points.

Qubits are written as Pauli sums, and other models as matrices. Two cases need version 2 and `SiteWriter`:
spins, bosons, fermions and qudits are written as sums of products on their sites, and a matrix with many
square roots is written in a scaled basis, with that basis's weights. Numbers stay exact objects here, until
`encoding` has chosen a field for them all.
"""

import itertools
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.coordinates import Coordinates
from .._arithmetic.radicals import RadicalMatrix
from .._arithmetic.sparse import SparseMatrix
from .._float_rules.float_record import FloatRecord
from .._methods.spectra.energy_levels import EnergyLevel
from .._model.model import Model
from .._model.operators import Operator, as_matrix
from .._model.pauli import PauliSum
from .._model.site_sums import SiteSum
from .._model.states import LABELS, ProductState, State
from .._numbers.numbers import Number, rational, square_root
from .._operators import terms
from .._operators.local import Letter, LocalMatrix, scaled_letter
from .._operators.sites import QUBIT, Kind, Sites
from .._operators.spelling import spelled_terms
from .._operators.strings import IDENTITY, PauliString, SiteString, words_of
from .._operators.terms import Terms
from .encoding import NeedsImaginary, NeedsVersion2, NeedsVersion3, SparseRows, WithNumbers

# X0 X1 is four products of ladder operators. A sum that grows more than that reads better in X, Y and Z.
_MOST_GROWTH = 4


class Kets(NamedTuple):
    """The vector √square·state, for a state of the scaled basis."""

    state: State
    square: Fraction


def _sites_of_sums(model: Model) -> Sites | None:
    """The sites, if the model is to be written as sums of products on them."""
    if isinstance(model._scaled.metric, Sites):
        return model._scaled.metric
    sums = [operator for operator in model.generators.values() if isinstance(operator, SiteSum)]
    if model.is_pauli and sums and set(sums[0].space.kinds) != {QUBIT}:
        return sums[0].space
    return None


def is_on_sites(model: Model) -> bool:
    """Whether the problem needs `kinds` or `weights`."""
    return not model._scaled.metric.is_trivial or _sites_of_sums(model) is not None


def _radical_entries(matrix: RadicalMatrix) -> list[tuple[int, int, Number, int]]:
    """The entries in reading order, as (row, column, c, r) for c·√r."""
    coefficients = matrix.coefficients
    rows = coefficients.row_numbers().tolist()
    columns = coefficients.indices.tolist()
    listed = zip(rows, columns, coefficients.values.numbers(), matrix.radicands.tolist())
    return sorted(listed, key=lambda entry: entry[:2])


def _with_adjoints(strings: Terms) -> Terms:
    """The same Hermitian operator, in products that each come with their adjoint."""
    adjoint = terms.adjoint(strings)
    if adjoint == strings:
        return strings
    return {string: value * rational(1, 2) for string, value in terms.total([strings, adjoint]).items()}


class SiteWriter:
    """Collects the local matrices and the square roots that a problem's generators and states refer to."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._sums_on = _sites_of_sums(model)  # None if the generators are written as matrices
        self._space = self._sums_on or model._sites
        # Each local matrix has its position in the file's list, and its entries.
        self._matrices: dict[LocalMatrix, tuple[int, list[tuple[int, int, Number, int]]]] = {}
        self._radicands: set[int] = set()

    def _name(self, letter: Letter, kind: Kind) -> str:
        """What stands before the site's number. A new matrix is added to the list, with its roots."""
        if isinstance(letter, str):
            return letter
        self._radicands.update(scaled_letter(letter, kind).radicands.tolist())
        row, column, _ = letter.entries[0]
        if letter == LocalMatrix.unit(row, column):
            return f"|{row}><{column}|_"
        if letter not in self._matrices:
            self._matrices[letter] = len(self._matrices), _radical_entries(letter.matrix(kind.levels))
        return f"M{self._matrices[letter][0]}_"

    def _named(self, string: PauliString, sites: Sites) -> PauliString:
        """The same product, with a name in place of each local matrix."""
        words = []
        for site, word in words_of(string):
            words.append((site, tuple(self._name(letter, sites.kinds[site]) for letter in word)))
        return SiteString(string.x, string.z, tuple(words)) if words else string

    def _terms(self, strings: Mapping[PauliString, Number], sites: Sites) -> Any:
        """Pairs (product, coefficient), in the sites' own operators where that is short."""
        named = {self._named(string, sites): value for string, value in _with_adjoints(dict(strings)).items()}
        spelled = spelled_terms(named, Sites(sites.kinds))  # here an electron is two sites
        has_brackets = any("(" in text for _, text in spelled)  # the file's grammar has none
        if has_brackets or len(spelled) > _MOST_GROWTH * len(named):
            spelled = [(value, _in_paulis(string)) for string, value in named.items()]
        listed = [[text or "I", value] for value, text in spelled]
        # An odd number of Y needs i: in a product as it is written, or in the Pauli sum that it expands to.
        needs_i = any(_has_odd_ys(text) for _, text in spelled)
        if sites.are_two_level and any((string.x & string.z).bit_count() % 2 for string in named):
            needs_i = True
        return NeedsImaginary(listed) if needs_i else listed

    def _generator(self, operator: PauliSum | SiteSum | SparseMatrix) -> dict[str, Any]:
        if self._sums_on is None or isinstance(operator, SparseMatrix):
            return {"matrix": as_matrix(operator)}
        listed = self._terms(operator.terms, self._sums_on)
        if isinstance(operator, SiteSum):
            listed = WithNumbers(listed, operator.shifts.coefficients)
        return {"terms": listed}

    def kets(self, vector: Kets) -> dict[str, Any]:
        """A state by its levels and its orthonormal amplitudes."""
        state, square = vector
        indices, amplitudes = state.entries()
        scaled = RadicalMatrix.of(amplitudes)
        # The checker divides by the first amplitude's root, so it needs the root of each product with that.
        first = int(scaled.radicands[0])
        self._radicands.update(first * radicand for radicand in scaled.radicands.tolist())
        weights = np.array(
            [square * weight for weight in self._model._scaled.metric.at(indices).tolist()], object
        )
        kets = []
        for row, _, value, radicand in _radical_entries(scaled.times_roots(weights)):
            index = int(indices[row])
            levels = self._space.levels_of(index) if self._space else [index]
            kets.append([levels, value, radicand])
        return {"kets": kets}

    def entry(self) -> dict[str, Any]:
        """The space and the generators, with all that they and the kets so far refer to."""
        model = self._model
        generators = [
            {"name": name, **self._generator(operator)} for name, operator in model._scaled.operators.items()
        ]
        entry: dict[str, Any] = {"kinds": list(self._space.names)} if self._space else {"size": model.dim}
        if uncut := model._known.uncut:
            if self._sums_on is None:
                raise uncut.refusal("a certificate for operators with so many square roots")
            assert self._space is not None
            cutoff = self._space.kinds[uncut.unbounded[0]].levels
            entry = {"kinds": list(uncut.names), "cutoff": NeedsVersion3(cutoff)}
        if self._sums_on is None:
            entry["weights"] = model._scaled.metric.weights
        elif chosen := sorted({kind.chosen_weights for kind in self._sums_on.kinds if kind.chosen_weights}):
            # The scaled entries are divided by the weights, so no prime of the witness may divide one.
            inverses = [rational(1, weight) for weight in itertools.chain(*chosen)]
            entry["qudit_weights"] = WithNumbers(chosen, Coordinates.of(inverses))
        if self._matrices:
            entry["matrices"] = [entries for _, entries in self._matrices.values()]
        roots = [(radicand, square_root(Fraction(radicand))) for radicand in sorted(self._radicands)]
        if irrational := [(radicand, root) for radicand, root in roots if not root.is_rational]:
            entry["roots"] = irrational
        return entry | {"generators": NeedsVersion2(generators)}


def _in_paulis(string: PauliString) -> str:
    """With plain X, Y and Z on every site that has two levels."""
    paulis = PauliString(string.x, string.z)
    factors = [] if paulis == IDENTITY else [repr(paulis)]
    for site, word in words_of(string):
        factors += [f"{letter}{site}" for letter in word]
    return " ".join(factors)


def _has_odd_ys(text: str) -> bool:
    """Whether a product has an odd number of Y and Sy, with their powers counted."""
    return sum(int(power or 1) for power in re.findall(r"[Yy][0-9]+\^?([0-9]*)", text)) % 2 == 1


def _operator_entry(operator: Operator) -> dict[str, Any]:
    if isinstance(operator, SparseMatrix):
        return {"matrix": operator}
    return {"pauli": [[string, value] for string, value in operator.terms.items()]}


def floats_entry(floats: FloatRecord) -> dict[str, Any]:
    """How floats in the input were made exact. No proof uses it."""
    return {"rule": floats._stated_rule(), "changes": floats.changes}


def problem_entry(model: Model, floats: FloatRecord, **more: Any) -> dict[str, Any]:
    """The section `problem`, but for its field. `more` has its `states`, `at`, `points` and `step`."""
    if "family" in more or "states" not in more:  # only an orbit is held by a cut-off of our own
        model._require_finite("this certificate")
    if is_on_sites(model):
        writer = SiteWriter(model)
        if "states" in more:  # first, since they add to the square roots that `entry` lists
            states = more["states"]
            more["states"] = [writer.kets(state) if isinstance(state, Kets) else state for state in states]
        entry = writer.entry()
    else:
        generators = [
            {"name": name, **_operator_entry(operator)} for name, operator in model._scaled.operators.items()
        ]
        entry = {"sites": model.qubits} if model.qubits else {"size": model.dim}
        entry["generators"] = generators
    return {**entry, "constant": model.constant is not None, **more, "floats": floats_entry(floats)}


def state_entries(state: State, model: Model) -> list[dict[str, Any] | Kets]:
    """An item of `problem_entry`'s states for each vector of a given state."""
    takes_kets = is_on_sites(model)
    entries: list[dict[str, Any] | Kets] = []
    for part, square in state.scaled_parts(model._scaled.metric):
        is_product_of_qubits = model.is_pauli and isinstance(part, ProductState)
        if takes_kets and not is_product_of_qubits:
            entries.append(Kets(part, square))
        else:
            entries.append(state_entry(part))
    return entries


def state_entry(state: State) -> dict[str, Any]:
    """A vector as a label, a product or its amplitudes, whichever is the first that fits."""
    if not isinstance(state, ProductState):
        indices, amplitudes = state.entries()
        values = amplitudes.values.like(amplitudes.values.parts[:, :, 0])
        return {"amplitudes": SparseRows(indices, [0, len(indices)], values)}
    # A label stands for whole amplitudes, and the witness is about the amplitudes as they were given.
    if state.label is None or state.factors != tuple(LABELS[name] for name in state.label):
        return {"product": state.factors}
    return {"label": NeedsImaginary(state.label) if set(state.label) & set("rl") else state.label}


def stabilizer_entry(state: State) -> dict[str, Any]:
    """A stabiliser state, up to a factor."""
    if isinstance(state, ProductState):
        return {"label": state.label}
    signed = state.stabilizers() or ()
    return {"stabilizers": [("+" if sign > 0 else "-") + repr(string) for sign, string in signed]}


def expectations_entry(state: State, strings: Iterable[PauliString]) -> dict[str, Any]:
    """A state by its expectation values, for just the strings that the proof uses."""
    return {"expectations": [[string, state.expectation(string)] for string in dict.fromkeys(strings)]}


def point_entry(point: Mapping[str, Number], model: Model) -> list[Number]:
    """The coefficient of each term, which is a product of parameters."""
    return list(model._parameters.coefficients(point).values())


def level_entry(level: EnergyLevel, model: Model) -> dict[str, Any]:
    """An eigenstate, by its point and the position of its energy."""
    at = point_entry(level.at, model)
    return {"eigenstate": {"at": at, "level": level.level, "multiplicity": level.multiplicity}}
