"""Simple modules modulo a prime, by Norton's test in the form of Holt and Rees.

Let g be irreducible, and let g(a), for an element a of the algebra, have nullity deg g on a module. A proper
submodule either holds all of that kernel, or its annihilator holds all of the kernel in the dual. So if one
vector of the kernel generates the module, and one covector the dual, the module is simple.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain
from typing import Any

from ..budget import INTEGER_BYTES, Budget
from ..document import integers, list_of, record, require
from ..field import Field
from .kernels import Multiplier, multiplier, rank
from .ranks import Matrix, Vector, modulo
from .residues import Map, Residues, Square, transposed
from .spans import Span

ELEMENT = list_of(list_of(integers, may_be_empty=False), may_be_empty=False)
_MODULE = record(seeds=list_of(integers), element=ELEMENT, factor=integers, covector=integers)
MODULE_LIST = list_of(_MODULE)
SIMPLE_MODULES = record(modules=MODULE_LIST, probe=ELEMENT)

Element = list[list[Vector]]  # a sum of products of affine forms in the generators


@dataclass
class Simple:
    """A simple module whose endomorphisms have degree at most `degree`.

    Each seed generates an image of it in the space, and `images` lists the images of its basis.
    """

    dim: int
    degree: int
    generators: list[Square]
    seeds: list[Vector]
    images: list[Vector]


def _read_element(ring: Residues, entry: Element, generators: int) -> Element:
    return [[ring.read(form, "a form", generators + 1) for form in product] for product in entry]


def _matrix_of(ring: Residues, element: Element, generators: Sequence[Square]) -> Square:
    """The last form of a product acts first."""
    products = (
        reduce(ring.compose, (ring.affine(form, generators) for form in reversed(product)))
        for product in element
    )
    return reduce(lambda total, each: ring.affine([0, 1, 1], [total, each]), products)


def _spin(ring: Residues, maps: Sequence[Map], seed: Vector, most: int) -> tuple[list[Vector], list[Square]]:
    """A basis of the module that the seed generates, seed first, and the maps' matrices in that basis."""
    span, basis = Span(len(seed), ring.prime, ring.budget), list[Vector]()

    def coordinates(vector: Vector) -> Vector:
        """The vector in terms of the basis, which it joins if it is new."""
        # Invariant: each row of the span carries, after its entries, its own coordinates in the basis.
        unit = [0] * len(basis) + [1]
        remainder = span.add(vector + unit + [0] * (most - len(basis)))
        if remainder is not None:
            return [-entry % ring.prime for entry in remainder[: len(basis)]]
        require(len(basis) < most, "the seeds do not generate copies of one module")
        ring.budget.hold(len(vector) + 2 * len(maps) * len(basis), INTEGER_BYTES)
        basis.append(vector)
        return unit

    require(coordinates(seed), "a seed or a covector is zero")
    images = [[coordinates(each(vector)) for each in maps] for vector in basis]  # the basis grows meanwhile
    return basis, [[row + [0] * (len(basis) - len(row)) for row in rows] for rows in zip(*images)]


