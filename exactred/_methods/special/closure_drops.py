"""The values of g at which an orbit, an algebra or a Lie algebra drops.

Take r words that are independent at some g, and r coordinates on which they are. That minor is a polynomial
in g which is not zero, and wherever the dimension is below r it vanishes. Most of its factors say only that
these words were a poor choice there. Such a factor is *cleared* by finding r other words that are independent
at one of its roots modulo a prime. At the roots of any other factor, the closure is found exactly.

That needs no number field of the roots. For an irreducible f, the polynomials modulo f are that field. So g
acts as the companion matrix of f, on deg f copies of the coordinates, and the closure there has deg f times
the dimension at a root.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add

from ..._arithmetic.determinants import divides, polynomial_determinant, primitive, rational_factors
from ..._arithmetic.matrices import ExactMatrix, hstack, require_dense
from ..._arithmetic.polynomials import Polynomial
from ..._arithmetic.sparse import SparseMatrix, matrix_sum
from ..._base.errors import LimitError
from ..._base.jobs import report
from ..._closure.closure import Closure, close
from ..._closure.spinning import Step
from ..._numbers.fields import Field
from ..._numbers.numbers import ONE, ZERO, rational
from ..._numbers.primes import Place, places, split_places
from .families import ClosureFamily, Drop, Drops, Words, applied

# The most work for one minor, counted as its degree times the cube of its size.
# A Lie algebra of dimension 55, on a chain of 5 spins, takes 2 s.
_MOST_WORK = 3 * 10**8
_MOST_WORDS = 700  # so many pass that even without a parameter, so no more are sought
_IRRATIONAL_COST = 50  # how much more a step of elimination takes in Python than in FLINT
# Up to this degree, the generic dimension is worth settling by an exact closure at so many values.
_FEW_VALUES = 100


@dataclass(frozen=True)
class Minor:
    """The determinant of some words on their columns, as a polynomial in g."""

    words: Words
    determinant: Polynomial


@dataclass(frozen=True)
class ClosureDrops(Drops):
    """`closures` has the result of `closure_modulo` for each drop, and `minor` has `level` words."""

    minor: Minor
    closures: list[Closure | None]


def _degrees(family: ClosureFamily, steps: Sequence[Step]) -> list[int]:
    """A bound on the degree in g of each word."""
    degrees: list[int] = []
    for step in steps:
        if step.generator is None:
            degrees.append(family.starts[step.parent].shape[1] - 1)
        else:
            degrees.append(degrees[step.parent] + max(family.maps[step.generator]))
    return degrees


def minor_of(family: ClosureFamily, words: Words) -> Minor:
    if not words.steps:
        return Minor(words, Polynomial([ONE]))
    degrees = _degrees(family, words.steps)
    require_dense(family.split.class_count, sum(degrees) + len(degrees), "words as polynomials", 100)
    vectors: list[ExactMatrix] = []
    for step in words.steps:
        if step.generator is None:
            vectors.append(family.starts[step.parent])
        else:
            vectors.append(applied(family.maps[step.generator], vectors[step.parent]))
    shortened = [vector.rows(words.columns) for vector in vectors]
    zero = ExactMatrix.zeros(len(vectors), 1)
    coefficients = []
    for power in range(max(degrees) + 1):
        columns = [vector.columns([power]) if power < vector.shape[1] else zero for vector in shortened]
        coefficients.append(hstack(columns))
    return Minor(words, polynomial_determinant(coefficients, sum(degrees)))


def closure_modulo(family: ClosureFamily, factor: Polynomial) -> Closure | None:
    """The closure with g taken modulo an irreducible factor, or None if it is 0.

    Coordinate k·n + c is the coefficient of g^k in class c, of the n classes.
    """
    degree = factor.degree
    rows = []
    for power, value in enumerate(factor.monic().coefficients[:-1]):
        rows.append([ONE if column == power - 1 else ZERO for column in range(degree - 1)] + [-value])
    companion = ExactMatrix.of(rows)
    powers = [ExactMatrix.identity(degree)]
    for _ in range(max(map(max, family.maps))):
        powers.append(companion @ powers[-1])

    maps = [SparseMatrix.from_dense(companion).kron(SparseMatrix.identity(family.split.class_count))]
    for terms in family.maps:
        maps.append(matrix_sum([SparseMatrix.from_dense(powers[p]).kron(terms[p]) for p in terms]))
    starts = []
    for index, start in enumerate(family.starts):
        if family.left_out_at and divides(factor, family.left_out_at[index]):
            continue
        parts = (powers[p].columns([0]).kron(start.columns([p])) for p in range(start.shape[1]))
        starts.append(reduce(add, parts))
    starts = [start for start in starts if not start.is_zero]
    return close(maps, hstack(starts)) if starts else None


def _root_at(factor: Polynomial, place: Place) -> int | None:
    """A root modulo the prime, if the factor has one and keeps its degree."""
    image = factor.at(place)
    roots = image.roots() if image.degree() == factor.degree else []
    return min((int(root) for root, _ in roots), default=None)


def words_at_roots(family: ClosureFamily, factor: Polynomial, count: int) -> Iterator[Words]:
    """Up to `count` words that are independent at the roots of an irreducible factor, prime after prime."""
    for place in places(family.field, family.denominators):
        root = _root_at(factor, place)
        if root is not None:
            yield family.words_at(root, place, count)


def _is_cleared(family: ClosureFamily, factor: Polynomial, level: int) -> bool:
    """Whether the dimension is shown to be at least `level` at all roots of an irreducible rational factor.

    Up to conjugation, the pairs (θ, any root) are the pairs (any conjugate of θ, one root). So one root will
    do, if it is tried at all the places of a split prime.
    """
    for split in split_places(family.field, family.denominators):
        root = _root_at(factor, split[0])
        if root is not None:
            return all(len(family.words_at(root, place, level).steps) == level for place in split)
    raise AssertionError


def _irreducible(factor: Polynomial, field: Field) -> list[Polynomial]:
    return [factor] if field.degree == 1 else factor.factors(field)


def _candidates(family: ClosureFamily, minor: Minor) -> list[Polynomial]:
    """Irreducible polynomials over the family's field, among which are all the drops."""
    level = len(minor.words.steps)
    found = []
    factors = rational_factors(minor.determinant)
    for done, factor in enumerate(factors):
        report("clearing factors", done, len(factors))
        if not _is_cleared(family, factor, level):
            found += _irreducible(factor, family.field)
    # A Lie algebra can also lose a start that does not vanish.
    for polynomial in family.left_out_at:
        for factor in rational_factors(polynomial):
            found += _irreducible(factor, family.field)
    return list(dict.fromkeys(map(primitive, found)))


