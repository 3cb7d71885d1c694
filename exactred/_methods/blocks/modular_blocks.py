"""The blocks of several sectors modulo one prime.

The MeatAxe runs on each sector alone, which is far cheaper than on their sum. But one irreducible
representation may occur in several sectors. So each that is found goes into a `Catalogue`, which sorts them
into isomorphism classes.

Invariant: two components have the same class number exactly if they are isomorphic, and then each generator
has the same matrix on all their copies. That lets `intertwiners` write down maps from one sector to another.

A sector may come with a known symmetry that has no rational eigenvalues, such as T + T⁻¹ for a translation T.
Modulo a suitable prime it has eigenvalues, and the MeatAxe then runs on each of its smaller eigenspaces.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._arithmetic import modular
from ..._arithmetic.matrices import ExactMatrix, require_dense
from ..._arithmetic.modular import ModularMap, multiply
from ..._arithmetic.sparse import SparseMatrix
from ..._base.deadlines import ALGEBRA_DIM, at_least, bounding
from ..._base.jobs import spread
from ..._closure.spinning import replay, spin_words
from ..._numbers.integers import Array
from ..._numbers.primes import Place, residues
from .isotypic_components import IsotypicComponent, IsotypicDecomposition, Recipe
from .meataxe import PROBE_LENGTHS, decompose_modulo
from .norton_criterion import algebra_member, polynomial_at
from .sector_basis import Tiles


def reduced_map(matrix: SparseMatrix, place: Place) -> ModularMap:
    """The matrix under a residue map. Unlike `ModularMap.of`, this divides by its denominator."""
    if matrix.values.denominator == 1:
        return ModularMap.of(matrix, place)
    return ModularMap(matrix.pattern(matrix.values.at(place)), place.prime)


def require_meataxe_room(size: int) -> None:
    """Refuse a sector that is too large to decompose within the memory limit."""
    require_dense(size, size, "the block decomposition of a sector", 200)


class SectorMaps(NamedTuple):
    """The generators on one sector, and the symmetries of them that are known.

    Attributes:
        tiles: The diagonal blocks of one that the split gave, if any.
        central: A combination of the generators that commutes with them all, such as a uniform field.
    """

    maps: Sequence[SparseMatrix]
    tiles: Tiles
    central: SparseMatrix | None = None

    @property
    def size(self) -> int:
        """The sector's dimension."""
        return self.maps[0].shape[0]

    @property
    def denominator(self) -> int:
        """A prime that divides this gives no residues."""
        denominators = [matrix.values.denominator for matrix in self.maps]
        for tile, _ in self.tiles:
            denominators.append(tile.values.denominator)
        return math.lcm(*denominators)

    def at(self, place: Place) -> list[ModularMap]:
        """The generators under a residue map."""
        return [reduced_map(matrix, place) for matrix in self.maps]


