"""A floating reduced model for other programs: a NumPy archive, or QuTiP's objects.

An archive holds plain arrays under fixed keys, which docs/reduced.md lists. A user's names are entries of
text arrays and never keys, and nothing is pickled, so opening an archive runs no code.
"""

import io
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import scipy.sparse

from .._adapters.qutip import load_qutip
from .._arithmetic.matrices import require_dense
from .._base.files import PathLike, write_atomically
from .._numbers.integers import Array
from .._operators.parameters import Parameters
from .dynamics import combine, dense, drives_among

ARCHIVE_FORMAT = "exactred floating reduced model 1"
_MOST_DENSE_ENTRIES = 2**25  # 256 MiB of doubles. Only sparse matrices come in larger numbers.


def hermitian(matrix: Any) -> Any:
    """A matrix that is Hermitian to rounding, made so to the last bit."""
    return matrix / 2 + matrix.conj().T / 2


def save_arrays(path: PathLike, arrays: Mapping[str, Any]) -> None:
    """Write a .npz file atomically. It holds numbers and text only, so it opens without pickles."""
    content = io.BytesIO()
    # NumPy before 2.2 would save the option allow_pickle=False as one more array.
    assert not any(np.asarray(array).dtype.hasobject for array in arrays.values())
    np.savez_compressed(content, **arrays)
    write_atomically(path, content.getvalue())


def text_array(names: Any) -> Array:
    """Users' names go into an array, never into the archive's own file names."""
    return np.array(list(names), dtype=str)


def stacked(key: str, matrices: list[Any], size: int) -> dict[str, Array]:
    """The matrices as one array under `key`; or if that is too large, as their entries and positions."""
    if len(matrices) * size**2 <= _MOST_DENSE_ENTRIES:
        require_dense(len(matrices) * size, size, "the reduced matrices", 48)
        # The shape is given, so that an empty list keeps it too.
        return {key: np.array(list(map(dense, matrices))).reshape(len(matrices), size, size)}
    positions = []  # three rows: the matrix's number, the row and the column
    values = []
    for number, matrix in enumerate(matrices):
        entries = scipy.sparse.coo_array(matrix)
        positions.append(np.stack([np.full(entries.nnz, number), entries.row, entries.col]))
        values.append(entries.data)
    return {f"{key}_positions": np.concatenate(positions, axis=1), f"{key}_values": np.concatenate(values)}


def model_arrays(parameters: Parameters, generators: Mapping[str, Any], size: int) -> dict[str, Array]:
    """The terms, the constant, and what each term is multiplied by."""
    monomials = parameters.monomials
    constants = [matrix for name, matrix in generators.items() if name not in monomials]
    constant = stacked("constant", constants or [scipy.sparse.csr_array((size, size))], size)
    if "constant" in constant:
        constant["constant"] = constant["constant"][0]  # one matrix, and not a stack of one
    # A function such as cos(phi) has a column of its own.
    factors = list(dict.fromkeys(str(factor) for monomial in monomials.values() for factor in monomial))
    powers = []
    for monomial in monomials.values():
        powers.append([monomial.get(name, 0) for name in factors])
    return {
        "format": np.array(ARCHIVE_FORMAT),
        "names": text_array(monomials),
        **stacked("terms", [generators[name] for name in monomials], size),
        **constant,
        "parameters": text_array(factors),
        "powers": np.array(powers, dtype=np.int64).reshape(len(monomials), len(factors)),
    }


def _of_time_alone(drive: Callable[[float], float]) -> Callable[[float], float]:
    """QuTiP reads a function's signature, and would pass its `args` to any other parameter."""
    return lambda t: drive(t)


def qutip_hamiltonian(generators: Mapping[str, Any], values: Mapping[str, Any]) -> Any:
    """A Qobj, or a QobjEvo if a value is a function of time."""
    qutip = load_qutip()

    def wrapped(matrix: Any) -> Any:
        return qutip.Qobj(matrix if isinstance(matrix, np.ndarray) else scipy.sparse.csr_matrix(matrix))

    drives = drives_among(values)
    fixed = wrapped(combine(generators, {**values, **dict.fromkeys(drives, 0)}))
    driven = [[wrapped(generators[name]), _of_time_alone(drive)] for name, drive in drives.items()]
    return qutip.QobjEvo([fixed, *driven]) if driven else fixed
