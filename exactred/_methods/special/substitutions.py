"""A variable u in which the terms are polynomials, for a parameter inside cos and sin, 1/x or sqrt(x).

A group of terms is one generator, and a factor that is not 0 changes no dimension. So each group may be
multiplied by its denominator. For an angle θ, u is tan(θ/2) and exp(ikθ) is (1 + iu)^(2k)/(1 + u²)^k. That
leaves out θ = π, which is u = 0 once the angle is turned by π.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from ..._base.errors import InputError, LimitError
from ..._base.text import shorten
from ..._numbers.half_angles import tangent_parts
from ..._numbers.numbers import from_root
from ..._numbers.roots import Root
from ..._operators.factors import PI_FACTOR, Factor, MonomialKey, base_of, kind_of, monomial_key, names_in
from ..._operators.parameters import MAX_POWER, Parameters
from .families import Role

_HALF_POWERS = {"name": 2, "sqrt": 1, "inverse": -2}


@dataclass(frozen=True)
class PowerSubstitution:
    """u is the parameter, or with `has_root` its square root. With `has_pole`, 0 is no value."""

    roles: list[Role]
    has_root: bool
    has_pole: bool

    def allows(self, root: Root) -> bool:
        """Whether this real u stands for a value at which the model is defined."""
        if root.coefficients[0] == 0:
            return not self.has_pole
        return not self.has_root or from_root(root).sign() > 0


@dataclass(frozen=True)
class AngleSubstitution:
    """u is tan(θ/2), where θ is `unit` times the parameter, and times π too with `has_pi`.

    `turned` has the roles for θ + π.
    """

    roles: list[Role]
    turned: list[Role]
    unit: Fraction
    has_pi: bool


def _refusal(name: str, factor: str) -> InputError:
    return InputError(
        f"special values need a polynomial in {shorten(name)}, in its root and its inverse, or else in cos"
        f" and sin of its rational multiples, and the model has {shorten(factor)}. Fix the other parameters"
        f" in it, or write the model with a name such as u in place of {shorten(factor)}, and ask for u."
    )


def _power_substitution(name: str, groups: list[int], parts: list[dict[str, int]]) -> PowerSubstitution:
    halves = []
    for part in parts:
        for factor in part:
            if name not in (factor, base_of(factor)):
                raise _refusal(name, factor)
        halves.append(sum(_HALF_POWERS[kind_of(factor)] * power for factor, power in part.items()))
    has_root = any(count % 2 for count in halves)
    lowest = dict.fromkeys(groups, 0)
    for group, count in zip(groups, halves):
        lowest[group] = min(lowest[group], count)
    step = 1 if has_root else 2
    roles = [Role(group, (count - lowest[group]) // step) for group, count in zip(groups, halves)]
    return PowerSubstitution(roles, has_root, min(halves) < 0)


def _angle_substitution(name: str, groups: list[int], parts: list[dict[str, int]]) -> AngleSubstitution:
    waves = []  # the kind and the multiple of each generator's wave. With none, it has cos 0.
    angle = None
    for part in parts:
        wave = ("cos", Fraction(0))
        for factor, power in part.items():
            if not isinstance(factor, Factor) or factor.kind not in ("cos", "sin") or power > 1 or wave[1]:
                raise _refusal(name, factor)
            (monomial, weight), *more = factor.argument
            angle = angle or monomial
            is_plain = monomial in ({name: 1}, {name: 1, PI_FACTOR: 1})
            if more or not is_plain or monomial != angle or not weight.is_rational:
                raise _refusal(name, factor)
            wave = (factor.kind, weight.to_fraction())
        waves.append(wave)
    numerator = math.gcd(*(multiple.numerator for _, multiple in waves))
    unit = Fraction(numerator, math.lcm(*(multiple.denominator for _, multiple in waves)))
    highest = dict.fromkeys(groups, 0)
    for group, (_, multiple) in zip(groups, waves):
        highest[group] = max(highest[group], int(multiple / unit))
    if max(highest.values()) > MAX_POWER:
        raise LimitError(f"one angle is more than {MAX_POWER} times their common divisor, a fixed limit")

    roles = []
    turned = []
    for group, (kind, multiple) in zip(groups, waves):
        harmonic = int(multiple / unit)
        cosine, sine = tangent_parts(2 * harmonic, highest[group] - harmonic)
        weights = cosine if kind == "cos" else sine
        roles.append(Role(group, 0, weights))
        turned.append(Role(group, 0, tuple((-1) ** harmonic * weight for weight in weights)))
    return AngleSubstitution(roles, turned, unit, PI_FACTOR in (angle or {}))


def substitution_for(parameters: Parameters, name: str) -> PowerSubstitution | AngleSubstitution:
    """The variable for this parameter, with each generator's role. Groups are numbered as they appear."""
    numbers: dict[MonomialKey, int] = {}
    groups = []
    parts = []  # each generator's factors that hold the parameter
    for generator in parameters.generator_names:
        monomial = parameters.monomial(generator)
        part = {factor: power for factor, power in monomial.items() if name in names_in([factor])}
        rest = {factor: power for factor, power in monomial.items() if factor not in part}
        groups.append(numbers.setdefault(monomial_key(rest), len(numbers)))
        parts.append(part)
    if any(kind_of(factor) in ("cos", "sin") for part in parts for factor in part):
        return _angle_substitution(name, groups, parts)
    return _power_substitution(name, groups, parts)