def _spin_side_by_side(
    ring: Residues, maps: Sequence[Multiplier], seeds: list[Vector]
) -> tuple[list[list[Vector]], list[Square]]:
    """The module that the seeds generate together: its basis as seen from each seed, and its matrices."""
    size = len(seeds[0])
    parts = [slice(start, start + size) for start in range(0, len(seeds) * size, size)]

    def on_each_part(times: Multiplier) -> Map:
        return lambda vector: list(chain.from_iterable(times(vector[part]) for part in parts))

    joined = [entry for seed in seeds for entry in seed]
    basis, matrices = _spin(ring, [*map(on_each_part, maps)], joined, size // len(seeds))
    return [[vector[part] for vector in basis] for part in parts], matrices


def _require_simple(
    ring: Residues, generators: list[Square], singular: Square, nullity: int, covector: Vector
) -> None:
    """Norton's test, where `singular` is g(a), and the first basis vector is known to generate the module."""
    dim = len(singular)
    kills_both = not any(singular[0]) and not any(ring.dot(row, covector) for row in singular)
    require(kills_both and ring.rank(singular) == dim - nullity, "a factor's kernel is not as stated")
    dual_basis, _ = _spin(ring, [ring.action(transposed(each)) for each in generators], covector, dim)
    require(len(dual_basis) == dim, "a module is not shown to be simple")


def _read_simple(ring: Residues, entry: dict[str, Any], maps: Sequence[Multiplier], size: int) -> Simple:
    degree = len(entry["factor"]) - 1
    seeds = [ring.read(each, "a seed", size) for each in entry["seeds"]]
    factor, covector = (
        ring.read(entry["factor"], "a factor", degree + 1),
        ring.read(entry["covector"], "a covector", size),
    )
    require(seeds and 0 < degree <= size and factor[-1] == 1, "a module lacks seeds, or a monic factor")
    require(ring.is_irreducible(factor), "a factor is not irreducible")
    images, generators = _spin_side_by_side(ring, maps, seeds)
    element = _matrix_of(ring, _read_element(ring, entry["element"], len(maps)), generators)
    on_module = [ring.dot(covector, vector) for vector in images[0]]
    _require_simple(ring, generators, ring.polynomial_at(factor, element), degree, on_module)
    return Simple(len(element), degree, generators, seeds, [vector for each in images for vector in each])


def marks(probe: Element, modules: Sequence[Simple], prime: int, budget: Budget) -> list[tuple[int, int]]:
    """Each module's dimension and, if another has the same, the probe's trace. Isomorphic ones agree."""
    ring, of_dim = Residues(prime, budget), Counter(module.dim for module in modules)

    def trace(module: Simple) -> int:
        return sum(row[k] for k, row in enumerate(_matrix_of(ring, probe, module.generators))) % prime

    return [(module.dim, trace(module) if of_dim[module.dim] > 1 else 0) for module in modules]


def simple_modules(
    field: Field, entry: dict[str, Any], maps: Sequence[Matrix], prime: int, root: int
) -> list[Simple]:
    """Simple modules, no two of which are isomorphic: they differ in dimension, or in the probe's trace."""
    budget, size = field.budget, len(maps[0].rows) // field.degree
    ring = Residues(prime, budget)
    probe = _read_element(ring, entry["probe"], len(maps))
    actions = [multiplier(modulo(field, matrix, prime, root).rows, prime, budget) for matrix in maps]
    modules = [_read_simple(ring, module, actions, size) for module in entry["modules"]]
    require(
        len(set(marks(probe, modules, prime, budget))) == len(modules), "two modules are not shown to differ"
    )
    return modules


def true_modules(
    field: Field, proof: Any, maps: Sequence[Matrix], symmetries: Sequence[Matrix], prime: int, root: int
) -> list[Simple]:
    """Simple modules modulo the prime that fill the space, and whose commutant the symmetries generate.

    If the symmetries commute with the maps exactly, each module gives as many blocks over ℂ as its degree.
    """
    simples = simple_modules(field, proof["algebra"], maps, prime, root)
    basis = [vector for module in simples for vector in module.images]
    is_basis = len(basis) == len(maps[0].rows) // field.degree == rank(basis, prime, field.budget)
    require(is_basis, "the modules do not add up to the space")
    require(("commutant" in proof) == bool(symmetries), "the symmetries and their modules must come together")
    symmetric = simple_modules(field, proof["commutant"], symmetries, prime, root) if symmetries else []
    generated_at_least = max(sum(module.dim**2 // module.degree for module in symmetric), 1)
    commutant_at_most = sum(module.degree * len(module.seeds) ** 2 for module in simples)
    require(generated_at_least >= commutant_at_most, "the symmetries are not shown to generate the commutant")
    return simples
