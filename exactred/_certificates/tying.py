"""Tying: is a valid certificate about the caller's model, states, observables, point and step?

Each part has one of three outcomes. It is the same, and is listed in the verdict. It differs, which raises
Invalid. Or it could not be compared, which raises OverLimits. Only the first leaves the verdict valid.

Invariant: whatever depends on the file runs inside `_comparing`, where it has a budget and cannot raise an
error of the engine. The caller's arguments are read outside, so a mistake in them is an InputError.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from .._adapters.scalars import is_scalar, read_numbers
from .._arithmetic.radicals import RadicalMatrix
from .._base.deadlines import require_time
from .._base.errors import ExactredError, InputError
from .._base.limits import limits, memory_limit
from .._base.text import shorten
from .._checker.budget import Budget, OverLimits
from .._checker.document import Invalid, integer, require
from .._checker.wording import quoted
from .._float_rules.float_reader import FloatReader
from .._methods.open.open_problem import OpenProblem, pose_open
from .._methods.problem import pose
from .._methods.special.families import roles_of
from .._model.fock_states import PastCutoffError
from .._model.mode_states import ModeState
from .._model.model import Model
from .._model.named_states import SiteStates
from .._model.points import is_several, match_parameters, name_text, read_point, some_values
from .._model.reading import OperatorReader
from .._model.site_sums import Given, SiteSum, Symbolic
from .._model.state_input import names_mode_state, read_state
from .._model.state_labels import may_be_label
from .._model.states import ExpectationState, LevelRequest, RadicalState, State, VectorState
from .._model.times import read_time
from .._numbers.numbers import ONE, Number
from .._operators.parameters import MAX_POWER, Monomial, Parameters, spelled_monomial
from .._operators.strings import IDENTITY
from .._superoperators.operands import Operand
from .._superoperators.sandwiches import Generator
from .._systems.lindbladian import Lindbladian, as_system
from .comparing import OperandComparison, can_be_paired, is_same_operator, is_same_span
from .decoding import DecodedModel, DecodedProblem, DecodedSystem

_ANOTHER_MODEL = "the certificate is about another model"
_EIGENSTATE = re.compile(r"\s*(ground|eigenstate|eigenspace)\b")

# What the caller's own problem adds to the budget. The file must match it, and may say it in far fewer bytes.
_STEPS_PER_ENTRY = 1000
_BYTES_PER_ENTRY = 400
_ENTRIES_PER_TERM = 12  # a term of a sum costs as much as this many entries of a matrix or a vector
# Times the fourth power of the dimension: a rough bound on finding a level of the file's model exactly.
_EIGENSTATE_STEPS = 100


@dataclass(frozen=True)
class TieRequest:
    """The arguments of `verify`, as the caller gave them. None is a part that is not to be compared."""

    model: Model | Lindbladian | None
    state: Any
    observables: Any
    at: Any
    step: Any
    floats: str | None
    max_steps: int | None


def _has_point(problem: dict[str, Any]) -> bool:
    """Whether a problem is posed at some values of its parameters, itself or through an eigenstate."""
    states = problem.get("states", [])
    return "at" in problem or "points" in problem or any("eigenstate" in state for state in states)


def tie(document: dict[str, Any], file_size: int, request: TieRequest) -> dict[str, str]:
    """The parts that are the same, each with a remark for the verdict, which may be empty."""
    if request.model is None or request.at is None or _has_point(document["problem"]):
        return _tie_as_given(document, file_size, request)
    # The claim holds for all parameters, so `at` fixes some of them first, as it does in the question.
    try:
        fixed = request.model.fixed(some_values(request.at, request.model.parameters), floats=request.floats)
    except InputError as error:
        raise Invalid(f"the certificate is about no point, and these values fix none: {error}") from None
    try:
        tied = _tie_as_given(document, file_size, replace(request, model=fixed, at=None))
    except Invalid as error:
        raise Invalid(f"the certificate is about no point. With those values put in, {error}") from None
    return tied | {"point": "put into the model"}


def _tie_as_given(document: dict[str, Any], file_size: int, request: TieRequest) -> dict[str, str]:
    budget = Budget(file_size, request.max_steps)
    if "levels" in document["problem"]:
        has_point = request.at is None or "at" in document["problem"]
        lacking = "no step" if "at" in document["problem"] else "no point and no step"
        require(has_point and request.step is None, f"the certificate is about {lacking}")
        return _tie_open(document, request, budget)
    if isinstance(request.model, Lindbladian):
        raise Invalid("the certificate is about a closed model")
    require(request.observables is None, "the certificate is about no observables")
    model = request.model
    if "cutoff" in document["problem"]:
        document, model = _at_working_cutoff(document, model, budget)
    elif model is not None:
        require(not model._unbounded, f"{_ANOTHER_MODEL}, which has a finite space")
    try:
        return _tie_closed(document, model, request, budget)
    except PastCutoffError:
        raise Invalid("the certificate is about another state") from None


# What closed and open problems share.


@contextmanager
def _comparing(part: str, budget: Budget) -> Iterator[None]:
    """Keep the engine within the budget's memory, and turn any failure into "could not be compared"."""
    try:
        with limits(memory=min(memory_limit(), budget.memory)):
            yield
    except (ExactredError, OverLimits, MemoryError) as error:
        require_time()  # the caller's own limit on time is no fault of the file
        reason = str(error) or "it ran out of memory"
        # The engine's cure for a lack of memory would not lift the limit that is set here.
        reason = re.sub(r"er\.limits\(memory=.*", "--max-steps, and --max-memory if that is lower.", reason)
        raise OverLimits(
            f"the certificate proves its claim about the problem that it states, but its {part} could not be"
            f" compared with yours: {reason.encode('ascii', 'backslashreplace').decode()}"
        ) from None