def _require_small(family: ClosureFamily, steps: Sequence[Step]) -> None:
    cost = 1 if family.field.degree == 1 else _IRRATIONAL_COST
    degree = 0
    for size, word_degree in enumerate(_degrees(family, steps), start=1):
        degree += word_degree
        if cost * (degree + 1) * size**3 > _MOST_WORK:
            raise LimitError(
                f"the generic dimension is at least {len(steps)}, and this list needs too large a"
                f" determinant. Ask for the deep drops alone, with"
                f" at_most={size - 2} or less (--at-most in the command)."
            )


def _is_generic(family: ClosureFamily, words: Words) -> bool:
    """Whether the dimension is shown never to pass the number of these words.

    If it did, a start or an image of a word would be independent of them. That minor would not vanish at all
    of more values than its degree.
    """
    degrees = _degrees(family, words.steps)
    degree = sum(degrees) + max(degrees) + max(map(max, family.maps))
    if degree > _FEW_VALUES:
        return False
    # These are the starts as they are: leaving one out could hide that minor.
    plain = replace(family, left_out_at=())
    for value in range(1, degree + 2):
        report("the generic dimension", value, degree + 1)
        closure = closure_modulo(plain, Polynomial([rational(-value), ONE]))
        if closure is not None and closure.dim > len(degrees):
            return False
    return True


def closure_drops(family: ClosureFamily, at_most: int | None) -> ClosureDrops:
    enough = _MOST_WORDS if at_most is None else min(_MOST_WORDS, at_most + 1)
    words = family.generic_words(enough)
    level = len(words.steps)
    _require_small(family, words.steps)
    least = max(level, family.generic_bound()) if level == enough else level
    minor = minor_of(family, words)
    drops = []
    closures = []
    candidates = _candidates(family, minor)
    for done, factor in enumerate(candidates):
        report("special values", done, len(candidates))
        closure = closure_modulo(family, factor)
        dim = 0 if closure is None else closure.dim // factor.degree
        if dim < level:
            drops.append(Drop(factor, dim))
            closures.append(closure)
    most = family.split.dim
    if level == least < most and _is_generic(family, words):
        most = least
    return ClosureDrops(drops, level, least, most, minor, closures)
