"""What each method hands over as its proof.

A witness is plain data. The method that made it has proved its answer already, and `_certificates` turns it
into JSON, from which the checker proves the answer again. docs/certificates.md says why each suffices, under
the name that is given here in quotes.

Most proofs of a dimension have two halves. Exact identities show that a space is invariant, which bounds the
dimension from above. Vectors that are independent modulo a prime are independent over ℂ, which bounds it from
below: that half is an `Independent`.

A *place* is a prime with a residue map from the numbers' field to the integers modulo that prime. The
*module* is the space on which a proof of blocks lets the generators act: the full space, or one copy of each
of some invariant subspaces, its *sectors*.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from .._arithmetic.matrices import ExactMatrix, hstack
from .._arithmetic.polynomials import Polynomial
from .._arithmetic.sparse import SparseMatrix
from .._closure.closure import Closure
from .._closure.lumping import Partition
from .._closure.spinning import Step
from .._closure.subspace import GradedPart
from .._frames.basis_frames import Frame
from .._numbers.enclosures import Enclosure
from .._numbers.fields import Field
from .._numbers.integers import Array
from .._numbers.primes import Place
from .._operators.strings import PauliString
from .blocks.sector_basis import Split


@dataclass(frozen=True)
class Independent:
    """The claim that the vectors of some words are linearly independent.

    A prime that shows it is chosen when the certificate is written, as it depends on the certificate's field.

    Attributes:
        maps: The matrices that the words are made of.
        starts: The vectors that the words act on, one a column.
        steps: One for each word: either a start, or a map applied to an earlier word.
        columns: If given, coordinates on which the vectors are already independent.
        words: If given, the claim is about these words alone, and the others only lead to them.
    """

    maps: Sequence[SparseMatrix]
    starts: ExactMatrix
    steps: Sequence[Step]
    columns: Array | None = None
    words: Sequence[int] | None = None

    @classmethod
    def chains(cls, matrix: SparseMatrix, groups: Sequence[tuple[ExactMatrix, int]]) -> "Independent":
        """For pairs (vectors, length): the first `length` Krylov vectors of each of the vectors."""
        steps: list[Step] = []
        first_start = 0
        for vectors, length in groups:
            first_word = len(steps)
            count = vectors.shape[1]
            # First come the vectors themselves. Each later word is the matrix times the one `count` before.
            steps += [Step(None, first_start + index) for index in range(count)]
            steps += [Step(0, first_word + index) for index in range(count * (length - 1))]
            first_start += count
        return cls([matrix], hstack([vectors for vectors, _ in groups]), steps)


@dataclass(frozen=True)
class ClosureWitness:
    """For "closure" and "graded": an invariant space in a frame's coordinates, and words that span it."""

    frame: Frame
    closure: Closure


@dataclass(frozen=True)
class ScalarsWitness:
    """Every generator is a multiple of the identity."""


@dataclass(frozen=True)
class PauliWitness:
    """For "pauli": every generator is one Pauli string. The checker finds the ranks over GF(2) itself."""


@dataclass(frozen=True)
class StabilizerWitness:
    """For "stabilizer": every generator is one Pauli string, and the state is a stabiliser state."""


@dataclass(frozen=True)
class GramianWitness:
    """For "gramian": words with an invertible Gram matrix, whose span the generators keep.

    Attributes:
        steps: The words.
        images: For each generator, a matrix whose row k is its image of word k, as a combination of words.
        independent: That the Gram matrix's columns are independent.
        strings: The Pauli strings whose expectation values a checker asks for.
    """

    steps: Sequence[Step]
    images: Sequence[ExactMatrix]
    independent: Independent
    strings: Iterable[PauliString]


@dataclass(frozen=True)
class LevelWitness:
    """One energy level: the polynomial changes sign on the interval, and so has a root there.

    Each column of `vectors` gives an eigenvector for that root, and `independent` shows that these differ.
    """

    interval: Enclosure
    polynomial: Polynomial
    vectors: ExactMatrix
    independent: Independent