def _allow_for(entries: int, budget: Budget) -> None:
    """Raise the budget for this many of the caller's own entries."""
    budget.steps += _STEPS_PER_ENTRY * entries
    budget.step_limit += _STEPS_PER_ENTRY * entries
    budget.memory += _BYTES_PER_ENTRY * entries
    budget.memory_limit += _BYTES_PER_ENTRY * entries


def _matched_names(decoded: DecodedProblem, parameters: Parameters) -> dict[str, str]:
    """The model's name for each of the certificate's generators.

    Constant matches constant, a shared name matches itself, and only the rest match in their order.
    """
    given_names = parameters.generator_names
    require(len(decoded.names) == len(given_names), _ANOTHER_MODEL)
    require(decoded.has_constant == parameters.has_constant, _ANOTHER_MODEL)
    shared = set(decoded.term_names) & set(parameters.term_names)
    unshared = (name for name in given_names if name not in shared)
    matched = {name: name if name in shared else next(unshared) for name in decoded.names}
    for in_file, in_model in matched.items():
        if in_file != in_model:
            # The verdict would mislead if one name meant two operators.
            require(in_file not in given_names and in_model not in matched, _ANOTHER_MODEL)
    return matched


def _renamings(matched: Mapping[str, str]) -> str:
    pairs = [(in_file, in_model) for in_file, in_model in matched.items() if in_file != in_model]
    return ", ".join(f"{quoted(in_file)} is your {quoted(in_model)}" for in_file, in_model in pairs)


def _remark_if_same(is_same: bool, other: str, *, is_default: bool) -> str:
    """The remark on states or observables, or else Invalid. By default they are the model's own."""
    if is_default:
        require(is_same, f"the certificate is about {other} than the model's own")
        return "the model's own"
    require(is_same, f"the certificate is about {other}")
    return ""


def listed_states(state: Any, dim: int | None) -> Sequence[Any]:
    """A tuple is several states, unless it is the amplitudes of one."""
    if not isinstance(state, tuple) or (len(state) == dim and all(map(is_scalar, state))):
        return [state]
    return state


