"""What a question takes in place of a model: text, one operator, or a list or a dict of terms.

Every question begins with `as_model` or `as_model_or_system`, and hands on its `**reading`. So a new option
for reading a model is added here alone.

    text                        as for `Model.parse`
    a list or a dict of terms   as for `Model`, and so is an object with parameters of its own
    a sympy matrix              as for `Model.from_sympy`
    any other one operator      the constant H0 of a model with no parameters
"""

import os
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import Any, TypeAlias, TypedDict

from .._adapters.libraries import parameterised
from .._adapters.origins import refuse_graph
from .._adapters.sympy_polynomials import has_symbols
from .._base.errors import InputError, WrongTypeError
from .._base.text import brief, shorten
from .._model.model import Model, require_model
from .._model.points import some_values
from .._model.site_sums import Given
from .._numbers.integers import Array
from .densities import needs_density
from .lindbladian import Lindbladian
from .operator_lists import operator_list

# For the overloads whose result depends on whether the system is open. Other libraries' operators are taken
# too, but have no common type.
ClosedModel: TypeAlias = Model | Given | str | Sequence[Any] | Mapping[Any, Any] | Array

_FILE_ENDING = re.compile(r"\.(toml|json|txt|tex|csv|dat|np[yz]|mtx|mat|fcidump)$", re.IGNORECASE)
_STATE_LABEL = re.compile(r"[01+-]+")

# For keywords that a sibling has, and that are easily given to the wrong call.
_CURES = {
    "state": "A state goes to the model, to a method of the result, or to within= if the question has that.",
    "jumps": "Give er.Lindbladian(hamiltonian, jumps) as the model.",
    "c_ops": "Give er.Lindbladian(hamiltonian, c_ops) as the model.",
    "psi0": "The initial state is called state=.",
    "rho0": "The initial state is called state=.",
    "e_ops": "er.reduce takes observables=, and its result has expectation(operator, at, times).",
    "observable": "er.reduce takes observables=, which may be one operator.",
    "sector": "Give er.sector(model, labels) to er.reduce in place of a state, or to within=.",
}


class Reading(TypedDict, total=False):
    """The options for reading a model, for a question that has `at` and `floats` of its own."""

    sites: Any
    wires: Iterable[Hashable] | None
    periodic: bool
    edges: Any
    adjoints: bool


class ReadingWithPoint(Reading, total=False):
    """For a question that holds for all parameters. `at` fixes some of them first, as `Model.fixed` does."""

    at: Any


class ReadingWithFloats(ReadingWithPoint, total=False):
    """For such a question that reads nothing but the model."""

    floats: str | None


def _file_name_error(name: str) -> InputError:
    quoted = repr(shorten(name))
    return InputError(f"{quoted} is a file's name, and no Hamiltonian. Give er.load({quoted}).")


def _from_text(text: str, options: Mapping[str, Any]) -> Model:
    """Text is never opened as a file, so that its meaning does not depend on the working directory."""
    try:
        return Model.parse(text, **options)
    except InputError as error:
        if _FILE_ENDING.search(text) or os.path.isfile(text):
            raise _file_name_error(text) from None
        if _STATE_LABEL.fullmatch(text):
            raise InputError(f"{shorten(text)!r} looks like a state. The model comes first.") from None
        if text.isalpha():
            raise InputError(f"{error} For a file, use er.load. For the gallery, see er.models.") from None
        raise


def _from_operators(given: Any, options: Mapping[str, Any]) -> Model:
    if has_symbols(given) and hasattr(given, "shape"):
        return Model.from_sympy(given, **options)
    if parameterised(given) or isinstance(given, Set):
        return Model(given, **options)
    listed = operator_list(given)
    if listed.shape == "one":
        return Model({}, listed.operators[0], **options)
    return Model(listed.arranged(listed.operators), **options)


