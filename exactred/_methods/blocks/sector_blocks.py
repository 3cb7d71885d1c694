"""The blocks of any model on a large space, found one sector at a time.

The sectors fall into two parts, which are proved to have no block in common:

- The *irreducible* ones, each of which is a block by itself. `irreducible_sectors` recognises them with
  sparse work alone, so they may be huge, or number tens of thousands.
- The *rest*, which go to the MeatAxe. `intertwiners` proves their blocks, and which of them share one.

So the algebra is the direct sum of the two parts' algebras, and each question is answered part by part.
A block's multiplicity adds up over its sectors, each counted as often as the full space holds it.

The rest is decomposed modulo a prime, and is described in these words:

    class       an irreducible representation modulo the prime, up to isomorphism. A `catalogue` numbers them.
                The matrices that commute with one are a finite field, its *scalars*. If that has degree e,
                the class stands for e blocks over ℂ.
    component   all copies of one class in one sector
    symmetry    an exact matrix on one sector that commutes with the generators
    link        an exact map from one sector to another that commutes with them. If it does not kill a block,
                then both sectors hold that block.
    probe       a member of the algebra by which the checker sees that two blocks are not isomorphic

Reduction modulo a prime can shrink the algebra or enlarge its commutant. Such a prime is *bad*, and shows a
greater `badness` than the prime of the proof. At a good prime, a random draw may still be *unlucky*.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ..._arithmetic.matrices import ExactMatrix
from ..._arithmetic.sparse import SparseMatrix, direct_sum
from ..._base.deadlines import ALGEBRA_DIM, at_least
from ..._base.sequences import require_items
from ..._closure.closure import close
from ..._model.operators import Operator
from ..._numbers.fields import Field
from ..._numbers.integers import Array
from ..._numbers.numbers import rational
from ..._numbers.primes import Place, places, split_places
from ..orbits.orbit_methods import choose_frame
from ..orbits.orbit_spaces import ClosureSpace
from ..problem import Problem
from ..witnesses import (
    PlaceWitness,
    RanksWitness,
    SectorsAtPlace,
    SectorsWitness,
    SimpleModule,
    SimpleModules,
)
from .block_decomposition import Family, MatrixBlocks, Shape, family_ranks, shape_order
from .central_element import separate
from .commuting_blocks import central_combination
from .intertwiners import (
    ProvedBlocks,
    commutes,
    fast_primes,
    generated_commutant,
    intertwines,
    prove_blocks,
    require_split,
    survives,
)
from .irreducible_sectors import IrreducibleSectors
from .isotypic_components import Recipe
from .modular_blocks import ModularBlocks, SectorMaps, blocks_modulo
from .representations import SectorRepresentation


def _links_survive(proved: ProvedBlocks, blocks: ModularBlocks) -> bool:
    """Whether the links still show, at the prime of `blocks`, which sectors share a class.

    Links lead to the first sector that holds a class. So in each later one, some link must not kill it.
    """
    place = blocks.place
    first_sectors = blocks.first_sectors()
    for index, components in enumerate(blocks.components):
        links = [link.values.numerators_at(place) for source, _, link in proved.links if source == index]
        for number, component in components.items():
            if first_sectors[number] == index:
                continue
            if not any(survives(link, component, place.prime) for link in links):
                return False
    return True


def _rescaling_factors(maps: Sequence[SparseMatrix], place: Place) -> list[int] | None:
    """For each map, the residue of the number by which `rescaled` multiplies it. None if one has none."""
    factors = []
    for matrix in maps:
        rescaled = matrix.rescaled().values.at(place) % place.prime
        factor = 1
        if rescaled.any():
            position = rescaled.argmax()
            entry = int(matrix.values.at(place)[position]) % place.prime
            if not entry:
                return None
            factor = int(rescaled[position]) * pow(entry, -1, place.prime) % place.prime
        factors.append(factor)
    return factors


def _restated(recipe: Recipe, factors: Sequence[int], prime: int) -> Recipe:
    """A recipe in the generators, from one in these multiples of them."""
    weights = np.array([1, *factors], dtype=np.int64)
    return [(np.array(forms, dtype=np.int64) * weights % prime).tolist() for forms in recipe]


def _rest_witnesses(
    sectors: Sequence[SectorMaps], proved: ProvedBlocks, maps: Sequence[SparseMatrix], place: Place
) -> list[PlaceWitness] | None:
    """What the checker needs of each sector under one residue map. None if its prime is bad or unlucky."""
    # The proof used multiples of the generators, which have the same modules. The certificate may have a
    # larger field or another prime, and then the MeatAxe runs again, on the generators themselves.
    factors = _rescaling_factors(maps, place) if place == proved.blocks.place else None
    blocks = proved.blocks if factors else blocks_modulo(sectors, place)
    factors = factors or [1] * len(maps)
    if blocks is None or blocks.badness != proved.blocks.badness or not _links_survive(proved, blocks):
        return None
    probe = blocks.catalogue.separating_probe()
    if probe is None:
        return None

    witnesses = []
    for index, symmetries in enumerate(proved.symmetries):
        commutant = None
        if symmetries:
            images = [symmetry.values.numerators_at(place) for symmetry in symmetries]
            generated = generated_commutant(blocks.decomposition(index), images, place.prime)
            if generated is None:
                return None
            commutant = generated.witness(place.prime)
        modules = []
        for component in blocks.components[index].values():
            seeds = component.basis[:, 0]  # the vector that generates each copy
            element = _restated(component.recipe, factors, place.prime)
            modules.append(SimpleModule(element, component.factor, seeds, component.covector))
        algebra = SimpleModules(modules, _restated(probe, factors, place.prime))
        witnesses.append(PlaceWitness(place, algebra, commutant))
    return witnesses


def _without_denominator(matrix: ExactMatrix) -> ExactMatrix:
    """A multiple with whole entries, which has residues at every prime."""
    return matrix * matrix.values.denominator


class SectorBlocks(MatrixBlocks):
    """The blocks of the irreducible sectors, and those of the rest."""

    def __init__(self, representation: SectorRepresentation) -> None:
        self._by_sectors = representation
        self._split = split = representation.split
        self._denominator = math.prod(matrix.values.denominator for matrix in representation.maps)

        place = next(places(representation.field, self._denominator))
        self._irreducible = IrreducibleSectors(split, representation.maps, place)
        irreducible = self._irreducible.sectors
        sizes = split.sizes[irreducible].tolist()
        self._irreducible_shapes: list[Shape] = list(zip(sizes, split.copies[irreducible].tolist()))
        at_least(sum(size**2 for size in sizes), ALGEBRA_DIM)

        # Links lead to the first sector that holds a block. The largest sectors go first, as they tend to
        # hold the most blocks, so that few links are needed.
        rest = np.delete(np.arange(len(split.sizes)), irreducible)
        self._rest: Array = rest[np.argsort(-split.sizes[rest], kind="stable")]
        self._proved: ProvedBlocks | None = None
        self._rest_counts: list[tuple[Shape, int]] = []
        if len(rest):
            rescaled = [matrix.rescaled() for matrix in representation.maps]
            self._proved = prove_blocks(
                self._on_rest(rescaled, central_combination(rescaled)), representation.field
            )
            blocks = self._proved.blocks
            # A class whose scalars have degree e is e blocks over ℂ.
            for shape, factor in zip(self._class_shapes(blocks), blocks.catalogue.classes):
                self._rest_counts.append((shape, factor.component.degree))

        irreducible_counts = [(shape, 1) for shape in self._irreducible_shapes]
        super().__init__(representation, irreducible_counts + self._rest_counts)

    def _on_rest(self, maps: list[SparseMatrix], central: SparseMatrix | None = None) -> list[SectorMaps]:
        """The maps on each sector of the rest, with a matrix that commutes with them if one is given."""
        sectors = []
        for sector in self._rest.tolist():
            on_sector = [self._split.on_sector(matrix, sector) for matrix in maps]
            symmetry = None if central is None else self._split.on_sector(central, sector)
            sectors.append(SectorMaps(on_sector, self._split.symmetries.get(sector, ()), symmetry))
        return sectors

    def _class_shapes(self, blocks: ModularBlocks) -> list[Shape]:
        """For each class of the rest, its size and its multiplicity in the full space."""
        classes = blocks.catalogue.classes
        multiplicities = [0] * len(classes)
        for components, sector_copies in zip(blocks.components, self._split.copies[self._rest].tolist()):
            for number, component in components.items():
                multiplicities[number] += sector_copies * component.copies
        return [(factor.component.size, count) for factor, count in zip(classes, multiplicities)]

    def _assembled(self, on_rest: list[SparseMatrix], values: Sequence[int] | None = None) -> SparseMatrix:
        """The matrix with these blocks on the rest, and these numbers, or 0, on the irreducible sectors."""
        split = self._split
        irreducible = self._irreducible.sectors
        numbers = np.array([0] * len(irreducible) if values is None else values, dtype=np.int64)
        joined = direct_sum([SparseMatrix.diagonal(np.repeat(numbers, split.sizes[irreducible])), *on_rest])
        # Put the sectors back into the representation's order.
        return joined.permuted(np.argsort(split.coordinates(np.concatenate([irreducible, self._rest]))))

    # Telling the blocks apart

    @cached_property
    def _rest_separation(self) -> tuple[list[SparseMatrix], dict[Family, list[int]]]:
        """The separator on each sector of the rest, and the sectors that hold each of their families."""
        if self._proved is None:
            return [], {}
        central = separate(self._proved, self.representation.field)
        shapes = self._class_shapes(central.blocks)
        sectors_of: dict[Family, list[int]] = {}
        for sector, components in zip(self._rest.tolist(), central.blocks.components):
            for number in components:
                sectors = sectors_of.setdefault(Family(shapes[number], central.factor_of_class[number]), [])
                # A family may be several classes modulo the prime.
                if sector not in sectors:
                    sectors.append(sector)
        return central.matrices, sectors_of

    @cached_property
    def _irreducible_values(self) -> list[int]:
        """The separator's values on the irreducible sectors: the first whole numbers that are still free."""
        _, families = self._rest_separation
        taken = {-family.factor.coefficients[0] for family in families if family.factor.degree == 1}
        free = (value for value in itertools.count() if rational(value) not in taken)
        return list(itertools.islice(free, len(self._irreducible_shapes)))

    @cached_property
    def family_sectors(self) -> dict[Family, list[int]]:
        require_items(len(self._irreducible_shapes), "blocks")
        sectors = self._irreducible.sectors.tolist()
        sectors_of = {}
        for shape, value, sector in zip(self._irreducible_shapes, self._irreducible_values, sectors):
            sectors_of[Family.single(shape, value)] = [sector]
        return sectors_of | self._rest_separation[1]

    def _separate(self) -> tuple[SparseMatrix, list[Family]]:
        separator = self._assembled(self._rest_separation[0], self._irreducible_values)
        return separator, list(self.family_sectors)

    # Ranks

    def _irreducible_ranks(self, coordinates: ExactMatrix) -> list[int]:
        """The rank in each irreducible sector. Its copies act alike, so that is the rank of a matrix."""
        split = self._split
        touched, _ = self._by_sectors.touched(coordinates, self._irreducible.sectors)
        sectors, copies_touched = np.unique(touched, return_counts=True)
        ranks = np.zeros(len(split.sizes), dtype=np.int64)
        ranks[sectors] = 1
        for sector in sectors[copies_touched > 1].tolist():
            # The matrix has a row for each copy, which holds all the states' parts in that copy.
            parts = coordinates.rows(slice(split.column_edges[sector], split.column_edges[sector + 1]))
            ranks[sector] = parts.reshape(int(split.copies[sector]), -1).rank()
        return list(ranks[self._irreducible.sectors].tolist())

    def _rest_ranks(self, coordinates: ExactMatrix) -> list[tuple[Shape, int]]:
        """The shape and the rank of each block of the rest."""
        sectors, starts = self._by_sectors.touched(coordinates, self._rest)
        pairs: list[tuple[Shape, int]] = []
        if not len(sectors):
            # All ranks are 0, so the blocks need no telling apart.
            for shape, count in self._rest_counts:
                pairs += [(shape, 0)] * count
            return pairs

        # The orbit stays within the copies that the states touch, and can meet only their families.
        on_rest, sectors_of = self._rest_separation
        separator = self._split.on_sectors(self._assembled(on_rest), sectors)
        maps = [self._split.on_sectors(matrix, sectors) for matrix in self.representation.maps]
        touched = set(sectors.tolist())
        met = [family for family, holders in sectors_of.items() if touched.intersection(holders)]
        on_orbit = close(maps, starts).restrict(separator)
        ranks = dict(zip(met, family_ranks(on_orbit, met, self.representation.field)))
        for family in sectors_of:
            for rank in ranks.get(family, [0] * family.factor.degree):
                pairs.append((family.shape, rank))
        return pairs

    def ranks(self, problem: Problem) -> list[int]:
        coordinates = self._by_sectors.coordinates(problem.states)
        pairs = list(zip(self._irreducible_shapes, self._irreducible_ranks(coordinates)))
        pairs += self._rest_ranks(coordinates)
        # The sort is stable, so this is the order that `separation` gives the families.
        pairs.sort(key=lambda pair: shape_order(pair[0]))
        return [rank for _, rank in pairs]

    # The algebra and its commutant

    def contains(self, operator: Operator) -> bool:
        """Whether the operator is in the algebra.

        The generators are Hermitian, so the algebra is all that commutes with its commutant. That is all that
        keeps each copy of a sector, acts alike on the copies, and commutes with the symmetries and the links.
        """
        matrix = self.representation.represent(operator)
        if matrix is None:
            return False
        if self._proved is None:
            return True  # every matrix on an irreducible sector is in the algebra
        parts = [self._split.on_sector(matrix, sector) for sector in self._rest.tolist()]
        for part, symmetries in zip(parts, self._proved.symmetries):
            if not all(commutes(symmetry, [part]) for symmetry in symmetries):
                return False
        return all(
            intertwines(link, [parts[source]], [parts[target]]) for source, target, link in self._proved.links
        )

    def symmetries(self) -> list[SparseMatrix]:
        if self._proved is None:
            return []
        # A sector's list begins with its known symmetries, if any. Projections of random
        # matrices onto the commutant follow where they are needed, so the last is the most generic.
        on_rest = []
        for symmetries, sector in zip(self._proved.symmetries, self._proved.sectors):
            if symmetries:
                on_rest.append(SparseMatrix.from_dense(symmetries[-1]).rescaled())
            else:
                on_rest.append(SparseMatrix.identity(sector.size))
        return [self.representation.on_full_space(self._assembled(on_rest))]

    # Witnesses

    def _witness_at(self, sectors: Sequence[SectorMaps], place: Place) -> SectorsAtPlace | None:
        """What the checker needs under one residue map. None if its prime is bad or unlucky."""
        probe = self._irreducible.probe_at(place)
        if probe is None:
            return None
        maps = self.representation.maps
        rest = [] if self._proved is None else _rest_witnesses(sectors, self._proved, maps, place)
        return None if rest is None else SectorsAtPlace(place, probe, rest)

    def _at_split_prime(self, field: Field, avoid: int) -> list[SectorsAtPlace]:
        """The same under all residue maps of one prime, as the checker trusts no single root of the field."""
        require_split(field)
        sectors = self._on_rest(self.representation.maps)
        for of_one_prime in split_places(field, avoid * self._denominator, fast_primes(sectors)):
            witnesses = list(filter(None, map(partial(self._witness_at, sectors), of_one_prime)))
            if len(witnesses) == len(of_one_prime):
                return witnesses
        raise AssertionError

    def witness(self) -> SectorsWitness:
        symmetries = []
        links = []
        if self._proved is not None:
            for of_sector in self._proved.symmetries:
                symmetries.append(list(map(_without_denominator, of_sector)))
            for source, target, link in self._proved.links:
                links.append((source, target, _without_denominator(link)))
        return SectorsWitness(
            self._split,
            self._irreducible.seeds,
            self._irreducible.as_closure(),
            self._rest,
            symmetries,
            links,
            self._at_split_prime,
        )

    def ranks_witness(self, problem: Problem) -> RanksWitness:
        """The witnesses of the blocks and of the orbit, at a prime where the orbit keeps its dimension.

        A block's rank modulo a prime is a lower bound. The orbit's dimension is Σ size·rank over the blocks,
        so if that does not drop, then no rank does.
        """
        blocks = self.witness()
        orbit = ClosureSpace(problem, choose_frame(problem)).witness()

        def at_prime_that_keeps_the_orbit(field: Field, avoid: int) -> Sequence[SectorsAtPlace]:
            while True:
                witnesses = self._at_split_prime(field, avoid)
                if all(orbit.closure.bound_at(witness.place) is not None for witness in witnesses):
                    return witnesses
                avoid *= witnesses[0].place.prime

        return RanksWitness(replace(blocks, at_split_prime=at_prime_that_keeps_the_orbit), orbit)
