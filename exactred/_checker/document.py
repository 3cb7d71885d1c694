"""Strict reading of JSON, the parts from which the grammar is built, and the ways to refuse a file.

A shape takes a JSON value and its place in the file. It returns the value with its integers converted, or
raises Malformed. The whole file passes through its shape before any mathematics, so no key goes unread.
"""

import json
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

from .budget import OverLimits

FORMAT = "exactred-certificate"
VERSIONS = (1, 2, 3)
MAX_BYTES = 2**28
MAX_DIGITS = 200_000

Shape = Callable[[Any, str], Any]
Ratio = int | tuple[int, int]  # a rational as written: not yet in lowest terms, which takes work

_INTEGER = re.compile(r"-?(0|[1-9][0-9]*)")
_LONGEST_JSON_INTEGER = 20
_LONGEST_FOR_INT = 600  # Python's int() may be set to refuse more than 640 digits


class Malformed(Exception):
    """The file does not follow the grammar."""


class Invalid(Exception):
    """A check failed."""


def require(condition: object, failure: str) -> None:
    if not condition:
        raise Invalid(failure)


def since_version(first: int, version: int, what: str) -> None:
    """An earlier version is what its own checkers read, and no more."""
    if version < first:
        raise Malformed(f"{what} needs version {first}")


def in_range(number: int, what: str, stop: int, start: int = 0) -> int:
    require(start <= number < stop, f"{what} is out of range")
    return number


def of_length(listed: list[Any], what: str, length: int) -> list[Any]:
    require(len(listed) == length, f"{what} has the wrong length")
    return listed


def _no_float(numeral: str) -> NoReturn:
    raise Malformed(f"{numeral[:20]} is a floating-point number")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) != len(pairs):
        raise Malformed("an object repeats a key")
    return dict(pairs)


def _short_integer(numeral: str) -> int:
    if len(numeral) > _LONGEST_JSON_INTEGER:
        raise Malformed("a long integer must be written as a string")
    return int(numeral)


def parse(content: bytes) -> dict[str, Any]:
    """The JSON of a certificate of a known version."""
    if len(content) > MAX_BYTES:
        raise OverLimits(f"the file is larger than {MAX_BYTES} bytes")
    # Only a long run of digits can be a long integer, and most files have none.
    has_long_run = b"0" * _LONGEST_JSON_INTEGER in content.translate(bytes.maketrans(b"123456789", b"0" * 9))
    try:
        document = json.loads(
            content.decode("utf-8-sig"),
            parse_int=_short_integer if has_long_run else None,
            parse_float=_no_float,
            parse_constant=_no_float,
            object_pairs_hook=_unique_keys,
        )
    except (ValueError, RecursionError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise Malformed(f"the file is not complete UTF-8 JSON: {cause}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Malformed(f'the file does not have "format": "{FORMAT}"')
    if type(document.get("version")) is not int or document["version"] not in VERSIONS:
        raise Malformed("this checker reads versions 1 to 3 only. A later version needs a newer exactred")
    return document


def _from_digits(digits: str) -> int:
    """By halves, which is faster than quadratic."""
    if len(digits) <= _LONGEST_FOR_INT:
        return int(digits)
    half = len(digits) // 2
    return _from_digits(digits[:-half]) * int(10**half) + _from_digits(digits[-half:])


def integer(value: Any, where: str) -> int:
    if type(value) is int:
        return value
    if not isinstance(value, str) or not _INTEGER.fullmatch(value):
        raise Malformed(f"{where} must be an integer")
    if len(value) > MAX_DIGITS:
        raise OverLimits(f"{where} has more than {MAX_DIGITS} digits")
    return -_from_digits(value[1:]) if value[0] == "-" else _from_digits(value)


def ratio(value: Any, where: str) -> Ratio:
    if not isinstance(value, str) or "/" not in value:
        return integer(value, where)
    top, bottom = (integer(part, where) for part in value.split("/", 1))
    if bottom <= 0:
        raise Malformed(f"{where} must have a positive denominator")
    return top, bottom


def rational(value: Any, where: str) -> int | Fraction:
    """For readers of a file that is already known to be valid: this charges no budget."""
    written = ratio(value, where)
    return Fraction(*written) if isinstance(written, tuple) else written


def boolean(value: Any, where: str) -> bool:
    if not isinstance(value, bool):
        raise Malformed(f"{where} must be true or false")
    return value


def text(value: Any, where: str) -> str:
    if not isinstance(value, str):
        raise Malformed(f"{where} must be a string")
    return value


def matching(pattern: str, description: str) -> Shape:
    compiled = re.compile(pattern)

    def shape(value: Any, where: str) -> Any:
        if not compiled.fullmatch(text(value, where)):
            raise Malformed(f"{where} must be {description}")
        return value

    return shape


def _listed(value: Any, where: str) -> list[Any]:
    if not isinstance(value, list):
        raise Malformed(f"{where} must be a list")
    return value


def list_of(item: Shape, *, may_be_empty: bool = True) -> Shape:
    def shape(value: Any, where: str) -> list[Any]:
        if not _listed(value, where) and not may_be_empty:
            raise Malformed(f"{where} must not be empty")
        if item is integer and set(map(type, value)) <= {int}:
            return _listed(value, where)
        inside = where + "[]"
        return [item(each, inside) for each in value]

    return shape


def tuple_of(*parts: Shape) -> Shape:
    def shape(value: Any, where: str) -> list[Any]:
        if len(_listed(value, where)) != len(parts):
            raise Malformed(f"{where} must have {len(parts)} items")
        return [part(each, where + "[]") for part, each in zip(parts, value)]

    return shape


def record(*, optional: str = "", one_of: str = "", together: str = "", **shapes: Shape) -> Shape:
    """An object with these keys and no others.

    Each is required, unless it is `optional`, in the group `one_of`, of which exactly one must be present,
    or in the group `together`, of which all or none must be.
    """
    alternatives, group = set(one_of.split()), set(together.split())
    required = shapes.keys() - set(optional.split()) - alternatives - group

    def shape(value: Any, where: str) -> dict[str, Any]:
        name = where or "the certificate"
        if not isinstance(value, dict):
            raise Malformed(f"{name} must be an object")
        if missing := (required | group if group & value.keys() else required) - value.keys():
            raise Malformed(f"{name} lacks the key {min(missing)!r}")
        if unknown := value.keys() - shapes.keys():
            raise Malformed(f"{name} has the unexpected key {min(unknown)[:30]!a}")
        if alternatives and len(alternatives & value.keys()) != 1:
            raise Malformed(f"{name} must have exactly one of the keys {one_of}")
        return {key: shapes[key](each, f"{where}.{key}".lstrip(".")) for key, each in value.items()}

    return shape


integers = list_of(integer)
_ratios = list_of(ratio)


def number(value: Any, where: str) -> Any:
    """A rational, or the coefficients of 1, θ, θ², ...."""
    return _ratios(value, where) if isinstance(value, list) else ratio(value, where)


def _sparse_row(value: Any, where: str) -> dict[int, Any]:
    flat = _listed(value, where)
    columns, entries = flat[::2], flat[1::2]
    if not set(map(type, flat)) <= {int}:
        columns = [integer(column, where) for column in columns]
        entries = [integers(x, where) if isinstance(x, list) else integer(x, where) for x in entries]
    row = dict(zip(columns, entries))
    if 2 * len(row) != len(flat):
        raise Malformed(f"{where} must list distinct columns, each followed by its entry")
    return row


numbers = list_of(number)
ROWS = record(denominator=integer, rows=list_of(_sparse_row))
