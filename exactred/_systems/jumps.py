"""The jumps of an open system: reading them, and sorting them into the system's terms.

L is linear in the Hamiltonian's terms and in the rates, which are polynomials in the parameters. So it is
L0 + Σ m_k(λ)·L_k for distinct monomials m_k, as a closed model is, and each L_k is one generator for the
methods. It holds all that m_k multiplies: a term of the Hamiltonian, and jumps with their weights.
A jump with parameters inside it is spread over several terms (`parametric_jumps.py`).
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from .._adapters.libraries import is_table, parameterised
from .._adapters.qutip import CollapseReader, is_list_form
from .._adapters.sympy_polynomials import has_symbols, split_matrix
from .._base.errors import InputError, located
from .._base.notes import note
from .._base.text import brief, shorten
from .._model.lattices import with_indices
from .._model.model import Model
from .._model.reading import OperatorReader
from .._model.site_sums import Given
from .._numbers.numbers import ONE, ZERO, Number
from .._operators.factors import names_in, product, times
from .._operators.parameters import CONSTANT_NAME, Monomial, Parameters, monomial_key, monomial_name
from .jump_text import rate_under_root, read_jump_text
from .parametric_jumps import Dissipator, ParametricJump, converted, parts_of
from .rates import FIXED, Rate, first_spellings, fixed_rate, rate_of, read_rate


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


def _listed_jumps(value: Any) -> list[Any]:
    """As `several_operators`, but one of QuTiP's lists such as [c, f] is a jump, and no row."""
    if isinstance(value, list | tuple) and any(map(is_list_form, value)):
        return list(value)
    return several_operators(value)


def _split_by_parameters(value: Any, place: str, c_ops: CollapseReader) -> Any:
    """Another library's object that has parameters of its own, as a `ParametricJump`. Any other stays."""
    whole = c_ops.read(value, place)
    if whole is None and not isinstance(value, str | list | tuple):
        whole = (
            split_matrix(value) if has_symbols(value) and hasattr(value, "shape") else parameterised(value)
        )
        if whole is not None and not whole.monomials:
            whole = None  # its parameters have no names, and might be taken for the Hamiltonian's
    if whole is None:
        return value
    for sentence in whole.notes:
        note(sentence)
    if not whole.terms:
        return whole.constant
    parts: list[tuple[Monomial, Any]] = [] if whole.constant is None else [({}, whole.constant)]
    parts += [(whole.monomials.get(name, {name: 1}), operator) for name, operator in whole.terms.items()]
    return ParametricJump(tuple(parts))


def read_rates(jumps: Any, reader: OperatorReader, c_ops: CollapseReader) -> list[JumpGroup]:
    """The argument `jumps`, with its rates read and its operators not yet."""
    if jumps is None:
        jumps = ()
    pairs = jumps.items() if is_table(jumps) else [(FIXED, jumps)]
    groups = []
    for key, value in pairs:
        reader.where = f"term with the rate {brief(key)}"
        with located("the rate of a jump"):
            rate = FIXED if key is FIXED else read_rate(key, reader)
        given = JumpGroup(rate, tuple(_listed_jumps(value)))
        split = []
        for index, jump in enumerate(given.operators):
            with located(f"the {given.place(index)}"):
                split.append(_split_by_parameters(jump, given.place(index), c_ops))
        groups += _with_roots_as_rates(JumpGroup(rate, tuple(split)), reader)
    return groups


def _with_roots_as_rates(group: JumpGroup, reader: OperatorReader) -> list[JumpGroup]:
    """Among jumps at the rate 1, sqrt(k)*A is the jump A at the rate k, as c_ops are written."""
    if group.rate.parts != FIXED.parts:
        return [group]
    kept = []
    rooted = []
    for jump in group.operators:
        texts = rate_under_root(jump) if isinstance(jump, str) else None
        if texts is None:
            kept.append(jump)
            continue
        label, operator = texts
        with located(f"the rate in {shorten(jump)!r}"):
            rooted.append(JumpGroup(read_rate(label, reader), (operator,)))
        note(f"{shorten(jump)!r} is the jump {shorten(operator.strip())} at the rate {shorten(label)}.")
    return [JumpGroup(group.rate, tuple(kept)), *rooted] if kept or not rooted else rooted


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
                if not isinstance(value, str):
                    operators.append(converted(value, reader.operator))
                    continue
                for indices, jump in read_jump_text(value, reader):
                    label = with_indices(group.rate.label, indices)
                    if label == group.rate.label:
                        operators.append(jump)
                    else:
                        numbered.append(JumpGroup(read_rate(label, reader), (jump,)))
        if operators or not numbered:
            read.append(JumpGroup(group.rate, tuple(operators)))
        read += numbered
    return read


def fitted_jumps(groups: Sequence[JumpGroup], model: Model, reader: OperatorReader) -> list[JumpGroup]:
    """With each operator on the model's space, and each parameter spelled as the model spells it."""
    respelled = first_spellings([group.rate for group in groups], model.parameters)
    fitted = []
    for group in groups:
        parts = tuple((respelled(monomial), weight) for monomial, weight in group.rate.parts)
        rate = group.rate if parts == group.rate.parts else Rate(group.rate.label, parts)
        operators = []
        for index, jump in enumerate(group.operators):
            if isinstance(jump, ParametricJump):
                jump = ParametricJump(tuple((respelled(monomial), part) for monomial, part in jump.parts))
            with located(f"the {group.place(index)}"):
                operators.append(converted(jump, partial(reader.fitted, dim=model._dim)))
        fitted.append(JumpGroup(rate, tuple(operators)))
    return fitted


