"""Exact intertwiners, which prove that the blocks modulo a prime are the blocks over ℂ.

An intertwiner is a map between sectors that commutes with the generators. One from a sector to itself is
called a *symmetry*, and one to another sector a *link*. A space that is not split is a single sector.

Words that are independent modulo a prime are independent over ℂ, so the algebra over ℂ is at least as large
as the one modulo the prime. Suppose that the residues of some exact symmetries generate the whole commutant
modulo the prime. Then the commutant over ℂ is at least as large too, and that leaves the algebra no room to
be larger: the sector has the same blocks. Likewise, a block that an exact link does not kill occurs in both
of its sectors. Blocks that differ modulo the prime differ over ℂ.

`prove_blocks` finds those maps in three steps:

1. Decompose modulo a prime, and choose projections of random matrices that would prove the result.
2. Compute the same projections at more primes, and lift them to exact matrices.
3. Check exactly that these commute with the generators, and have the residues that were chosen.

Only step 3 and the choice in step 1 carry the proof. At a bad prime the lift fails, and the next is tried.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._arithmetic import modular
from ..._arithmetic.components import component_labels
from ..._arithmetic.matrices import ExactMatrix
from ..._arithmetic.modular import ModularMap, multiply
from ..._arithmetic.sparse import SparseMatrix, direct_sum
from ..._base.deadlines import ALGEBRA_DIM, at_least
from ..._base.errors import LimitError
from ..._base.jobs import report
from ..._closure.multimodular import ModularImage, guesses
from ..._numbers.fields import RATIONALS, Field, join
from ..._numbers.integers import Array
from ..._numbers.primes import Place, places, primes, residues, split_places, splits_often
from ..witnesses import SimpleModule, SimpleModules
from .isotypic_components import IsotypicComponent, IsotypicDecomposition, project_between
from .meataxe import decompose_modulo
from .modular_blocks import ModularBlocks, SectorMaps, blocks_modulo, eigenvalues, require_meataxe_room

_HEAVY_SIZE = 200  # from this dimension on, each prime of a lone sector is worth a thread
_MOST_SEEDS = 4  # random matrices for one pair of sectors at one prime: two generic ones are always enough


def intertwines(
    matrix: ExactMatrix, sources: Sequence[SparseMatrix], targets: Sequence[SparseMatrix]
) -> bool:
    """Whether target·matrix = matrix·source for each pair, exactly."""
    return all(target.apply(matrix) == source.T.apply(matrix.T).T for source, target in zip(sources, targets))


def commutes(matrix: ExactMatrix, maps: Sequence[SparseMatrix]) -> bool:
    """Whether the matrix commutes with each of the maps, exactly."""
    return intertwines(matrix, maps, maps)


def reduces_to(matrix: ExactMatrix, image: Array, place: Place) -> bool:
    """Whether the residue map takes the exact matrix to this image."""
    if matrix.values.denominator % place.prime == 0:
        return False
    return not residues(matrix.values.at(place) - image, place.prime).any()


def survives(link: Array, component: IsotypicComponent, prime: int) -> bool:
    """Whether a link is not zero on the component's first copy. As that is irreducible, one vector tells."""
    return bool(multiply(component.basis[0, :1], link.T, prime).any())


@dataclass(frozen=True)
class CommutantDecomposition:
    """The decomposition of some symmetries on a subspace, which has an echelon basis with these pivots."""

    decomposition: IsotypicDecomposition
    rows: Array
    pivots: list[int]

    def witness(self, prime: int) -> SimpleModules:
        """One copy of each irreducible representation, in the coordinates of the whole sector."""
        modules = []
        for component in self.decomposition.components:
            seed = multiply(component.basis[:1, 0], self.rows, prime)
            # A vector of the subspace has its coordinates at the pivots.
            covector = np.zeros(self.rows.shape[1])
            covector[self.pivots] = component.covector
            modules.append(SimpleModule(component.recipe, component.factor, seed, covector))
        return SimpleModules(modules, self.decomposition.probe)


