"""Coefficients that are no polynomials in the parameters, such as g²/Δ, √k, cos φ and 2π·ν.

An orbit or an algebra depends only on the span of the terms. So a term may be multiplied by any function of
the parameters, if the functions of different terms are linearly independent. Such a function is one more
factor of a monomial, and `product` keeps every monomial in the normal form

    (powers of parameters and of π, negative or half-integer too) · exp(A) · Π p^(A_p) · (cos B or sin B).

Here p runs over primes, A, A_p and B are sums of such powers with no constant, and B has a standard sign.
Exponentials whose exponents differ by more than a constant are independent over the algebraic functions, and
1 and the logarithms of the primes are independent over the algebraic numbers (Baker). So distinct monomials
are independent, unless they differ by a power of π alone. Any other factor, such as 1/(a + b), is *free*: it
may obey relations that are not used, so a dimension is then an upper bound.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from .._base.errors import InputError, LimitError
from .._base.limits import require_digits
from .._base.text import shorten
from .._numbers.integers import prime_factors
from .._numbers.numbers import IMAGINARY, ONE, ZERO, Number, rational, root_of_unity
from .._numbers.printing import power_text
from .spelling import linear_text

Monomial: TypeAlias = Mapping[str, int]  # the power of each parameter or `Factor`; the empty one is 1
MonomialKey: TypeAlias = frozenset[tuple[str, int]]
Summands: TypeAlias = Sequence[tuple[Monomial, Number]]  # Σ weight·monomial

_WAVES = ("cos", "sin")
_MOST_SUMMANDS = 10_000  # each further cosine doubles a product's summands
_HALF = ONE / 2
_MOST_BASE_BITS = 100  # a power's base is factored, which is slow for longer numbers
_HIGHEST_ROOT = 6  # each prime's root multiplies the degree of the number field by its order


class Factor(str):
    """A function of the parameters, under its text. It is real wherever it has a value.

    Its `kind` is "pi", "inverse", "sqrt", "exp", "power", "cos", "sin" or "rate". A power is its `prime` to
    the `argument`. A rate equals its `argument`, and is a parameter in its own right too: a point may give
    either 1/T1 or T1.
    """

    kind: str
    argument: Summands
    prime: int

    def __new__(cls, text: str, kind: str, argument: Summands = (), prime: int = 0) -> "Factor":
        factor = super().__new__(cls, text)
        factor.kind = kind
        factor.argument = argument
        factor.prime = prime
        return factor

    def __reduce__(self) -> tuple[Any, ...]:
        return Factor, (str(self), self.kind, self.argument, self.prime)


class Angle(str):
    """A parameter inside a cosine or a sine. Its exact value may be a `PiMultiple`."""


@dataclass(frozen=True)
class PiMultiple:
    """The value multiple·π."""

    multiple: Number

    def __repr__(self) -> str:
        return linear_text([(self.multiple, "pi")])


PI_FACTOR = Factor("pi", "pi")


def kind_of(factor: str) -> str:
    return factor.kind if isinstance(factor, Factor) else "name"


def is_function(factor: str) -> bool:
    """Whether a monomial's factor is anything but a parameter."""
    return kind_of(factor) not in ("name", "rate")


def has_factors(monomials: Iterable[Monomial]) -> bool:
    """Whether any has more than plain names."""
    return any(isinstance(factor, Factor) for monomial in monomials for factor in monomial)


def monomial_key(monomial: Monomial) -> MonomialKey:
    """A key for a dict, which is the same for J*Delta and Delta*J."""
    return frozenset(monomial.items())


def names_in(factors: Iterable[str], *, inside_rates: bool = False) -> list[str]:
    """The parameters on which these factors depend, in order."""
    names: dict[str, str] = {}
    for factor in factors:
        if not isinstance(factor, Factor) or (factor.kind == "rate" and not inside_rates):
            names.setdefault(factor, factor)
            continue
        for monomial, _ in factor.argument:
            for name in names_in(monomial):
                if factor.kind in _WAVES or isinstance(name, Angle):
                    names[name] = Angle(name)
                else:
                    names.setdefault(name, name)
    return list(names.values())


# Text


