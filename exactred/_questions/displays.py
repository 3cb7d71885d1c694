"""A small Hamiltonian or linear model as text and as LaTeX, with its parameters in its entries."""

import itertools
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from .._arithmetic.matrices import ExactMatrix
from .._arithmetic.radicals import Shown
from .._base.text import latex_name, shorten
from .._model.operators import as_radical
from .._model.pauli import PauliSum
from .._model.site_sums import Given, Symbolic
from .._numbers.numbers import ONE, Number
from .._numbers.printing import element_text, sympy_latex

# A name or a product of names with powers, such as J*Delta^2. Any other term's name is shown in quotes.
_PLAIN_NAME = re.compile(r"[^\W\d]\w*(\^\d+)?(\*[^\W\d]\w*(\^\d+)?)*")
_LONGEST_COORDINATE = 24  # characters; a longer expectation value is called x0, x1, ... in the equations
_LONGEST_DEFINITION = 72  # characters of what x0 is, which still fit a line


def _times(value: Number, name: str | None) -> str:
    """value·name, or the value alone if there is no name."""
    text = element_text(value.field, value.element, decimals=True)
    if name is None:
        return text
    return _product_text(text, name if _PLAIN_NAME.fullmatch(name) else repr(name))


def aligned_text(cells: list[list[str]]) -> str:
    """The rows of a matrix in brackets, with each column flush right."""
    widths = [max(map(len, column)) for column in zip(*cells)]
    return "\n".join("[" + "  ".join(map(str.rjust, row, widths)) + "]" for row in cells)


def _entry_text(values: Sequence[Number], names: Sequence[str | None]) -> str:
    """Σ value·name, without the summands that are 0."""
    return _sum_text([_times(value, name) for value, name in zip(values, names) if value])


def _sum_text(summands: Sequence[str]) -> str:
    if not summands:
        return "0"
    text = summands[0]
    for summand in summands[1:]:
        text += f" - {summand[1:]}" if summand.startswith("-") else f" + {summand}"
    return text


def hamiltonian_text(generators: Mapping[str, Shown], terms: Collection[str]) -> str:
    """Σ name·matrix as one matrix. A generator that is not among `terms` is the constant."""
    names = [name if name in terms else None for name in generators]
    tables = [matrix.tolist() for matrix in generators.values()]
    cells = []
    for rows in zip(*tables):  # the same row of each generator
        cells.append([_entry_text(values, names) for values in zip(*rows)])
    return aligned_text(cells)


def _expectation_text(operator: Given) -> str:
    """Such as "<Z0>". For a matrix A it is tr(A·rho), written in the entries of the density matrix."""
    if isinstance(operator, Symbolic):
        return f"<{shorten(repr(operator), _LONGEST_DEFINITION)}>"
    summands = []
    for row, column, value in itertools.islice(as_radical(operator).entries(), _LONGEST_DEFINITION):
        summands.append(_product_text(str(value), f"rho[{column},{row}]"))
    return shorten(_sum_text(summands), _LONGEST_DEFINITION)


def _product_text(factor: str, name: str) -> str:
    if factor in ("1", "-1"):
        return factor[:-1] + name
    return f"({factor})*{name}" if " " in factor else f"{factor}*{name}"


def _common_factor(operator: Given) -> Number:
    """The coefficient that all strings of a Pauli sum have, as 1/2 in Z0/2 + Z1/2, or else 1."""
    coefficients = set(operator.terms.values()) if isinstance(operator, PauliSum) else set()
    return coefficients.pop() if len(coefficients) == 1 else ONE


def _coordinate_names(operators: Sequence[Given]) -> tuple[list[str], list[str]]:
    """A name for each operator's expectation value, and the lines that define those named x0, x1, ...."""
    names = []
    definitions = []
    for index, operator in enumerate(operators):
        text = _expectation_text(operator)
        is_simple = text.startswith("<") or re.fullmatch(r"rho\[[0-9,]+\]", text)
        if is_simple and len(text) <= _LONGEST_COORDINATE:
            names.append(text)
        else:
            names.append(f"x{index}")
            definitions.append(f"x{index} = {text}")
    return names, definitions


def equation_lines(
    operators: Sequence[Given], states: ExactMatrix, generators: Mapping[str, Shown], terms: Collection[str]
) -> list[str]:
    """dx/dt = (Σ name·matrix)·x, where x holds the operators' expectation values and starts at `states`.

    The equations are written for <Z0> where x holds <Z0/2>, and the trace <1> is left out of a product if it
    is 1.
    """
    factors = [_common_factor(operator) for operator in operators]
    plain = [
        operator if factor == 1 else operator * factor.inverse()
        for operator, factor in zip(operators, factors)
    ]
    names, definitions = _coordinate_names(plain)
    starts = states.tolist()
    parameters = [name if name in terms else None for name in generators]
    tables = [matrix.tolist() for matrix in generators.values()]

    lines = []
    for row, name in enumerate(names):
        summands = []
        for column, other in enumerate(names):
            values = [table[row][column] * factors[column] / factors[row] for table in tables]
            if not any(values):
                continue
            entry = _entry_text(values, parameters)
            is_one = other == "<1>" and all(start == factors[column] for start in starts[column])
            summands.append(entry if is_one else _product_text(entry, other))
        lines.append(f"d{name}/dt = {_sum_text(summands)}")
    return lines + definitions


def matrix_latex(matrix: Any) -> str:
    """An exact matrix for LaTeX's math mode."""
    return sympy_latex(matrix.to_sympy(), mat_str="array", mat_delim="(")


def sum_latex(generators: Mapping[str, Any], terms: Collection[str]) -> str:
    """Σ name·matrix, with the names as text."""
    summands = []
    for name, matrix in generators.items():
        factor = latex_name(name) + " " if name in terms else ""
        summands.append(factor + matrix_latex(matrix))
    return " + ".join(summands)