@dataclass(frozen=True)
class InertiaWitness:
    """For "inertia": all levels below the energy `cut`, in increasing order."""

    levels: Sequence[LevelWitness]
    cut: Fraction


@dataclass(frozen=True)
class KrylovWitness:
    """For "krylov": the polynomial in the Hamiltonian kills the state, and no shorter one does.

    The vectors are held on the classes of the partition of the frame's coordinates.
    """

    frame: Frame
    partition: Partition
    polynomial: Polynomial
    independent: Independent


@dataclass(frozen=True)
class Collision:
    """Two eigenvalues that have the same phase after one time step.

    The eigenvalue at `index` is a root of `factor`, and so is `turns` whole turns behind a larger one.
    """

    index: int
    turns: int
    factor: Polynomial


@dataclass(frozen=True)
class PhaseWitness:
    """An interval for each eigenvalue. At this precision, those that do not collide have distinct phases."""

    intervals: Sequence[Enclosure]
    precision: int
    collisions: Sequence[Collision]


@dataclass(frozen=True)
class DiagonalWitness:
    """For "diagonal": every generator is diagonal, on the full space or on one copy of each total spin."""

    by_total_spin: bool


@dataclass(frozen=True)
class EigenvectorGroup:
    """Each root of the polynomial has one eigenvector from each column, and a column lies in one sector."""

    polynomial: Polynomial
    vectors: ExactMatrix


@dataclass(frozen=True)
class Ratios:
    """Each generator but the lead is numerator(E) / denominator(E), for the E of `CommutingWitness`.

    Unless `holds_everywhere`, that is so only on the eigenspaces of E that have several dimensions.
    """

    denominator: Polynomial
    numerators: Sequence[Polynomial]
    holds_everywhere: bool = True


@dataclass(frozen=True)
class CommutingWitness:
    """For "commuting": E = Σ weight·generator has a basis of eigenvectors, and the generators depend on E.

    Every generator is a function of E, so the blocks are the eigenspaces of E.

    Attributes:
        by_total_spin: Whether the module is one copy of each total spin.
        weights: One for each generator.
        lead: A generator whose weight is not zero, so that it follows from E and the others.
        groups: The eigenvectors, by the polynomial that their eigenvalues satisfy.
        ratios: The other generators as functions of E, where those are needed.
        basis: That the eigenvectors are a basis of the module.
        distinct_roots: That all roots of all the groups' polynomials differ.
        split: The sectors of the module, if it is neither the full space nor by total spin.
    """

    by_total_spin: bool
    weights: Sequence[int]
    lead: int
    groups: Sequence[EigenvectorGroup]
    ratios: Ratios | None
    basis: Independent
    distinct_roots: Independent
    split: Split | None = None


@dataclass(frozen=True)
class SimpleModule:
    """What Norton's test needs to show that a module is simple, as residues.

    See `blocks.isotypic_components.IsotypicComponent`.

    Attributes:
        element: An element of the algebra, as a sum of products of linear forms in 1 and the generators.
        factor: The coefficients of an irreducible polynomial, which at the element kills the seeds.
        seeds: One vector for each copy of the module, which generates that copy.
        covector: A linear form that generates the dual of the module.
    """

    element: list[list[list[int]]]
    factor: Sequence[int]
    seeds: Array
    covector: Array


@dataclass(frozen=True)
class SimpleModules:
    """Simple modules, and an element whose trace tells apart those of equal dimension."""

    modules: Sequence[SimpleModule]
    probe: list[list[list[int]]]


@dataclass(frozen=True)
class PlaceWitness:
    """The simple modules of the generators, and of the symmetries if there are any, at one place."""

    place: Place
    algebra: SimpleModules
    commutant: SimpleModules | None


