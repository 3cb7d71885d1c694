"""Strict reading of a certificate's JSON, and the ways in which a check can end badly."""

import json
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

FORMAT = "exactred-certificate"
VERSION = 1
MAX_BYTES = 2**28
MAX_DIGITS = 200_000
MAX_ITEMS = 2**26  # in any one list that the checker builds

_INTEGER = re.compile(r"-?(0|[1-9][0-9]*)")


class Malformed(Exception):
    """The file does not follow the format."""


class Invalid(Exception):
    """A check failed."""


class OverLimits(Exception):
    """Checking would take too long, or too much memory."""


def require(condition: object, failure: str) -> None:
    if not condition:
        raise Invalid(failure)


class Budget:
    """Counts steps, each about one operation on small integers, before they are taken."""

    def __init__(self, steps: int) -> None:
        self.limit = self.left = steps

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise OverLimits(
                f"the check needs more than {self.limit} steps. Raise the limit with --max-steps"
            )

    def hold(self, items: int) -> None:
        if items > MAX_ITEMS:
            raise OverLimits(f"the check needs a list of more than {MAX_ITEMS} items")
        self.spend(items)


def _no_float(text: str) -> NoReturn:
    raise Malformed(f"{text[:20]} is a floating-point number")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) != len(pairs):
        raise Malformed("an object repeats a key")
    return dict(pairs)


def _short_integer(text: str) -> int:
    if len(text) > 20:
        raise Malformed("a long integer must be written as a string")
    return int(text)


def parse(content: bytes) -> dict[str, Any]:
    if len(content) > MAX_BYTES:
        raise OverLimits(f"the file is larger than {MAX_BYTES} bytes")
    try:
        document = json.loads(
            content.decode("utf-8-sig"),
            parse_int=_short_integer,
            parse_float=_no_float,
            parse_constant=_no_float,
            object_pairs_hook=_unique_keys,
        )
    except RecursionError:
        raise Malformed("the JSON is nested too deeply") from None
    except ValueError as error:
        raise Malformed(f"the file is not complete UTF-8 JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Malformed(f'the file does not have "format": "{FORMAT}"')
    if type(document.get("version")) is not int or document["version"] != VERSION:
        raise Malformed(f"this checker reads version {VERSION} only. A later version needs a newer exactred")
    return record(document, "the certificate", "format version kind claim problem witness")


def record(value: Any, what: str, required: str, optional: str = "") -> dict[str, Any]:
    """An object with all the required keys, and no others but the optional ones."""
    if not isinstance(value, dict):
        raise Malformed(f"{what} must be an object")
    for key in sorted(set(required.split()) - set(value)):
        raise Malformed(f"{what} lacks the key {key!r}")
    for key in sorted(set(value) - {*required.split(), *optional.split()}):
        raise Malformed(f"{what} has the unexpected key {key[:30]!r}")
    return value


def variant(value: Any, what: str, kinds: str) -> tuple[str, Any]:
    """An object with exactly one of these keys."""
    if len(record(value, what, "", kinds)) != 1:
        raise Malformed(f"{what} must have exactly one of the keys {kinds}")
    ((key, body),) = value.items()
    return key, body


def items(value: Any, what: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list):
        raise Malformed(f"{what} must be a list")
    require(length in (None, len(value)), f"{what} has the wrong length")
    return value


def text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise Malformed(f"{what} must be a string")
    return value


def integer(value: Any, what: str) -> int:
    if type(value) is int:
        return value
    if not isinstance(value, str) or not _INTEGER.fullmatch(value):
        raise Malformed(f"{what} must be an integer")
    if len(value) > MAX_DIGITS:
        raise OverLimits(f"{what} has more than {MAX_DIGITS} digits")
    return int(value) if len(value) < 600 else int(Decimal(value))


def index(value: Any, what: str, stop: int, start: int = 0) -> int:
    number = integer(value, what)
    require(start <= number < stop, f"{what} is out of range")
    return number


def rational(value: Any, what: str) -> int | Fraction:
    if not isinstance(value, str) or "/" not in value:
        return integer(value, what)
    top, bottom = (integer(part, what) for part in value.split("/", 1))
    if bottom <= 0:
        raise Malformed(f"{what} must have a positive denominator")
    return Fraction(top, bottom)
