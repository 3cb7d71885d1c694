"""Observables that hold the model's own parameters, such as the current GR*n0, or the energy H.

Such an observable is a sum of coefficients times plain operators, just as a Hamiltonian is, and is read as
one. Expectation values are linear in the operator. So the methods see only the plain operators, and a
question adds up their values with the coefficients that its point gives.

Text is first read as a plain operator, and only if that fails are its unknown names taken for parameters.
A name that the system lacks, such as an energy in a heat current, is a *new* coefficient of the observable.
"""

import difflib
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.errors import InputError, choices, located
from .._base.notes import note
from .._base.text import shorten
from .._model.fixing import fixed_terms
from .._model.model import Model
from .._model.operators import given_total
from .._model.pauli import PauliSum
from .._model.points import by_parameter, is_drive, term_values
from .._model.site_sums import Given, SiteSum
from .._numbers.integers import Array
from .._numbers.numbers import ONE, Number
from .._operators.factors import names_in, sum_with_values
from .._operators.parameters import CONSTANT_NAME, Parameters
from .._operators.sites import Sites
from .._text.coefficients import multiplies_operator
from .._text.hamiltonians import split_hamiltonian
from .._text.names import KNOWN_OPERATORS, NUMBER_SYMBOL, SHORTHAND, looks_like_operator, may_be_operator
from .lindbladian import Lindbladian

_ENERGY = "H"  # the text that stands for the model's Hamiltonian
_TYPO_LIKENESS = 0.75  # gama is taken for a slip of gamma, but wh for none of w or gh


@dataclass(frozen=True, eq=False)
class ObservableSum:
    """Σ coefficient·operator.

    Attributes:
        operators: The plain operators, on the model's space, under the names of `parameters`.
        parameters: What each operator is multiplied by.
        spellings: The system's name for each parameter, which the text may have written in another way.
        new_names: The coefficients that are no parameters of the system.
    """

    operators: Mapping[str, Given]
    parameters: Parameters
    spellings: Mapping[str, str]
    new_names: tuple[str, ...]

    def _point(self, point: Mapping[str, Any]) -> dict[str, Any]:
        """The values of this sum's own parameters, from those of the system's."""
        for name in self.parameters.names:
            if name in self.new_names and name not in point:
                raise InputError(
                    f"no value is given for {shorten(name)}, which is not a model's parameter. Write its"
                    " value into the observable's text. In Python, a reduced model's expectation and average"
                    " also take it with the other values."
                )
            if self.spellings[name] not in point:
                raise InputError(f"the observable needs a value for {shorten(name)}, not for a rate with it")
        return {name: point[self.spellings[name]] for name in self.parameters.names}

    def coefficients(self, point: Mapping[str, Number]) -> list[Number]:
        """Each operator's coefficient, from exact values for the system's parameters."""
        values = self.parameters.coefficients(self._point(point))
        return [values.get(name, ONE) for name in self.operators]

    def symbolic_coefficients(self, values: Mapping[str, Number]) -> list[Any]:
        """The same as sympy, with a symbol for each parameter that has no value."""
        from .._operators.sympy_symbols import parameter_symbol, sympy_sum  # which loads sympy

        given = {name: values[to] for name, to in self.spellings.items() if to in values}
        symbols = {parameter_symbol(name): parameter_symbol(to) for name, to in self.spellings.items()}
        coefficients = []
        for name in self.operators:
            summands = sum_with_values([(self.parameters.monomial(name), ONE)], given)
            coefficients.append(sympy_sum(summands).xreplace(symbols))
        return coefficients

    def floating_coefficients(self, point: Mapping[str, Any], times: Array) -> list[Array]:
        """Each operator's coefficient at each time. A parameter may be a function of time."""
        values = term_values(self.parameters, self._point(point))
        columns = []
        for name in self.operators:
            value = values.get(name, 1)
            columns.append(np.array([value(time) for time in times] if is_drive(value) else [value]))
        return columns


