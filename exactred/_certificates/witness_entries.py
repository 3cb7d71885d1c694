"""The section `witness` of a certificate, for each method of proof.

A search keeps its evidence as a witness object, and `witness_entry` puts that under the keys of
docs/certificates.md. Part of it is modular, and the prime must suit the file's number field and divide none
of its denominators. Those parts are `NeedsField` until `encoding` knows both. A *place* is such a prime, with
one root of the field's polynomial modulo it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial, singledispatch
from typing import Any

import numpy as np

from .._arithmetic import modular
from .._arithmetic.coordinates import Coordinates
from .._arithmetic.matrices import ExactMatrix
from .._arithmetic.modular import ModularMap
from .._arithmetic.sparse import SparseMatrix, matrix_sum
from .._closure.lumping import Partition
from .._closure.spinning import Step, replay
from .._frames.basis_frames import BasisFrame, Frame
from .._frames.lattice_frames import LatticeFrame, SignedLatticeFrame
from .._frames.occupation_frames import OccupationFrame
from .._methods.blocks.sector_basis import Split
from .._methods.lie.lie_spaces import FullBlocksWitness, Nest, StringsWitness, SumsWitness
from .._methods.witnesses import (
    ChainsWitness,
    ClosureWitness,
    CommutingWitness,
    DiagonalWitness,
    GramianWitness,
    Independent,
    InertiaWitness,
    KrylovWitness,
    ModulesWitness,
    PauliWitness,
    PhaseWitness,
    PlaceWitness,
    RanksWitness,
    ScalarsWitness,
    SectorsAtPlace,
    SectorsWitness,
    SimpleModules,
    StabilizerWitness,
    SumWitness,
)
from .._numbers.fields import RATIONALS, Field
from .._numbers.integers import Array
from .._numbers.primes import Place, places, residues
from .encoding import NeedsField, NeedsImaginary, NeedsVersion2, NeedsVersion3
from .graded import graded_entry, lower_bound_entry, needs_grades, relations_entry

# The primes of rank tests. The checker writes a vector over ℚ(θ) as one over ℚ, and so must we.


def _over_rationals(matrix: SparseMatrix, field: Field) -> SparseMatrix:
    """A multiple of the matrix as a map of ℚ-spaces, each coordinate becoming one for each power of θ."""
    values = matrix.values if matrix.field.degree == 1 else matrix.values.inside(field)
    degree = field.degree
    terms = []
    for power, part in enumerate(values.parts):
        # Multiplication by θ^power: shift the coefficients, and reduce them modulo the polynomial.
        shifted = np.eye(degree + power, degree, -power, dtype=np.int64)
        action = ExactMatrix.whole(Coordinates.from_powers(field, shifted, 1).parts)
        terms.append(matrix.with_values(Coordinates.whole(part)).kron(SparseMatrix.from_dense(action)))
    return matrix_sum(terms)


def _rows_over_rationals(vectors: ExactMatrix, field: Field, place: Place) -> Array:
    """For each column, its multiples by 1, θ, θ², ... as rows of residues."""
    multiples = [residues(vectors.values.inside(field).parts, place.prime)]
    reduction = residues(np.array(field.root.coefficients[:-1], dtype=object), place.prime)[:, None, None]
    for _ in range(field.degree - 1):
        last = multiples[-1]
        multiples.append(
            residues(np.concatenate([0 * last[:1], last[:-1]]) - reduction * last[-1], place.prime)
        )
    return np.array(multiples).transpose(3, 0, 2, 1).reshape(vectors.shape[1], field.degree, -1)


def _rank_primes(field: Field, avoid: int) -> Iterator[Place]:
    """Primes for a checker's ranks over ℚ. They divide no denominator, nor the field's discriminant."""
    for place in places(RATIONALS, avoid):
        polynomial = modular.polynomial(field.root.coefficients, place.prime)
        if polynomial.gcd(polynomial.derivative()).degree() == 0:
            yield place


def _independence_prime(independent: Independent, field: Field, avoid: int) -> int:
    """A prime modulo which the words' vectors, times the powers of θ, are independent."""
    degree = field.degree
    steps = independent.steps
    maps = (
        independent.maps if degree == 1 else [_over_rationals(matrix, field) for matrix in independent.maps]
    )
    tested = slice(None) if independent.columns is None else independent.columns
    words = slice(None) if independent.words is None else list(independent.words)
    for place in _rank_primes(field, avoid):
        actions = [ModularMap.of(matrix, place) for matrix in maps]
        vectors = replay(steps, actions, _rows_over_rationals(independent.starts, field, place))
        vectors = vectors.reshape(len(steps), -1)[words]
        vectors = vectors.reshape(len(vectors) * degree, -1, degree)[:, tested]
        if modular.rank(vectors.reshape(len(vectors), -1), place.prime) == len(vectors):
            return place.prime
    raise AssertionError("the vectors are independent, so all but finitely many primes will do")