# Closed problems.


def _entry_count(operator: Given) -> int:
    if isinstance(operator, Symbolic):
        return _ENTRIES_PER_TERM * len(operator.terms)
    matrix = operator.coefficients if isinstance(operator, RadicalMatrix) else operator
    return len(matrix.indices) + matrix.shape[0]


def _require_same_family(decoded: DecodedModel, parameters: Parameters, matched: Mapping[str, str]) -> None:
    """The varied parameter must enter each term with the same power, and join the same terms in a group."""
    family = decoded.entry["family"]
    other = "the certificate is about a parameter that your model lacks, or that enters it in another way"
    require(family["parameter"] in parameters.names, other)
    roles = roles_of(parameters, family["parameter"])
    pairs = set()
    for name, (group, power) in zip(decoded.names, family["roles"]):
        role = roles[matched[name]]
        require(role.power == integer(power, "a power"), other)
        pairs.add((role.group, integer(group, "a group")))
    require(len(pairs) == len(dict(pairs)) == len(set(dict(pairs).values())), other)


def _at_working_cutoff(
    document: dict[str, Any], model: Model | None, budget: Budget
) -> tuple[dict[str, Any], Model | None]:
    """The file and the model with the file's cut-off, on which states and points are compared.

    The generators are compared here, with none. A term such as adag^9 vanishes at a low cut-off.
    """
    entry = document["problem"]
    cutoff = integer(entry["cutoff"], "the cutoff")
    kinds = [f"boson-{cutoff}" if name == "boson" else name for name in entry["kinds"]]
    finite = document | {"problem": entry | {"kinds": kinds}}
    if model is None:
        return finite, None
    sites = model._sites
    require(sites is not None and list(sites.names) == entry["kinds"], _ANOTHER_MODEL)
    assert sites is not None
    decoded = DecodedModel(finite, budget)
    matched = _matched_names(decoded, model._parameters)
    generators = model.generators
    _allow_for(sum(map(_entry_count, generators.values())), budget)
    with _comparing("model", budget):
        assert decoded.sites is not None  # which charges for the cut-off's levels
        for name, operator in decoded.sums_on(sites):
            given = generators[matched[name]]
            assert isinstance(given, SiteSum)
            require((operator - given).is_zero, _ANOTHER_MODEL)
        return finite, model._cut_off(cutoff, holds_orbit=True)


def _tie_closed(
    document: dict[str, Any], model: Model | None, request: TieRequest, budget: Budget
) -> dict[str, str]:
    known_kinds = model._sites.kinds if model is not None and model._sites else ()
    decoded = DecodedModel(document, budget, known_kinds)
    reader = FloatReader(request.floats) if model is None else model._reader(request.floats)
    tied = {}
    matched: dict[str, str] = {}
    if model is not None:
        require(decoded.dim == model.dim, _ANOTHER_MODEL)
        matched = _matched_names(decoded, model._parameters)
        generators = model.generators
        _allow_for(sum(map(_entry_count, generators.values())), budget)
        with _comparing("model", budget):
            for name, operator in decoded.operators():
                require(is_same_operator(operator, generators[matched[name]], budget), _ANOTHER_MODEL)
        if "family" in decoded.entry:
            _require_same_family(decoded, model._parameters, matched)
        tied["model"] = _renamings(matched)
    has_default_state = model is not None and model.states and "states" in decoded.entry
    if request.state is not None or has_default_state:
        tied["state"] = _tie_states(decoded, model, request)
    if request.at is not None:
        tied["point"] = _tie_points(decoded, model, matched, request.at, reader)
    if request.step is not None:
        time = read_time(request.step, reader)
        require("step" in decoded.entry, "the certificate is about no step")
        with _comparing("step", budget):
            plain_part = decoded.coupling(decoded.entry["step"]["plain"])
            pi_multiple = decoded.coupling(decoded.entry["step"]["pi"])
            is_same = time.plain == plain_part and time.pi_multiple == pi_multiple
        require(is_same, "the certificate is about another step")
        tied["step"] = "but not the number of snapshots"
    return tied