class CompositionFactor:
    """An irreducible representation: the first copy of a component, in a space with these generators."""

    def __init__(self, component: IsotypicComponent, generators: Sequence[ModularMap]) -> None:
        self.component = component
        self.prime = generators[0].prime
        self.dim = int(component.basis.shape[1])
        self._generators = generators

    @cached_property
    def matrices(self) -> Array:
        """Each generator's. Row k of a matrix is the image of basis vector k."""
        basis = self.component.basis[0]
        images = np.concatenate([generator.on_rows(basis) for generator in self._generators])
        return multiply(images, self.component.dual[0].T, self.prime).reshape(-1, self.dim, self.dim)

    def _maps(self) -> list[ModularMap]:
        return [ModularMap(matrix.T, self.prime) for matrix in self.matrices]

    def matrix_of(self, recipe: Recipe) -> Array:
        """The matrix of a member of the algebra."""
        return np.asarray(algebra_member(recipe, self._maps()).matrix.T)

    def signature(self, recipe: Recipe) -> tuple[int, int]:
        """The dimension, and the trace of a member of the algebra. Isomorphic factors agree in both."""
        return self.dim, int(self.matrix_of(recipe).trace() % self.prime)

    def _is_isomorphism(self, change: Array, other: "CompositionFactor") -> bool:
        """Whether the matrix, which is not zero, intertwines the two. By Schur's lemma it is invertible."""
        for mine, theirs in zip(self.matrices, other.matrices):
            if multiply(-mine, change, self.prime, multiply(change, theirs, self.prime)).any():
                return False
        return True

    def _isomorphism(self, other: "CompositionFactor") -> Array | None:
        """The images of this basis under an isomorphism to the other factor. None exactly if there is none.

        An isomorphism takes basis vector 0 into the kernel of f(element). That kernel is a single line over
        the scalars, so any of its vectors will do. The same words then give the images of a whole basis.
        """
        component = self.component
        singular = polynomial_at(component.factor, other.matrix_of(component.recipe), self.prime)
        rows, pivots, _ = modular.eliminate(singular.T, self.prime)
        if len(pivots) != self.dim - component.degree:
            return None

        # Read one kernel vector off the echelon form.
        free = min(set(range(self.dim)) - set(pivots))
        seed = np.zeros(self.dim)
        seed[free] = 1
        seed[pivots] = -rows[:, free]

        steps, words = spin_words(self._maps(), np.eye(1, self.dim), self.prime, keep=True)
        change = modular.solve(words, replay(steps, other._maps(), seed[None, None])[:, 0], self.prime)
        assert change is not None  # vector 0 generates the factor
        return change if self._is_isomorphism(change, other) else None

    def aligned(self, other: "CompositionFactor") -> IsotypicComponent | None:
        """The other's component, in a basis where it has these matrices. None exactly if there is none."""
        prime = self.prime
        basis = other.component.basis
        dual = other.component.dual
        if not np.array_equal(self.matrices, other.matrices):
            change = self._isomorphism(other)
            if change is None:
                return None
            inverse = modular.solve(change, np.eye(self.dim), prime)
            assert inverse is not None
            basis = np.stack([multiply(change, copy, prime) for copy in basis])
            dual = np.stack([multiply(inverse.T, copy, prime) for copy in dual])
        # Norton's covector moves along: it keeps its values on the first copy's basis.
        values = multiply(self.component.covector[None], self.component.basis[0].T, prime)
        covector = multiply(values, dual[0], prime)[0]
        return replace(self.component, basis=basis, dual=dual, covector=covector)


class Catalogue:
    """One composition factor from each isomorphism class. A class's number is its position in `classes`."""

    def __init__(self, generator_count: int, prime: int) -> None:
        self.classes: list[CompositionFactor] = []
        self._generator_count = generator_count
        self._prime = prime
        # A signature costs several dense products. So a class waits without one, listed by its dimension,
        # until a factor of that dimension has to be compared with it.
        self._waiting: dict[int, list[int]] = {}
        self._by_signature: dict[tuple[int, int], list[int]] = {}
        self._by_hash: dict[int, int] = {}  # of the matrices, for the classes that have a signature

    @cached_property
    def _recipes(self) -> list[Recipe]:
        """Random products: one for the signatures, and then ever longer ones for `separating_probe`."""
        random = np.random.RandomState(self._prime)
        recipes = []
        for length in (PROBE_LENGTHS[1], *PROBE_LENGTHS):
            forms = random.randint(self._prime, size=(length, self._generator_count + 1))
            recipes.append([forms.tolist()])
        return recipes

    def add(self, factor: CompositionFactor) -> int:
        """The number of a new class, for a factor that is known to be in none of the others."""
        number = len(self.classes)
        self.classes.append(factor)
        self._waiting.setdefault(factor.dim, []).append(number)
        return number

    def file(self, factor: CompositionFactor) -> tuple[int, IsotypicComponent]:
        """The number of the factor's class, which may be new, and its component in that class's basis."""
        if factor.dim not in self._waiting:
            return self.add(factor), factor.component
        # Mostly the matrices of an isomorphic factor are the very same.
        known = self._by_hash.get(hash(factor.matrices.tobytes()))
        component = None if known is None else self.classes[known].aligned(factor)
        if known is not None and component is not None:
            return known, component

        recipe = self._recipes[0]
        for number in self._waiting[factor.dim]:
            self._by_signature.setdefault(self.classes[number].signature(recipe), []).append(number)
            self._by_hash[hash(self.classes[number].matrices.tobytes())] = number
        self._waiting[factor.dim] = []

        # Another signature proves another class. An equal one proves nothing, so the isomorphism is built.
        candidates = self._by_signature.setdefault(factor.signature(recipe), [])
        for number in candidates:
            component = self.classes[number].aligned(factor)
            if component is not None:
                return number, component
        candidates.append(len(self.classes))
        self._by_hash[hash(factor.matrices.tobytes())] = len(self.classes)
        self.classes.append(factor)
        return len(self.classes) - 1, factor.component

    def separating_probe(self) -> Recipe | None:
        """For a certificate: a member of the algebra whose trace differs on classes of equal dimension."""
        dims = Counter(factor.dim for factor in self.classes)
        rivals = [factor for factor in self.classes if dims[factor.dim] > 1]
        for recipe in self._recipes[1:]:
            if len({factor.signature(recipe) for factor in rivals}) == len(rivals):
                return recipe
        return None


