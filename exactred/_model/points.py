"""Reading a point of parameter space: the argument `at=`.

It is a dict, or a list in the parameters' order. Matching values to parameters is kept apart from reading
them, since exact answers need exact numbers, and floating ones also take floats and functions of time.
"""

import inspect
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set, Sized
from functools import partial
from typing import Any

import numpy as np

from .._adapters.origins import library
from .._adapters.scalars import number, read_number
from .._base.errors import FloatRangeError, InputError, choices, located
from .._base.notes import guess
from .._base.text import digits, shorten
from .._float_rules.float_reader import FloatReader
from .._numbers.numbers import ZERO, Number
from .._operators.factors import Angle, Monomial, PiMultiple, floating_value, kind_of, names_in
from .._operators.parameters import Parameters
from .._text.names import LOCAL, loose_name, normal_name, renaming
from .._text.parser import Parser
from .._text.time_functions import mentions_time, read_value
from .._text.typography import greek_name
from .._text.values import CONSTANT, PI


def name_text(name: Any) -> str:
    return digits(name) if type(name) is int else str(name)


def _own_name(given: str, parameters: Sequence[str]) -> str:
    """The parameter of this name, or else the only one of which it is another spelling."""
    for spelling in (normal_name, loose_name, greek_name):
        alike = [name for name in parameters if spelling(name) == spelling(given)]
        if len(alike) == 1:
            return alike[0]
    message = f"the model has no parameter {given!r}. {choices(given, parameters)}"
    if given in ("I", "i") or LOCAL.fullmatch(given):
        reading = "the imaginary unit" if given == "i" else "an operator"
        message += f" Text may read {shorten(given)} as {reading}. {renaming(given)}"
    raise InputError(message)