def _is_eigenstate_request(state: Any) -> bool:
    return isinstance(state, LevelRequest) or (isinstance(state, str) and bool(_EIGENSTATE.match(state)))


def _may_suit_another_model(state: Any, dim: int, floats: str | None) -> bool:
    """For a state that the certificate's model cannot read: whether that model may be the cause."""
    if isinstance(state, State):
        return state.dim != dim
    if isinstance(state, SiteStates | ModeState) or names_mode_state(state) or _is_eigenstate_request(state):
        return True
    if isinstance(state, str):
        labels = re.findall(r"\|([^>⟩]*)", state) or [state]
        return all(map(may_be_label, labels))
    if isinstance(state, Mapping):
        try:
            amplitudes = read_numbers(state.values(), FloatReader(floats), lambda _: "an amplitude")
        except InputError:
            return False
        return any(amplitudes) and all(may_be_label(name_text(key).strip("|>()")) for key in state)
    if isinstance(state, list | tuple):
        return len(state) not in (0, dim) and all(map(is_scalar, state))
    return hasattr(state, "shape") and dim not in state.shape


def _names_the_eigenstate(decoded: DecodedModel, state: Any, floats: str | None) -> bool:
    """Whether the caller asks for just the level that the checker has proved, which then needs no search."""
    requests = listed_states(state, decoded.dim)
    entries = decoded.entry["states"]
    if not (len(requests) == len(entries) == 1 and _is_eigenstate_request(requests[0])):
        return False
    if "eigenstate" not in entries[0]:
        return False
    request = read_state(requests[0], decoded.dim, OperatorReader(floats, None))
    if not isinstance(request, LevelRequest) or set(request.at) != set(decoded.term_names):
        return False
    point = read_point(request.at, decoded.term_names, FloatReader(floats))
    proved = entries[0]["eigenstate"]
    with _comparing("state", decoded.budget):
        return (
            request.level == integer(proved["level"], "a level")
            and (request.whole or integer(proved["multiplicity"], "a multiplicity") == 1)
            and list(point.values()) == [decoded.coupling(value) for value in proved["at"]]
        )


def _states_without_model(decoded: DecodedModel, state: Any, floats: str | None) -> Sequence[State]:
    """The caller's states, read in the certificate's model. If that fails, either may be at fault."""
    states = listed_states(state, decoded.dim)
    with _comparing("state", decoded.budget):
        if not any(map(_is_eigenstate_request, states)):
            model = decoded.zero_model()
        else:
            decoded.budget.spend(_EIGENSTATE_STEPS * decoded.dim**4)
            model = decoded.model()
        given: list[State] = []
        for value in states or [None]:
            try:
                given += pose(model, [value], floats, keep_basis=True).given
            except InputError as error:
                if _may_suit_another_model(value, decoded.dim, floats):
                    raise
                mistake = error
                break
        else:
            return given
    raise mistake


def _has_expectations(decoded: DecodedModel, table: Mapping[Any, Number], given: Sequence[State]) -> bool:
    state, *others = (part for state in given for part in state.parts())
    if isinstance(state, ExpectationState):
        for string in table:
            state.expectation(string)  # the caller's function, whose errors are the caller's
    with _comparing("state", decoded.budget):
        norm = state.expectation(IDENTITY)
        are_proportional = (
            state.expectation(string) * table[IDENTITY] == value * norm for string, value in table.items()
        )
        return not others and all(are_proportional)


