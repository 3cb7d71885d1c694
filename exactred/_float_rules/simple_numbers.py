"""The simple numbers that floats="auto" recognises: fractions, their square roots, and short decimals.

Near any value, the fractions p/q with p·q ≤ N lie 0.3·N to a unit of the logarithm, their square roots twice
as densely, and the decimals of log10(N) digits at most N. So a random value is within a relative ε of one of
them with a chance below 4·N·ε, and N is chosen from ε to keep that small. Below, `chance` is N·ε.

Of 20,000 random floats with sizes from 10⁻³ to 10³, benchmarks/rounding.py finds no double matched, alone or
in a term or a state. Of singles it finds 7 matched alone, 9 among recognised entries, one pair as a state of
two amplitudes, and none in symmetric matrices or in states of eight.

A term is often one arbitrary coupling times such numbers. `common_scale` finds that from their ratios.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from .._base.text import decimal_length
from .._numbers.numbers import IMAGINARY, ZERO, Number, gaussian, rational, square_root
from .rounded import DOUBLE, NOTHING, Pair, Part, nonzero_parts, to_digits

Complex = tuple[Number, Number]  # real and imaginary parts

_MOST_CANDIDATES = 10**8  # N
_DOUBLE_ROUNDINGS = 8  # what a short calculation commits
_SINGLE_ROUNDINGS = 3  # singles can afford fewer
_DOUBLE_CHANCE = 1e-7
_SINGLE_CHANCE = 2e-4  # a single has too few bits for less, with √35/2 among the N
_SPREADSHEET_DIGITS = (13, 14, 15)  # 15, less any last zeros: too few to tell doubles apart
_FEWEST_BITS = 20  # half precision identifies nothing


def _part_error(part: Part) -> Fraction:
    if not part.bits:
        return Fraction(0)
    roundings = _DOUBLE_ROUNDINGS if part.bits >= DOUBLE else _SINGLE_ROUNDINGS
    error: Fraction = abs(part.binary) * roundings / 2**part.bits
    if part.typed is not None and decimal_length(part.typed) in _SPREADSHEET_DIGITS:
        # Printing rounded it once more, by up to half a unit of its 15th digit.
        leading_place = math.floor(math.log10(abs(part.typed)))
        error += Fraction(10) ** (leading_place - 14) / 2
    return error


def rounding_error(pair: Pair) -> Fraction:
    """How far a few roundings may have moved either part of a number. It is 0 for an exact one."""
    return max(map(_part_error, pair))


def allowed_chance(bits: int) -> float:
    """N·ε for floats of this precision."""
    if bits >= DOUBLE:
        return _DOUBLE_CHANCE
    return _SINGLE_CHANCE if bits >= _FEWEST_BITS else 0


def small_fraction(size: Fraction, error: Fraction, bound: float) -> Fraction | None:
    """The simplest p/q within `error` of a positive value, if p·q ≤ bound.

    So close a fraction is a convergent of the value's continued fraction, which Euclid's algorithm lists.
    """
    dividend = size.numerator
    divisor = size.denominator
    earlier = (0, 1)
    latest = (1, 0)
    while divisor:
        quotient, remainder = divmod(dividend, divisor)
        p = quotient * latest[0] + earlier[0]
        q = quotient * latest[1] + earlier[1]
        if p * q > bound:
            break
        # |size − p/q| is the remainder, divided by q and by the denominator of `size`.
        if p and remainder * error.denominator <= error.numerator * q * size.denominator:
            return Fraction(p, q)
        earlier = latest
        latest = (p, q)
        dividend = divisor
        divisor = remainder
    return None


def simple_number(value: Fraction, error: Fraction, chance: float) -> Number | None:
    """The simple number within `error` of a value, among so few that N·ε is `chance`."""
    size = abs(value)
    if size <= error:
        return ZERO
    if not error:
        return None
    bound = float(min(Fraction(_MOST_CANDIDATES), Fraction(chance) * size / error))
    if bound < 1:
        return None
    sign = 1 if value > 0 else -1
    if fraction := small_fraction(size, error, bound):
        return rational(sign * fraction)
    if square := small_fraction(size**2, 2 * size * error, bound):
        return square_root(square) * sign
    if bound < 10:
        return None
    short = to_digits(value, int(math.log10(bound)))
    return rational(short) if abs(short - value) <= error else None


def combined(real: Number, imaginary: Number) -> Number:
    """real + i·imaginary. A multiple of i√k stays in its own quadratic field."""
    if not real and imaginary.field.degree == 2 and (square := imaginary * imaginary).is_rational:
        return square_root(-square.to_fraction()) * imaginary.sign()
    return real + imaginary * IMAGINARY if imaginary else real


def is_plain(part: Part) -> bool:
    """Whether it is exact, or so short that it was surely typed.

    About one in 10^4 rounded square roots prints short, so all but the shortest floats may be one.
    """
    return not part.bits or (part.is_short and part.length <= math.log10(_MOST_CANDIDATES))


def simple_part(part: Part, error: Fraction) -> Number | None:
    """The simple number that a float stands for, or its own value if it is not long."""
    # A dyadic within the error of the number's other part is noise, as in exp(iπ/2).
    if is_plain(part) or (part.is_dyadic and abs(part.binary) > error):
        return rational(part.value)
    found = simple_number(part.binary, error, allowed_chance(part.bits))
    if found is None and not part.is_long:
        return rational(part.value)
    return found


def simple_pair(pair: Pair) -> Complex | None:
    """Both parts of a number as simple numbers, or None."""
    error = rounding_error(pair)
    real = simple_part(pair[0], error)
    imaginary = simple_part(pair[1], error)
    return None if real is None or imaginary is None else (real, imaginary)


def _larger_part(pair: Pair) -> Part:
    return max(pair, key=lambda part: abs(part.binary))


def _relative_error(pair: Pair) -> Fraction:
    return rounding_error(pair) / (abs(_larger_part(pair).binary) or 1)


def _may_become(part: Part, used: Number) -> bool:
    """An exact number keeps its value, and a short float is never dropped. A part that is 0 may move."""
    if not part.binary:
        return True
    if not part.bits:
        return used == part.value
    return bool(used) or not part.is_short


def _quotient(pair: Pair, reference: Pair) -> tuple[Fraction, Fraction]:
    """The real and imaginary parts of (c + di) / (a + bi), from the floats' exact values."""
    a, b = (part.binary for part in reference)
    c, d = (part.binary for part in pair)
    norm = a * a + b * b
    return (c * a + d * b) / norm, (d * a - c * b) / norm


