"""Frames: coordinates for a space that holds the states, and that each operator leaves invariant."""

from typing import Any, Protocol

from ..budget import bits_of
from ..document import Invalid, in_range, integers, list_of, matching, of_length, record, require
from ..field import Amplitudes, Field
from ..problem import Factors, Operator, Problem
from .ranks import Row, Rule, Vector, merged, operator_rule, vector_of

FRAME = record(
    members=integers,
    permutations=list_of(integers),
    classes=list_of(integers),
    optional="members permutations classes",
)
LIE_FRAME = record(
    members=integers, coordinates=matching("entries", '"entries"'), optional="members coordinates"
)
_NOT_LISTED = "the listed basis states do not hold the states and their images"


class Frame(Protocol):
    """`rule` and `vector` give an operator and a state in the coordinates, and check that they have any."""

    size: int

    def rule(self, operator: Operator) -> Rule: ...

    def vector(self, state: Amplitudes | Factors) -> Vector: ...


def expanded(field: Field, factors: Factors, most: int) -> Amplitudes:
    """A product state's amplitudes, times a positive integer. There may be at most `most` of them."""
    if not all(any(up) or any(down) for up, down in factors):
        return {}
    count = 1 << sum(any(up) and any(down) for up, down in factors)
    require(count <= most, "the frame does not hold a state")
    amplitudes = {0: field.one}  # invariant: those of the product of the last `shift` sites
    distinct = {field.one}  # few of them differ
    for shift, pair in enumerate(reversed(factors)):
        scale = field.denominator(pair)
        local = {
            bit: tuple(field.times_denominator(value, scale)) for bit, value in enumerate(pair) if any(value)
        }
        bits = max(map(bits_of, distinct)) + max(map(bits_of, local.values()))
        field.budget.compute(len(amplitudes) * len(local), len(factors) + bits)
        field.budget.borrow(len(amplitudes) * len(local), 200, len(factors) + field.degree * bits)
        tables = {bit: {old: field.multiply(old, x) for old in distinct} for bit, x in local.items()}
        distinct = {new for table in tables.values() for new in table.values()}
        before, amplitudes = amplitudes, {}
        for bit, table in tables.items():
            values = map(table.__getitem__, before.values())
            amplitudes.update(zip(map((bit << shift).__or__, before), values))
    return amplitudes


class WholeFrame:
    """All basis states of a space."""

    def __init__(self, field: Field, size: int) -> None:
        self.field, self.size = field, size

    def rule(self, operator: Operator) -> Rule:
        return operator_rule(self.field, operator, self.size)

    def vector(self, state: Amplitudes | Factors) -> Vector:
        amplitudes = expanded(self.field, state, self.size) if isinstance(state, list) else state
        return vector_of(self.field, amplitudes, self.size)


class ListedFrame:
    """Some basis states of a space, for self-adjoint operators.

    No listed row may have an entry outside the list. Then no listed column has one, so the span is invariant.
    """

    def __init__(self, whole: WholeFrame, members: list[int]) -> None:
        self._whole, self._members, self.size = whole, members, len(members)
        self._positions = {
            in_range(each, "a listed basis state", whole.size): k for k, each in enumerate(members)
        }
        require(0 < len(self._positions) == self.size, "the frame must list distinct basis states")

    def rule(self, operator: Operator) -> Rule:
        whole, degree = self._whole.rule(operator), self._whole.field.degree
        members, positions = self._members, self._positions

        def row(position: int) -> Row:
            if degree == 1 and len(positions) == self._whole.size:
                return [(positions[k], x) for k, x in whole.row(members[position])]
            # Entries are merged first, because strings may leave the list and cancel.
            entries = merged(whole.row(members[position // degree] * degree + position % degree))
            try:
                if degree == 1:
                    return list(zip(map(positions.__getitem__, entries), entries.values()))
                return [(positions[k // degree] * degree + k % degree, x) for k, x in entries.items()]
            except KeyError:
                raise Invalid(_NOT_LISTED) from None

        cost = whole.cost * (2 + self._whole.size.bit_length() // 256)
        return Rule(row, whole.denominator, cost, whole.bits)

    def vector(self, state: Amplitudes | Factors) -> Vector:
        """The values at the listed states. Each must also be the amplitude of all else in its position."""
        field, positions = self._whole.field, self._positions
        amplitudes = expanded(field, state, len(positions)) if isinstance(state, list) else state
        field.budget.spend(len(positions) * field.degree)
        found = list(map(amplitudes.get, positions))  # the members come first
        require(len(found) - found.count(None) == len(amplitudes), _NOT_LISTED)
        require(found == list(map(found.__getitem__, positions.values())), "a permutation changes a state")
        return vector_of(field, {k: value for k, value in enumerate(found[: self.size]) if value}, self.size)


class SymmetricFrame(ListedFrame):
    """Vectors that some permutations of the sites leave unchanged, by their values at the listed states.

    Each listed state stands for its class: all its images. An operator that commutes with the permutations
    takes such a vector to another, so the listed rows are all that is needed of it.
    """

    def __init__(
        self, problem: Problem, whole: WholeFrame, members: list[int], permutations: list[Any]
    ) -> None:
        from .permutations import extend_to_classes

        problem.budget.loaded.add("lemmas.permutations")
        super().__init__(whole, members)
        self._permutations = permutations
        extend_to_classes(problem, self._positions, self._permutations)

    def rule(self, operator: Operator) -> Rule:
        for permutation in self._permutations:
            permutation.require_commuting(operator)
        return super().rule(operator)


def _frame_on_sites(problem: Problem, whole: WholeFrame, entry: dict[str, Any]) -> Frame:
    """A frame with symmetries on sites of any kind."""
    from ..sites.like_sites import ListedOccupations, Pieces, SitePermutation

    problem.budget.loaded.add("sites.like_sites")
    pieces, members = Pieces(problem), entry.get("members", [])
    if "classes" in entry:
        return ListedOccupations(pieces, entry["classes"], members)
    permutations = [SitePermutation(pieces, images) for images in entry["permutations"]]
    return SymmetricFrame(problem, whole, members, permutations)


def read_frame(problem: Problem, witness: dict[str, Any], dim: int) -> Frame:
    """The witness's frame in a space of that dimension. The partition's length bounds its size."""
    entry, whole = witness["frame"], WholeFrame(problem.field, dim)
    is_on_sites = problem.budget.version >= 3 and (
        entry.keys() == {"classes", "members"}
        or (entry.keys() == {"permutations", "members"} and not problem.sites)
    )
    require(is_on_sites or len(entry) < 2 or "classes" not in entry, "the frame is of two kinds")
    frame: Frame = whole
    if is_on_sites:
        frame = _frame_on_sites(problem, whole, entry)
    elif "permutations" in entry:
        from .permutations import Permutation

        permutations = [Permutation(problem, images) for images in entry["permutations"]]
        frame = SymmetricFrame(problem, whole, entry.get("members", []), permutations)
    elif "members" in entry:
        frame = ListedFrame(whole, entry["members"])
    elif "classes" in entry:
        from .occupation import OccupationFrame

        problem.budget.loaded.add("lemmas.occupation")
        frame = OccupationFrame(problem, entry["classes"])
    of_length(witness["partition"], "the partition", frame.size)
    return frame


def read_lie_frame(problem: Problem, witness: dict[str, Any]) -> Frame:
    """The witness's frame in the space of operators."""
    is_allowed = problem.is_pauli or not witness["frame"] or problem.budget.version >= 3
    require(is_allowed, "a frame for a Lie algebra needs Pauli sums")
    return read_frame(problem, witness, problem.size**2)