def _tie_states(decoded: DecodedModel, model: Model | None, request: TieRequest) -> str:
    require("states" in decoded.entry, "the certificate is about no state")
    if model is None:
        if _names_the_eigenstate(decoded, request.state, request.floats):
            return ""
        given = _states_without_model(decoded, request.state, request.floats)
    else:
        given = pose(model, listed_states(request.state, model.dim), request.floats, keep_basis=True).given
    for state in given:
        if isinstance(state, VectorState | RadicalState):
            _allow_for(state.support_size, decoded.budget)
        elif isinstance(state, ExpectationState):
            state.expectation(IDENTITY)  # so that a fault in the caller's function is raised
    with _comparing("state", decoded.budget):
        table = decoded.expectations()
        if table is None:
            is_same = is_same_span(decoded.states(), given, decoded.metric, decoded.budget)
    if table is not None:
        is_same = _has_expectations(decoded, table, given)
    return _remark_if_same(is_same, "another state", is_default=request.state is None)


def _point_without_model(names: list[str], at: Any, reader: FloatReader) -> tuple[tuple[Number, ...], str]:
    """The coefficient of each term, and a remark on how a list was read.

    `at` gives either these coefficients, or the parameters of which the terms' names are products.
    """
    has_names = isinstance(at, Mapping) or (
        hasattr(at, "keys") and all(isinstance(key, str) for key in dict(at))
    )
    if has_names:
        keys = [name_text(key) for key in dict(at)]
    elif is_several(at) and isinstance(at, Sized):
        keys = [f"at[{position}]" for position in range(len(at))]
    else:
        raise InputError("at= must be a dict with a value for each parameter, such as {'J': 1}")
    values = read_point(at, keys, reader)

    # Each way of reading: the unknowns in the order of a list, and each term as a monomial in them.
    ways: list[tuple[list[str], list[Monomial]]] = [(names, [{name: 1} for name in names])]
    monomials = [spelled_monomial(name) for name in names]
    if all(max(monomial.values()) <= MAX_POWER for monomial in monomials):
        parameters = [parameter for monomial in monomials for parameter in monomial]
        ways.append((list(dict.fromkeys(parameters)), monomials))
    readings: dict[tuple[Number, ...], list[str]] = {}
    for unknowns, terms in ways:
        try:
            point = match_parameters(values if has_names else list(values.values()), unknowns)
        except InputError:
            continue
        coefficients = []
        for term in terms:
            coefficients.append(math.prod((point[name] ** power for name, power in term.items()), start=ONE))
        readings.setdefault(tuple(coefficients), unknowns)

    def listing(unknowns: list[str]) -> str:
        return ", ".join(map(quoted, unknowns))

    if not readings:
        wanted = shorten(listing(names), 200) or "no parameters"
        raise Invalid(f"the certificate is about another point, which has values for {wanted}")
    if len(readings) > 1:
        first, second = (shorten(listing(unknowns), 200) for unknowns in readings.values())
        raise InputError(
            f"the list at= has two meanings: the coefficients of the terms {first}, or the parameters"
            f" {second}. Give a dict, or give the model too."
        )
    ((coefficients_read, unknowns),) = readings.items()
    # With no model it is the file that orders the names, so the verdict says how.
    return coefficients_read, "" if has_names or not keys else f"your list was read as {listing(unknowns)}"


def _tie_points(
    decoded: DecodedModel, model: Model | None, matched: Mapping[str, str], at: Any, reader: FloatReader
) -> str:
    with _comparing("point", decoded.budget):
        file_points = decoded.points()
    require(file_points, "the certificate is about no point")
    remarks = []
    if "points" not in decoded.entry and "at" not in decoded.entry:
        remarks.append("that of the eigenstate")
    are_several = isinstance(at, list | tuple) and at and all(map(is_several, at))
    given_points = []
    for point in at if are_several else [at]:
        if model is None:
            values, remark = _point_without_model(decoded.term_names, point, reader)
            remarks.append(remark)
        else:
            coefficients = model._parameters.coefficients(read_point(point, model.parameters, reader))
            values = tuple(coefficients[matched[name]] for name in decoded.term_names)
        given_points.append(values)
    with _comparing("point", decoded.budget):
        require(set(file_points) == set(given_points), "the certificate is about another point")
    return "; ".join(remark for remark in dict.fromkeys(remarks) if remark)


