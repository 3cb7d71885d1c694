"""A cut-off that provably holds the orbit of some states, for bosons that have none.

Let K be the smallest subspace that holds the states and that the *maps* preserve: each term of H, each jump A
and each A†A. It holds the orbit, and the rows and columns of every reachable density matrix. Suppose that no
vector of K has more than t quanta on a site, and that no map or jump adds more than r. Cut off at t + r + 1
levels, each operator is the corner of its infinite matrix, and acts on K exactly as with no cut-off. So the
cut-off model has the true orbit, and every method for finite spaces applies to it.

There are two proofs of such a t:

1. A *charge* Σ weight·level, with a positive weight on each boson, that no move raises. It needs no vectors,
   so it serves for any number of sites. Linear programming proposes the weights, which are checked exactly.
2. K itself, worked out vector by vector. This finds what interference or a vanishing amplitude keeps finite,
   as for a dark state. It stops at a fixed amount of work, and then nothing is claimed.

A correlation ⟨A(t) B(0)⟩ also evolves B·ρ. B is called the *kick*, and K is then closed again with B·K in it.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

import numpy as np
import scipy.sparse

from ..._arithmetic.sparse_rows import RowSpan, add_entry
from ..._base.deadlines import require_time
from ..._base.errors import ExactredError, LimitError, located
from ..._model.fock_states import FockState
from ..._model.model import Model
from ..._model.moves import MOST_FLIPS, Move, move_difference, symbolic_moves, telling_cutoff
from ..._model.named_states import SiteStates, is_mixed
from ..._model.pauli import index_type
from ..._model.reading import OperatorReader
from ..._model.site_sums import SiteSum
from ..._model.state_input import read_state
from ..._model.states import State
from ..._numbers.numbers import Number
from ..._operators.sites import InfiniteSpaceError, Sites
from ..._operators.strings import words_of
from ..._systems.densities import read_density
from ..._systems.lindbladian import Lindbladian

System = TypeVar("System", bound=Model | Lindbladian)
Answer = TypeVar("Answer")
Bra: TypeAlias = dict[int, Number]  # ⟨ψ|e_k⟩ for each scaled basis vector e_k, where that is not 0

_FEWEST_LEVELS = 3  # with two, a boson's operators would become Pauli matrices
_MORE_QUANTA = 32  # the search gives up this far above the states
_MOST_STEPS = 40_000  # products of two exact numbers in the search: under a second
_LARGEST_DENOMINATOR = 1000  # of a weight that is recovered from floating point


class OrbitNotClosedError(LimitError):
    """No cut-off was proved to hold the orbit."""


def _rises(operator: SiteSum, site: int) -> list[int]:
    """The quanta that each of the operator's products adds to a boson. They are negative if it takes some."""
    words = (dict(words_of(string)).get(site, ()) for string in operator.terms)
    return [word.count("adag") - word.count("a") for word in words]


class _Maps:
    """The terms and the jumps of a system whose bosons have no cut-off, and any kick."""

    def __init__(self, system: Model | Lindbladian, kick: SiteSum | None) -> None:
        model = system if isinstance(system, Model) else system.model
        jumps = () if isinstance(system, Model) else system._jump_operators
        assert model._sites is not None
        self.sites = model._sites
        # On such sites every operator is a sum.
        self.terms = [term for term in model.generators.values() if isinstance(term, SiteSum)]
        self.jumps = [jump for jump in jumps if isinstance(jump, SiteSum)]
        self.kick = SiteSum({}, self.sites) if kick is None else kick
        self._telling_sites = telling_cutoff([*self.terms, *self.jumps, self.kick], self.sites)

    def headroom(self) -> int:
        """The r of the proof, and at least 1, so that the highest level is always empty."""
        most = 1
        for site in self.sites.unbounded:
            for term in (*self.terms, self.kick):
                most = max([most, *_rises(term, site)])
            for jump in self.jumps:
                if rises := _rises(jump, site):
                    most = max(most, max(rises), max(rises) - min(rises))
        return most

    @property
    def has_listed_moves(self) -> bool:
        """Whether `symbolic_moves` lists every move in full."""
        strings = itertools.chain(*(operator.terms for operator in (*self.terms, *self.jumps, self.kick)))
        return all(string.x.bit_count() <= MOST_FLIPS for string in strings)

    def moves_of(self, operator: SiteSum) -> list[Move]:
        return sorted(symbolic_moves(operator.cut_off(self._telling_sites)), key=sorted)

    def moves(self) -> list[Move]:
        """Moves such that a charge which none of them raises is raised by no map."""
        moves: set[Move] = set()
        for term in self.terms:
            moves.update(self.moves_of(term))
        for jump in self.jumps:
            of_jump = self.moves_of(jump)
            moves.update(of_jump)
            # A†A keeps the charge if all the moves of A change it alike.
            for first, second in itertools.pairwise(of_jump):
                moves |= {move_difference(first, second), move_difference(second, first)}
        return sorted(moves, key=sorted)