# Parts of the witnesses for blocks.


def _split_entry(split: Split) -> dict[str, Any]:
    """The basis that splits the space into sectors. Each row of `reader` has one entry, at a pivot."""
    avoid = math.prod(matrix.values.denominator for matrix in (split.basis, split.inverse))
    return {
        "sectors": np.column_stack([split.sizes, split.copies]),
        "basis": split.basis.T,
        "pivots": split.reader.indices,
        "prime": next(places(RATIONALS, avoid)).prime,
    }


def _simple_modules_entry(found: SimpleModules, prime: int) -> dict[str, Any]:
    modules = [
        {
            "element": module.element,
            "factor": module.factor,
            "seeds": (module.seeds % prime).astype(np.int64),
            "covector": (module.covector % prime).astype(np.int64),
        }
        for module in found.modules
    ]
    return {"modules": modules, "probe": found.probe}


def _sectors_at_place(witness: SectorsAtPlace) -> dict[str, Any]:
    prime = witness.place.prime
    rest = []
    for sector in witness.rest:
        entry = {"modules": _simple_modules_entry(sector.algebra, prime)["modules"]}
        if sector.commutant is not None:
            entry["commutant"] = _simple_modules_entry(sector.commutant, prime)
        rest.append(entry)
    # All sectors share one probe, so that their modules can be told apart.
    probe = {"probe": witness.rest[0].algebra.probe} if rest else {}
    return {"root": witness.place.root, "forms": witness.probe, **probe, "rest": rest}


def _sectors_entry(witness: SectorsWitness) -> dict[str, Any]:
    def modular(field: Field, avoid: int) -> dict[str, Any]:
        at_places = witness.at_split_prime(field, avoid * witness.split.inverse.values.denominator)
        return {"prime": at_places[0].place.prime, "roots": list(map(_sectors_at_place, at_places))}

    rest: list[dict[str, Any]] = [
        {"sector": sector, "symmetries": symmetries, "links": []}
        for sector, symmetries in zip(witness.rest.tolist(), witness.symmetries)
    ]
    for source, target, matrix in witness.links:
        rest[source]["links"].append({"target": target, "matrix": matrix})
    closure = witness.generated
    return {
        "method": NeedsVersion2("sectors"),
        "split": _split_entry(witness.split),
        "seeds": witness.seeds,
        **({} if closure is None else {"generated": NeedsField(partial(lower_bound_entry, closure))}),
        "rest": rest,
        "modular": NeedsField(modular),
    }


# One function for each method.


def _prime(independent: Independent) -> NeedsField:
    return NeedsField(partial(_independence_prime, independent))


def words_entry(steps: Sequence[Step]) -> list[list[int]]:
    """A word is (generator, earlier word), or (−1, start)."""
    return [[-1 if step.generator is None else step.generator, step.parent] for step in steps]


def partition_entry(partition: Partition) -> Array:
    """±(c + 1) for a coordinate that is ± the value of class c, and 0 for one that is zero."""
    return np.asarray((partition.labels + 1) * partition.signs)