def monomial_text(monomial: Monomial) -> str:
    """Such as g^2/Delta, in the monomial's own order. It is empty for 1."""
    powers = dict(monomial)
    above = []
    below = []
    for factor in monomial:
        base = base_of(factor)
        if kind_of(factor) == "sqrt" and base and powers.get(f"1/{base}") == 1:
            del powers[factor], powers[f"1/{base}"]
            below.append(str(factor))
    for factor, power in powers.items():
        if kind_of(factor) == "inverse":
            below.append(power_text(factor.removeprefix("1/"), power))
        elif kind_of(factor) == "rate" and len(powers) + power > 2:
            above.append(power_text(f"({factor})", power))
        else:
            above.append(power_text(str(factor), power))
    return "/".join(["*".join(above) or "1", *below]) if below else "*".join(above)


def sum_text(summands: Summands) -> str:
    text = linear_text([(weight, monomial_text(monomial)) for monomial, weight in summands])
    return text.replace("*1/", "/")


def _in_order(summands: Summands) -> Summands:
    """One order for all ways to write a sum, so that equal functions have equal texts."""
    ordered = [(dict(sorted(monomial.items())), weight) for monomial, weight in summands]
    return sorted(ordered, key=lambda summand: list(summand[0].items()))


def _applied(kind: str, argument: Summands) -> Monomial:
    argument = _in_order(argument)
    text = sum_text(argument)
    if kind != "inverse":
        return {Factor(f"{kind}({text})", kind, argument): 1}
    is_one_factor = len(argument) == 1 and sum(argument[0][0].values()) == 1
    return {Factor(f"1/{text}" if is_one_factor else f"1/({text})", kind, argument): 1}


def _prime_power(prime: int, exponent: Summands) -> Monomial:
    """For a real exponent with no constant."""
    exponent = _in_order(collected(exponent))
    if not exponent:
        return {}
    text = sum_text(exponent)
    return {
        Factor(f"{prime}^{text}" if text.isidentifier() else f"{prime}^({text})", "power", exponent, prime): 1
    }


def base_of(factor: str) -> str | None:
    """The x of 1/x or sqrt(x), if it is one parameter or π."""
    if not isinstance(factor, Factor) or factor.kind not in ("inverse", "sqrt") or len(factor.argument) > 1:
        return None
    monomial, weight = factor.argument[0]
    if weight != ONE or sum(monomial.values()) != 1:
        return None
    (base,) = monomial
    return base if kind_of(base) in ("name", "pi") else None


# Products


def collected(summands: Iterable[tuple[Monomial, Number]]) -> Summands:
    """With each monomial once, and none that has the weight 0."""
    totals: dict[MonomialKey, tuple[Monomial, Number]] = {}
    for monomial, weight in summands:
        first, earlier = totals.get(monomial_key(monomial), (monomial, ZERO))
        totals[monomial_key(monomial)] = (first, earlier + weight)
    return [(monomial, weight) for monomial, weight in totals.values() if weight]


def scaled(summands: Summands, number: Number) -> Summands:
    return [(monomial, weight * number) for monomial, weight in summands if number]


def times(left: Summands, right: Summands) -> Summands:
    if len(left) * len(right) > _MOST_SUMMANDS:
        raise LimitError(f"a coefficient has more than {_MOST_SUMMANDS} summands, a fixed limit")
    summands: list[tuple[Monomial, Number]] = []
    for first, first_weight in left:
        for second, second_weight in right:
            summands += scaled(product(first, second), first_weight * second_weight)
    return collected(summands)


def _half_powers(base: str, halves: int) -> Monomial:
    """base^(halves/2), as a whole power and at most one root."""
    whole, has_root = divmod(halves, 2)
    alone = [({base: 1}, ONE)]
    powers = {base: whole} if whole > 0 else {}
    if whole < 0:
        powers = dict.fromkeys(_applied("inverse", alone), -whole)
    return {**powers, **_applied("sqrt", alone)} if has_root else powers


def _wave(kind: str, angle: Summands) -> Summands:
    """cos or sin of a real sum with no constant."""
    angle = _in_order(collected(angle))
    if not angle:
        return [({}, ONE)] if kind == "cos" else []
    if angle[0][1].sign() > 0:
        return [(_applied(kind, angle), ONE)]
    return [(_applied(kind, scaled(angle, -ONE)), ONE if kind == "cos" else -ONE)]