# ---- The proof by a charge


def _proposed_weights(moves: Sequence[Move], sites: Sites) -> list[Fraction] | None:
    """Small weights under which no move raises the charge, by floating linear programming."""
    from scipy.optimize import linprog

    changes = scipy.sparse.dok_array((len(moves), len(sites)))
    for row, move in enumerate(moves):
        for site, change in move:
            changes[row, site] = change
    # Each weight is the difference of two unknowns that are not negative. A boson's is at least 1.
    positive_parts = [(1 if kind.is_unbounded else 0, None) for kind in sites.kinds]
    negative_parts = [(0, 0 if kind.is_unbounded else None) for kind in sites.kinds]
    solved = linprog(
        np.ones(2 * len(sites)),
        A_ub=scipy.sparse.hstack([changes, -changes]),
        b_ub=np.zeros(len(moves)),
        bounds=positive_parts + negative_parts,
    )
    if not solved.success:
        return None
    weights = solved.x[: len(sites)] - solved.x[len(sites) :]
    return [Fraction(weight).limit_denominator(_LARGEST_DENOMINATOR) for weight in weights.tolist()]


def _charge_added(move: Move, weights: Sequence[Fraction]) -> Fraction:
    return Fraction(sum(weights[site] * change for site, change in move))


def is_bounding_charge(weights: Sequence[Fraction], moves: Sequence[Move], sites: Sites) -> bool:
    """The exact check: each boson has a positive weight, and no move raises the charge."""
    if any(weights[site] <= 0 for site in sites.unbounded):
        return False
    return all(_charge_added(move, weights) <= 0 for move in moves)


def _largest_charge(state: FockState, weights: Sequence[Fraction]) -> Fraction:
    """The largest charge of any basis state in it."""
    if isinstance(state.content, SiteStates):
        largest = Fraction(0)
        for site, weight in enumerate(weights):
            largest += max(weight * level for level in state.levels_on(site) or ())
        return largest
    charges = (sum(weight * level for weight, level in zip(weights, levels)) for levels in state.content)
    return Fraction(max(charges, default=0))


def _bound_by_charge(maps: _Maps, states: Sequence[FockState], start: int) -> int | None:
    """The t of the proof, if a charge gives one. The states have up to `start` quanta on a site."""
    if not maps.has_listed_moves:
        return None
    sites = maps.sites
    moves = maps.moves()
    kicks = maps.moves_of(maps.kick)
    raised: set[int] = set()
    for move in (*moves, *kicks):
        raised.update(site for site, change in move if change > 0 and sites.kinds[site].is_unbounded)
    if not raised:
        return start
    weights = [Fraction(kind.is_unbounded) for kind in sites.kinds]  # the number of bosons is tried first
    if not is_bounding_charge(weights, moves, sites):
        proposed = _proposed_weights(moves, sites)
        if proposed is None or not is_bounding_charge(proposed, moves, sites):
            return None
        weights = proposed
    # One boson has the most quanta when it holds all the charge that the other sites can give up.
    charge = max(_largest_charge(state, weights) for state in states)
    charge += max([Fraction(0), *(_charge_added(move, weights) for move in kicks)])
    for weight, kind in zip(weights, sites.kinds):
        if weight < 0:
            charge -= weight * (kind.levels - 1)
    return max(start, math.floor(charge / min(weights[site] for site in raised)))


