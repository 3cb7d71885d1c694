"""Reading a saved linear model."""

import math
from typing import Any

import numpy as np
import scipy.sparse

from .._arithmetic.coordinates import Coordinates
from .._arithmetic.matrices import require_dense
from .._arithmetic.sparse import SparseMatrix
from .._base.errors import InputError, located
from .._base.text import brief, integer
from .._float_rules.float_record import FloatRecord
from .._floating.class_forms import FloatingLinear
from .._numbers.integers import Array
from .._operators.parameters import CONSTANT_NAME, Parameters, require_small_powers
from .._questions.linear_models import LinearModel
from .._questions.linear_saving import INFINITE
from .._questions.linear_sources import Output, SavedSource
from .documents import coefficient, require_keys
from .linear_halves import require_same_halves
from .powers import read_powers
from .table_values import as_count, as_flag, as_list, as_table

_KEYS = ("dim", "ambient_dim", "count", "states", "floating_states", "terms", "outputs", "rates")
_KEYS_OF_VERSION = {2: _KEYS, 3: (*_KEYS, "notes", "sites_at_cutoff", "may_grow")}


def _positions(entries: Any, shape: tuple[int, int], lengths: tuple[int, ...]) -> tuple[Array, Array]:
    if not all(isinstance(entry, list) and len(entry) in lengths for entry in as_list(entries, "a matrix")):
        raise InputError("each entry must be [row, column, value]")
    pairs = [[as_count(each, "an index", 0) for each in entry[:2]] for entry in entries]
    if any(index >= size for pair in pairs for index, size in zip(pair, shape)):
        raise InputError(f"an entry is outside the matrix, whose shape is {shape}")
    rows, columns = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    return rows, columns


def _exact(entries: Any, shape: tuple[int, int]) -> SparseMatrix:
    rows, columns = _positions(entries, shape, (3,))
    return SparseMatrix.from_entries(
        shape, rows, columns, Coordinates.of([coefficient(e[2]) for e in entries])
    )


def _float(value: Any) -> float:
    try:
        if math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{brief(value)} is not a finite float")


def _floating(entries: Any, shape: tuple[int, int]) -> Any:
    positions = _positions(entries, shape, (3, 4))
    values = np.array([complex(*map(_float, entry[2:])) for entry in entries], dtype=complex)
    return scipy.sparse.csr_array((values if values.imag.any() else values.real, positions), shape=shape)


def _named(table: dict[str, Any], key: str, keys: tuple[str, ...]) -> dict[str, dict[str, Any]]:
    listed = [
        require_keys(as_table(each, key), ("name", *keys), key) for each in as_list(table.get(key, []), key)
    ]
    named = {each["name"]: each for each in listed if isinstance(each.get("name"), str) and each["name"]}
    if len(named) < len(listed):
        raise InputError(f"the {key} need names that are distinct and not empty")
    return named


def _ambient_dim(text: str) -> Any:
    if text == INFINITE:
        return math.inf
    if not text.isascii() or not text.isdigit():
        raise InputError(f'ambient_dim must be a whole number, or "{INFINITE}"')
    return integer(text)


def _source(table: dict[str, Any]) -> SavedSource:
    dim, count = as_count(table.get("dim"), "dim", 0), as_count(table.get("count"), "count", 1)
    require_dense(dim + 1, count, "the states of a linear model", 64)
    ambient_dim = _ambient_dim(str(table.get("ambient_dim")))
    terms = _named(table, "terms", ("powers", "exact", "floating"))
    monomials = {name: read_powers(as_table(term.get("powers"), "powers")) for name, term in terms.items()}
    has_constant = monomials.get(CONSTANT_NAME) == {}
    monomials = {name: own for name, own in monomials.items() if own or name != CONSTANT_NAME}
    if not terms or not all(monomials.values()):
        raise InputError(f"there must be terms, and each but {CONSTANT_NAME} needs powers of parameters")
    for own in monomials.values():
        require_small_powers(own)
    parameters = Parameters(monomials, has_constant)
    ordered = [terms[name] for name in parameters.generator_names]
    rates = {
        label: {name: _float(weight) for name, weight in as_table(own.get("weights"), "weights").items()}
        for label, own in _named(table, "rates", ("weights",)).items()
    }
    if not all(own and own.keys() <= terms.keys() for own in rates.values()):
        raise InputError("the weights of each rate must name some of the terms")
    outputs = _named(table, "outputs", ("real", "exact", "floating"))
    require_dense(dim + 1, len(outputs) + len(terms), "the matrices of a linear model", 64)
    return SavedSource(
        parameters,
        rates,
        ambient_dim,
        [_exact(own.get("exact"), (dim, dim)) for own in ordered],
        _exact(table.get("states"), (dim, count)).to_dense(),
        {name: _exact(own.get("exact"), (1, dim)).to_dense() for name, own in outputs.items()},
        FloatingLinear(
            [_floating(own.get("floating"), (dim, dim)) for own in ordered],
            _floating(table.get("floating_states"), (dim, count)).toarray().T,
        ),
        {
            name: Output(_floating(own.get("floating"), (1, dim)).toarray()[0], as_flag(own, "real"))
            for name, own in outputs.items()
        },
        FloatRecord(),
        tuple(as_count(site, "a site", 0) for site in as_list(table.get("sites_at_cutoff", []), "sites")),
        may_grow="may_grow" in table and as_flag(table, "may_grow"),
    )


def read_linear_file(raw: dict[str, Any]) -> LinearModel:
    table = require_keys(raw, ("version", "linear"), "a linear model's file")
    version = as_count(table.get("version"), "version", 1)
    if version not in _KEYS_OF_VERSION:
        raise InputError("this reads linear models of version 2 or 3 only. Upgrade exactred for a later one.")
    with located("the linear model"):
        linear = require_keys(as_table(table["linear"], "linear"), _KEYS_OF_VERSION[version], "it")
        notes = as_list(linear.get("notes", []), "notes")
        if not all(isinstance(sentence, str) for sentence in notes):
            raise InputError("the notes must be text")
        source = _source(linear)
        require_same_halves(source)
        return LinearModel(source)._noting(notes)
