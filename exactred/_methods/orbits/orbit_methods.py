"""Which method, and which frame, an orbit is found with.

Every choice gives the same subspace, with a proof, so the thresholds here bear only on time and memory. In
order of preference:

1. A model whose generators are single Pauli strings may need no vectors. A stabiliser state takes linear
   algebra over GF(2), and a large product state or a table of expectation values takes the Gramian method.
2. Anything else is a closure, in the smallest frame at hand: the occupation numbers of interchangeable sites,
   the classes of basis states under a lattice's symmetries, or the basis states themselves.
"""

from collections.abc import Callable

from ..._arithmetic.binary import BinarySpan
from ..._base.errors import InputError, require_choice
from ..._frames.basis_frames import Frame, basis_frame, most_explored, sites_of, whole_frame
from ..._frames.lattice_frames import lattice_frame
from ..._frames.occupation_frames import OccupationFrame, interchangeable_sites
from ..._model.site_sums import SiteSum, Symbolic
from ..._model.states import ExpectationState, ProductState
from ..problem import Problem
from .gramian import GramianSpace
from .orbit_spaces import ClosureSpace, Space, StabilizerSpace
from .waiting_spaces import closed_or_counted

METHODS = ("auto", "closure", "direct", "occupation", "stabilizer", "gramian")

# Up to here the full space is small, and a shortcut saves nothing. For the all-to-all Ising model, basis
# states and occupation numbers take 7 ms and 6 ms on 10 sites, but 27 ms and 7 ms on 14.
_FEW_SITES = 10
_FEW_STATES = 2**_FEW_SITES
_OCCUPATION_GAIN = 8  # an occupation frame is slower to build, so it must be this many times smaller
_LARGEST_OCCUPATION_FRAME = 2**20  # past this, the states that a sparse start reaches are likely fewer
# The Gram matrix has up to 4^rank entries, each worked out in Python. On 12 sites the method takes 0.03 s at
# rank 6, 0.11 s at rank 7 and 0.47 s at rank 8.
_GRAMIAN_RANK = 7
_MOST_SITES_WITH_VECTORS = 20  # past this a product state's 2^n amplitudes are no alternative to it


def _sums(problem: Problem) -> list[Symbolic] | None:
    """The generators, if all are sums on the same sites. A matrix says nothing of sites."""
    scaled = problem.model._scaled
    if scaled.is_pauli:
        return [*scaled.pauli_sums()]
    sums: list[Symbolic] = [term for term in scaled.operators.values() if isinstance(term, SiteSum)]
    return sums if len(sums) == len(scaled.operators) else None


def _occupation_frame(problem: Problem, gain: int = 1) -> OccupationFrame | None:
    """The frame of occupation numbers, if there are few classes of interchangeable sites.

    It is None too unless all the occupations are `gain` times fewer than the basis states.
    """
    sums = _sums(problem)
    classes = None if sums is None else interchangeable_sites(sums, problem.states)
    if sums is None or classes is None:
        return None
    frame = OccupationFrame(classes, sites_of(sums[0]))
    if frame.size * gain > problem.model.dim:
        return None
    # All occupations of qubits are quick to build, and their certificate is one that every release reads.
    always_whole = _LARGEST_OCCUPATION_FRAME if problem.model.is_pauli else _FEW_STATES
    if frame.size <= always_whole:
        return frame
    return frame.reached(sums, problem.states, most_explored(frame.size))


def choose_frame(problem: Problem) -> Frame:
    """Occupation numbers if many sites are interchangeable, else a lattice's classes, else basis states."""
    model = problem.model
    if model.dim > _FEW_STATES:
        occupations = _occupation_frame(problem, _OCCUPATION_GAIN)
        if occupations is not None and occupations.size <= _LARGEST_OCCUPATION_FRAME:
            return occupations
    sums = _sums(problem)
    if sums is not None:
        by_classes = lattice_frame(sums, problem.states, model._sites)
        if by_classes is not None:
            return by_classes
    return basis_frame(list(model._scaled.operators.values()), problem.states, model._scaled.metric)


def choose_space(problem: Problem, in_frame: Callable[[Problem, Frame], Space] = closed_or_counted) -> Space:
    """A pure Pauli model with one state may need no vectors at all. Anything else is a closure `in_frame`."""
    strings = problem.model._scaled.pure_strings
    state = problem.states[0]
    if strings is not None and len(problem.states) == 1:
        if state.stabilizers() is not None:
            return StabilizerSpace(problem)
        if isinstance(state, ExpectationState):
            return GramianSpace(problem)  # the only method that needs no amplitudes
        if isinstance(state, ProductState) and state.sites > _FEW_SITES:
            # Up to phases the strings generate 2^rank products, which bounds the orbit's dimension.
            rank = BinarySpan(string.vector(state.sites) for string in strings.values()).rank
            if rank <= _GRAMIAN_RANK or state.sites > _MOST_SITES_WITH_VECTORS:
                return GramianSpace(problem)
    return in_frame(problem, choose_frame(problem))


def find_space(problem: Problem, method: str = "auto") -> Space:
    """The orbit, by the best method or by the one that is named."""
    require_choice("method", method, METHODS)
    model = problem.model
    operators = list(model._scaled.operators.values())
    if method in ("stabilizer", "gramian") and model._scaled.pure_strings is None:
        raise InputError(f"the {method} method needs a pure Pauli model. See model.overparameterized().")
    match method:
        case "closure":
            return ClosureSpace(problem, basis_frame(operators, problem.states, model._scaled.metric))
        case "direct":
            return ClosureSpace(problem, whole_frame(operators, model.dim, model._scaled.metric), direct=True)
        case "occupation":
            frame = _occupation_frame(problem)
            if frame is None:
                raise InputError(
                    "the occupation method needs sums on sites, with few classes of interchangeable ones"
                )
            return ClosureSpace(problem, frame)
        case "stabilizer":
            if problem.single().stabilizers() is None:
                raise InputError("the stabilizer method needs a label or an er.stabilizer_state")
            return StabilizerSpace(problem)
        case "gramian":
            return GramianSpace(problem)
    return choose_space(problem)