def _wave_product(first: Factor, second: Factor) -> Summands:
    """The product of two cosines or sines, as a sum."""
    if (first.kind, second.kind) == ("cos", "sin"):
        first, second = second, first
    kind = "cos" if first.kind == second.kind else "sin"
    of_sum = _wave(kind, [*first.argument, *second.argument])
    of_difference = _wave(kind, [*first.argument, *scaled(second.argument, -ONE)])
    return [*scaled(of_difference, _HALF), *scaled(of_sum, -_HALF if second.kind == "sin" else _HALF)]


def product(*monomials: Monomial) -> Summands:
    """The product in normal form. It is a sum, since cos² φ is (1 + cos 2φ)/2."""
    powers: Counter[str] = Counter()
    for monomial in monomials:
        powers.update(monomial)
    if not any(map(is_function, powers)):
        return [(dict(powers), ONE)]

    halves: Counter[str] = Counter()  # twice the power of each parameter, of π, and of each free factor
    exponent: list[tuple[Monomial, Number]] = []
    prime_exponents: dict[int, list[tuple[Monomial, Number]]] = {}
    waves: list[Factor] = []
    radicands: list[Summands] = []  # those whose roots are squared
    for factor, power in powers.items():
        if base := base_of(factor):
            halves[base] += power if kind_of(factor) == "sqrt" else -2 * power
        elif isinstance(factor, Factor) and factor.kind == "exp":
            exponent += scaled(factor.argument, ONE * power)
        elif isinstance(factor, Factor) and factor.kind == "power":
            prime_exponents.setdefault(factor.prime, []).extend(scaled(factor.argument, ONE * power))
        elif isinstance(factor, Factor) and factor.kind in _WAVES:
            waves += [factor] * power
        elif isinstance(factor, Factor) and factor.kind == "sqrt":
            radicands += [factor.argument] * (power // 2)
            halves[factor] += 2 * (power % 2)
        else:
            halves[factor] += 2 * power
    rest: dict[str, int] = {}
    for base, count in halves.items():
        rest.update(_half_powers(base, count))
    if total := collected(exponent):
        rest.update(_applied("exp", total))
    for prime, summands in prime_exponents.items():
        rest.update(_prime_power(prime, summands))
    if waves:
        rest[waves[0]] = 1

    result: Summands = [(rest, ONE)]
    for wave in waves[1:]:
        result = collected(summand for pair in result for summand in _times_wave(*pair, wave))
    for radicand in radicands:
        result = times(result, radicand)
    return result


def _times_wave(monomial: Monomial, weight: Number, wave: Factor) -> Summands:
    others = {factor: power for factor, power in monomial.items() if kind_of(factor) not in _WAVES}
    waves: Summands = [({wave: 1}, ONE)]
    for factor in monomial:
        if isinstance(factor, Factor) and factor.kind in _WAVES:
            waves = _wave_product(factor, wave)
    return [({**others, **part}, weight * share) for part, share in waves]


# Functions of a sum


def _conjugate(summands: Summands) -> Summands:
    return [(monomial, weight.conjugate()) for monomial, weight in summands]


def _is_real(summands: Summands) -> bool:
    return all(weight.is_real for _, weight in summands)


def inverse(summands: Summands) -> Summands:
    if not summands:
        raise InputError("division by zero")
    if len(summands) > 1:
        if not _is_real(summands):
            return times(_conjugate(summands), inverse(times(summands, _conjugate(summands))))
        leading = _in_order(summands)[0][1].inverse()
        return [(_applied("inverse", scaled(summands, leading)), leading)]
    ((monomial, weight),) = summands
    result: Summands = [({}, weight.inverse())]
    for factor, power in monomial.items():
        reciprocal: Summands
        if isinstance(factor, Factor) and factor.kind == "inverse":
            reciprocal = factor.argument
        elif isinstance(factor, Factor) and factor.kind == "exp":
            reciprocal = exponential(scaled(factor.argument, -ONE))
        elif isinstance(factor, Factor) and factor.kind == "power":
            reciprocal = [(_prime_power(factor.prime, scaled(factor.argument, -ONE)), ONE)]
        elif isinstance(factor, Factor) and base_of(factor):
            reciprocal = times([({factor: 1}, ONE)], inverse(factor.argument))
        else:
            reciprocal = [(_applied("inverse", [({factor: 1}, ONE)]), ONE)]
        for _ in range(power):
            result = times(result, reciprocal)
    return result


def square_root(summands: Summands) -> Summands:
    """The root of a product is split, so each of its parameters must not be negative. sqrt(x²) is not x."""
    if not any(monomial for monomial, _ in summands):
        return [({}, weight.nth_root(2)) for _, weight in summands]
    if not _is_real(summands):
        raise InputError(f"the radicand {shorten(sum_text(summands))} is not real")
    monomial, weight = summands[0]
    roots = []
    for factor, power in monomial.items():
        if power == 1 and kind_of(factor) in ("name", "pi"):
            roots.append(_half_powers(factor, 1))
        elif power == 1 and kind_of(factor) == "inverse" and (base := base_of(factor)):
            roots.append(_half_powers(base, -1))
    if len(summands) == 1 and weight.sign() > 0 and len(roots) == len(monomial):
        return scaled(product(*roots), weight.nth_root(2))
    return [(_applied("sqrt", summands), ONE)]


def exponential(summands: Summands) -> Summands:
    """exp of a complex sum. Its constant part has to be a rational multiple of iπ."""
    phase = ONE
    varying = []
    for monomial, weight in summands:
        if names_in(monomial):
            varying.append((monomial, weight))
        elif monomial == {PI_FACTOR: 1} and (weight / IMAGINARY).is_rational:
            phase = root_of_unity((weight / IMAGINARY).to_fraction() / 2)
        else:
            raise InputError(
                "exp, cos and sin of a number are not known to be algebraic, unless it is an angle such as"
                " pi/3. Make the number a parameter."
            )
    real = collected(scaled([*varying, *_conjugate(varying)], _HALF))
    angle = scaled([*varying, *scaled(_conjugate(varying), -ONE)], _HALF / IMAGINARY)
    size = _applied("exp", real) if real else {}
    return times([(size, phase)], [*_wave("cos", angle), *scaled(_wave("sin", angle), IMAGINARY)])


def power_of(base: Number, exponent: Summands) -> Summands:
    """base^exponent, for a positive rational or its square root. It is split by primes, so 4^a is (2^a)²."""
    if not base:
        raise InputError("0 has a parameter as its exponent. In a sum over pairs, leave out i = j, with i<j.")
    if not (base.is_real and base.sign() > 0 and (base * base).is_rational and _is_real(exponent)):
        raise InputError(
            "an exponent with a parameter must be real, and its base a positive rational or the square root"
            " of one. For a distance, write |i-j|."
        )
    if not base.is_rational:
        return power_of(base * base, scaled(exponent, _HALF))
    ratio = base.to_fraction()
    if max(ratio.numerator, ratio.denominator).bit_length() > _MOST_BASE_BITS:
        raise LimitError(f"the base of a parameter's power passes {_MOST_BASE_BITS} bits, a fixed limit")
    weight = ONE
    varying = []
    for monomial, share in exponent:
        if names_in(monomial):
            varying.append((monomial, share))
        elif monomial or not share.is_rational or share.to_fraction().denominator > _HIGHEST_ROOT:
            raise InputError(
                f"a number in an exponent must be a fraction with a denominator up to {_HIGHEST_ROOT}"
            )
        else:
            constant = share.to_fraction()
            require_digits(abs(constant.numerator) * base.bits * 3 // 10, "a power")
            weight *= base.nth_root(constant.denominator) ** constant.numerator
    powers: dict[str, int] = {}
    for whole, sign in ((ratio.numerator, 1), (ratio.denominator, -1)):
        for prime, count in prime_factors(whole):
            powers.update(_prime_power(prime, scaled(varying, rational(sign * count))))
    return [(powers, weight)]


def applied(name: str, summands: Summands) -> Summands:
    """sqrt, inverse, exp, or one of cos, sin, tan, cosh, sinh and tanh."""
    if name in ("sqrt", "inverse", "exp"):
        return {"sqrt": square_root, "inverse": inverse, "exp": exponential}[name](summands)
    if name.startswith("tan"):
        sine = applied(name.replace("tan", "sin"), summands)
        return times(sine, inverse(applied(name.replace("tan", "cos"), summands)))
    unit = ONE if name.endswith("h") else IMAGINARY
    rising = exponential(scaled(summands, unit))
    falling = exponential(scaled(summands, -unit))
    if name.startswith("cos"):
        return collected(scaled([*rising, *falling], _HALF))
    return collected(scaled([*rising, *scaled(falling, -ONE)], _HALF / unit))


def written_out(monomial: Monomial) -> Summands:
    """In normal form, with each rate replaced by what it equals."""
    result = product({factor: power for factor, power in monomial.items() if kind_of(factor) != "rate"})
    for factor, power in monomial.items():
        if isinstance(factor, Factor) and factor.kind == "rate":
            for _ in range(power):
                result = times(result, factor.argument)
    return result


def is_free(factor: str) -> bool:
    """Whether it is outside the normal form, in which distinct monomials are known to be independent."""
    if not isinstance(factor, Factor) or factor.kind == "pi" or base_of(factor):
        return False
    if factor.kind in ("inverse", "sqrt"):
        return True
    inner = [part for monomial, _ in factor.argument for part in monomial]
    return not all(kind_of(part) in ("name", "pi") or base_of(part) for part in inner)


def without_pi(monomial: Monomial) -> Monomial:
    return {factor: power for factor, power in monomial.items() if names_in([factor])}


# Values


def sum_with_values(summands: Summands, values: Mapping[str, Any]) -> Summands:
    """With exact values put in for some of the parameters."""
    total: list[tuple[Monomial, Number]] = []
    for monomial, weight in summands:
        result: Summands = [({}, weight)]
        for factor, power in monomial.items():
            value = _factor_with_values(factor, values)
            for _ in range(power):
                result = times(result, value)
        total += result
    return collected(total)


def _factor_with_values(factor: str, values: Mapping[str, Any]) -> Summands:
    if not is_function(factor) and factor in values:
        value = values[factor]
        return [({PI_FACTOR: 1}, value.multiple)] if isinstance(value, PiMultiple) else [({}, value)]
    given = [name for name in names_in([factor], inside_rates=True) if name in values]
    if not isinstance(factor, Factor) or not given:
        return [({factor: 1}, ONE)]
    argument = sum_with_values(factor.argument, values)
    if factor.kind == "rate":
        is_number = not any(names_in(monomial) for monomial, _ in argument)
        return argument if is_number else [({Factor(sum_text(argument), "rate", argument): 1}, ONE)]
    where = shorten(", ".join(f"{name} = {values[name]}" for name in given))
    if factor.kind == "inverse" and not argument:
        raise InputError(f"{shorten(factor)} divides by zero at {where}")
    if factor.kind == "sqrt" and len(argument) == 1 and not argument[0][0] and argument[0][1].sign() < 0:
        raise InputError(f"{shorten(factor)} is not real at {where}")
    try:
        if factor.kind == "power":
            return power_of(rational(factor.prime), argument)
        return applied(factor.kind, argument)
    except InputError:
        cure = "Give the angle as a multiple of pi, such as 'pi/3'."
        if factor.kind == "exp":
            cure = "Write u for the exponential, so that cosh is (u + 1/u)/2, and give u an exact value."
        if factor.kind == "power":
            cure = f"Give the exponent as a fraction with a denominator up to {_HIGHEST_ROOT}, such as 3/2."
        lack = "is not worked out exactly" if factor.kind == "power" else "is not known to be algebraic"
        raise InputError(
            f"this answer is exact, and {shorten(factor)} {lack} at {where}. {cure}"
            " Floating answers, such as evolve and expectation, take any value."
        ) from None


def floating_value(monomial: Monomial, values: Mapping[str, float]) -> float:
    """At a floating point. It may raise OverflowError."""
    result = 1.0
    for factor, power in monomial.items():
        result *= _floating_factor(factor, values) ** power
    return result


def _floating_factor(factor: str, values: Mapping[str, float]) -> float:
    if not isinstance(factor, Factor) or (factor.kind == "rate" and factor in values):
        return values[factor]
    if factor.kind == "pi":
        return math.pi
    argument = sum(float(weight) * floating_value(monomial, values) for monomial, weight in factor.argument)
    if (factor.kind == "inverse" and not argument) or (factor.kind == "sqrt" and argument < 0):
        where = shorten(", ".join(f"{name} = {values[name]:.6g}" for name in names_in([factor])))
        raise InputError(f"{shorten(factor)} {'is not real' if argument else 'divides by zero'} at {where}")
    if factor.kind == "inverse":
        return 1 / argument
    if factor.kind == "power":
        return math.pow(factor.prime, argument)
    return argument if factor.kind == "rate" else float(getattr(math, factor.kind)(argument))
