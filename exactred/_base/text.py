"""Numbers and names as text: for messages, for files and for LaTeX.

Python refuses to convert an integer of more than 4300 digits to or from text, and a program may lower that
limit to 640. Exact results can be far longer, so long integers go through `Decimal`, which has no such limit.
Only `count_text`, `shorten` and `brief` lose anything, and they are meant for messages.
"""

import operator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .errors import InputError, WrongTypeError

# Integers shorter than these have fewer than 640 digits, so Python converts them under any setting.
SHORT_INTEGER_BITS = 2000
_SHORT_INTEGER_DIGITS = 600

_LATEX_ESCAPES = str.maketrans(
    {
        **{character: "\\" + character for character in "#$%&_{}"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "\n": " ",
        "\r": " ",
    }
)


def digits(value: int) -> str:
    """`str(value)`, without Python's limit of 4300 digits."""
    return str(value) if value.bit_length() < SHORT_INTEGER_BITS else str(Decimal(value))


def integer(text: str) -> int:
    """`int(text)`, without Python's limit of 4300 digits."""
    return int(text) if len(text) < _SHORT_INTEGER_DIGITS else int(Decimal(text))


def fraction_text(value: Fraction) -> str:
    """`str(value)`, such as "3/4" or "3", at any length."""
    top = digits(value.numerator)
    return top if value.denominator == 1 else f"{top}/{digits(value.denominator)}"


def count_text(value: int) -> str:
    """A dimension for a message: 4096, or 2^1999. That of bosons with no cut-off is `math.inf`."""
    if value < 2**20 or isinstance(value, float):
        return str(value)
    if value.bit_count() == 1:
        return f"2^{value.bit_length() - 1}"
    return str(value) if value < 10**15 else f"{Decimal(value):.3e}"


def plural(word: str, count: int) -> str:
    """The word as it stands after this count: "site" after 1, and "sites" after any other."""
    return word if count == 1 else word + "s"


def shorten(text: str, width: int = 60) -> str:
    """The text if it fits the width, and otherwise its start followed by "..."."""
    return text if len(text) <= width else text[: width - 3] + "..."


def brief(value: object) -> str:
    """A short `repr`, even of a value that holds an integer too long for Python to print."""
    try:
        return shorten(repr(value))
    except (ValueError, RecursionError):
        return f"<{type(value).__name__} too long to print>"


def wrong_type(value: object, needed: str) -> WrongTypeError:
    """The error for an argument that is not what is `needed`, such as "an exact matrix"."""
    return WrongTypeError(f"this needs {needed}, not {brief(value)}")


def whole_number(value: Any, what: str, minimum: int = 0) -> int:
    """A user's count or index as an int."""
    try:
        number = operator.index(value)
    except TypeError:
        number = minimum - 1
    if isinstance(value, bool) or number < minimum:
        raise InputError(f"{what} must be a whole number, at least {minimum}, not {brief(value)}")
    return number


def _significand(value: Fraction) -> tuple[str, int] | None:
    """The significant digits and the power of ten of the last, or None if the decimal does not end.

    For 0.0125 that is ("125", -4).
    """
    # A decimal ends when its denominator is 2^a·5^b, and then a and b are below the denominator's bit length.
    places = value.denominator.bit_length()
    scaled, rest = divmod(abs(value.numerator) * 10**places, value.denominator)
    if rest:
        return None
    text = digits(scaled)
    significant = text.rstrip("0")
    return significant, len(text) - len(significant) - places


def decimal_length(value: Fraction) -> int:
    """The number of significant digits of a decimal that ends, and 0 for any other fraction."""
    # A modular power rules out most fractions without a long division.
    if pow(10, value.denominator.bit_length(), value.denominator):
        return 0
    found = _significand(value)
    return 0 if found is None else len(found[0])


def decimal_text(value: Fraction) -> str:
    """The fraction as a decimal with all its digits if it ends, and otherwise as a fraction."""
    found = _significand(value) if value else None
    if found is None:
        return fraction_text(value)
    text, last_power = found
    sign = "-" if value < 0 else ""
    before_point = len(text) + last_power  # negative if zeros follow the point
    # An exponent is easier to read than a long run of zeros at either end.
    if not -5 <= before_point <= max(len(text), 16):
        mantissa = text if len(text) == 1 else f"{text[0]}.{text[1:]}"
        return f"{sign}{mantissa}e{before_point - 1:+03d}"
    if last_power >= 0:
        return sign + text + "0" * last_power
    if before_point > 0:
        return f"{sign}{text[:before_point]}.{text[before_point:]}"
    return sign + "0." + "0" * -before_point + text


def latex_text(text: str) -> str:
    """A user's text, made safe for LaTeX's text mode."""
    return text.translate(_LATEX_ESCAPES)


def latex_name(name: str) -> str:
    """A name as one factor of a formula. One such as "a + b" goes in brackets."""
    text = rf"\textit{{{latex_text(name)}}}"
    return text if name.isidentifier() else f"({text})"
