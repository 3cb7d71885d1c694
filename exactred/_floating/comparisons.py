"""The figures of a cross-check: angles, residuals and unmatched eigenvalues.

Another tool claims a basis, some snapshots or a spectrum. The exact orbit's orthonormal basis is right to
rounding, so it can serve as the truth. Two subspaces are compared by their principal angles, which depend on
no choice of basis. The sines of those are the singular values of what one basis leaves outside the other
space. Unlike the cosines, they keep their digits when the angles are small.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._adapters import libraries as adapters
from .._arithmetic.matrices import require_dense
from .._base.errors import InputError
from .._model.model import Model
from .._model.operators import as_matrix
from .._model.points import real_value
from .._numbers.integers import Array
from . import dynamics

_ROUNDINGS = 64  # that a sum of floating terms, and its eigenvalues, may gather


def read_array(value: Any, what: str) -> Array:
    """A finite float or complex array, from arrays or another library's objects. `what` is the argument."""
    if isinstance(value, list | tuple) and value and adapters.source(value[0]):
        rows = np.array([np.ravel(adapters.plain_state(state)) for state in value])
        value = rows if what == "snapshots" else rows.T
    elif adapters.source(value) == "qutip":
        value = value.full()
    elif adapters.source(value) and np.ndim(value) == 1 and what != "spectrum":
        return read_array([value], what)
    elif hasattr(value, "toarray"):
        value = dynamics.dense(value)
    try:
        array = np.asarray(value)
        array = array.astype(complex if array.dtype.kind in "cO" else float)
    except (TypeError, ValueError):
        raise InputError(f"{what}= must be an array of numbers") from None
    if not np.isfinite(array).all():
        raise InputError(f"{what}= holds NaN or infinity")
    return array


def read_columns(value: Any, what: str, size: int) -> Array:
    """Normalised columns of this length. Snapshots may be given as rows, and zero vectors stay zero."""
    array = read_array(value, what)
    if array.ndim == 1:
        array = array[:, None]
    elif what == "snapshots" and array.ndim == 2 and array.shape[1] == size:
        array = array.T
    if array.ndim != 2 or array.shape[0] != size or not array.size:
        raise InputError(
            f"{what}= has shape {array.shape}, but needs one column of {size} amplitudes for each vector."
            " Transpose it if the vectors are rows."
        )
    require_dense(size, array.shape[1], f"the {what}", 100)
    # Dividing by the largest entry first keeps the norm within the range of floats.
    largest = np.abs(array).max(axis=0)
    scaled = array / np.where(largest > 0, largest, 1)
    columns: Array = scaled / np.where(largest > 0, np.linalg.norm(scaled, axis=0), 1)
    return columns


def _outside(space: Array, other: Array) -> tuple[Array, Array]:
    """Directions in one orthonormal basis's span, and the falling sines of their angles to the other's."""
    _, sines, turn = np.linalg.svd(space - other @ (other.conj().T @ space), full_matrices=False)
    return space @ turn.conj().T, np.minimum(sines, 1)


def _residuals(model: Model, basis: Array) -> dict[str, float]:
    """For each generator, how far it takes the span of an orthonormal basis out of itself, over its norm."""
    residuals = {}
    for name, operator in model._scaled.operators.items():
        matrix = model._scaled.metric.floating(as_matrix(operator).near_unit_size())
        image = matrix @ basis
        outside = image - basis @ (basis.conj().T @ image)
        leak = np.linalg.svd(outside, compute_uv=False).max(initial=0)
        residuals[name] = float(leak / (abs(matrix).sum(axis=1).max() or 1))
    return residuals


def _tolerance_range(
    exact: Array, left: Array, values: Array, tolerance: float
) -> tuple[float, float] | None:
    """The cuts on the singular `values` that keep exactly the orbit, or None if none does.

    `left` has the singular vectors. A cut can be right only if the leading ones span the orbit.
    """
    dim = exact.shape[1]
    if len(values) < dim:
        return None
    _, sines = _outside(exact, left[:, :dim])
    first_dropped = float(values[dim]) if len(values) > dim else 0.0
    last_kept = float(values[dim - 1])
    if sines[0] <= tolerance and first_dropped < last_kept:
        return first_dropped, last_kept
    return None


def compare_vectors(
    exact: Array, model: Model, columns: Array, is_basis: bool, tolerance: float
) -> dict[str, Any]:
    """The claimed columns against the orbit's orthonormal ones, as fields of a CrossCheck.

    With `is_basis` the columns are claimed to be independent. Otherwise only their span is claimed.
    """
    left, values, _ = np.linalg.svd(columns, full_matrices=False)
    values = values / (values[0] or 1)
    # Directions this weak carry rounding errors as large as the tolerance.
    claimed = left[:, values > min(8 * np.finfo(float).eps / tolerance, tolerance)]
    rank = claimed.shape[1]
    count = columns.shape[1] if is_basis else rank

    exact_directions, exact_sines = _outside(exact, claimed)
    claimed_directions, claimed_sines = _outside(claimed, exact)
    missing = exact_directions[:, exact_sines > tolerance]
    spurious = claimed_directions[:, claimed_sines > tolerance]
    problems = []
    if missing.size:
        problems.append(f"directions of the orbit that are missing: {missing.shape[1]}")
    if spurious.size:
        problems.append(f"spurious directions, outside the orbit: {spurious.shape[1]}")
    if count != rank:
        problems.append(f"the {count} vectors have floating rank {rank}")
    return {
        "claimed_dim": count,
        "problems": problems,
        "missing": missing,
        "spurious": spurious,
        # There are as many principal angles as the smaller space has dimensions.
        "principal_angles": np.arcsin(min(exact_sines, claimed_sines, key=len)),
        "residuals": _residuals(model, claimed),
        "singular_values": values,
        "tolerance_range": _tolerance_range(exact, left, values, tolerance),
    }