def eigenvalues(tiles: Tiles, place: Place) -> list[int] | None:
    """The distinct eigenvalues of a symmetry modulo the prime. None if some lie in a larger field."""
    found: set[int] = set()
    for tile, _ in tiles:
        roots = modular.characteristic_polynomial(tile.values.at(place), place.prime).roots()
        if sum(count for _, count in roots) < tile.shape[0]:
            return None
        for root, _ in roots:
            found.add(int(root))
    return sorted(found)


def _tile_eigenspace(tile: ExactMatrix, root: int, roots: Sequence[int], place: Place) -> tuple[Array, Array]:
    """A basis of one eigenspace, and a dual basis that vanishes on the others, both as rows."""
    prime = place.prime
    matrix = tile.values.at(place)
    identity = np.eye(tile.shape[0])
    # The tile is central in a finite group's algebra, so it is diagonalisable, and Lagrange's formula holds.
    projector = identity
    for other in set(roots) - {root}:
        shifted = residues(matrix - other * identity, prime)
        projector = multiply(projector, residues(shifted * pow(root - other, -1, prime), prime), prime)
    basis, pivots, _ = modular.eliminate(projector.T, prime)
    return basis, projector[pivots]


def _eigenspace(tiles: Tiles, root: int, roots: Sequence[int], place: Place) -> tuple[ModularMap, ModularMap]:
    """The same for the whole symmetry. They are block diagonal, as it is."""
    counts = [count for _, count in tiles]
    bases, duals = zip(*(_tile_eigenspace(tile, root, roots, place) for tile, _ in tiles))
    return _tiled(bases, counts, place.prime), _tiled(duals, counts, place.prime)


def _tiled(blocks: Sequence[Array], counts: Sequence[int], prime: int) -> ModularMap:
    """The block-diagonal matrix that has each block so many times."""
    matrix = np.zeros(np.array(counts) @ np.array([block.shape for block in blocks]))
    row = column = 0
    for block, count in zip(blocks, counts):
        height, width = block.shape
        for _ in range(count):
            matrix[row : row + height, column : column + width] = block
            row += height
            column += width
    return ModularMap.from_dense(matrix, prime)


def _run_meataxe(generators: Sequence[ModularMap]) -> list[IsotypicComponent] | None:
    """The MeatAxe on an invariant subspace, where the algebra is a lower bound on the whole one."""
    with bounding(ALGEBRA_DIM):
        found = decompose_modulo(generators)
        if found is None:
            return None
        at_least(found.algebra_dim)
    return found.components


def _embedded(vectors: Array, embedding: ModularMap) -> Array:
    """The embedding, applied along the last axis."""
    images = embedding.on_rows(vectors.reshape(-1, vectors.shape[-1]))
    return images.reshape(*vectors.shape[:-1], -1)


def _on_subspace(
    generators: Sequence[ModularMap], basis: ModularMap, dual: ModularMap
) -> list[IsotypicComponent] | None:
    """The components inside an invariant subspace, in the coordinates of the whole sector."""
    embedding = basis.transposed()
    columns = embedding.on_columns(np.eye(basis.shape[0]))
    restricted = []
    for generator in generators:
        matrix = dual.on_columns(generator.on_columns(columns))
        restricted.append(ModularMap.from_dense(matrix, generator.prime))
    found = _run_meataxe(restricted)
    if found is None:
        return None
    dual_embedding = dual.transposed()
    return [
        replace(
            component,
            basis=_embedded(component.basis, embedding),
            dual=_embedded(component.dual, dual_embedding),
            covector=_embedded(component.covector, dual_embedding),
        )
        for component in found
    ]


