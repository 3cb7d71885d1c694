"""The stored entries of nested rows, and of NumPy, SciPy, sympy and FLINT matrices."""

import inspect
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .._base.errors import InputError
from .._base.text import brief
from .._numbers.integers import Array
from .origins import library, refuse_graph


class StoredEntries(NamedTuple):
    """Positions that repeat are to be added. Those that are left out hold 0."""

    shape: tuple[int, int]
    rows: Array
    columns: Array
    values: Array


def is_sparse(value: object) -> bool:
    """Whether this is a SciPy sparse matrix. One of them, `dok_array`, is also a dict."""
    return bool(scipy.sparse.issparse(value))


def _is_row(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _rows(value: Any) -> Array:
    """Nested sequences, or a sympy or FLINT matrix, as an array of objects."""
    if library(value) in ("sympy", "flint") and hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, Sequence) or isinstance(value, str | bytes) or not value:
        refuse_graph(value)
        if inspect.isroutine(value):
            raise InputError(
                "a function cannot be split into terms. Write a Hamiltonian that depends on time as"
                " [H0, [H1, f]], or name each coefficient and give its function in at=."
            )
        raise InputError(
            f"cannot read {brief(value)} as a matrix. Give Pauli text such as 'X0 + Z0 Z1',"
            " a list of rows, or a NumPy, SciPy, sympy or FLINT matrix."
        )
    rows = value if any(map(_is_row, value)) else [[entry] for entry in value]
    if not all(map(_is_row, rows)) or len({len(row) for row in rows}) > 1:
        raise InputError("the rows of this matrix differ in length")
    array = np.empty((len(rows), len(rows[0])), dtype=object)
    for index, row in enumerate(rows):
        array[index] = np.fromiter(row, dtype=object, count=len(row))
    return array


def stored_entries(value: Any) -> StoredEntries:
    """The entries of a matrix of any shape. A flat sequence is one column."""
    if isinstance(value, StoredEntries):
        return value
    if library(value) == "sympy" and hasattr(value, "to_Matrix"):
        value = value.to_Matrix()
    array: Any = value if isinstance(value, np.ndarray) or is_sparse(value) else _rows(value)
    if array.ndim not in (1, 2):
        raise InputError(f"expected a matrix or a vector, but this array has shape {array.shape}")
    if is_sparse(array):
        listed = array.tocoo()
        listed = listed.reshape(-1, 1) if array.ndim == 1 else listed
        return StoredEntries(listed.shape, listed.row, listed.col, listed.data)
    if np.ma.is_masked(array):
        raise InputError("this array has masked entries. Say what they are, as with array.filled(0).")
    array = np.asarray(array) if array.ndim == 2 else np.asarray(array)[:, None]
    rows, columns = (
        np.nonzero(array) if array.dtype.kind in "biufc" else np.indices(array.shape).reshape(2, -1)
    )
    return StoredEntries(array.shape, rows, columns, array[rows, columns])
