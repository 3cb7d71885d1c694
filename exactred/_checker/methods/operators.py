"""The reachable space, the observable space and the minimal model, as closures on strings of letters."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..document import boolean, integers, list_of, matching, record, require, text
from ..field import Amplitudes, Entries, Field, Scalar, accumulate
from ..lemmas.ranks import rule_of, vector_of
from ..lemmas.spaces import either_closure, space_basis, space_dim
from ..open.generators import Action, Sandwich, sandwiches
from ..open.problem import OpenProblem, Operand, open_shape
from ..open.strings import Spelling
from ..problem import Method

_STATES = record(states=list_of(integers), partition=integers)
SPACE_KEYS: dict[str, Any] = {
    "letters": matching("strings|units", "strings or units"),
    "classes": list_of(integers),
    "members": list_of(integers, may_be_empty=False),
    "pairs": record(kets=_STATES, bras=_STATES),
    "space": either_closure,
    "together": "letters classes members",
    "one_of": "members pairs",
}


def closure_dim_of(
    field: Field, witness: dict[str, Any], maps: Sequence[Entries], starts: Sequence[Amplitudes], size: int
) -> int:
    require(len(witness["partition"]) == size, "a partition of operators has the wrong length")
    rules, vectors = (
        [rule_of(field, each, size) for each in maps],
        [vector_of(field, v, size) for v in starts],
    )
    return space_dim(field, witness, rules, vectors)


def made_rational(field: Field, table: dict[Any, Scalar]) -> dict[Any, Scalar]:
    """A map or a start over ℚ: as it is, or else divided by i. That changes no closure."""
    field.budget.spend(10 * len(table))
    field.budget.hold(len(table), 100)
    values = {value: value for value in table.values()}
    if any(any(value[1:]) for value in values):
        values = {value: field.multiply(value, field.power_of_i(3)) for value in values}
    require(not any(any(value[1:]) for value in values.values()), "a map or a start is not rational")
    shortened = {value: multiple[:1] for value, multiple in values.items()}
    return {key: shortened[value] for key, value in table.items()}


class Strings:
    """The `size` members of a witness, and operators and generators in their coordinates."""

    def __init__(self, spelling: Spelling, members: list[list[int]]) -> None:
        self._spelling = spelling
        self.members = spelling.read_members(members)
        self.size = len(self.members)

    def matrix(self, terms: dict[Sandwich, Scalar]) -> Entries:
        return Action(self._spelling, terms).matrix(self.members)

    def vector(self, operand: Operand) -> Amplitudes:
        self._spelling.require_symmetric(operand)
        coefficients = self._spelling.coefficients(operand)
        is_inside = coefficients.keys() <= self.members.keys()
        require(is_inside, "a state or an observable is outside the members' span")
        return {self.members[string]: value for string, value in coefficients.items()}

    def form(self, operand: Operand) -> Amplitudes:
        self._spelling.require_symmetric(operand)
        return dict(enumerate(self._spelling.traces(operand, self.members)))


def _frame(problem: OpenProblem, witness: dict[str, Any]) -> Any:
    if "pairs" not in witness:
        return Strings(Spelling(problem, witness["letters"], witness["classes"]), witness["members"])
    from ..open.pairs import Pairs

    problem.budget.loaded.add("open.pairs")
    return Pairs(problem, witness["pairs"])


class OperatorSpace(NamedTuple):
    field: Field  # that of the maps and of the witnesses
    form: Callable[[Operand], Amplitudes]  # an operand's traces, over the problem's field
    maps: list[Entries]
    dim: int


def operator_space(problem: OpenProblem, witness: dict[str, Any], side: str) -> OperatorSpace:
    """The closure of the states under the generators, or of the observables under their duals."""
    frame = _frame(problem, witness)
    starts = [frame.vector(operand) for operand in problem.operands(side)]
    terms = (sandwiches(problem, each, is_dual=side == "observables") for each in problem.entry["generators"])
    maps = [frame.matrix(each) for each in terms]
    field = problem.field
    if witness.get("rational"):
        maps = [made_rational(field, matrix) for matrix in maps]
        starts = [made_rational(field, start) for start in starts]
        field = Field({"polynomial": [0, 1]}, field.budget)
    return OperatorSpace(
        field, frame.form, maps, closure_dim_of(field, witness["space"], maps, starts, frame.size)
    )


def restriction(
    field: Field, witness: dict[str, Any]
) -> tuple[list[int], Callable[[Amplitudes], Amplitudes]]:
    """The pivots of a checked closure, and the function that puts a form into its coordinates."""
    labels = witness["partition"]
    pivots, basis = space_basis(field, witness)

    def restricted(form: Amplitudes) -> Amplitudes:
        """A form on the members, as a form in the values at the pivots."""
        on_classes: Amplitudes = {}
        for member, value in form.items():
            if label := labels[member]:
                accumulate(field, on_classes, abs(label) - 1, value if label > 0 else field.scale(value, -1))
        total: Amplitudes = {}
        for own, value in on_classes.items():
            for k, entry in basis.get(own, {}).items():
                accumulate(field, total, k, field.multiply(value, entry))
        return total

    return pivots, restricted


def transposed_maps(
    field: Field, witness: dict[str, Any], space: OperatorSpace
) -> tuple[list[Entries], Callable[[Amplitudes], Amplitudes]]:
    """Each map's transpose in the space's coordinates, and the function that puts a form into them."""
    labels = witness["partition"]
    pivots, restricted = restriction(field, witness)
    member_of = {abs(label) - 1: member for member, label in enumerate(labels)}
    transposed = []
    for matrix in space.maps:
        field.budget.spend(5 * (len(matrix) + len(pivots)))
        rows: dict[int, Amplitudes] = {}
        for (row, column), value in matrix.items():
            rows.setdefault(row, {})[column] = value if labels[row] > 0 else field.scale(value, -1)
        images = (restricted(rows.get(member_of[pivot], {})) for pivot in pivots)
        transposed.append({(k, j): value for j, image in enumerate(images) for k, value in image.items()})
    return transposed, restricted


def pairing_rank(problem: OpenProblem, witness: dict[str, Any], space: OperatorSpace) -> int:
    """Each operator of the other side is a linear form on the space, and the pairing's rank is their span's.

    The form of a generator's image is the transposed matrix times the form, so they too are a closure.
    """
    side = witness["side"]
    field = space.field
    transposed, restricted = transposed_maps(field, witness["space"], space)
    forms = []
    for operand in problem.operands("states" if side == "observables" else "observables"):
        traces = space.form(operand)
        forms.append(restricted(made_rational(problem.field, traces) if witness.get("rational") else traces))
    if "forms" not in witness:
        require(not any(forms), "the witness has no forms, but an expectation value is not zero")
        return 0
    return closure_dim_of(field, witness["forms"], transposed, forms, space.dim)


def minimal_dim(problem: OpenProblem, witness: dict[str, Any]) -> dict[str, Any]:
    return {"dim": pairing_rank(problem, witness, operator_space(problem, witness, witness["side"]))}


def reachable_dim(problem: OpenProblem, witness: dict[str, Any]) -> dict[str, Any]:
    return {"dim": operator_space(problem, witness, "states").dim}


def observable_dim(problem: OpenProblem, witness: dict[str, Any]) -> dict[str, Any]:
    return {"dim": operator_space(problem, witness, "observables").dim}


_KEYS: dict[str, Any] = {"method": text, **SPACE_KEYS, "rational": boolean}
REACHABLE = Method(record(**_KEYS, optional="rational"), reachable_dim, open_shape, OpenProblem)
OBSERVABLES = Method(record(**_KEYS, optional="rational"), observable_dim, open_shape, OpenProblem)
_SIDE = matching("states|observables", "states or observables")
MINIMAL = Method(
    record(**_KEYS, side=_SIDE, forms=either_closure, optional="rational forms"),
    minimal_dim,
    open_shape,
    OpenProblem,
)
