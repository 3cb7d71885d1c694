"""From exact objects to the bytes of a certificate.

A file has one number field, and its primes may divide no denominator in it. Neither is known until all the
sections are, so the other modules build a tree of dicts and lists with exact objects in it, and
`encode_document` goes through that tree twice. The first pass joins the fields and collects the denominators.
The second writes each number in the joint field. The small classes here are marks in the tree, which ask for
what the objects alone do not say.
"""

import itertools
import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from .._arithmetic.coordinates import Coordinates
from .._arithmetic.matrices import ExactMatrix
from .._arithmetic.polynomials import Polynomial
from .._arithmetic.sparse import SparseMatrix
from .._base.text import digits, fraction_text
from .._checker.document import FORMAT
from .._numbers.fields import GAUSSIANS, RATIONALS, Field, conjugation, join
from .._numbers.integers import Array, bound, to_fraction
from .._numbers.numbers import IMAGINARY, Number
from .._numbers.printing import locator
from .._operators.strings import PauliString

_LARGEST_JSON_INTEGER = 2**53  # beyond it, many JSON readers round
_LARGEST_DEGREE_WITH_I = 128  # looking for i doubles the degree, which must stay within the limit for joins


@dataclass(frozen=True)
class NeedsField:
    """A witness that depends on the certificate's field, and on a multiple of every denominator in it."""

    make: Callable[[Field, int], Any]


@dataclass(frozen=True)
class SparseRows:
    """Sparse vectors whose indices may be too large for a sparse matrix."""

    indices: Array
    starts: Sequence[int]
    values: Coordinates


@dataclass(frozen=True)
class NeedsImaginary:
    """Marks a value whose check needs i in the field."""

    value: Any


@dataclass(frozen=True)
class NeedsVersion2:
    """Marks a value that version 1 has no place for."""

    value: Any


@dataclass(frozen=True)
class NeedsVersion3(NeedsVersion2):
    """Marks a value that version 2 has no place for either."""


@dataclass(frozen=True)
class OverRationals:
    """Marks a witness that is written over ℚ, whatever the field of the file."""

    value: Any


@dataclass(frozen=True)
class AlreadyJson:
    """A long list that is JSON already: all its integers are short."""

    value: Any


@dataclass(frozen=True)
class LinearRelations:
    """The entries at the `free` coordinates are the matrix `values` times those at the `pivots`."""

    pivots: Array
    free: Array
    values: Coordinates


@dataclass(frozen=True)
class WithNumbers:
    """Marks a value whose witness also involves these numbers, which the file does not list.

    They lie in the file's field, and no prime of the witness divides their denominator.
    """

    value: Any
    numbers: Coordinates


def _as_rows(value: Any) -> Any:
    """A matrix as its rows in reading order, a polynomial as its coefficients, and anything else as it is."""
    if isinstance(value, ExactMatrix):
        value = SparseMatrix.from_dense(value)
    if isinstance(value, SparseMatrix):
        order = np.lexsort((value.indices, value.row_numbers()))
        values = value.values.like(value.values.parts[:, order]).simplified()
        return SparseRows(value.indices[order], value.starts.tolist(), values)
    return value.coefficients if isinstance(value, Polynomial) else value


def _fields(value: Any, needs_phases: bool) -> Iterator[tuple[Field, int]]:
    """The field and the denominator of each number in a document."""
    if isinstance(value, Number):
        yield value.field, int(value.element.denom())
    elif isinstance(value, SparseRows | LinearRelations | ExactMatrix | SparseMatrix):
        yield value.values.field, value.values.denominator
    elif isinstance(value, NeedsVersion2 | OverRationals):
        yield from _fields(value.value, needs_phases)
    elif isinstance(value, WithNumbers):
        yield value.numbers.field, value.numbers.denominator
        yield from _fields(value.value, needs_phases)
    elif isinstance(value, NeedsImaginary):
        yield GAUSSIANS, 1
        yield from _fields(value.value, needs_phases)
    elif needs_phases and isinstance(value, PauliString) and (value.x & value.z).bit_count() % 2:
        yield GAUSSIANS, 1
    elif isinstance(value, dict | list | tuple | Polynomial):
        items = value.values() if isinstance(value, dict) else _as_rows(value)
        for item in items:
            if not isinstance(item, int | str):
                yield from _fields(item, needs_phases)