# Open problems.


def _open_entry_count(problem: OpenProblem) -> int:
    operands = [*problem.states, *problem.observables]
    products = sum(len(operand.products) for operand in operands)
    for generator in problem.generators.values():
        products += len(generator.hamiltonian) + sum(len(jump.operator) for jump in generator.jumps)
    entries = sum(len(operand.entries) for operand in operands)
    return _ENTRIES_PER_TERM * products + entries


def _has_generator(
    decoded: DecodedSystem, entry: dict[str, Any], generator: Generator, comparison: OperandComparison
) -> bool:
    """Whether the two have the same Hamiltonian, and the same jumps with the same weights in some order."""
    if not comparison.are_equal(Operand(decoded.sum(entry["hamiltonian"])), Operand(generator.hamiltonian)):
        return False
    file_jumps = [
        (decoded.coupling(weight), Operand(decoded.sum(jump))) for weight, jump in entry.get("jumps", ())
    ]
    given_jumps = [(jump.weight, Operand(jump.operator)) for jump in generator.jumps]
    return can_be_paired(
        file_jumps,
        given_jumps,
        lambda a, b: a[0] == b[0] and comparison.are_written_alike(a[1], b[1]),
        lambda a, b: a[0] == b[0] and comparison.are_equal(a[1], b[1]),
    )


def _tie_open(document: dict[str, Any], request: TieRequest, budget: Budget) -> dict[str, str]:
    if request.model is None:
        raise InputError("give the system too, as it says how a state, an observable or a point is read")
    system = as_system(request.model)
    entry = document["problem"]
    require(request.state is None or "states" in entry, "the certificate is about no state")
    require(request.observables is None or "observables" in entry, "the certificate is about no observables")

    # What the caller left out is the system's own, if both it and the certificate have any.
    states = None
    if "states" in entry and (request.state is not None or system.states):
        states = listed_states(request.state, system.model._dim)
    observables = request.observables
    if observables is None and "observables" in entry:
        observables = system.observables or None
    decoded = DecodedSystem(document, budget)
    require(decoded.bosons == system.model._unbounded, f"{_ANOTHER_MODEL}, whose bosons' cut-offs differ")
    problem = pose_open(system, states, observables, request.floats)

    _allow_for(_open_entry_count(problem), budget)
    require(decoded.dim == math.prod(problem.layout.levels), _ANOTHER_MODEL)
    matched = _matched_names(decoded, system._parameters)
    with _comparing("model", budget):
        comparison = OperandComparison(decoded.sites, problem.layout.sites, budget)
        for generator in entry["generators"]:
            term = problem.generators[matched[generator["name"]]]
            require(_has_generator(decoded, generator, term, comparison), _ANOTHER_MODEL)
    tied = {"model": _renamings(matched)}

    def has_operands(part: str, key: str, operands: Sequence[Operand]) -> bool:
        with _comparing(part, budget):
            in_file = [decoded.operand(operand) for operand in entry[key]]
            return can_be_paired(in_file, operands, comparison.are_written_alike, comparison.are_equal)

    if problem.states:
        is_same = has_operands("state", "states", problem.states)
        tied["state"] = _remark_if_same(is_same, "another state", is_default=request.state is None)
    if problem.observables:
        is_same = has_operands("observables", "observables", problem.observables)
        is_default = request.observables is None
        tied["observables"] = _remark_if_same(is_same, "other observables", is_default=is_default)
    if request.at is not None:
        given = system._coefficients(
            read_point(request.at, system.parameters, system._reader(request.floats))
        )
        with _comparing("point", budget):
            values = zip(decoded.term_names, map(decoded.coupling, entry["at"]))
            is_same = all(given[matched[name]] == value for name, value in values)
        require(is_same, "the certificate is about another point")
        tied["point"] = ""
    return tied