@dataclass(frozen=True)
class ModulesWitness:
    """For "modules": exact symmetries that generate the whole commutant modulo a prime.

    `at_split_prime(field, avoid)` gives the modules at each place of one prime that does not divide `avoid`.
    It is a function because the certificate's field is not known until the certificate is written.
    """

    by_total_spin: bool
    symmetries: Sequence[ExactMatrix]
    at_split_prime: Callable[[Field, int], Sequence[PlaceWitness]]


@dataclass(frozen=True)
class SectorsAtPlace:
    """The part of a `SectorsWitness` that is worked out at one place.

    Attributes:
        place: The prime, with its residue map.
        probe: Linear forms in the generators, whose product tells apart irreducible sectors that look alike.
        rest: The simple modules of each of the other sectors.
    """

    place: Place
    probe: Array
    rest: Sequence[PlaceWitness]


@dataclass(frozen=True)
class SectorsWitness:
    """For "sectors": the space is a sum of copies of sectors, and the blocks of each sector are known.

    Attributes:
        split: The sectors, with their copies.
        seeds: One coordinate in each sector that is shown to be irreducible by generating it from there.
        generated: The closure that shows that the seeds generate their sectors, if there are seeds.
        rest: The other sectors, whose blocks are proved as in `ModulesWitness`.
        symmetries: For each sector of `rest`, matrices that commute with the generators on it.
        links: Triples (source, target, matrix). The matrix is a map between two sectors, named by their
            positions in `rest`, that commutes with the generators, and so shows that they share a block.
        at_split_prime: As in `ModulesWitness`.
    """

    split: Split
    seeds: Array
    generated: Closure | None
    rest: Array
    symmetries: Sequence[Sequence[ExactMatrix]]
    links: Sequence[tuple[int, int, ExactMatrix]]
    at_split_prime: Callable[[Field, int], Sequence[SectorsAtPlace]]


@dataclass(frozen=True)
class RanksWitness:
    """For "ranks": the blocks at a prime where the orbit keeps its dimension, and the proof of that."""

    blocks: SectorsWitness
    orbit: ClosureWitness


@dataclass(frozen=True)
class SumWitness:
    """The dimension of the sum of a state's Krylov spaces at several values of the parameters, or *points*.

    Attributes:
        frame: The coordinates of the vectors.
        partition: The classes of those coordinates on which the vectors are held.
        polynomials: The state's minimal polynomial at each point, or None if the pieces span the orbit.
        pieces: These span a space of that dimension that holds every Krylov space, unless counting shows
            that much.
        words: The pairs (point, power) whose Krylov vectors are a basis of the sum.
        independent: That those vectors are independent.
    """

    frame: Frame
    partition: Partition
    polynomials: Sequence[Polynomial] | None
    pieces: Sequence[GradedPart]
    words: Sequence[tuple[int, int]]
    independent: Independent


OrbitWitness: TypeAlias = ClosureWitness | StabilizerWitness | GramianWitness
BlocksWitness: TypeAlias = PauliWitness | DiagonalWitness | CommutingWitness | ModulesWitness | SectorsWitness


@dataclass(frozen=True)
class ChainsWitness:
    """A level within an orbit.

    Attributes:
        orbit: The proof of the orbit.
        polynomials: The minimal polynomial of each seed under H. The first has all energies as its roots.
        seeds: Columns in the orbit's basis, whose Krylov vectors together are a basis too.
        independent: That claim about their Krylov vectors.
        interval: Integers (a, b, q), for which this is the only energy between a/q and b/q.
        factor: The energy's factor of the first polynomial.
        polynomial: The whole coefficients of its minimal polynomial over ℚ, the constant first.
    """

    orbit: ClosureWitness
    polynomials: Sequence[Polynomial]
    seeds: ExactMatrix
    independent: Independent
    interval: tuple[int, int, int]
    factor: Polynomial
    polynomial: Sequence[int]
