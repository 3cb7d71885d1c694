"""What an open system adds to its Hamiltonian's model file: mixed states, observables and jumps.

`_model/saving.py` writes the file, and `_formats/open_files.py` reads these parts back.
"""

from collections.abc import Mapping, Sequence

from .._arithmetic.radicals import RadicalMatrix
from .._base import toml_writing as toml
from .._base.errors import InputError
from .._model.mode_states import ModeState
from .._model.named_states import is_mixed
from .._model.pauli import PauliSum
from .._model.reading import OperatorReader
from .._model.saving import OpenLines, powers_text, product_text, sparse_text, state_lines, state_text
from .._model.site_sums import Given, SiteSum, Symbolic
from .._numbers.numbers import ONE
from .densities import Component, Density, SiteDensities
from .parametric_jumps import ParametricJump


def _operator_text(operator: Given, reader: OperatorReader) -> str:
    """Text or entries. Never rows, since a list of 2 × 2 matrices looks like one matrix of pairs [re, im]."""
    # Text is read on the file's sites, so a sum that is about other ones is written as a matrix.
    if isinstance(operator, PauliSum) and reader.space.has_dims:
        operator = operator.matrix()
    if isinstance(operator, SiteSum) and reader.sites is None:
        operator = operator.matrix()
    if isinstance(operator, Symbolic):
        return toml.quoted(operator)
    return sparse_text(operator.shape[0], operator.entries())


def _jump_text(jump: Given | ParametricJump, reader: OperatorReader) -> str:
    """A jump with parameters lists their powers, as text could take a name such as x0 for an operator."""
    if not isinstance(jump, ParametricJump):
        return _operator_text(jump, reader)
    pairs = (f"[{powers_text(monomial)}, {_operator_text(part, reader)}]" for monomial, part in jump.parts)
    return f"{{ polynomial = {toml.array(pairs)} }}"


def _component_text(part: Component, reader: OperatorReader) -> str:
    if isinstance(part, RadicalMatrix | Symbolic):
        return f"{{ density = {_operator_text(part, reader)} }}"
    if isinstance(part, SiteDensities):
        return product_text(part.given, reader)
    return state_text(part, reader)


def _density_text(density: Density, reader: OperatorReader) -> str:
    if density.is_deviation:
        raise InputError(
            "a model file holds states, and no deviation. Save the system without it, or its reduced model."
        )
    first_weight, first_part = density.parts[0]
    if len(density.parts) == 1 and first_weight == ONE:
        return _component_text(first_part, reader)
    pairs = (f"[{_component_text(part, reader)}, {toml.quoted(weight)}]" for weight, part in density.parts)
    return f"{{ mixture = {toml.array(pairs)} }}"


def _needs_version_3(density: Density) -> bool:
    """Whether a product in it has a coherent state, or a mixed site that no label with m spells."""
    for _, part in density.parts:
        if not isinstance(part, SiteDensities):
            continue
        if any(isinstance(factor, ModeState) for factor in part.given):
            return True
        is_list = any(isinstance(factor, RadicalMatrix) for factor in part.given)
        if is_list and any(map(is_mixed, part.given)):
            return True
    return False


def open_lines(
    jumps: Mapping[str, Sequence[Given | ParametricJump]],
    states: Sequence[Density],
    observables: Mapping[str, Given],
    reader: OperatorReader,
) -> OpenLines:
    """The lines for these parts. The table [jumps] is there even if empty, as it marks an open system."""
    keys = state_lines([_density_text(state, reader) for state in states])
    if observables:
        named = ((name, _operator_text(operator, reader)) for name, operator in observables.items())
        keys.append(f"observables = {toml.inline_table(named)}")
    table = ["", "[jumps]"]
    needs_version_3 = any(map(_needs_version_3, states))
    for rate, operators in jumps.items():
        needs_version_3 |= any(isinstance(jump, ParametricJump) for jump in operators)
        texts = (_jump_text(jump, reader) for jump in operators)
        table.append(f"{toml.quoted(rate)} = {toml.array(texts)}")
    return OpenLines(keys, table, needs_version_3)