class _Encoder:
    """The second pass. `denominators` is a multiple of all in the file, and `version` rises as needed."""

    def __init__(self, field: Field, denominators: int) -> None:
        self.field = field
        self.denominators = denominators
        self.version = 1

    def __call__(self, value: Any) -> Any:
        value = _as_rows(value)
        if isinstance(value, int):
            return value if abs(value) < _LARGEST_JSON_INTEGER else digits(value)
        if isinstance(value, Fraction):
            return self(value.numerator) if value.denominator == 1 else fraction_text(value)
        if isinstance(value, Number):
            if value.is_rational:
                return self(value.to_fraction())
            coordinates = self.field.coordinates(value.inside(self.field))
            return [self(to_fraction(coordinate)) for coordinate in coordinates]
        if isinstance(value, np.ndarray):
            return value.tolist() if bound(value) < _LARGEST_JSON_INTEGER else self(value.tolist())
        if isinstance(value, SparseRows):
            return self._rows(value)
        if isinstance(value, dict):
            return {key: self(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self(item) for item in value]
        if isinstance(value, NeedsField):
            return self(value.make(self.field, self.denominators))
        if isinstance(value, LinearRelations):
            return self._equations(value)
        if isinstance(value, OverRationals):
            return _Encoder(RATIONALS, self.denominators)(value.value)
        if isinstance(value, AlreadyJson):
            return value.value
        if isinstance(value, NeedsVersion2):
            self.version = max(self.version, 3 if isinstance(value, NeedsVersion3) else 2)
        if isinstance(value, NeedsImaginary | NeedsVersion2 | WithNumbers):
            return self(value.value)
        return repr(value) if isinstance(value, PauliString) else value

    def _equations(self, equations: LinearRelations) -> Any:
        values = equations.values.inside(self.field)
        # From (power of θ, free, pivot) to a row for each free coordinate, with a pivot's powers together.
        rows = values.parts.transpose(1, 2, 0).reshape(
            len(equations.free), len(equations.pivots) * self.field.degree
        )
        entry = {"pivots": equations.pivots, "free": equations.free, "denominator": values.denominator}
        return self(entry | {"rows": rows})

    def _rows(self, rows: SparseRows) -> dict[str, Any]:
        values = rows.values if rows.values.field.degree == 1 else rows.values.inside(self.field)
        entries = self(values.parts[0] if len(values.parts) == 1 else values.parts.T)
        # A row is column, entry, column, entry, and so on.
        flat = list(itertools.chain.from_iterable(zip(self(rows.indices), entries)))
        listed = [flat[2 * start : 2 * stop] for start, stop in itertools.pairwise(rows.starts)]
        return {"denominator": self(values.denominator), "rows": listed}


def _field_entry(field: Field) -> dict[str, Any]:
    """The polynomial of θ, a point that singles θ out, its conjugate, and i if the field holds it."""
    entry: dict[str, Any] = {"polynomial": field.root.coefficients}
    if field.degree > 1:
        entry |= {"near": locator(field.root), "conjugate": Number(*conjugation(field))}
        if (
            not field.root.is_real
            and field.degree <= _LARGEST_DEGREE_WITH_I
            and join(field, GAUSSIANS) == field
        ):
            entry["i"] = IMAGINARY
    return entry


def encode_document(
    kind: str, claim: dict[str, Any], problem: dict[str, Any], witness: dict[str, Any], *, needs_phases: bool
) -> bytes:
    """The file's bytes. `needs_phases` says that the check multiplies out Y = iXZ, and so needs i."""
    found = dict.fromkeys(_fields([problem, witness], needs_phases))
    # The checker takes adjoints, so the field must hold each number's conjugate too.
    field, _ = conjugation(join(*(subfield for subfield, _ in found)))
    encode = _Encoder(field, math.lcm(*(denominator for _, denominator in found)))
    problem = {"field": _field_entry(field), **problem}
    body = encode({"kind": kind, "claim": claim, "problem": problem, "witness": witness})
    sections = {"format": FORMAT, "version": encode.version} | body
    lines = (f"{json.dumps(key)}:{json.dumps(part, separators=(',', ':'))}" for key, part in sections.items())
    return ("{" + ",\n".join(lines) + "}\n").encode()
