"""The jumps of an open system: reading them, and sorting them into the system's terms.

L is linear in the Hamiltonian's terms and in the rates, which are polynomials in the parameters. So it is
L0 + Σ m_k(λ)·L_k for distinct monomials m_k, as a closed model is, and each L_k is one generator for the
methods. It holds all that m_k multiplies: a term of the Hamiltonian, and jumps with their weights.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .._adapters.libraries import is_table
from .._base.errors import InputError, located
from .._base.text import brief, shorten
from .._model.lattices import for_each_site, with_indices
from .._model.model import Model
from .._model.reading import OperatorReader
from .._model.site_sums import Given
from .._numbers.numbers import ONE, ZERO, Number
from .._operators.parameters import CONSTANT_NAME, Monomial, Parameters, monomial_key, monomial_name
from .rates import FIXED, Rate, fixed_rate, rate_of, read_rate, spelled_alike


class JumpGroup(NamedTuple):
    """The jumps that share a rate. Until `read_jumps` has seen them, they are as the user gave them."""

    rate: Rate
    operators: tuple[Any, ...]

    def place(self, index: int) -> str:
        """What a message calls one of them, such as "jump 1 of the rate 'gamma'"."""
        place = f"jump {index}" if len(self.operators) > 1 else "jump"
        if self.rate is not FIXED:
            place += f" of the rate {shorten(self.rate.label)!r}"
        return place


class Term(NamedTuple):
    """What one monomial multiplies: −i[hamiltonian, ·], and each jump's dissipator with its weight."""

    hamiltonian: Given | None
    jumps: tuple[tuple[Number, Given], ...]


class GatheredTerms(NamedTuple):
    """A system's generators.

    Attributes:
        terms: Each generator, by name. The constant is first, if there is one.
        parameters: What each is multiplied by.
        rate_weights: For each rate's label, the weight of each generator's coefficient in that rate.
    """

    terms: dict[str, Term]
    parameters: Parameters
    rate_weights: dict[str, dict[str, Number]]


class Several(list[Any]):
    """A list that is known to hold operators, and not the rows of one."""


def several_operators(value: Any) -> list[Any]:
    """The operators in a list, or else the one operator. A list of rows is one matrix."""
    if isinstance(value, Several) or getattr(value, "ndim", 0) == 3:
        return list(value)
    if not isinstance(value, list | tuple) or (value and _is_row(value[0])):
        return [value]
    return list(value)


def _is_row(value: Any) -> bool:
    """Whether it is a list that starts with a number, which may be given as text."""
    is_list = isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1
    if not is_list or len(value) == 0:
        return False
    return isinstance(value[0], str) or not hasattr(value[0], "__len__")


def _require_no_drives(values: Sequence[Any]) -> None:
    for value in values:
        if isinstance(value, list | tuple) and len(value) == 2 and hasattr(value[0], "isoper"):
            raise InputError(
                "this is QuTiP's form [operator, coefficient]. Name the rate, as in jumps={'gamma': A}, and"
                " give the square of the coefficient in at=, as a function of time."
            )


def read_rates(jumps: Any, reader: OperatorReader) -> list[JumpGroup]:
    """The argument `jumps`, with its rates read and its operators not yet."""
    if jumps is None:
        jumps = ()
    pairs = jumps.items() if is_table(jumps) else [(FIXED, jumps)]
    groups = []
    for key, value in pairs:
        reader.where = f"term with the rate {brief(key)}"
        with located("the rate of a jump"):
            rate = FIXED if key is FIXED else read_rate(key, reader)
        if isinstance(value, list):
            _require_no_drives(value)
        groups.append(JumpGroup(rate, tuple(several_operators(value))))
    return groups


def read_jumps(groups: Sequence[JumpGroup], reader: OperatorReader) -> list[JumpGroup]:
    """With each operator exact, but not yet fitted to the space.

    A jump with a free index, such as Sm_i, is one for each site. So is its rate, if that has the index too.
    """
    read = []
    for group in groups:
        operators = []
        numbered = []
        for index, value in enumerate(group.operators):
            reader.where = f"term with the {group.place(index)}"
            with located(f"the {group.place(index)}"):
                for indices, jump in for_each_site(value, reader) or [({}, value)]:
                    label = with_indices(group.rate.label, indices)
                    if label == group.rate.label:
                        operators.append(reader.operator(jump))
                    else:
                        numbered.append(JumpGroup(read_rate(label, reader), (reader.operator(jump),)))
        if operators or not numbered:
            read.append(JumpGroup(group.rate, tuple(operators)))
        read += numbered
    return read


