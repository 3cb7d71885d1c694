"""The functions that exact text and sympy expressions may apply to numbers."""

from collections.abc import Sequence
from fractions import Fraction

from .._base.errors import InputError
from .._base.limits import require_digits
from .._numbers.numbers import IMAGINARY, ZERO, Number, nearest_root, root_of_unity
from .._operators import terms
from .._operators.strings import IDENTITY

CIRCULAR = ("exp", "cos", "sin", "tan")
HYPERBOLIC = ("cosh", "sinh", "tanh")  # of parameters only
FUNCTIONS = (*CIRCULAR, "sqrt", "cbrt", "root", "poly", "log", "ln")


def transcendental(what: str) -> InputError:
    return InputError(
        f"{what} is not known to be algebraic, and exactred works with algebraic numbers only."
        " A transcendental number obeys no polynomial relation, so make it a parameter."
    )


def raised(base: Number, exponent: Number) -> Number:
    if not exponent.is_rational:
        raise transcendental(f"a power with the exponent {exponent}")
    ratio = exponent.to_fraction()
    # The root comes first: for a negative base, the principal root of 1/base is the conjugate of 1/root.
    root = base.nth_root(ratio.denominator)
    if ratio < 0:
        root = reciprocal(root)
    return terms.power({IDENTITY: root} if root else {}, abs(ratio.numerator)).get(IDENTITY, ZERO)


def reciprocal(value: Number) -> Number:
    if not value:
        raise InputError("division by zero")
    return value.inverse()


def circular(name: str, multiple_of_pi: Number) -> Number:
    """exp, cos, sin or tan of multiple_of_pi·π."""
    angle = multiple_of_pi / IMAGINARY if name == "exp" else multiple_of_pi
    if not angle.is_rational:
        raise transcendental(f"{name}(({multiple_of_pi})*pi)")
    turns = angle.to_fraction() / 2
    if name == "exp":
        return root_of_unity(turns)
    if name == "tan":
        return circular("sin", angle) * reciprocal(circular("cos", angle))
    unit = root_of_unity(turns if name == "cos" else Fraction(1, 4) - turns)
    return ((unit + unit.inverse()) / 2).alone()


def apply(name: str, arguments: Sequence[Number]) -> Number:
    first, rest = arguments[0], arguments[1:]
    if name in ("sqrt", "cbrt") and not rest:
        return first.nth_root(2 if name == "sqrt" else 3)
    if name == "poly" and rest:
        require_digits(len(rest) * first.bits * 3 // 10, "a polynomial's value")
        total = ZERO
        for value in reversed(rest):
            total = total * first + value
        return total
    if name == "root" and len(rest) > 1 and all(value.is_rational for value in rest):
        root = nearest_root([value.to_fraction() for value in rest], first)
        if root is None:
            raise InputError(
                f"no root of that polynomial is clearly the nearest to {first}. Give more digits."
            )
        return root
    if name in ("log", "ln"):
        raise transcendental(f"{name}({first})")
    raise InputError(
        f"wrong arguments for {name}. Write sqrt(x), cbrt(x), poly(x, c0, c1, ...) for c0 + c1*x + ...,"
        " or root(x, c0, c1, ...) for that polynomial's root nearest to x."
    )
