"""Reading a point of parameter space: the argument `at=`.

It is a dict, or a list in the parameters' order. Matching values to parameters is kept apart from reading
them, since exact answers need exact numbers, and floating ones also take floats and functions of time.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence, Set, Sized
from functools import partial
from typing import Any

import numpy as np

from .._adapters.scalars import number, read_number
from .._base.errors import FloatRangeError, InputError, choices, located
from .._base.notes import guess
from .._base.text import digits, shorten
from .._float_rules.float_reader import FloatReader
from .._numbers.numbers import Number
from .._operators.parameters import Parameters
from .._text.names import loose_name, normal_name
from .._text.time_functions import mentions_time, read_value
from .._text.typography import greek_name


def name_text(name: Any) -> str:
    return digits(name) if type(name) is int else str(name)


def _own_name(given: str, parameters: Sequence[str]) -> str:
    """The parameter of this name, or else the only one of which it is another spelling."""
    for spelling in (normal_name, loose_name, greek_name):
        alike = [name for name in parameters if spelling(name) == spelling(given)]
        if len(alike) == 1:
            return alike[0]
    raise InputError(f"the model has no parameter {given!r}. {choices(given, parameters)}")


def is_several(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", None) != 0


def point_values(point: Any) -> Any:
    """A point as a mapping or a list."""
    if isinstance(point, Mapping):
        return point
    return list(point) if is_several(point) else [point]


def by_parameter(at: Mapping[Any, Any], parameters: Sequence[str]) -> dict[str, Any]:
    """The values under the parameters' own names. Some parameters may have none."""
    known = set(parameters)
    values = {}
    for key, value in at.items():
        name = name_text(key)
        if name not in known:
            name = _own_name(name, parameters)
        if name in values:
            raise InputError(f"two values are given for {shorten(name)}. Give one for each parameter.")
        values[name] = value
    return values


def match_parameters(at: Any, parameters: Sequence[str]) -> dict[str, Any]:
    """One value for each parameter, from a dict or from a sequence in the parameters' order."""
    if at is None:
        at = {}
    if hasattr(at, "keys") and all(isinstance(name, str) for name in dict(at)):
        at = dict(at)  # as for a pandas Series with names: they decide, not their order
    if not isinstance(at, Mapping):
        if (
            not is_several(at)
            or isinstance(at, Set)
            or not isinstance(at, Sized)
            or len(at) != len(parameters)
        ):
            raise InputError(f"at= must be a dict with a value for each of: {shorten(', '.join(parameters))}")
        at = dict(zip(parameters, point_values(at)))
    values = by_parameter(at, parameters)
    if missing := [name for name in parameters if name not in values]:
        raise InputError(f"no value is given for {shorten(', '.join(missing))}. Give one for each parameter.")
    return {name: values[name] for name in parameters}


def some_values(at: Any, parameters: Sequence[str]) -> dict[str, Any]:
    """As `match_parameters`, but a dict may leave some parameters out, and None leaves out all."""
    if at is None:
        return {}
    if isinstance(at, Mapping):
        return by_parameter(at, parameters)
    return match_parameters(at, parameters)


def read_some_values(at: Any, parameters: Sequence[str], reader: FloatReader) -> dict[str, Number]:
    """Exact real values for those of the parameters that `at` has."""
    given = some_values(at, parameters)
    return read_point(given, list(given), reader)


def read_point(at: Any, parameters: Sequence[str], reader: FloatReader) -> dict[str, Number]:
    """Exact real values for the parameters."""
    values = {}
    for name, value in match_parameters(at, parameters).items():
        reader.where = f"parameter {name!r}"
        with located(reader.where):
            if mentions_time(value) or inspect.isroutine(value):
                raise InputError(
                    "this answer is exact, and needs a number. A function of the time t suits evolve and"
                    " expectation."
                )
            (values[name],) = reader.tidy([read_number(value, reader)], lambda _: "its value")
            if not values[name].is_real:
                raise InputError(f"{values[name]} is not real, so H would not be Hermitian")
    return values


# Floating values. A *drive* is a value that is a function of time.


def is_drive(value: Any) -> bool:
    """Whether this is a function of time. sympy's numbers can be called too."""
    return callable(value) and not hasattr(value, "is_number")


def real_value(value: Any, what: str) -> float:
    """Any number that a user may give, as a finite float. `what` names it in an error."""
    with located(what):
        result = complex(value if isinstance(value, float | np.floating) else number(value, floats="binary"))
        if result.imag or not np.isfinite(result):
            raise InputError(f"{value} is not a finite real number")
    return result.real


def _require_time_alone(drive: Callable[..., Any], name: str) -> None:
    """Refuse a function that needs more arguments, as QuTiP's f(t, args) does."""
    try:
        inspect.signature(drive, follow_wrapped=False).bind(0.0)
    except ValueError:  # compiled functions have no signature to read
        pass
    except TypeError:
        raise InputError(
            f"the function for parameter {name!r} must take the time alone, as lambda t: ... does"
        ) from None


def floating_point(at: Any, names: Sequence[str]) -> dict[str, Any]:
    """A value for each parameter, in which text such as "sin(2*t)" has become a function of time."""
    point = match_parameters(at, names)
    for name, value in point.items():
        if not mentions_time(value):
            continue
        with located(f"parameter {name!r}"):
            point[name] = read_value(value)
        if "t" in names:
            guess(
                f"in {name} = {shorten(value)}, t is read as the time, and not as the parameter t. For that"
                " parameter, write its value."
            )
    return point


def _monomial_value(point: Mapping[str, Any], monomial: Mapping[str, int], time: float) -> float:
    """A product of parameters at one time."""
    product = 1.0
    try:
        for name, power in monomial.items():
            value = point[name](time) if is_drive(point[name]) else point[name]
            product *= real_value(value, f"parameter {name!r}") ** power
    except OverflowError:
        raise FloatRangeError from None
    return product


def term_values(parameters: Parameters, at: Any) -> dict[str, Any]:
    """Each term's coefficient: a number, or a function of time if one of its parameters is."""
    point = floating_point(at, parameters.names)
    for name, value in point.items():
        if is_drive(value):
            _require_time_alone(value, name)
    values: dict[str, Any] = {}
    for term, monomial in parameters.monomials.items():
        if any(is_drive(point[name]) for name in monomial):
            values[term] = partial(_monomial_value, point, monomial)
        else:
            values[term] = _monomial_value(point, monomial, 0)
    return values