def _split(text: str, model: Model, known: list[str]) -> tuple[dict[str, Given], Parameters, list[str]]:
    """Read text as a Hamiltonian's is read, but on the model's space. It need not be Hermitian.

    The last item has the names that multiply an operator.
    """
    reader = model._reader()

    def read(sites: Sites | None) -> tuple[dict[str, Given], Parameters, list[str]]:
        parts, monomials, constant, count = split_hamiltonian(
            text, reader.wires, sites, reader.space.lattice, is_hermitian=False, known=known
        )
        factors: list[str] = []
        for name, terms in parts.items():
            if multiplies_operator(terms):
                factors += monomials[name]
        if constant:
            parts = {CONSTANT_NAME: constant, **parts}
        operators = {}
        for name, terms in parts.items():
            operators[name] = model.operator(SiteSum(terms, sites) if sites else PauliSum(terms, count))
        return operators, Parameters(monomials, has_constant=bool(constant)), names_in(factors)

    return reader.on_first_fit(read)


def _may_be_slip(name: str, known: list[str]) -> bool:
    """Whether the name may be meant as an operator, or as a known parameter. A subscript is deliberate."""
    is_number = NUMBER_SYMBOL.match(name) and not name.startswith(_ENERGY)
    if looks_like_operator(name) or (may_be_operator(name) and not is_number):
        return True
    bare = [other.replace("_", "").casefold() for other in known]
    if name.replace("_", "").casefold() in bare or any(other.startswith(name) for other in known):
        return True
    return "_" not in name and bool(difflib.get_close_matches(name, known, cutoff=_TYPO_LIKENESS))


def _spelling(name: str, known: list[str], is_coefficient: bool) -> str:
    """The one of the system's parameters that this name spells, or else itself if it is plainly new."""
    with suppress(InputError):
        return next(iter(by_parameter({name: None}, known)))
    if is_coefficient and not _may_be_slip(name, known):
        return name
    cure = choices(name, known) if known else "The model has no parameters."
    if name[-1].isdigit():
        cure += f" {KNOWN_OPERATORS}"
    raise InputError(f"{shorten(name)!r} is not a number, a known operator or a model's parameter. {cure}")


def observable_sum(given: Any, system: Model | Lindbladian) -> ObservableSum | None:
    """The observable as a sum, if it has parameters or is a `Model`. None leaves it to the plain reader."""
    found = given if isinstance(given, ObservableSum) else _read_sum(given, system)
    if found is not None and found.new_names:
        names = shorten(", ".join(found.new_names))
        note(
            f"an observable has coefficients that the model lacks ({names}). A formula keeps them as symbols."
        )
    return found


def _read_sum(given: Any, system: Model | Lindbladian) -> ObservableSum | None:
    model = system if isinstance(system, Model) else system.model
    known = names_in([*system.parameters, *model._fixed_values], inside_rates=True)
    if isinstance(given, str) and given.strip() == _ENERGY and _ENERGY not in known:
        given = model
    if isinstance(given, Model):
        operators = {name: model.operator(term) for name, term in given.generators.items()}
        parameters = given._parameters
        coefficients = list(parameters.names)
    elif isinstance(given, str):
        mentioned = set(re.findall(r"\w+", given)).intersection(known)
        if not any(map(SHORTHAND.fullmatch, mentioned)):
            with suppress(InputError):
                model._reader().operator(given)
                return None
        try:
            operators, parameters, coefficients = _split(given, model, known)
        except InputError:
            if not mentioned:
                return None  # the plain reader has the better message
            raise
        if not parameters.names:
            return None
    else:
        return None

    spellings = {name: _spelling(name, known, name in coefficients) for name in parameters.names}
    new_names = tuple(name for name, to in spellings.items() if to not in known)
    fixed = {name: model._fixed_values[to] for name, to in spellings.items() if to in model._fixed_values}
    if fixed:
        operators, parameters, _ = fixed_terms(operators, parameters, fixed)
    return ObservableSum(operators, parameters, spellings, new_names)


def operator_at(given: Any, system: Model | Lindbladian, point: Mapping[str, Number]) -> Any:
    """An observable with an exact point put in for its parameters. One that has none is left as it is."""
    with located("the operator"):
        found = observable_sum(given, system)
    if found is None:
        return given
    pairs = zip(found.operators.values(), found.coefficients(point))
    return given_total([operator * coefficient for operator, coefficient in pairs])
