"""Which method a model's Lie algebra takes. Every method is exact, so the choice affects only the time.

1. A pure Pauli model is classified over GF(2).
2. A small space takes the plain closure, as do matrices that link the basis states only in small groups.
   But unless those hold no more entries than a tiny space, step 4 is tried first.
3. Other Pauli sums are explored. If they touch few strings, the closure runs on those.
4. Otherwise the algebra may be as large as the blocks allow, which is quick to show.
5. If it is not, the closure runs: on orbits of strings for Pauli sums, and on entries for matrices.

Pauli sums that link the basis states only in small groups, as under a constraint, are taken as matrices in
step 5. If symmetry leaves few of those entries distinct, step 4 is skipped. Other Pauli sums are taken as
matrices if their strings do not fit, and few entries are distinct.

The file ends with two things that work on the result of any method: the choice of a witness, and the
algebra's action on a state.
"""

from collections.abc import Iterator

from ..._arithmetic.matrices import hstack
from ..._arithmetic.radicals import Shown
from ..._arithmetic.sparse import SparseMatrix
from ..._base.deadlines import require_time
from ..._base.errors import InputError, LimitError, require_choice
from ..._base.sequences import require_items
from ..._frames.lattice_frames import pauli_site_group
from ..._frames.occupation_frames import interchangeable_sites
from ..._groups.site_classes import SiteClasses
from ..._model.model import Model
from ..._model.operators import Operator, as_matrix
from ..._model.pauli import PauliSum
from ..._numbers.primes import splits_often
from ..blocks.representations import (
    FullRepresentation,
    Representation,
    TotalSpinRepresentation,
    all_interchangeable,
)
from ..orbits.orbit_methods import find_space
from ..problem import Problem
from .block_algebras import full_blocks, looks_small
from .lie_spaces import LieSpace, LieWitness, as_operator
from .matrix_commutators import LieClosure, linked_entry_count, lumped_entry_count
from .pauli_sum_algebras import FIRST_PATIENCE, LieSums
from .pure_pauli_algebras import LieStrings
from .string_orbits import Reach, StringOrbits

METHODS = ("auto", "pauli", "sums", "blocks", "closure", "direct")

# Up to this d the plain closure is quick, even on all d² coordinates. For su(16) it takes 0.02 s, as the
# blocks method does. For su(32) it takes 0.3 s, against 0.03 s.
_SMALL_SPACE = 32
_TINY_SPACE = 16  # so past this d the blocks method is tried first
_LARGEST_MODULE = 1024  # a block must have fewer gaps than the prime is large
_STRINGS_PER_ROW = 4  # fewer strings than this for each row of a module make the closure the cheaper way
_FEW_STRINGS = 8192  # exploring this many takes as long as loading the finder of permutations
# Pauli sums count as fragmented if at most one entry in this many is linked. A conserved magnetisation leaves
# one in 5 or so, and the PXP ring of 10 one in 45. Its closure takes 0.2 s on the entries.
_FRAGMENTED = 8
# A ring of 10 fermions with hopping and repulsion has too many strings, but only 7929 classes of entries. Its
# closure on those takes 4 s.
_FEW_ENTRY_CLASSES = 2**14
_LARGEST_LINKED_SPACE = 2**12  # the closure starts from dense matrices, with d² entries
# A closure's type takes the MeatAxe on its dimension, as the blocks method does on the module's. That method
# runs it several times, so a closure on up to this many classes of entries for each row costs no more.
_CLASSES_PER_ROW = 2


def _sums(model: Model) -> list[PauliSum]:
    return model._scaled.pauli_sums()


def _reach(model: Model) -> Reach:
    """A new search through the model's strings, up to swaps of interchangeable sites, which are cheap to
    find.
    """
    classes = interchangeable_sites(_sums(model)) or SiteClasses.separate(model.sites or 0)
    return Reach(_sums(model), StringOrbits(classes))


def _by_sums(model: Model, reach: Reach, few: int) -> LieSums:
    """The closure on orbits of strings.

    If the search passes `few` orbits, it pays to find all permutations of the sites, and to start again.
    """
    if not reach.grow(FIRST_PATIENCE, few):
        group = pauli_site_group(_sums(model))
        orbits = StringOrbits(reach.orbits.site_classes, group.generators)
        if orbits.permutations:
            reach = Reach(_sums(model), orbits)
    return LieSums(model, reach)


def _by_closure(model: Model) -> LieSpace:
    """The algebra by a method that gives a basis."""
    if model.is_pauli:
        return _by_sums(model, _reach(model), _FEW_STRINGS)
    return LieClosure(model, direct=False)


def _module_size(model: Model) -> int:
    """The size of `_module(model)`, without building it."""
    if all_interchangeable(model):
        return ((model.sites or 0) + 2) ** 2 // 4  # the sum of 2j + 1 over the total spins j
    return model.dim


def _module(model: Model) -> Representation:
    """The smallest faithful representation at hand: one copy of each total spin, or else the whole space."""
    return TotalSpinRepresentation(model) if all_interchangeable(model) else FullRepresentation(model)


def _if_full(model: Model) -> LieSpace | None:
    """The algebra by the blocks method, or None if that does not apply or does not pay."""
    try:
        module = _module(model)
        if not splits_often(module.field):
            return None
        if looks_small(module):
            return None
        return full_blocks(module, _by_closure)
    except LimitError:  # a closure may still fit
        require_time()  # unless it is the time that ran out
        return None


