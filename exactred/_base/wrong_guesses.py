"""Answers to names that users bring from other libraries. Each error says what to write here."""

import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from .errors import WrongTypeError

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")

_CALLS = {
    "er.reduce(model, er.sector(model, {})).levels(at, count=3), or er.eigenstate(model, at)": (
        "levels eigenvalues eigenenergies eigenstates energies ground_state groundstate spectrum"
    ),
    "er.reduce(model, state).expectation(operator, at, times)": (
        "evolve expect expectation simulate sesolve mesolve"
    ),
    "er.steady_states(system, at)": "steady_state steadystate steady_states",
    "er.reduce(system, observables=operators).modes(at)": "modes gap",
    "er.reduce(model, state)": "reduce",
    "er.orbit(model, state)": "orbit",
    "er.symmetries(model)": "symmetries",
    "er.sector(model, labels)": "sector",
}


def missing_call(owner: str, name: str) -> AttributeError:
    """The error for a name that the package or a model lacks, with the call that was meant if it is known."""
    message = f"{owner} has no attribute {name!r}"
    for call, guesses in _CALLS.items():
        if name in guesses.split():
            return AttributeError(f"{message}. Use {call}.")
    return AttributeError(message)


class AskedByFunctions:
    """The base of models and systems, whose questions are functions of the package, and no methods."""

    if not TYPE_CHECKING:  # which would take any attribute for valid

        def __getattr__(self, name: str) -> Any:
            if hasattr(type(self), name):
                return object.__getattribute__(self, name)  # for its own error
            raise missing_call(f"{type(self).__name__!r} object", name)


def naming_its_arguments(method: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """The same method, which answers a wrong keyword, such as tlist=, with the right ones."""
    names = list(inspect.signature(method).parameters)[1:]

    @functools.wraps(method)
    def checked(*args: _Arguments.args, **keywords: _Arguments.kwargs) -> _Returned:
        for keyword in keywords:
            if keyword not in names:
                raise WrongTypeError(
                    f"{method.__name__} has no argument {keyword!r}. It takes {', '.join(names)}. The"
                    " parameters' values go in one dict, as in at={'J': 1}."
                )
        return method(*args, **keywords)

    return checked