# ---- The proof by vectors


class _Search:
    """The closure of bras under the maps, on sites with room for `ceiling` quanta and one more step.

    Bras are used because a sum gives the rows of its matrix: the bra of Aψ is ⟨ψ|·A†.

    Attributes:
        quanta: The most that any vector so far has on one site.
    """

    def __init__(self, maps: _Maps, start: int) -> None:
        self.quanta = start
        self._ceiling = start + _MORE_QUANTA
        self._unbounded = maps.sites.unbounded
        self._sites = maps.sites.cut_off(self._ceiling + maps.headroom() + 1)
        self._steps = 0
        self._span = RowSpan[int]()
        self._waiting: list[tuple[int, int, Bra]] = []  # a heap, with the most quanta first
        # Each map, as the factors by which a bra is multiplied in turn.
        self._maps = [[term.cut_off(self._sites)] for term in maps.terms]
        for jump in maps.jumps:
            cut = jump.cut_off(self._sites)
            adjoint = cut.adjoint()
            self._maps += [[adjoint], [adjoint, cut]]
        self._kick = maps.kick.cut_off(self._sites).adjoint()

    def _vectors_of(self, state: FockState) -> Iterator[State]:
        """Vectors whose span holds the state. A mixed site is given each of its levels in turn."""
        given = state.on(self._sites)
        if not isinstance(given, SiteStates):
            vector = read_state(given, self._sites.dim, OperatorReader(sites=self._sites))
            assert isinstance(vector, State)
            yield vector
            return
        self._steps += math.prod(len(state.levels_on(site) or ()) for site in range(len(self._sites)))
        if self._steps > _MOST_STEPS:
            return
        choices: list[Any] = []
        for site, factor in enumerate(given.factors):
            choices.append(state.levels_on(site) if is_mixed(factor) else [factor])
        for factors in itertools.product(*choices):
            yield SiteStates(factors).on(self._sites)

    def _bra(self, vector: State) -> Bra:
        ((scaled, _),) = vector.scaled_parts(self._sites)
        indices, column = scaled.entries()
        entries = zip(indices.tolist(), column.values.numbers(), self._sites.at(indices).tolist())
        return {index: value.conjugate() * weight for index, value, weight in entries}

    def _indices(self, bra: Mapping[int, Number]) -> Any:
        return np.array(list(bra), dtype=index_type(self._sites.dim))

    def _times(self, bra: Bra, operator: SiteSum) -> Bra:
        if not bra or not operator.slot_count:
            return {}
        columns, values = operator.row_entries(self._indices(bra))
        rows, slots = np.nonzero(values.nonzero)
        entries = values.like(values.parts[:, rows, slots]).numbers()
        amplitudes = list(bra.values())
        image: Bra = {}
        for row, column, entry in zip(rows.tolist(), columns[rows, slots].tolist(), entries):
            add_entry(image, column, amplitudes[row] * entry)
        self._steps += len(entries) + len(operator.terms)
        return image

    def _add(self, bra: Bra) -> None:
        used, left = self._span.reduce(bra)
        self._steps += sum(len(self._span.rows[pivot]) for pivot in used)
        if self._span.add(left):
            indices = self._indices(left)
            quanta = max(int(self._sites.levels_at(site, indices).max()) for site in self._unbounded)
            self.quanta = max(self.quanta, quanta)
            heapq.heappush(self._waiting, (-quanta, len(self._span.rows), self._span.rows[max(left)]))

    @property
    def _is_past_limits(self) -> bool:
        return self.quanta > self._ceiling or self._steps > _MOST_STEPS

    def closes(self, states: Sequence[FockState]) -> bool:
        """Whether K was found whole. Every image is exact, as no bra above the ceiling is ever used."""
        for state in states:
            for vector in self._vectors_of(state):
                self._add(self._bra(vector))
        self._close()
        for bra in list(self._span.rows.values()):
            if not self._is_past_limits:
                self._add(self._times(bra, self._kick))
        self._close()
        return not self._is_past_limits

    def _close(self) -> None:
        while self._waiting and not self._is_past_limits:
            require_time()
            _, _, bra = heapq.heappop(self._waiting)
            for factors in self._maps:
                image = bra
                for factor in factors:
                    image = self._times(image, factor)
                self._add(image)
                if self._is_past_limits:
                    break