def _refuse_other_objects(given: Any) -> None:
    """Name the cure for what is often given by mistake, and is no operator."""
    refuse_graph(given)
    if isinstance(given, os.PathLike):
        raise _file_name_error(str(os.fspath(given)))
    if hasattr(given, "as_model"):
        raise WrongTypeError(
            f"expected a model, not {brief(given)}. Give the full model, to ask about its sites and"
            " operators. For the small matrices alone, its as_model() is one."
        )
    if given is None or hasattr(given, "summary"):
        raise WrongTypeError(
            f"expected a model, not {brief(given)}. Give an er.Model, or text such as 'Z0 Z1 + h*X0'."
        )


def _given_options(reading: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are set. `**reading` takes any keyword, so a mistyped one is refused here."""
    known = list(ReadingWithFloats.__annotations__)
    for name in reading:
        if name not in known:
            hint = _CURES.get(name) or (
                f"Beside its own, it takes these for its model: {', '.join(known)}. A parameter's value goes"
                f" in a dict, as in at={{{name!r}: 1}}."
            )
            raise WrongTypeError(f"this question has no argument {name!r}. {hint}")
    return {name: value for name, value in reading.items() if value is not None and value is not False}


def as_model_or_system(
    given: Any, reading: Mapping[str, Any], floats: str | None = None
) -> Model | Lindbladian:
    """The model or the open system that the first argument of a question stands for.

    `reading` holds the question's other keywords. `floats` is its own rule for floats, if it has one: that
    holds for a model which is read here too.
    """
    options = _given_options(reading)
    at = options.pop("at", None)
    if isinstance(given, Model | Lindbladian):
        if at is not None:
            floats = options.pop("floats", floats)
        if options:
            raise InputError(
                f"{next(iter(options))}= says how to read text or operators, and {given!r} has been read"
                " already. Give it where that is made."
            )
        model = given
    else:
        _refuse_other_objects(given)
        floats = options.setdefault("floats", floats)
        model = _from_text(given, options) if isinstance(given, str) else _from_operators(given, options)
    values = some_values(at, model.parameters)
    return model.fixed(values, floats=floats) if values else model


def as_model(given: Any, reading: Mapping[str, Any], floats: str | None = None) -> Model:
    """As `as_model_or_system`, for a question that has no meaning for an open system."""
    return require_model(as_model_or_system(given, reading, floats))


def small_if_reduced(given: Any) -> Any:
    """For a question about the terms alone: a reduced model stands for its own small matrices."""
    return given.as_model() if hasattr(given, "as_model") else given


def full_if_reduced(given: Any, state: Any) -> tuple[Any, Any]:
    """For a question about a state: a reduced model stands for the full model, and for its initial state.

    So operators and targets are still written on the sites.
    """
    if not hasattr(given, "as_model"):
        return given, state
    if state is None:
        state = given._only_state()
    elif isinstance(state, Mapping) and state.keys() <= set(given.parameters):
        raise InputError("the second argument is a state. Give the parameters' values by name, as at=.")
    return given._full_model, state


def _lists_kets(value: Any, dim: int | None) -> bool:
    """Whether it is a list of QuTiP's kets of the whole space. A list of arrays may be a matrix instead."""
    if not isinstance(value, list | tuple) or not value:
        return False
    return all(getattr(ket, "isket", False) and ket.shape[0] == dim for ket in value)


def given_states(
    states: Sequence[Any], state: Any, model: Model | Lindbladian | None = None
) -> tuple[Any, ...]:
    """The initial states of a call that takes several by position, or one as `state=`.

    With the model, a list of its kets is taken for several states.
    """
    if state is not None and states:
        raise InputError("give the initial state once: by position, or as state=")
    given = tuple(states) if state is None else (state,)
    closed = model.model if isinstance(model, Lindbladian) else model
    if closed is not None and len(given) == 1 and _lists_kets(given[0], closed._dim):
        return tuple(given[0])
    return given


def evolves_densities(model: Model | Lindbladian, states: Sequence[Any], floats: str | None) -> bool:
    """Whether the system is open, or some start is no vector."""
    if isinstance(model, Lindbladian):
        return True
    return any(needs_density(state, model._dim, model._reader(floats)) for state in states)