def _margin(terms: Mapping[str, Any], values: Mapping[str, Any], energies: Array, tolerance: float) -> float:
    """How far a claimed eigenvalue may lie from one of these energies, and still match it."""
    # Terms that cancel leave rounding errors of their own size, here and in the tool that is checked.
    norms = {name: abs(term).sum(axis=1).max() for name, term in terms.items()}
    weights = {name: abs(real_value(value, f"parameter {name!r}")) for name, value in values.items()}
    size_of_terms = dynamics.combine(norms, weights)
    rounding = _ROUNDINGS * np.finfo(float).eps * size_of_terms
    scale = np.abs(energies).max()
    if scale <= rounding:  # all the energies are 0, and so give no scale
        scale = size_of_terms or 1
    return float(tolerance * scale + rounding)


def compare_spectrum(
    terms: Mapping[str, Any], spectrum: Any, values: dict[str, Any], tolerance: float
) -> dict[str, Any]:
    """The claimed eigenvalues against those of the floating reduced terms, as fields of a CrossCheck."""
    claimed = read_array(spectrum, "spectrum")
    if claimed.ndim == 2 and claimed.shape[0] == claimed.shape[1]:
        claimed = np.linalg.eigvals(claimed)
    elif claimed.size != max(claimed.shape, default=1):
        raise InputError("spectrum= must be a list of eigenvalues, or a square reduced Hamiltonian")
    energies = np.linalg.eigvalsh(dynamics.dense(dynamics.combine(terms, values)))
    margin = _margin(terms, values, energies, tolerance)

    # Both lists rise, and each claim takes the lowest energy that it can, so repeats are matched one to one.
    unmatched = energies.tolist()
    spurious = []
    for value in np.sort_complex(claimed.ravel()):
        match = next((energy for energy in unmatched if abs(energy - value) <= margin), None)
        if match is None:
            spurious.append(value.real)
        else:
            unmatched.remove(match)
    problems = []
    if unmatched:
        problems.append(f"eigenvalues that are missing: {len(unmatched)}")
    if spurious:
        problems.append(f"spurious eigenvalues: {len(spurious)}")
    return {
        "claimed_dim": claimed.size,
        "problems": problems,
        "missing_eigenvalues": np.array(unmatched),
        "spurious_eigenvalues": np.array(spurious),
    }


def read_lanczos(value: Any) -> dict[str, Array]:
    """Claimed Lanczos coefficients under "a" and "b", from the list of b, or from the pair (a, b)."""
    is_pair = isinstance(value, list | tuple | np.ndarray) and np.iterable(value) and len(value) == 2
    lists = dict(zip("ab", value)) if is_pair and np.iterable(value[0]) else {"a": [], "b": value}
    claimed = {}
    for name, entries in lists.items():
        array = read_array(entries, "lanczos")
        if array.ndim == 2 and 1 in array.shape:
            array = array.ravel()
        if array.ndim != 1:
            raise InputError("lanczos= takes the list b_1, b_2, ..., or a pair of lists (a, b)")
        claimed[name] = array
    if not any(map(len, claimed.values())):
        raise InputError("lanczos= holds no coefficient")
    return claimed


def compare_lanczos(
    a: list[float], b: list[float], claimed: dict[str, Array], tolerance: float
) -> dict[str, Any]:
    """The first claimed coefficient that is wrong, in the order a_0, b_1, a_1, b_2, ....

    The claim may stop early. Nothing is compared after the exact chain's end, where b is 0. The sign or phase
    of a b is a convention, and so is a first entry b_0 = 0.
    """
    claimed_b = np.abs(claimed["b"])
    if len(claimed_b) > 1 and claimed_b[0] == 0:
        claimed_b = claimed_b[1:]
    # An offset of H, however large, must not hide a wrong b.
    b_scale = max(b, default=0) or abs(a[0]) or 1
    a_scale = max(b_scale, *map(abs, a))
    rows = []
    for index, (diagonal, next_b) in enumerate(zip(a, [*b, 0])):
        if index < len(claimed["a"]):
            rows.append((f"a_{index}", claimed["a"][index], diagonal, a_scale))
        if index < len(claimed_b):
            rows.append((f"b_{index + 1}", claimed_b[index], next_b, b_scale))
    for name, given, exact, scale in rows:
        if abs(given - exact) > tolerance * scale:
            problem = f"the first wrong Lanczos coefficient is {name}: it is {exact:.9g}, not {given:.9g}"
            if name == f"b_{len(a)}":
                problem += f". The chain ends there, at the dimension {len(a)}"
            return {"first_wrong": name, "problems": [problem]}
    return {"problems": []}