# ---- The cut-off


def _cure(sites: Sites, quanta: int) -> str:
    return (
        f"Give the bosons a cut-off, as in {sites.cutoff_advice(quanta)}. Or ask for observables, as in"
        f' er.reduce(..., observables="n{sites.unbounded[0]}"), whose equations may close with none.'
    )


def _fock_states(system: Model | Lindbladian, values: Sequence[Any], floats: str | None) -> list[FockState]:
    """The states, with each mixture taken apart."""
    reader = system._reader(floats)
    parts: list[Any] = []
    for index, value in enumerate(values):
        reader.where = "the state" if len(values) == 1 else f"state {index}"
        if isinstance(system, Lindbladian):
            parts += [part for _, part in read_density(value, None, reader).parts]
        else:
            with located(reader.where):
                parts.append(read_state(value, None, reader))
    return parts


def _proved_levels(maps: _Maps, states: Sequence[FockState]) -> int:
    """A number of levels, for every unbounded site, with which the states have their true orbit."""
    start = 0
    for state in states:
        if state.highest_level is None:
            raise OrbitNotClosedError(
                f"an orbit is found only for a state with finitely many levels, and {state!r} has all of"
                f" them. {_cure(maps.sites, 0)}"
            )
        start = max(start, state.highest_level)
    quanta = _bound_by_charge(maps, states, start) if states else 0
    if quanta is None:
        search = _Search(maps, start)
        is_closed = search.closes(states)
        quanta = search.quanta
        if not is_closed:
            noun = "quantum" if quanta == 1 else "quanta"
            raise OrbitNotClosedError(
                f"the orbit did not close: it reached {quanta} {noun} on one boson, where the search stops."
                f" That does not prove it infinite. {_cure(maps.sites, start)}"
            )
    return max(quanta + maps.headroom() + 1, _FEWEST_LEVELS)


def levels_above(quanta: int, model: Model, operators: Sequence[SiteSum]) -> int:
    """A number of levels with which the terms and these operators act exactly on up to so many quanta."""
    headroom = max(_Maps(model, operator).headroom() for operator in operators)
    return max(quanta + headroom + 1, _FEWEST_LEVELS)


def holding_orbit(system: System, states: Sequence[Any], floats: str | None, kick: Any = None) -> System:
    """The system on a finite space that holds the orbit of these states, or of its own if there are none.

    A finite system is returned as it is. Otherwise the result has the user's system as `_uncut`, and reads
    states and operators as that does. It may be asked only about this orbit, and never about its whole space.
    """
    model = system if isinstance(system, Model) else system.model
    if not model._unbounded:
        return system
    values = [state for state in states if state is not None] or system.states
    read = None if kick is None else model.operator(kick, floats=floats)
    assert read is None or isinstance(read, SiteSum)
    levels = _proved_levels(_Maps(system, read), _fock_states(system, values, floats))
    return system._cut_off(levels, holds_orbit=True)  # type: ignore[return-value]


def holding_orbit_instead(
    error: ExactredError, system: System, states: Sequence[Any], floats: str | None, kick: Any = None
) -> System:
    """As `holding_orbit`, where some observables did not close. If this fails too, `error` stands."""
    require_time()
    try:
        return holding_orbit(system, states, floats, kick)
    except OrbitNotClosedError:
        error.args = (f"no finite space was found that holds the states' evolution, and {error}",)
        raise error from None
    except InfiniteSpaceError:
        raise error from None


def or_on_orbit(
    ask: Callable[[Lindbladian], Answer],
    system: Lindbladian,
    states: Sequence[Any],
    floats: str | None,
    kick: Any = None,
) -> Answer:
    """Ask about observables. If their equations do not close with no cut-off, the orbit may still do so.

    That is the case of Jaynes and Cummings.
    """
    try:
        return ask(system)
    except (LimitError, InfiniteSpaceError) as error:
        if not system.model._unbounded:
            raise
        finite = holding_orbit_instead(error, system, states, floats, kick)
    return ask(finite)