def fitted_jumps(groups: Sequence[JumpGroup], model: Model, reader: OperatorReader) -> list[JumpGroup]:
    """With each operator on the model's space, and each parameter spelled as the model spells it."""
    rates = spelled_alike([group.rate for group in groups], model.parameters)
    fitted = []
    for rate, group in zip(rates, groups):
        operators = []
        for index, operator in enumerate(group.operators):
            with located(f"the {group.place(index)}"):
                operators.append(reader.fitted(operator, model._dim))
        fitted.append(JumpGroup(rate, tuple(operators)))
    return fitted


def all_operators(groups: Sequence[JumpGroup]) -> list[Any]:
    operators: list[Any] = []
    for group in groups:
        operators += group.operators
    return operators


def gather_terms(model: Model, groups: Sequence[JumpGroup]) -> GatheredTerms:
    """One term for each monomial. H0 and all that is fixed make one, since they never vary apart."""
    # The Hamiltonian's terms keep their names. A monomial that only rates have is named as it is spelled.
    monomials: dict[str, Monomial] = {**model.monomials}
    names = {monomial_key(monomial): name for name, monomial in monomials.items()}
    names[monomial_key({})] = CONSTANT_NAME
    jumps: dict[str, list[tuple[Number, Given]]] = {}
    rate_weights: dict[str, dict[str, Number]] = {}
    for rate, operators in groups:
        if not operators:
            continue
        for monomial, weight in rate.parts:
            key = monomial_key(monomial)
            if key not in names:
                name = monomial_name(monomial, list(monomial))
                if name == CONSTANT_NAME or name in monomials:
                    raise InputError(f"{name!r} names another term. Give that rate another name.")
                names[key] = name
                monomials[name] = monomial
            jumps.setdefault(names[key], []).extend((weight, operator) for operator in operators)
            rate_weights.setdefault(rate.label, {})[names[key]] = weight

    hamiltonians = {name: operator for name, operator in model.generators.items() if not operator.is_zero}
    has_fixed_hamiltonian = model.constant is not None and CONSTANT_NAME in hamiltonians
    # A system with no term at all keeps a constant of 0, so that it has a generator.
    has_constant = has_fixed_hamiltonian or CONSTANT_NAME in jumps or not monomials
    if has_constant and CONSTANT_NAME in monomials:
        raise InputError(f"{CONSTANT_NAME!r} names the constant. Give that parameter another name.")
    parameters = Parameters(monomials, has_constant)
    terms = {
        name: Term(hamiltonians.get(name), tuple(jumps.get(name, ()))) for name in parameters.generator_names
    }
    return GatheredTerms(terms, parameters, rate_weights)


def _parameters_of(rate: Rate) -> list[str]:
    names: list[str] = []
    for monomial, _ in rate.parts:
        names += monomial
    return names


def fixed_jumps(groups: Sequence[JumpGroup], values: Mapping[str, Number], model: Model) -> list[JumpGroup]:
    """With these values put into the rates. `model` is the Hamiltonian, in which they have been put.

    Groups whose rates get one label are joined, as a model file has each label once.
    """
    fixed: dict[str, JumpGroup] = {}
    used = set(model.parameters)
    for group in groups:
        rate = fixed_rate(group.rate, values)
        earlier = fixed[rate.label].operators if rate.label in fixed else ()
        fixed[rate.label] = JumpGroup(rate, earlier + group.operators)
        if group.operators:
            used.update(_parameters_of(rate))
    # With nth = 0, kappa*nth loses kappa too. If nothing else has kappa, a jump of 0 keeps it a parameter,
    # so that one `at=` serves for all values of nth.
    for group in groups:
        for name in _parameters_of(group.rate):
            if group.operators and name not in used and name not in values:
                fixed[name] = JumpGroup(rate_of([({name: 1}, ONE)]), (group.operators[0] * ZERO,))
                used.add(name)
    return list(fixed.values())
