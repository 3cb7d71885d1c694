"""Dense exact matrices over a number field.

Every operation is turned into one on integer matrices. A product multiplies all pairs of parts (see
coordinates.py) in one integer product. An elimination over a field of degree d is one over ℚ, d times as tall
and as wide, which FLINT does. Solving, inverses, ranks and kernels all go through it.

Invariant: the entries are in lowest terms, and a matrix whose entries are all rational is over ℚ.
"""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, overload

import flint
import numpy as np

from .._base.errors import InputError, PositionError
from .._base.limits import require_memory
from .._base.text import brief, count_text, whole_number, wrong_type
from .._numbers import integers
from .._numbers.fields import Field
from .._numbers.integers import Array
from .._numbers.numbers import ONE, Number
from .coordinates import Coordinates, aligned, concatenated, convolve, factors
from .display import SHOWN, rows_latex, rows_text


def require_dense(rows: int, columns: int, what: str = "a dense matrix", entry_bytes: int = 24) -> None:
    """Raise LimitError if a dense matrix of this shape passes the memory limit."""
    require_memory(rows * columns * entry_bytes, f"{what} ({count_text(rows)} × {count_text(columns)})")


def take(array: Array, chosen: Any, axis: int) -> Array:
    """Some positions along one axis, as a user may choose them: by a list, a mask or a slice."""
    try:
        return np.asarray(array[(slice(None),) * axis + (chosen,)])
    except (IndexError, ValueError):
        count = array.shape[axis]
        raise PositionError(f"{brief(chosen)} is no list or slice of positions below {count}") from None


def require_dense_matrix(value: Any) -> None:
    """For a factor of a product. A `RadicalMatrix`, which is known by a method of its own, will do too."""
    if not isinstance(value, ExactMatrix) and not hasattr(value, "in_one_field"):
        raise wrong_type(value, "a dense exact matrix (a sparse one has to_dense())")