def coordinates_entry(frame: Frame, partition: Partition) -> dict[str, Any]:
    """An invariant space that holds the starts, and the classes of its coordinates that are equal."""
    if isinstance(frame, SignedLatticeFrame):
        # The checker's permutations have no signs, but its classes do.
        states, classes, signs = frame.as_lumping()
        return {"frame": {"members": states}, "partition": partition_entry(partition)[classes] * signs}
    entry: dict[str, Any] = {}
    if isinstance(frame, OccupationFrame):
        entry = {"classes": frame.classes}
        if frame.members is not None or not frame.sites.are_two_level:
            entry["members"] = NeedsVersion3(frame.least_states())
    elif isinstance(frame, LatticeFrame):
        needs = NeedsVersion2 if frame.sites.are_two_level else NeedsVersion3
        entry = {"members": frame.members, "permutations": needs(frame.group.generators)}
    elif isinstance(frame, BasisFrame) and frame.members is not None:
        entry = {"members": frame.members}
    return {"frame": entry, "partition": partition_entry(partition)}


def _module(by_total_spin: bool) -> str:
    return "total spin" if by_total_spin else "full"


@singledispatch
def witness_entry(witness: object) -> dict[str, Any]:
    """The witness under the keys of docs/certificates.md. Its numbers are encoded later."""
    raise TypeError(f"{type(witness).__name__} has no form in a certificate")


@witness_entry.register
def _closure(witness: ClosureWitness) -> dict[str, Any]:
    closure = witness.closure
    pivots = closure.pivots
    if needs_grades(closure):
        return graded_entry(closure, coordinates_entry(witness.frame, closure.partition))
    return {
        "method": "closure",
        **coordinates_entry(witness.frame, closure.partition),
        "basis": closure.class_basis.T,
        "pivots": pivots,
        "words": words_entry(closure.steps),
        "prime": _prime(Independent(closure.maps, closure.starts, closure.steps, pivots)),
    }


@witness_entry.register
def _chains(witness: ChainsWitness) -> dict[str, Any]:
    space = witness_entry(witness.orbit)
    return {
        "method": NeedsVersion3("chains"),
        "frame": space.pop("frame"),
        "space": space,
        "polynomials": witness.polynomials,
        "seeds": witness.seeds.T,
        "prime": _prime(witness.independent),
        "interval": witness.interval,
        "factor": witness.factor,
        "polynomial": witness.polynomial,
    }


@witness_entry.register
def _scalars(witness: ScalarsWitness) -> dict[str, Any]:
    return {"method": "scalars"}


@witness_entry.register
def _pauli(witness: PauliWitness) -> dict[str, Any]:
    return {"method": "pauli"}


@witness_entry.register
def _stabilizer(witness: StabilizerWitness) -> dict[str, Any]:
    return {"method": "stabilizer"}


@witness_entry.register
def _gramian(witness: GramianWitness) -> dict[str, Any]:
    return {
        "method": NeedsImaginary("gramian"),
        "words": words_entry(witness.steps),
        "images": witness.images,
        "prime": _prime(witness.independent),
    }


@witness_entry.register
def _inertia(witness: InertiaWitness) -> dict[str, Any]:
    levels = [
        {
            "interval": [level.interval.lower, level.interval.upper],
            "polynomial": level.polynomial,
            "vectors": level.vectors.T,
            "prime": _prime(level.independent),
        }
        for level in witness.levels
    ]
    return {"levels": levels, "cut": witness.cut}


@witness_entry.register
def _krylov(witness: KrylovWitness) -> dict[str, Any]:
    return {
        "method": "krylov",
        **coordinates_entry(witness.frame, witness.partition),
        "polynomial": witness.polynomial,
        "prime": _prime(witness.independent),
    }


@witness_entry.register
def _phases(witness: PhaseWitness) -> dict[str, Any]:
    return {
        "intervals": [[interval.lower, interval.upper] for interval in witness.intervals],
        "precision": witness.precision,
        "collisions": [
            {"index": pair.index, "turns": pair.turns, "factor": pair.factor} for pair in witness.collisions
        ],
    }


@witness_entry.register
def _diagonal(witness: DiagonalWitness) -> dict[str, Any]:
    return {"method": "diagonal", "module": _module(witness.by_total_spin)}


