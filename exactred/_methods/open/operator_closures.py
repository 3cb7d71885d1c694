"""The closure of the states under the terms of L, or of the observables under their duals.

There are two steps. A `StringSearch` lists the operator strings that the maps can reach from the starts.
Their span is invariant and holds the closure, so they serve as a frame. Then `close` finds the closure in
that frame and proves it, as for a closed model.

The number of strings depends greatly on the letters, which are Pauli-like ones or matrix units, and on the
side that is closed. There is no telling in advance, so all the searches race. The winner decides the cost and
the coordinates, and no dimension that is reported. For a closed model's states, a long race is joined by the
frame of `pair_frames.py`, and for its observables by that of `sector_pairs.py`.

Where a boson has no cut-off there is no race. States are no finite sums of monomials, so it is always the
observables that are closed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..._arithmetic.matrices import ExactMatrix
from ..._arithmetic.sparse import SparseMatrix
from ..._base.errors import InputError, LimitError, require_choice
from ..._base.limits import memory_limit
from ..._base.text import count_text
from ..._closure.closure import Closure, close_classes, first_bound, span_of_classes
from ..._closure.lower_bound import BoundedProblem
from ..._groups.site_classes import SiteClasses, find_site_classes
from ..._superoperators.operands import Operand
from ..._superoperators.operator_strings import StringBasis, swapped_sites
from ..._superoperators.sandwiches import Superoperator, dual
from ..._superoperators.string_frames import OperatorFrame, StringSearch
from ..._superoperators.working_sites import WorkingSites
from .monomial_search import MonomialSearch
from .open_problem import OpenProblem
from .pair_frames import PairSearch, has_halves, unit_basis
from .sector_pairs import PairClosure, SectorPairs

METHODS = ("auto", "strings", "units")
REACHABLE_DIM = "the reachable space's dimension"
OBSERVABLE_DIM = "the observable space's dimension"
# For its images and its row in an elimination. By default that stops a search after some seconds.
_BYTES_PER_STRING = 2**16
_FEW_LIFTED = 256  # entries of a basis: so few cost less to lift than a look at the other side does
_FEW_STRINGS = 256  # up to here speed is no concern, and Pauli strings give real equations that read well
# Up to here the race is short, and a frame of kets and bras is not worth a certificate of version 3.
_MANY_STRINGS = 1024
# Up to here strings close within about a second, so a closed model's sectors are not looked for.
_STRINGS_BEFORE_SECTORS = 4096
# Strings are kept if pairs of sectors have this many coordinates for each, as they do for free particles.
_PAIRS_PER_STRING = 4
_BYTES_PER_PAIR = 4096  # of a ket and a bra, with a margin for time. By default there are at most 1024 kets.
# Writing out an entry of a state is cheap beside listing a string's images in each search of the race.
_ENTRIES_PER_STRING = 32
_MOST_LISTED = 4  # entries of the states and the observables, for each string that the limit on memory allows


def most_strings() -> int:
    """The most operator strings that a frame may have, under the present limit on memory."""
    return memory_limit() // _BYTES_PER_STRING


def too_many_strings(what: str) -> LimitError:
    """The refusal of a frame that is too large. `what` begins its sentence."""
    return LimitError(
        f"{what} more than {count_text(most_strings())} operator strings, which is all that the limit on"
        " memory allows. Raise it with er.limits(memory=...), --max-memory or EXACTRED_MEMORY."
    )


class NotClosedError(LimitError):
    """On bosons with no cut-off, the degree of the operators kept rising."""


@dataclass(frozen=True, eq=False)
class OperatorClosure:
    """A proved closure in a frame: that of the observables if `is_dual`, and otherwise that of the states."""

    problem: OpenProblem
    is_dual: bool
    frame: OperatorFrame
    closure: Closure

    @property
    def dim(self) -> int:
        return self.closure.dim

    @property
    def method(self) -> str:
        """What the frame is made of, in words for users."""
        string_basis = self.frame.string_basis
        if self.problem.is_unbounded:
            letters = "normal-ordered products"
        elif not string_basis.has_identity:
            letters = "matrix units"
        elif set(string_basis.levels) == {2}:
            letters = "Pauli strings"
        else:
            letters = "strings"
        return f"counts of {letters}" if string_basis.classes.shared else letters

    @cached_property
    def terms(self) -> list[SparseMatrix]:
        """Each map in the echelon basis."""
        return self.closure.reduced_maps()

    @property
    def starts(self) -> ExactMatrix:
        """The starts in the echelon basis."""
        return self.closure.reduced_starts()

    def coordinates(self, operand: Operand) -> ExactMatrix | None:
        """An operator in the echelon basis, or None if it is outside the space."""
        string_basis = self.frame.string_basis
        # Every member of the space is symmetric in interchangeable sites, and has only the frame's strings.
        if not operand.is_symmetric(string_basis):
            return None
        column = self.frame.column(operand.coefficients(string_basis))
        return None if column is None else self.closure.coordinates(column)

    def lumped_traces(self, operands: Sequence[Operand]) -> ExactMatrix:
        """A column for each operand: its trace against each class of the partition."""
        return self.closure.class_vectors().T.apply(self.frame.traces(operands))

    def traces(self, operands: Sequence[Operand]) -> ExactMatrix:
        """A column for each operand: its trace against each operator of the echelon basis."""
        return self.closure.class_basis.T.apply(self.lumped_traces(operands))


class Candidate(NamedTuple):
    """One way to pose the closure: a side, and a search for its strings in one choice of letters."""

    is_dual: bool  # whether it starts from the observables
    search: StringSearch


def interchangeable_sites(
    layout: WorkingSites, terms: Sequence[Superoperator], operands: Sequence[Operand]
) -> SiteClasses:
    """The classes of sites whose exchange keeps every term, and every one of these states and observables."""

    def allows(first: int, second: int) -> bool:
        return all(operand.is_fixed_by(first, second) for operand in operands)

    classes = find_site_classes(
        terms,
        layout.sites.kinds,
        support=lambda sandwich: sum(1 << site for site, _ in sandwich),
        swapped=swapped_sites,
        allows=allows,
    )
    assert classes is not None  # as there is no limit on their number
    return classes


def searches_for(problem: OpenProblem, method: str) -> list[Candidate]:
    """A search that has not begun, for each side that the problem has and each choice of letters.

    Matrix units come first, as couplings such as ZZ are diagonal in them, which grades the closure.
    """
    layout = problem.layout
    classes = interchangeable_sites(layout, problem.superoperators, [*problem.states, *problem.observables])
    string_bases = []
    if method in ("auto", "units"):
        string_bases.append(StringBasis(layout.levels, classes, has_identity=False))
    # An identity letter keeps a local operator short, which is no gain if the whole space is one site.
    # One qubit keeps it, for its Pauli letters.
    is_one_site = layout.is_whole or (len(layout.levels) == 1 and layout.levels[0] > 2)
    if method == "strings" or (method == "auto" and not is_one_site):
        string_bases.append(StringBasis(layout.levels, classes, has_identity=True))

    candidates = []
    if problem.observables:
        duals = [dual(term) for term in problem.superoperators]
        for string_basis in string_bases:
            search = StringSearch(duals, problem.observables, string_basis)
            candidates.append(Candidate(is_dual=True, search=search))
    if problem.states:
        for string_basis in string_bases:
            search = StringSearch(problem.superoperators, problem.states, string_basis)
            candidates.append(Candidate(is_dual=False, search=search))
    return candidates


def _winner_within(candidates: Sequence[Candidate], limit: int, *, prefers_strings: bool) -> Candidate | None:
    """The first candidate whose search ends within an allowance of strings, which doubles up to the limit.

    All searches advance together, so the work is a small multiple of the best one's. With `prefers_strings`,
    Pauli strings go before matrix units in the first round.
    """
    allowance = _FEW_STRINGS
    order = candidates
    if prefers_strings:
        order = sorted(candidates, key=lambda candidate: not candidate.search.string_basis.has_identity)
    while True:
        for candidate in order:
            if candidate.search.finishes_within(min(allowance, limit)):
                return candidate
        if allowance >= limit:
            return None
        allowance *= 2
        order = candidates


def first_to_finish(
    candidates: Sequence[Candidate], *, prefers_strings: bool, limit: int | None = None
) -> Candidate:
    """The winner of the race. Past `limit` strings it raises LimitError."""
    limit = most_strings() if limit is None else limit
    winner = _winner_within(candidates, limit, prefers_strings=prefers_strings)
    if winner is None:
        raise too_many_strings("the generators reach")
    return winner


def _classes_of(problem: OpenProblem, chosen: Candidate) -> OperatorClosure:
    """The span of the classes, in the frame of a search that has ended."""
    frame, matrices, columns = chosen.search.result
    return OperatorClosure(problem, chosen.is_dual, frame, span_of_classes(matrices, columns))


def _listed_entries(problem: OpenProblem, operands: Sequence[Operand]) -> int:
    """About how many matrix units it takes to write these operands out."""
    basis = unit_basis(problem)
    return sum(operand.size(basis) * (len(operand.products) + 1) for operand in operands)


def _lifted_entries(classes: OperatorClosure, bounded: BoundedProblem) -> int:
    """How many entries of the closure's echelon form would have to be lifted: those outside the pivots.

    This goes by one prime. It only guides a choice, so an unlucky prime does no harm.
    """
    dim = bounded[0].dim
    return dim * (classes.dim - dim)


class FrameRace:
    """The race for a problem's frame. If a limit on time stops it, it can be taken up again."""

    def __init__(self, problem: OpenProblem, method: str = "auto") -> None:
        self._problem = problem
        self._may_use_pairs = method == "auto" and bool(problem.states)
        self._candidates = searches_for(problem, method)
        self._winner: Candidate | None = None

    def _ends_within(self, limit: int) -> bool:
        """Go on up to this many strings, and say whether a search has ended."""
        if self._winner is None:
            prefers_strings = self._problem.layout.sites.are_two_level
            limit = min(limit, most_strings())
            self._winner = _winner_within(self._candidates, limit, prefers_strings=prefers_strings)
        return self._winner is not None

    def _pair_search(self) -> PairSearch | None:
        """A search for kets and bras that has ended, if one applies and no search for strings is quicker."""
        problem = self._problem
        if self._ends_within(_MANY_STRINGS) or not all(map(has_halves, problem.superoperators)):
            return None
        # The checker writes the observables out too.
        if _listed_entries(problem, [*problem.states, *problem.observables]) > _MOST_LISTED * most_strings():
            return None
        if self._ends_within(_listed_entries(problem, problem.states) // _ENTRIES_PER_STRING):
            return None
        search = PairSearch(problem, math.isqrt(memory_limit() // _BYTES_PER_PAIR))
        if not search.has_ended or search.coordinate_count > most_strings():
            return None
        return None if self._ends_within(search.coordinate_count) else search

    def sector_pairs(self) -> SectorPairs | None:
        """The observables on pairs of sectors, if those apply and no search for strings is quicker."""
        if self._ends_within(_STRINGS_BEFORE_SECTORS):
            return None
        pairs = SectorPairs.of(self._problem, most_strings())
        if pairs is None or self._ends_within(int(pairs.widths.sum()) // _PAIRS_PER_STRING):
            return None
        return pairs

    @cached_property
    def classes(self) -> OperatorClosure:
        """The span of the classes, in the frame that is found first."""
        pairs = self._pair_search() if self._may_use_pairs else None
        if pairs is not None:
            first = OperatorClosure(self._problem, False, *pairs.classes())
        elif self._ends_within(most_strings()):
            assert self._winner is not None
            first = _classes_of(self._problem, self._winner)
        elif self._problem.states:
            raise too_many_strings("the generators reach")
        else:
            error = too_many_strings("the generators reach")
            raise LimitError(f"{error} For one state, er.reduce with observables= may need far fewer.")
        # The searches on the winner's side are of no more use, and their strings can be freed.
        self._winner = None
        self._candidates = [candidate for candidate in self._candidates if candidate.is_dual != first.is_dual]
        return first

    def closure(self) -> OperatorClosure:
        """The closure in that frame, unless the other side has at most twice the strings and less to lift.

        Two sides with as many strings may differ widely. Under collective decay the reachable space has
        n + 1 short vectors, where the observable space has some n²/5 long ones.
        """
        chosen = self.classes
        if not self._candidates:
            what = OBSERVABLE_DIM if chosen.is_dual else REACHABLE_DIM
            return replace(chosen, closure=close_classes(chosen.closure, what=what))
        bounded = first_bound(chosen.closure)
        entries = _lifted_entries(chosen, bounded)
        other = self._other_side() if entries > _FEW_LIFTED else None
        if other is not None:
            other_bounded = first_bound(other.closure)
            if _lifted_entries(other, other_bounded) < entries:
                chosen = other
                bounded = other_bounded
            del other, other_bounded  # the side that lost can be freed
        # For a minimal model this closure is only a step, and its dimension bounds nothing asked for.
        return replace(chosen, closure=close_classes(chosen.closure, known=bounded))

    def _other_side(self) -> OperatorClosure | None:
        """The span of the other side's classes, if its frame is at most twice as large."""
        allowance = min(2 * self.classes.frame.coordinate_count, most_strings())
        for candidate in self._candidates:
            if candidate.search.finishes_within(allowance):
                return _classes_of(self._problem, candidate)
        return None


def monomial_closure(
    problem: OpenProblem, terms: Sequence[Superoperator], what: str | None, name: str = "the equations"
) -> OperatorClosure:
    """The closure of the observables under the duals of these terms, where a boson has no cut-off.

    `what` names its dimension, as for `close`. `name` is what an error says did not close.
    """
    layout = problem.layout
    classes = interchangeable_sites(layout, terms, problem.observables)
    string_basis = StringBasis(layout.levels, classes, has_identity=True)
    search = MonomialSearch([dual(term) for term in terms], problem.observables, string_basis)
    found = search.closure(most_strings(), what)
    if found is not None:
        return OperatorClosure(problem, True, *found)
    if not search.is_past_limits:
        raise too_many_strings("the generators reach")
    raise NotClosedError(
        f"{name} did not close: they reached degree {search.degree} in a and adag, where the search stops."
        " That does not prove them infinite. Give the bosons a cut-off, as in"
        f" {layout.sites.cutoff_advice()}."
    )


def find_operator_space(problem: OpenProblem, method: str = "auto") -> OperatorClosure:
    """The observable space or the reachable one. If the problem has both sides, the easier of them."""
    require_choice("method", method, METHODS)
    if problem.is_unbounded:
        if method == "units":
            raise InputError('a boson with no cut-off has no matrix units to work in. Use method="auto".')
        return monomial_closure(problem, problem.superoperators, None if problem.states else OBSERVABLE_DIM)
    return FrameRace(problem, method).closure()


def find_observable_space(problem: OpenProblem, method: str = "auto") -> OperatorClosure | PairClosure:
    """The same for a problem with no states. On pairs of sectors it has words, but no basis of operators."""
    if method != "auto" or problem.is_unbounded:
        return find_operator_space(problem, method)
    race = FrameRace(problem)
    pairs = race.sector_pairs()
    return race.closure() if pairs is None else pairs.closure(OBSERVABLE_DIM)