def _components(
    generators: Sequence[ModularMap], tiles: Tiles, place: Place
) -> list[IsotypicComponent] | None:
    """Components that fill a sector. Those from different eigenspaces of its symmetry may be isomorphic."""
    roots = eigenvalues(tiles, place)
    if not roots:
        return _run_meataxe(generators)
    components = []
    for root in roots:
        found = _on_subspace(generators, *_eigenspace(tiles, root, roots, place))
        if found is None:
            return None
        components += found
    return components


def _joined(components: Sequence[IsotypicComponent]) -> IsotypicComponent:
    """One component with all the copies of some that act alike."""
    if len(components) == 1:
        return components[0]
    basis = np.concatenate([component.basis for component in components])
    dual = np.concatenate([component.dual for component in components])
    return replace(components[0], basis=basis, dual=dual)


@dataclass(frozen=True)
class ModularBlocks:
    """The decomposition of some sectors under the residue map `place`."""

    place: Place
    catalogue: Catalogue
    components: list[dict[int, IsotypicComponent]]  # for each sector, by the number of their class

    def decomposition(self, sector: int) -> IsotypicDecomposition:
        """That of one sector. It has no probe, as the catalogue tells its components apart."""
        return IsotypicDecomposition(list(self.components[sector].values()), [])

    def restricted_to(self, sectors: Sequence[int]) -> "ModularBlocks":
        """The blocks of these sectors alone."""
        return replace(self, components=[self.components[sector] for sector in sectors])

    def first_sectors(self) -> dict[int, int]:
        """For each class, the first sector that holds it."""
        first: dict[int, int] = {}
        for sector, components in enumerate(self.components):
            for number in components:
                first.setdefault(number, sector)
        return first

    @cached_property
    def badness(self) -> tuple[int, int]:
        """Minus the algebra's dimension, and the commutant's dimension, on the sum of the sectors.

        Reduction can only shrink an algebra and grow a commutant. So this is least at the *good* primes,
        which have the structure of ℂ. All but finitely many primes are good.
        """
        copies: Counter[int] = Counter()
        for components in self.components:
            for number, component in components.items():
                copies[number] += component.copies
        algebra_dim = commutant_dim = 0
        for number, count in copies.items():
            component = self.catalogue.classes[number].component
            algebra_dim += component.degree * component.size**2
            commutant_dim += component.degree * count**2
        return -algebra_dim, commutant_dim


def blocks_modulo(sectors: Sequence[SectorMaps], place: Place) -> ModularBlocks | None:
    """The blocks under a residue map. None if the MeatAxe fails there, or the prime divides a denominator."""
    if any(sector.denominator % place.prime == 0 for sector in sectors):
        return None
    tasks = [(sector.at(place), sector.tiles, place) for sector in sectors]
    # Threads make this three times slower: the MeatAxe's many small steps fight over the interpreter's lock.
    # So the sectors are spread only over an executor that the user gave.
    results = spread(_components, tasks, heavy=False) if len(tasks) > 1 else [_components(*tasks[0])]

    catalogue = Catalogue(len(sectors[0].maps), place.prime)
    by_sector: list[dict[int, IsotypicComponent]] = []
    for (generators, tiles, _), found in zip(tasks, results):
        if found is None:
            return None
        # One run of the MeatAxe gives no two isomorphic components, so the very first needs no comparing.
        are_all_new = not by_sector and not tiles
        by_class: dict[int, list[IsotypicComponent]] = {}
        for component in found:
            factor = CompositionFactor(component, generators)
            if are_all_new:
                by_class[catalogue.add(factor)] = [component]
            else:
                number, aligned = catalogue.file(factor)
                by_class.setdefault(number, []).append(aligned)
        by_sector.append({number: _joined(parts) for number, parts in by_class.items()})
    return ModularBlocks(place, catalogue, by_sector)