def generated_commutant(
    decomposition: IsotypicDecomposition, symmetries: Sequence[Array], prime: int
) -> CommutantDecomposition | None:
    """The proof that some symmetries generate the whole commutant modulo the prime. None if they do not."""
    # The commutant acts faithfully on the components' kernels, which are far smaller than the whole space.
    kernels = []
    for component in decomposition.components:
        kernels.append(component.kernel(prime).reshape(component.copies * component.degree, -1))
    rows, pivots, _ = modular.eliminate(np.concatenate(kernels), prime)
    restricted = [ModularMap(multiply(symmetry[pivots], rows.T, prime), prime) for symmetry in symmetries]

    # Their algebra lies in the commutant, so it is all of it if the dimensions agree.
    found = decompose_modulo(restricted)
    if found is None or found.algebra_dim != decomposition.commutant_dim:
        return None
    return CommutantDecomposition(found, rows, pivots)


def random_matrix(shape: tuple[int, int], seed: int) -> Array:
    """Small whole numbers that depend on the seed alone, and so are the same at every prime."""
    # A small matrix has few entries to add up, so they must vary more for its projection to be generic.
    largest = min(2 + seed + 64 // min(shape), 2**15)
    return np.random.RandomState(seed).randint(-largest, largest + 1, shape).astype(float)


class Projection(NamedTuple):
    """Names one exact intertwiner: the projection of a random matrix from one sector to another."""

    source: int
    target: int
    seed: int

    def at(self, blocks: ModularBlocks, sectors: Sequence[SectorMaps]) -> Array:
        """Its residues, if the prime of these blocks is good."""
        sources = blocks.components[self.source]
        targets = blocks.components[self.target]
        pairs = [(component, targets[number]) for number, component in sources.items() if number in targets]
        shape = (sectors[self.target].size, sectors[self.source].size)
        if not pairs:
            return np.zeros(shape)
        return project_between(pairs, random_matrix(shape, self.seed), blocks.place.prime)


# The projections that would prove a decomposition, each with its residues at that decomposition's prime.
Plan = dict[Projection, Array]


def _known_symmetries(sector: SectorMaps) -> list[ExactMatrix]:
    """The symmetries that came with the sector. They need no lifting."""
    known = []
    if sector.tiles:
        known.append(
            direct_sum([SparseMatrix.from_dense(tile).repeated(count) for tile, count in sector.tiles])
        )
    if sector.central is not None and not sector.central.is_scalar:
        known.append(sector.central)
    return [symmetry.to_dense() for symmetry in known]


def _plan_symmetries(
    sectors: Sequence[SectorMaps], blocks: ModularBlocks, index: int, seeds: range
) -> Plan | None:
    """Projections that, with its known symmetries, generate one sector's commutant. None if unlucky."""
    place = blocks.place
    decomposition = blocks.decomposition(index)
    plan: Plan = {}
    if decomposition.commutant_dim == 1:
        return plan
    symmetries = [symmetry.values.at(place) for symmetry in _known_symmetries(sectors[index])]

    # One matrix generates only a commutative algebra, so do not test one alone if a block has copies.
    has_copies = any(component.copies > 1 for component in decomposition.components)
    fewest = 2 if has_copies else 1
    unused_seeds = iter(seeds)
    while len(symmetries) < fewest or generated_commutant(decomposition, symmetries, place.prime) is None:
        seed = next(unused_seeds, None)
        if seed is None:
            return None
        projection = Projection(index, index, seed)
        plan[projection] = projection.at(blocks, sectors)
        symmetries.append(plan[projection])
    return plan


def _plan_links(
    sectors: Sequence[SectorMaps], blocks: ModularBlocks, index: int, seeds: range, first: dict[int, int]
) -> Plan | None:
    """Projections that tie each block of one sector to the `first` sector of its class. None if unlucky."""
    components = blocks.components[index]
    unlinked = [number for number in components if first[number] != index]
    plan: Plan = {}
    for seed in seeds:
        for target in sorted({first[number] for number in unlinked}):
            # A link to an earlier target may have carried these blocks too.
            if not any(first[number] == target for number in unlinked):
                continue
            projection = Projection(index, target, seed)
            link = plan[projection] = projection.at(blocks, sectors)
            prime = blocks.place.prime
            unlinked = [number for number in unlinked if not survives(link, components[number], prime)]
    return None if unlinked else plan


def _plan(sectors: Sequence[SectorMaps], blocks: ModularBlocks, seeds: range) -> Plan | None:
    """Projections that prove the blocks, if they lift. None if the random matrices were unlucky."""
    first_sectors = blocks.first_sectors()
    plan: Plan = {}
    for index in range(len(sectors)):
        symmetries = _plan_symmetries(sectors, blocks, index, seeds)
        links = _plan_links(sectors, blocks, index, seeds, first_sectors)
        if symmetries is None or links is None:
            return None
        plan |= symmetries | links
    return plan


def require_split(field: Field) -> None:
    """Refuse a field in which too few primes split completely. A lift needs all residue maps of a prime."""
    if not splits_often(field):
        raise LimitError(
            f"blocks need a field with many split primes, and this field of degree {field.degree} has"
            " too few. Make some of the algebraic entries parameters."
        )


def fast_primes(sectors: Sequence[SectorMaps], below: int = 2**21) -> Iterator[int]:
    """The primes at which the known symmetry of the largest sector that has one speeds up the MeatAxe."""
    with_symmetry = [sector for sector in sectors if sector.tiles]
    if not with_symmetry:
        yield from primes(below)
        return
    tiles = max(with_symmetry, key=lambda sector: sector.size).tiles
    for prime in primes(below):
        has_residues = all(tile.values.denominator % prime for tile, _ in tiles)
        if has_residues and eigenvalues(tiles, Place(RATIONALS, prime, 0)) is not None:
            yield prime


def is_lone(sectors: Sequence[SectorMaps]) -> bool:
    """Whether a single run of the MeatAxe covers all that is given."""
    return len(sectors) == 1 and not sectors[0].tiles


def _field_of(sectors: Sequence[SectorMaps]) -> Field:
    fields: list[Field] = []
    for sector in sectors:
        fields += [matrix.field for matrix in sector.maps]
    return join(*fields)


def lifts(
    sectors: Sequence[SectorMaps],
    compute: Callable[[Place], ModularImage | None],
    place: Place,
    image: ModularImage | None,
) -> Iterator[tuple[tuple[int, int], list[ExactMatrix]]]:
    """Ever better guesses at the exact matrices whose residues `compute` gives, each with its badness.

    `image` is what `compute` would give at `place`, which is the first to be used.
    """
    field = _field_of(sectors)
    require_split(field)
    # The place may be one of a larger field. Restricted to this field, it gives the same residues.
    root = 0 if field.degree == 1 else place.theta(field)
    known = {Place(field, place.prime, root): image}
    heavy = is_lone(sectors) and sectors[0].size > _HEAVY_SIZE
    supply = fast_primes(sectors, place.prime + 1)
    for badness, values in guesses(field, compute, heavy=heavy, supply=supply, known=known, by_lattice=True):
        yield badness, [ExactMatrix(entries) for entries in values]


def as_image(blocks: ModularBlocks, matrices: Iterable[Array]) -> ModularImage | None:
    """Residues at the prime of these blocks, in the compact form in which a lift collects them."""
    return ModularImage(blocks.badness, [matrix.astype(np.int32) for matrix in matrices])


def _sectors_used(projections: Iterable[Projection]) -> list[int]:
    used: set[int] = set()
    for projection in projections:
        used |= {projection.source, projection.target}
    return sorted(used)


def _image(
    sectors: Sequence[SectorMaps], projections: Sequence[Projection], place: Place
) -> ModularImage | None:
    """The projections under one more residue map. Only the sectors that they name are decomposed."""
    used = _sectors_used(projections)
    used_sectors = [sectors[index] for index in used]
    blocks = blocks_modulo(used_sectors, place)
    if blocks is None:
        return None
    matrices = []
    for source, target, seed in projections:
        renumbered = Projection(used.index(source), used.index(target), seed)
        matrices.append(renumbered.at(blocks, used_sectors))
    return as_image(blocks, matrices)


def _are_intertwiners(sectors: Sequence[SectorMaps], plan: Plan, matrices: Sequence[ExactMatrix]) -> bool:
    """Whether each lifted matrix commutes exactly with the generators."""
    return all(
        intertwines(matrix, sectors[projection.source].maps, sectors[projection.target].maps)
        for projection, matrix in zip(plan, matrices)
    )


def _are_as_planned(plan: Plan, matrices: Sequence[ExactMatrix], place: Place) -> bool:
    """Whether the lifted matrices have the very residues that were shown to suffice."""
    return all(reduces_to(matrix, image, place) for matrix, image in zip(matrices, plan.values()))


def _lift_plan(sectors: Sequence[SectorMaps], blocks: ModularBlocks, plan: Plan) -> list[ExactMatrix] | None:
    """Exact intertwiners with the plan's residues. None if the prime of the blocks turns out to be bad."""
    used = blocks.restricted_to(_sectors_used(plan))
    compute = partial(_image, sectors, list(plan))
    for badness, matrices in lifts(sectors, compute, blocks.place, as_image(used, plan.values())):
        # A prime with a larger algebra, or a smaller commutant, refutes ours.
        if badness < used.badness:
            return None
        report("checking symmetries", 0)
        # A guess from too few primes fails this check, and the loop takes more.
        if badness == used.badness and _are_intertwiners(sectors, plan, matrices):
            return matrices if _are_as_planned(plan, matrices, blocks.place) else None
    raise AssertionError


def _lift_in_parts(
    sectors: Sequence[SectorMaps], blocks: ModularBlocks, plan: Plan
) -> list[ExactMatrix] | None:
    """The same, for each set of linked sectors apart, so that each takes only the primes that it needs."""
    if len(sectors) == 1:  # a small job need not load the graph library
        return _lift_plan(sectors, blocks, plan) if plan else []
    sources = np.array([projection.source for projection in plan], dtype=np.int64)
    targets = np.array([projection.target for projection in plan], dtype=np.int64)
    labels = component_labels(len(sectors), sources, targets)
    parts: dict[int, Plan] = {}
    for projection, image in plan.items():
        parts.setdefault(labels[projection.source], {})[projection] = image
    lifted: dict[Projection, ExactMatrix] = {}
    for part in parts.values():
        matrices = _lift_plan(sectors, blocks, part)
        if matrices is None:
            return None
        lifted.update(zip(part, matrices))
    return [lifted[projection] for projection in plan]


def _candidate_places(sectors: Sequence[SectorMaps], field: Field, below: int = 2**21) -> Iterator[Place]:
    """Residue maps of split primes, from which a lift can start."""
    if splits_often(field):
        return (split[0] for split in split_places(field, supply=fast_primes(sectors, below)))
    # Any prime will still serve if there is nothing to lift, as for an irreducible model.
    return (place for place in places(field) if place.prime < below)


@dataclass(frozen=True)
class ProvedBlocks:
    """Blocks modulo a prime that are those of the sectors over ℂ, and the exact maps that prove it."""

    sectors: Sequence[SectorMaps]
    blocks: ModularBlocks
    symmetries: list[list[ExactMatrix]]  # for each sector, matrices that generate its commutant
    links: list[tuple[int, int, ExactMatrix]]  # the source, the target, and the matrix

    def at_good_places(self, field: Field) -> Iterator[ModularBlocks]:
        """The blocks under ever more residue maps of a field that holds the entries, all of good primes."""
        if self.blocks.place.field == field:
            yield self.blocks
        for place in _candidate_places(self.sectors, field, below=self.blocks.place.prime):
            blocks = blocks_modulo(self.sectors, place)
            # The true dimensions are known by now, so a prime is good if it has them.
            if blocks is not None and blocks.badness == self.blocks.badness:
                yield blocks


def prove_blocks(sectors: Sequence[SectorMaps], field: Field) -> ProvedBlocks:
    """The proved blocks, under a residue map of a field that holds the sectors' entries."""
    for sector in sectors:
        require_meataxe_room(sector.size)
    for attempt, place in enumerate(_candidate_places(sectors, field)):
        blocks = blocks_modulo(sectors, place)
        if blocks is None:
            continue
        # Even a bad prime gives a lower bound, for a job that runs out of time.
        at_least(-blocks.badness[0], ALGEBRA_DIM)

        # Each attempt has new random matrices, as the old ones may be to blame and not the prime.
        plan = _plan(sectors, blocks, range(attempt * _MOST_SEEDS, (attempt + 1) * _MOST_SEEDS))
        if plan is None:
            continue
        matrices = _lift_in_parts(sectors, blocks, plan)
        if matrices is None:
            continue

        symmetries = [_known_symmetries(sector) for sector in sectors]
        links = []
        for (source, target, _), matrix in zip(plan, matrices):
            if source == target:
                symmetries[source].append(matrix)
            else:
                links.append((source, target, matrix))
        return ProvedBlocks(sectors, blocks, symmetries, links)
    raise AssertionError


def prove_unsplit(maps: Sequence[SparseMatrix]) -> ProvedBlocks:
    """The proved blocks of a space that is taken as one sector."""
    # A multiple of a generator gives the same algebra, and may lie in a smaller field, as i·Y does.
    sectors = [SectorMaps([matrix.rescaled() for matrix in maps], ())]
    return prove_blocks(sectors, _field_of(sectors))
