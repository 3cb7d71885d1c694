"""Writing a linear model: exactly, with its stable floating form beside it, or as NumPy arrays."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse

from .._arithmetic.sparse import SparseMatrix
from .._base import toml_writing as toml
from .._base.files import PathLike
from .._base.limits import require_memory
from .._base.text import digits
from .._floating import exports
from .._model.saving import powers_text
from .linear_sources import ProvedSource, SavedSource
from .small_models import is_exact_file

ARCHIVE_FORMAT = "exactred floating linear model 1"
INFINITE = "infinite"  # the ambient dimension, if a boson has no cut-off
_BYTES_PER_ENTRY = 400


def _exact(matrix: Any) -> str:
    """The entries that are not 0, as TOML."""
    sparse = matrix if isinstance(matrix, SparseMatrix) else SparseMatrix.from_dense(matrix)
    require_memory(len(sparse.indices) * _BYTES_PER_ENTRY, "the text of an exact matrix")
    return toml.entry_array(sparse.entries())


def _floating(matrix: Any) -> str:
    """The same as [row, column, real part] or [row, column, real part, imaginary part]."""
    sparse = scipy.sparse.coo_array(matrix)
    require_memory(sparse.nnz * _BYTES_PER_ENTRY, "the text of a floating matrix")
    entries = []
    for row, column, value in zip(
        sparse.row.tolist(), sparse.col.tolist(), sparse.data.astype(complex).tolist()
    ):
        parts = f"{value.real!r}, {value.imag!r}" if value.imag else repr(value.real)
        entries.append(f"[{row}, {column}, {parts}]")
    return toml.long_array(entries)


def _lines(
    source: ProvedSource | SavedSource, notes: Sequence[str], sites_at_cutoff: Sequence[int]
) -> list[str]:
    floating = source.floating
    caveats = []
    if notes:
        caveats.append(f"notes = {toml.long_array(map(toml.quoted, notes))}")
    if sites_at_cutoff:
        caveats.append(f"sites_at_cutoff = {list(sites_at_cutoff)}")
    if source.may_grow:
        caveats.append("may_grow = true")
    is_unbounded = source.ambient_dim == math.inf
    ambient = INFINITE if is_unbounded else digits(source.ambient_dim)
    version = 3 if caveats or is_unbounded or source.parameters.has_functions else 2
    lines = [f"version = {version}", "", "[linear]", f"dim = {source.dim}", *caveats]
    lines += [f"ambient_dim = {toml.quoted(ambient)}", f"count = {len(floating.states)}"]
    lines += [f"states = {_exact(source.states)}", f"floating_states = {_floating(floating.states.T)}"]
    for name, exact, stable in zip(source.parameters.generator_names, source.terms, floating.terms):
        powers = powers_text(source.parameters.monomial(name))
        lines += ["", "[[linear.terms]]", f"name = {toml.quoted(name)}", f"powers = {powers}"]
        lines += [f"exact = {_exact(exact)}", f"floating = {_floating(stable)}"]
    for name, (row, is_real) in source.floating_outputs.items():
        lines += ["", "[[linear.outputs]]", f"name = {toml.quoted(name)}", f"real = {toml.boolean(is_real)}"]
        lines += [f"exact = {_exact(source.outputs[name])}", f"floating = {_floating(row[None])}"]
    for label, weights in source.rates.items():
        written = toml.inline_table((name, repr(weight)) for name, weight in weights.items())
        lines += ["", "[[linear.rates]]", f"name = {toml.quoted(label)}", f"weights = {written}"]
    return lines


def save_linear(
    path: PathLike, source: ProvedSource | SavedSource, notes: Sequence[str], sites_at_cutoff: Sequence[int]
) -> None:
    """The exact file keeps the notes and the cut-offs, which could not be worked out from it again."""
    if is_exact_file(path, has_extras=False):
        toml.write_toml(path, _lines(source, notes, sites_at_cutoff))
        return
    form = source.floating
    outputs = source.floating_outputs
    arrays = exports.model_arrays(
        source.parameters, dict(zip(source.parameters.generator_names, form.terms)), source.dim
    )
    arrays |= {"format": np.array(ARCHIVE_FORMAT), "state": form.states[0], "states": form.states}
    rows = np.array([row for row, _ in outputs.values()]).reshape(len(outputs), source.dim)
    exports.save_arrays(path, arrays | {"observable_names": exports.text_array(outputs), "outputs": rows})