def is_several(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", None) != 0


def point_values(point: Any) -> Any:
    """A point as a mapping or a list."""
    if isinstance(point, Mapping):
        return point
    return list(point) if is_several(point) else [point]


def _inner_names(parameters: Iterable[str]) -> list[str]:
    """The names inside those parameters that are rates such as 1/T1."""
    return names_in((name for name in parameters if kind_of(name) == "rate"), inside_rates=True)


def _with_families_spread(at: Mapping[Any, Any], parameters: Collection[str]) -> Iterator[tuple[Any, Any]]:
    """The pairs of `at`, where a list for h gives h_0, h_1, ..., and a matrix for J gives J_0_1, ...."""
    for key, value in at.items():
        members = {}
        if is_several(value) and key not in parameters:
            pattern = re.compile(re.escape(greek_name(name_text(key))) + "((?:_[0-9]+){1,2})")
            for name in parameters:
                if found := pattern.fullmatch(greek_name(name)):
                    members[tuple(map(int, found[1][1:].split("_")))] = name
        if not members:
            yield key, value
            continue
        table = np.array(value, dtype=object)
        places = sorted(members)
        if table.shape == (len(places),):
            yield from zip((members[place] for place in places), table)
        elif all(len(place) == 2 for place in places) and table.shape == (max(map(max, places)) + 1,) * 2:
            yield from ((members[place], table[place]) for place in places)
        else:
            listed = shorten(", ".join(members[place] for place in places))
            raise InputError(f"{shorten(name_text(key))} needs a list of {len(places)} values, for {listed}")


def by_parameter(at: Mapping[Any, Any], parameters: Sequence[str]) -> dict[str, Any]:
    """The values under the parameters' own names, or those inside a rate. Some parameters may have none."""
    known = {name: name for name in parameters}
    for name in _inner_names(parameters):
        if name not in known or isinstance(name, Angle):
            known[name] = name
    values = {}
    for key, value in _with_families_spread(at, known):
        name = name_text(key)
        name = known[name] if name in known else _own_name(name, list(known))
        if name in values:
            raise InputError(f"two values are given for {shorten(name)}. Give one for each parameter.")
        values[name] = value
    needed = {*parameters, *_inner_names(name for name in parameters if name not in values)}
    for name in values.keys() - needed:
        raise InputError(f"values are given for {shorten(name)} and for each rate with it. Give one of them.")
    return values


def match_parameters(at: Any, parameters: Sequence[str]) -> dict[str, Any]:
    """One value for each parameter, from a dict or from a sequence in the parameters' order.

    In place of a rate such as 1/T1, the result has the names inside it, if those were given.
    """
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
    uses_inner_names = not values.keys() <= set(parameters)
    needed: list[str] = []
    for name in parameters:
        inner = [] if name in values else _inner_names([name])
        needed += inner if inner and (uses_inner_names or values.keys() >= set(inner)) else [name]
    if missing := [name for name in dict.fromkeys(needed) if name not in values]:
        cure = "Give one for each parameter."
        if inner := [name for name in _inner_names(missing) if name not in values]:
            cure += f" In place of a rate, you may give {shorten(', '.join(inner))}."
        raise InputError(f"no value is given for {shorten(', '.join(missing))}. {cure}")
    own_names = {name: name for name in values}
    return {own_names[name]: values[name] for name in needed}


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


def _parts_with_pi(value: Any) -> tuple[Number, Number] | None:
    """The numbers a and b, if the value is text or sympy for a + b·π with a real b that is not 0."""
    if isinstance(value, PiMultiple):
        return ZERO, value.multiple
    if not (isinstance(value, str) or library(value) == "sympy") or not re.search("pi|π", str(value)):
        return None
    try:
        parsed = Parser(str(value), "scalar").parse()
    except InputError:
        return None  # the usual reader says why
    multiple = parsed.coefficient(PI)
    return (parsed.coefficient(CONSTANT), multiple) if multiple and multiple.is_real else None


def read_point(at: Any, parameters: Sequence[str], reader: FloatReader) -> dict[str, Number]:
    """Exact real values for the parameters. That of an `Angle` may be a `PiMultiple`."""
    values: dict[str, Any] = {}
    for name, value in match_parameters(at, parameters).items():
        reader.where = f"parameter {name!r}"
        with located(reader.where):
            if mentions_time(value) or inspect.isroutine(value):
                raise InputError(
                    "this answer is exact, and needs a number. A function of the time t suits evolve and"
                    " expectation."
                )
            if isinstance(name, Angle) and (parts := _parts_with_pi(value)) and not parts[0]:
                values[name] = PiMultiple(parts[1])
                continue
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
        if (parts := _parts_with_pi(value)) and parts[0].is_real:
            return float(parts[0]) + float(parts[1]) * math.pi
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


def _names_with_values(point: Mapping[str, Any], monomial: Monomial) -> list[str]:
    names: list[str] = []
    for name in names_in(monomial):
        names += [name] if name in point else _inner_names([name])
    return names


def is_driven(point: Mapping[str, Any], monomial: Monomial) -> bool:
    """Whether one of the monomial's parameters is a function of time."""
    return any(is_drive(point[name]) for name in _names_with_values(point, monomial))


def monomial_value(point: Mapping[str, Any], monomial: Monomial, time: float) -> float:
    """A term's coefficient at one time."""
    values = {}
    try:
        for name in _names_with_values(point, monomial):
            value = point[name](time) if is_drive(point[name]) else point[name]
            values[name] = real_value(value, f"parameter {name!r}")
        return floating_value(monomial, values)
    except OverflowError:
        raise FloatRangeError from None


def driven_point(at: Any, names: Sequence[str]) -> dict[str, Any]:
    """A float or a function of the time alone for each parameter."""
    point = floating_point(at, names)
    for name, value in point.items():
        if is_drive(value):
            _require_time_alone(value, name)
        else:
            point[name] = monomial_value(point, {name: 1}, 0)
    return point


def term_values(parameters: Parameters, at: Any) -> dict[str, Any]:
    """Each term's coefficient: a number, or a function of time if one of its parameters is."""
    point = driven_point(at, parameters.names)
    values: dict[str, Any] = {}
    for term, monomial in parameters.monomials.items():
        if is_driven(point, monomial):
            values[term] = partial(monomial_value, point, monomial)
        else:
            values[term] = monomial_value(point, monomial, 0)
    return values