def _matrices(model: Model) -> list[SparseMatrix]:
    return list(map(as_matrix, model._scaled.operators.values()))


def _linked_entries(model: Model) -> int:
    """The number of matrix entries on which the plain closure works."""
    return linked_entry_count(_matrices(model))


def _is_fragmented(model: Model) -> bool:
    """Whether Pauli sums link so few entries that those are better coordinates than the strings."""
    return model.dim <= _LARGEST_LINKED_SPACE and _FRAGMENTED * _linked_entries(model) <= model.dim**2


def _by_entries(model: Model) -> LieSpace:
    """The algebra of fragmented Pauli sums."""
    full = None
    if model.dim <= _LARGEST_MODULE and lumped_entry_count(_matrices(model)) > _CLASSES_PER_ROW * model.dim:
        full = _if_full(model)
    return full or LieClosure(model, direct=False, by_entries=True)


def _choose(model: Model) -> LieSpace:
    """The algebra, by the first of the five cases at the top of this file that applies."""
    if model._scaled.pure_strings is not None:
        return LieStrings(model)
    if model.dim <= _SMALL_SPACE:
        full = None
        if model.dim > _TINY_SPACE and _linked_entries(model) > _TINY_SPACE**2:
            full = _if_full(model)
        return full or LieClosure(model, direct=False)
    size = _module_size(model)
    if not model.is_pauli:
        full = None
        if size <= _LARGEST_MODULE and _linked_entries(model) > _SMALL_SPACE**2:
            full = _if_full(model)
        return full or LieClosure(model, direct=False)

    reach = _reach(model)
    few = _STRINGS_PER_ROW * size
    if size == model.dim:
        # No closure on the strings of a small space is slower than decomposing a larger one.
        few = max(few, _SMALL_SPACE**2)
    touches_many = not reach.grow(FIRST_PATIENCE, few if size <= _LARGEST_MODULE else _FEW_STRINGS)
    if touches_many and not reach.orbits.classes and _is_fragmented(model):
        return _by_entries(model)
    if touches_many and size <= _LARGEST_MODULE:
        full = _if_full(model)
        if full is not None:
            return full
    try:
        return _by_sums(model, reach, _FEW_STRINGS)
    except LimitError:
        require_time()
        if model.dim > _LARGEST_MODULE or lumped_entry_count(_matrices(model)) > _FEW_ENTRY_CLASSES:
            raise
    return LieClosure(model, direct=False, by_entries=True)


def find_lie_algebra(model: Model, method: str = "auto") -> LieSpace:
    """The Lie algebra, by the best method or by the one that is named."""
    require_choice("method", method, METHODS)
    if method in ("closure", "direct") or all(
        generator.is_scalar for generator in model._scaled.operators.values()
    ):
        return LieClosure(model, direct=method == "direct")
    match method:
        case "pauli":
            if model._scaled.pure_strings is None:
                raise InputError("the pauli method needs a pure Pauli model. See model.overparameterized().")
            return LieStrings(model)
        case "sums":
            if not model.is_pauli:
                raise InputError("the sums method needs Pauli sums. er.pauli(matrix) makes one.")
            return _by_sums(model, _reach(model), 0)
        case "blocks":
            found = full_blocks(_module(model), _by_closure)
            if found is None:
                raise InputError(
                    "the blocks method could not show that the Lie algebra holds su(q) on every block of"
                    ' size q. Use method="auto".'
                )
            return found
    return _choose(model)


def simplest_witness(space: LieSpace) -> LieWitness:
    """A small job is proved by the plain closure, which every release can check and which cites nothing."""
    model = space.model
    if not space.prefers_plain_witness:
        return space.witness()
    if model.is_pauli:
        single_strings = StringOrbits(SiteClasses.separate(model.sites or 0))
        is_small = Reach(_sums(model), single_strings).closes_within(_FEW_STRINGS)
    else:
        is_small = model.dim**2 <= _FEW_STRINGS
    if is_small:
        return LieClosure(model, direct=False).witness()
    return space.witness()


def _members(lie: LieSpace, problem: Problem) -> Iterator[Operator]:
    """A basis in the problem's scaled coordinates, which a state with square roots may have changed."""
    require_items(lie.dim, "members of the Lie algebra")
    if problem.model is not lie.model:
        lie = find_lie_algebra(problem.model)
    return map(as_operator, lie.basis)


def action_dim(lie: LieSpace, problem: Problem) -> int:
    """The complex dimension of the span of K·ψ, over the members K, for the problem's one state ψ."""
    problem.single()  # refuses several states
    if lie.is_controllable and lie.model.dim > 1:
        return lie.model.dim
    members = _members(lie, problem)
    # The images lie in the state's orbit, whose coordinates may be far fewer than the whole space's.
    space = find_space(problem)
    images = [matrix.apply(start) for matrix, start in map(space.carried, members)]
    return hstack(images).rank() if images else 0


def action_basis(lie: LieSpace, problem: Problem) -> Shown:
    """The first independent vectors K·ψ, as columns in the orthonormal basis."""
    vector = problem.single().vector()
    no_columns = vector.columns(slice(0))  # gives the result its height, even if the algebra is zero
    columns = hstack([no_columns, *(as_matrix(member).apply(vector) for member in _members(lie, problem))])
    _, independent = columns.rref()
    return problem.model._scaled.metric.show_vectors(columns.columns(independent))