class ExactMatrix:
    """An immutable dense matrix of algebraic numbers.

    It supports `@`, `+`, `-`, `*` by an exact scalar, `==`, and indexing by two integers or slices. A vector
    is a matrix of one column.

    Internal:
        of, whole, field, scattered, scaled_rows, rational_rows, values

    Examples:
        >>> basis = er.orbit(er.models.ising(2), "+").basis()
        >>> basis.shape, basis.rank(), basis[0, 0]
        ((4, 2), 2, 1)
    """

    __slots__ = ("values",)

    def __init__(self, values: Coordinates) -> None:
        self.values = values.simplified()

    @classmethod
    def of(cls, rows: Sequence[Sequence[Number]]) -> "ExactMatrix":
        """The matrix with these rows, of which there must be at least one."""
        values = Coordinates.of(list(itertools.chain.from_iterable(rows)))
        return cls(values.like(values.parts.reshape(len(values.parts), len(rows), len(rows[0]))))

    @classmethod
    def whole(cls, entries: Array) -> "ExactMatrix":
        """The matrix of a two-dimensional array of integers."""
        return cls(Coordinates.whole(entries))

    @classmethod
    def zeros(cls, rows: int, columns: int) -> "ExactMatrix":
        """The zero matrix.

        Args:
            rows: The number of rows.
            columns: The number of columns.

        Returns:
            A matrix of that shape.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        require_dense(whole_number(rows, "rows"), whole_number(columns, "columns"))
        return cls.whole(np.zeros((rows, columns), dtype=np.int64))

    @classmethod
    def identity(cls, size: int) -> "ExactMatrix":
        """The identity matrix.

        Args:
            size: The number of rows and of columns.

        Returns:
            A matrix of that size.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        require_dense(whole_number(size, "size"), size)
        return cls.whole(np.eye(size, dtype=np.int64))

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        _, rows, columns = self.values.parts.shape
        return rows, columns

    @property
    def field(self) -> Field:
        return self.values.field

    @property
    def is_zero(self) -> bool:
        """Whether every entry is 0."""
        return not self.values.parts.any()

    @property
    def T(self) -> "ExactMatrix":
        """The transpose."""
        return self._rearranged(self.values.parts.transpose(0, 2, 1))

    def _rearranged(self, parts: Array) -> "ExactMatrix":
        """The matrix with other parts, over the same field and denominator."""
        return ExactMatrix(self.values.like(parts))

    def adjoint(self) -> "ExactMatrix":
        """The conjugate transpose."""
        return ExactMatrix(self.values.conjugate()).T

    def reshape(self, rows: int, columns: int) -> "ExactMatrix":
        """The same entries in another shape, row by row.

        Args:
            rows: The new number of rows.
            columns: The new number of columns.

        Returns:
            A matrix of that shape.

        Raises:
            ValueError: That shape has another number of entries.
        """
        try:
            parts = self.values.parts.reshape(self.field.degree, rows, columns)
        except (TypeError, ValueError):
            raise InputError(
                f"a matrix of shape {self.shape} cannot take the shape {brief((rows, columns))}"
            ) from None
        return self._rearranged(parts)

    def rows(self, chosen: Any) -> "ExactMatrix":
        """Some of the rows.

        Args:
            chosen: A slice, or a list of indices.

        Returns:
            The matrix of those rows, in that order.
        """
        return self._rearranged(take(self.values.parts, chosen, 1))

    def columns(self, chosen: Any) -> "ExactMatrix":
        """Some of the columns.

        Args:
            chosen: A slice, or a list of indices.

        Returns:
            The matrix of those columns, in that order.
        """
        return self._rearranged(take(self.values.parts, chosen, 2))

    def scattered(self, positions: Array, rows: int) -> "ExactMatrix":
        """A taller matrix with these rows at the given positions, and zeros elsewhere."""
        require_dense(rows, self.shape[1] * self.field.degree)
        parts = np.zeros((self.field.degree, rows, self.shape[1]), dtype=self.values.parts.dtype)
        parts[:, positions] = self.values.parts
        return self._rearranged(parts)

    def scaled_rows(self, weights: Array) -> "ExactMatrix":
        """Row k times the integer weights[k]."""
        return self._rearranged(integers.times(self.values.parts, weights[:, None]))

    @overload
    def __getitem__(self, key: tuple[int, int]) -> Number: ...
    @overload
    def __getitem__(self, key: tuple[slice, slice | int] | tuple[int, slice]) -> "ExactMatrix": ...
    def __getitem__(self, key: tuple[Any, Any]) -> "Number | ExactMatrix":
        if not isinstance(key, tuple | list):
            raise wrong_type(key, "a row and a column, as in matrix[0, 1]")
        rows, columns = (index if isinstance(index, slice) else [index] for index in key)
        part = self.rows(rows).columns(columns)
        return part if any(isinstance(index, slice) for index in key) else part.values.numbers()[0]

    def tolist(self) -> list[list[Number]]:
        """The rows, as lists of exact numbers.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        require_dense(*self.shape, entry_bytes=200)
        entries = self.values.numbers()
        width = self.shape[1]
        return [entries[row * width : (row + 1) * width] for row in range(self.shape[0])]

    def __matmul__(self, other: "ExactMatrix") -> "ExactMatrix":
        if not isinstance(other, ExactMatrix):
            return NotImplemented
        rows, inner = self.shape
        other_inner, columns = other.shape
        if inner != other_inner:
            raise InputError(f"cannot multiply matrices of shapes {self.shape} and {other.shape}")
        field, left, right = factors(self.values, other.values)
        # With the left parts stacked and the right parts side by side, block (j, k) of one product is the
        # product of parts j and k.
        tall = len(left.parts)
        wide = len(right.parts)
        require_dense(rows * tall, columns * wide)
        if min(tall, wide) > 2 and object in (left.parts.dtype, right.parts.dtype):
            powers = integers.polynomial_product(left.parts, right.parts)
            return ExactMatrix(Coordinates.from_powers(field, powers, left.denominator * right.denominator))
        result = integers.product(left.parts.reshape(tall * rows, inner), np.concatenate(right.parts, axis=1))
        products = result.reshape(tall, rows, wide, columns).transpose(2, 0, 1, 3)
        return ExactMatrix(convolve(field, list(products), left, right))

    def __add__(self, other: "ExactMatrix") -> "ExactMatrix":
        if not isinstance(other, ExactMatrix):
            return NotImplemented
        if self.shape != other.shape:
            raise InputError(f"cannot add matrices of shapes {self.shape} and {other.shape}")
        left, right = aligned([self.values, other.values])
        return ExactMatrix(left.like(integers.plus(left.parts, right.parts)))

    def __neg__(self) -> "ExactMatrix":
        return self._rearranged(-self.values.parts)

    def __sub__(self, other: "ExactMatrix") -> "ExactMatrix":
        return self + -other

    def __mul__(self, scalar: Number | int | Fraction) -> "ExactMatrix":
        if not isinstance(scalar, Number | int | Fraction):
            return NotImplemented
        return (self.reshape(-1, 1) @ ExactMatrix.of([[ONE * scalar]])).reshape(*self.shape)

    __rmul__ = __mul__

    def kron(self, other: "ExactMatrix") -> "ExactMatrix":
        """The Kronecker product.

        Args:
            other: The right factor, an `ExactMatrix` too.

        Returns:
            This matrix ⊗ other.
        """
        require_dense_matrix(other)
        a, b = self.shape
        c, d = other.shape
        # A column times a row holds all products of two entries, which then only need rearranging.
        outer = (self.reshape(a * b, 1) @ other.reshape(1, c * d)).values
        parts = outer.parts.reshape(-1, a, b, c, d).transpose(0, 1, 3, 2, 4).reshape(-1, a * c, b * d)
        return ExactMatrix(outer.like(parts))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ExactMatrix):
            return NotImplemented
        return self.shape == other.shape and (self - other).is_zero

    def __hash__(self) -> int:
        # Equal matrices may be held over different fields, so the parts cannot be hashed.
        return hash(self.shape)

    def diagonal(self) -> list[Number]:
        """The exact entries on the diagonal."""
        return self.values.like(self.values.parts.diagonal(axis1=1, axis2=2)).numbers()

    def rational_rows(self) -> Array:
        """An integer matrix whose row space over ℚ is this matrix's row space over its field.

        Its rows are the numerators of all rows, then θ times them, then θ² times them, and so on. An entry
        takes `degree` adjacent columns, one for each of its coordinates.
        """
        rows, columns = self.shape
        degree = self.field.degree
        require_dense(rows * degree, columns * degree, "an exact elimination", 64)
        multiples = [Coordinates(self.field, self.values.parts)]
        for _ in range(degree - 1):
            parts = multiples[-1].parts
            # Multiplying by θ moves each part up by one power.
            multiples.append(Coordinates.from_powers(self.field, np.concatenate([0 * parts[:1], parts]), 1))
        flat: Array = np.concatenate([multiple.parts.transpose(1, 2, 0) for multiple in multiples])
        return flat.reshape(rows * degree, columns * degree)

    def rref(self) -> tuple["ExactMatrix", list[int]]:
        """The reduced row echelon form.

        Returns:
            Its non-zero rows, and their pivot columns.

        Raises:
            LimitError: The elimination does not fit within the memory limit.
        """
        columns = self.shape[1]
        degree = self.field.degree
        # Over ℚ, the rows times 1, θ, θ², ... span the same set, and their pivots come in runs of `degree`.
        echelon, denominator, rank = integers.to_flint(self.rational_rows()).rref()
        # The first row of a run has the entry 1 at its pivot, so it is the reduced row over the field.
        kept = integers.from_flint(echelon, rank)[::degree] * (1 if denominator > 0 else -1)
        parts = kept.reshape(rank // degree, columns, degree).transpose(2, 0, 1)
        pivots = [int(np.flatnonzero(row)[0]) for row in parts[0]]
        return ExactMatrix(Coordinates(self.field, parts, abs(int(denominator)) or 1)), pivots

    def rank(self) -> int:
        """The exact rank.

        Raises:
            LimitError: The elimination does not fit within the memory limit.
        """
        return len((self if self.shape[0] >= self.shape[1] else self.T).rref()[1])

    def solve(self, right: "ExactMatrix") -> "ExactMatrix | None":
        """Solve a linear system exactly.

        Args:
            right: The right-hand sides, as columns.

        Returns:
            The X with `self @ X == right`. None if there is no such X, or if this matrix's columns are
            dependent.
        """
        if not isinstance(right, ExactMatrix):
            raise wrong_type(right, "an ExactMatrix")
        if right.shape[0] != self.shape[0]:
            raise InputError(f"the right side has {right.shape[0]} rows, and the matrix has {self.shape[0]}")
        width = self.shape[1]
        echelon, pivots = hstack([self, right]).rref()
        # A missing pivot means dependent columns, and a pivot on the right means that there is no solution.
        return echelon.columns(slice(width, None)) if pivots == list(range(width)) else None

    def inverse(self) -> "ExactMatrix":
        """The exact inverse.

        Raises:
            InputError: The matrix has none.
        """
        inverse = self.solve(ExactMatrix.identity(self.shape[0]))
        if inverse is None:
            raise InputError("the matrix has no inverse")
        return inverse

    def kernel(self) -> "ExactMatrix":
        """A basis of the null space, as columns."""
        echelon, pivots = self.rref()
        width = self.shape[1]
        free = np.setdiff1d(np.arange(width), pivots)
        # Each basis vector has one free unknown equal to 1, and the echelon rows give the pivot unknowns.
        bound = echelon.columns(free).scattered(np.array(pivots, dtype=int), width)
        return ExactMatrix.identity(len(free)).scattered(free, width) - bound

    def to_numpy(self) -> Array:
        """Floating entries: real if they all are, and complex otherwise.

        Raises:
            InputError: An entry is past the range of floats.
        """
        return self.values.to_numpy()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(self.to_numpy(), dtype=dtype)

    def to_sympy(self) -> Any:
        """An exact sympy matrix."""
        import sympy

        require_dense(*self.shape)
        rows, columns = np.nonzero(self.values.nonzero)
        entries = self.values.like(self.values.parts[:, rows, columns]).numbers()
        result = sympy.zeros(*self.shape)
        for row, column, entry in zip(rows.tolist(), columns.tolist(), entries):
            result[row, column] = entry.to_sympy()
        return result

    def to_flint(self) -> Any:
        """A `flint.fmpq_mat`, for a rational matrix.

        Raises:
            InputError: An entry is not rational.
        """
        if self.field.degree > 1:
            raise InputError("FLINT has no matrices with irrational or complex entries: use to_sympy()")
        return flint.fmpq_mat(integers.to_flint(self.values.parts[0])) / self.values.denominator

    def _corner(self) -> "ExactMatrix":
        return self.rows(slice(SHOWN)).columns(slice(SHOWN))

    def __repr__(self) -> str:
        return rows_text(self._corner().tolist(), self.shape)

    def _repr_latex_(self) -> str | None:
        return rows_latex(self._corner().tolist(), self.shape)


def hstack(matrices: Sequence[ExactMatrix]) -> ExactMatrix:
    """Matrices of one height, side by side."""
    return ExactMatrix(concatenated([matrix.values for matrix in matrices], axis=1))


def vstack(matrices: Sequence[ExactMatrix]) -> ExactMatrix:
    """Matrices of one width, each below the last."""
    return ExactMatrix(concatenated([matrix.values for matrix in matrices], axis=0))