def all_operators(groups: Sequence[JumpGroup]) -> list[Any]:
    """Each plain jump, and each part of a jump that has parameters."""
    operators: list[Any] = []
    for group in groups:
        for jump in group.operators:
            operators += parts_of(jump)
    return operators


def _dissipators(group: JumpGroup) -> Iterator[Dissipator]:
    """The summands of a group's share of L."""
    of_jumps: list[Dissipator] = []
    for jump in group.operators:
        of_jumps += jump.dissipators() if isinstance(jump, ParametricJump) else [Dissipator({}, ONE, jump)]
    for of_rate, rate_weight in group.rate.parts:
        for monomial, weight, operator in of_jumps:
            yield from Dissipator(of_rate, rate_weight * weight, operator).times(monomial)


def _signed_like_rate(group: JumpGroup) -> Iterator[Rate]:
    """Sums of L's coefficients, of which none is negative unless the group's rate is and a jump acts.

    With parameters in a jump, the rate may be no such sum itself. Its products with their squares are.
    """
    rate = group.rate
    if not all(isinstance(jump, ParametricJump) for jump in group.operators):
        yield rate
        return
    for jump in group.operators:
        for monomial in jump.acting_monomials:
            parts = times(rate.parts, product(monomial, monomial))
            yield rate_of(parts) if monomial else rate


def gather_terms(model: Model, groups: Sequence[JumpGroup]) -> GatheredTerms:
    """One term for each monomial. H0 and all that is fixed make one, since they never vary apart."""
    # The Hamiltonian's terms keep their names. A monomial that only rates have is named as it is spelled.
    monomials: dict[str, Monomial] = {**model.monomials}
    names = {monomial_key(monomial): name for name, monomial in monomials.items()}
    names[monomial_key({})] = CONSTANT_NAME
    jumps: dict[str, list[tuple[Number, Given]]] = {}
    rate_weights: dict[str, dict[str, Number]] = {}
    for group in groups:
        for monomial, weight, operator in _dissipators(group):
            key = monomial_key(monomial)
            if key not in names:
                name = monomial_name(monomial, list(monomial))
                if name == CONSTANT_NAME or name in monomials:
                    raise InputError(f"{name!r} names another term. Give that rate another name.")
                names[key] = name
                monomials[name] = monomial
            jumps.setdefault(names[key], []).append((weight, operator))
        for rate in _signed_like_rate(group):
            for monomial, weight in rate.parts:
                rate_weights.setdefault(rate.label, {})[names[monomial_key(monomial)]] = weight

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


def jumps_at(
    groups: Sequence[JumpGroup], parameters: Parameters, coefficients: Mapping[str, Number]
) -> list[tuple[Number, list[tuple[Number, Given]]]]:
    """The true jumps, where L's terms have these coefficients: each rate, with the pairs (c, A) of Σ c·A."""
    values = {monomial_key(parameters.monomial(name)): value for name, value in coefficients.items()}

    def rate_times(rate: Rate, *monomials: Monomial) -> Number:
        total = ZERO
        for monomial, weight in times(rate.parts, product(*monomials)):
            total += weight * values[monomial_key(monomial)]
        return total

    found = []
    for rate, operators in groups:
        for jump in operators:
            if not isinstance(jump, ParametricJump):
                found.append((rate_times(rate), [(ONE, jump)]))
            elif at_point := jump.at(partial(rate_times, rate)):
                found.append(at_point)
    return found


def _parameters_of(rate: Rate) -> list[str]:
    names: list[str] = []
    for monomial, _ in rate.parts:
        names += names_in(monomial)
    return names


def _parameters_inside(jumps: Sequence[Any]) -> list[str]:
    names: list[str] = []
    for jump in jumps:
        if isinstance(jump, ParametricJump):
            names += jump.parameters
    return names


def fixed_jumps(groups: Sequence[JumpGroup], values: Mapping[str, Number], model: Model) -> list[JumpGroup]:
    """With these values put into the rates and the jumps. The Hamiltonian `model` has them already.

    Groups whose rates get one label are joined, as a model file has each label once.
    """
    fixed: dict[str, JumpGroup] = {}
    used = set(model.parameters)
    for group in groups:
        rate = fixed_rate(group.rate, values)
        earlier = fixed[rate.label].operators if rate.label in fixed else ()
        jumps = [
            jump.with_values(values) if isinstance(jump, ParametricJump) else jump for jump in group.operators
        ]
        fixed[rate.label] = JumpGroup(rate, (*earlier, *jumps))
        if jumps and rate.parts:
            used.update(_parameters_of(rate), _parameters_inside(jumps))
    # With nth = 0, kappa*nth loses kappa too. If nothing else has kappa, a jump of 0 keeps it a parameter,
    # so that one `at=` serves for all values of nth.
    for group in groups:
        if not group.operators:
            continue
        inside = _parameters_inside(group.operators)
        for name in (*_parameters_of(group.rate), *inside):
            is_given = name in values or not values.keys().isdisjoint(names_in([name], inside_rates=True))
            if name not in used and not is_given:
                rate = rate_of([({name: 2 if name in inside else 1}, ONE)])  # one inside may be negative
                fixed[rate.label] = JumpGroup(rate, (parts_of(group.operators[0])[0] * ZERO,))
                used.add(name)
    return list(fixed.values())