@witness_entry.register
def _commuting(witness: CommutingWitness) -> dict[str, Any]:
    ratios = witness.ratios
    space: dict[str, Any] = {"method": "commuting", "module": _module(witness.by_total_spin)}
    if witness.split is not None:
        space = {"method": NeedsVersion2("commuting sectors"), "split": _split_entry(witness.split)}
    if ratios is not None and not ratios.holds_everywhere:
        space["method"] = NeedsVersion3(space["method"])
    return {
        **space,
        "weights": witness.weights,
        "lead": witness.lead,
        "groups": [{"polynomial": group.polynomial, "vectors": group.vectors.T} for group in witness.groups],
        **({} if ratios is None else {"denominator": ratios.denominator, "numerators": ratios.numerators}),
        "primes": [_prime(witness.basis), _prime(witness.distinct_roots)],
    }


def _modules_at_place(witness: PlaceWitness) -> dict[str, Any]:
    entry = {
        "root": witness.place.root,
        "algebra": _simple_modules_entry(witness.algebra, witness.place.prime),
    }
    if witness.commutant is not None:
        entry["commutant"] = _simple_modules_entry(witness.commutant, witness.place.prime)
    return entry


@witness_entry.register
def _modules(witness: ModulesWitness) -> dict[str, Any]:
    def modular(field: Field, avoid: int) -> dict[str, Any]:
        at_places = witness.at_split_prime(field, avoid)
        return {"prime": at_places[0].place.prime, "roots": list(map(_modules_at_place, at_places))}

    return {
        "method": "modules",
        "module": _module(witness.by_total_spin),
        "symmetries": witness.symmetries,
        "modular": NeedsField(modular),
    }


@witness_entry.register
def _sectors(witness: SectorsWitness) -> dict[str, Any]:
    return _sectors_entry(witness)


@witness_entry.register
def _ranks(witness: RanksWitness) -> dict[str, Any]:
    name = "graded" if needs_grades(witness.orbit.closure) else "closure"
    orbit = witness_entry(witness.orbit)
    del orbit["method"]  # it stands under that name instead
    return _sectors_entry(witness.blocks) | {"orbit": {name: orbit}}


@witness_entry.register
def _sum(witness: SumWitness) -> dict[str, Any]:
    return {
        "method": NeedsVersion3("krylov") if witness.polynomials is None else NeedsVersion2("krylov"),
        **coordinates_entry(witness.frame, witness.partition),
        **({} if witness.polynomials is None else {"polynomials": witness.polynomials}),
        "relations": relations_entry(witness.pieces),
        "words": witness.words,
        "prime": _prime(witness.independent),
    }


@witness_entry.register
def _strings(witness: StringsWitness) -> dict[str, Any]:
    return {"method": NeedsVersion2("pauli"), "fermions": witness.fermions, "e6": witness.e6}


@witness_entry.register
def _sums(witness: SumsWitness) -> dict[str, Any]:
    closure = witness.closure
    independent = Independent(closure.maps, closure.starts, closure.steps, closure.pivots)
    return {
        "method": NeedsVersion2("sums"),
        "classes": witness.classes,
        "permutations": witness.permutations,
        "strings": witness.strings,
        "expanded": witness.expanded,
        "partition": partition_entry(closure.partition),
        "basis": closure.class_basis.T,
        "pivots": closure.pivots,
        "words": words_entry(closure.steps),
        "prime": _prime(independent),
    }


@witness_entry.register
def _blocks(witness: FullBlocksWitness) -> dict[str, Any]:
    # The modules and the members must be at one prime, so both keys share this search.
    @cache
    def at_good_prime(field: Field, avoid: int) -> tuple[Sequence[PlaceWitness], list[Nest | None]]:
        while True:
            at_places = witness.modules.at_split_prime(field, avoid)
            members = [witness.member_at(at_place.place) for at_place in at_places]
            if None not in members:
                return at_places, members
            avoid *= at_places[0].place.prime

    modules = replace(witness.modules, at_split_prime=lambda field, avoid: at_good_prime(field, avoid)[0])
    entry = witness_entry(modules) | {
        "method": NeedsVersion3("blocks") if witness.traces is None else NeedsVersion2("blocks"),
        "members": NeedsField(lambda field, avoid: at_good_prime(field, avoid)[1]),
    }
    return entry if witness.traces is None else entry | vars(witness.traces)