def _multiples(pairs: Sequence[Pair], reference: Pair, chance: float) -> list[Complex] | None:
    """Each number as the reference times a simple number, or None if one is not."""
    real, imaginary = (part.value for part in reference)
    reference_error = _relative_error(reference)
    results = []
    for pair in pairs:
        ratio = _quotient(pair, reference)
        error = max(map(abs, ratio)) * (reference_error + _relative_error(pair))
        x, y = (simple_number(value, error, chance) if error else rational(value) for value in ratio)
        if x is None or y is None:
            return None
        product = (x * real, y * real)
        if imaginary:  # only then, since a sum joins the fields of x and y
            product = (product[0] - y * imaginary, product[1] + x * imaginary)
        if not all(map(_may_become, pair, product)):
            return None
        results.append(product)
    return results


def _rank_as_reference(part: Part) -> tuple[bool, bool, Fraction]:
    """Exact numbers come first, then short floats, and then the smallest, as √1 is in a ladder operator."""
    return part.bits > 0, not part.is_short, abs(part.binary)


def common_scale(pairs: Sequence[Pair]) -> tuple[Number, list[Complex]] | None:
    """One float, and each of the numbers as that float times a simple number; or None.

    The float is real if that will do, and otherwise complex, as for a state with a global phase.
    """
    precisions = [part.bits for part in nonzero_parts(pairs) if part.bits]
    if not precisions:
        return None
    chance = allowed_chance(min(precisions))
    candidates = [part for part in map(_larger_part, pairs) if part.binary]
    reference = min(candidates, key=_rank_as_reference)
    if results := _multiples(pairs, (reference, NOTHING), chance):
        return rational(reference.value), results
    real, imaginary = next(pair for pair in pairs if reference in pair)
    if real.binary and imaginary.binary and (results := _multiples(pairs, (real, imaginary), chance)):
        return gaussian(real.value, imaginary.value), results
    return None
