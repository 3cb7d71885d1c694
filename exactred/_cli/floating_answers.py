"""`exactred levels` and `exactred modes`, and the options `--average` and `--marginal` of `evolve`."""

import argparse
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._floating.dynamics import fixed_values
from .._model.model import Model
from .._model.state_input import split_arguments
from .._numbers.integers import Array
from .._questions.all_modes import all_modes
from .._questions.evolving import EvolvingResult, OwnOperator, Run, RunResult
from .._questions.linear_models import LinearModel
from .._questions.marginals import KeptSites
from .._questions.modes import complex_text
from .._questions.reduction import reduce
from .._questions.sectors import sector
from .._systems.given_models import evolves_densities
from .._systems.lindbladian import Lindbladian, as_system
from .answers import Answer, Lines
from .inputs import read_observables, read_point, read_states
from .open_commands import measured
from .sector_command import states_and_sector

_DECIMALS = 12  # of an expectation value. Later ones are rounding.


def _refuse_certificate(options: argparse.Namespace, what: str) -> None:
    if options.certificate:
        raise InputError(f"{what} are floating point, and have no certificate. `exactred reduce` has one.")


def marginal_operators(model: Model, options: argparse.Namespace) -> dict[str, OwnOperator]:
    """For --marginal: the operator of each entry on and above the diagonal, under a name such as rho[0,1]."""
    if options.marginal is None:
        return {}
    wires = {str(name): name for name in model.wires}
    sites: list[Any] = []
    for word in split_arguments(options.marginal):
        is_number = word.isascii() and word.isdigit() and len(word) < 19
        sites.append(wires.get(word, int(word) if is_number else word))
    kept = KeptSites(model, sites)
    names = [f"rho[{row},{column}]" for row, column in zip(*np.triu_indices(kept.dim))]
    return dict(zip(names, map(OwnOperator, kept.units())))


def _json_values(values: Array) -> Any:
    """Real values as they are, and complex ones as their two parts."""
    if np.iscomplexobj(values):
        return {"real": values.real.tolist(), "imaginary": values.imag.tolist()}
    return values.tolist()


def _value_text(value: complex) -> str:
    return complex_text(complex(np.round(value, _DECIMALS)) + 0)


def _level_table(columns: list[tuple[str, Array]]) -> Lines:
    """A row for each level, under the columns' headings."""
    padded = []
    for heading, values in columns:
        cells = [" ".join(heading.split()), *map(_value_text, values)]
        width = max(map(len, cells))
        padded.append([cell.rjust(width) for cell in cells])
    return Lines(map("  ".join, zip(*padded)))


def run_levels(model: Model, options: argparse.Namespace) -> Answer:
    """With no state and no sector, the levels are those of the whole space."""
    _refuse_certificate(options, "levels")
    at = read_point(options)
    fixed_values(model._parameters, at, "levels")  # a mistake in the point should not wait for the orbit
    operators = read_observables(model, options) | marginal_operators(model, options)
    within = states_and_sector(model, options)
    if evolves_densities(model, within, options.floats):
        raise InputError("levels need a state vector. With no --state they are those of the whole space.")
    if not within and not model.states:
        model._require_finite("levels with no --state")
        within = [sector(model, {})]
    low = reduce(model, *within, floats=options.floats).levels(at, options.count)
    values = {name: low.expectation([operator])[0] for name, operator in operators.items()}
    if not values:
        return low, {}, None
    if options.json:
        columns = {name: _json_values(column) for name, column in values.items()}
        return low, {"floating_expectations": columns}, None
    return low, {"energies": _level_table([("energy", low.energies), *values.items()])}, None


def run_modes(system: Model | Lindbladian | LinearModel, options: argparse.Namespace) -> Answer:
    """The modes that the states reach and that the observables see. With neither, those of all of L."""
    _refuse_certificate(options, "modes")
    at = read_point(options)
    states = read_states(options)
    if isinstance(system, LinearModel):
        if states or options.observable:
            raise InputError("a saved model has its own states and observables. Leave those options out.")
        return system.modes(at, options.count), {}, None
    fixed_values(system._parameters, at, "modes")
    observables = measured(system, options) or None
    if not states and not system.states and not observables:
        return all_modes(as_system(system), at, options.count, options.floats), {}, None
    reduced: Any = reduce(as_system(system), *states, observables=observables, floats=options.floats)
    return reduced.modes(at, options.count), {}, None


class Averages(RunResult):
    """The long-time average of each observable, for `exactred evolve --average`."""

    _brief = ()

    def __init__(self, reduced: EvolvingResult, observables: dict[str, Any], at: Any) -> None:
        run = Run.averaging(
            fixed_values(reduced._parameters, at, "long-time averages"), reduced._checked_initial(0)
        )
        self._watched, simulated = reduced._measure(run, list(observables.values()), at)
        self._values = {name: column[0] for name, column in zip(observables, simulated.expectations)}
        self._weights = simulated.weights
        self._noting(reduced.notes)

    def _figures(self) -> dict[str, Any]:
        return {"floating_averages": {name: _json_values(value) for name, value in self._values.items()}}

    def _figure_rows(self) -> dict[str, str]:
        lines = [f"{name} = {_value_text(value)}" for name, value in self._values.items()]
        return {"averages": "\n".join(lines), "is_floating": "yes: these are floating point, and not proved"}
