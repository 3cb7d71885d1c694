"""`exactred evolve`: a table of expectation values, from the reduced model."""

import argparse
import csv
import io
import os
from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.files import write_atomically
from .._base.limits import require_memory
from .._base.text import count_text, shorten
from .._floating.dynamics import floating_times
from .._floating.exports import save_arrays, text_array
from .._methods.orbits.finite_orbits import OrbitNotClosedError, holding_orbit, or_on_orbit
from .._model.model import Model
from .._model.points import floating_point
from .._model.state_input import split_arguments
from .._numbers.integers import Array
from .._questions.block_models import linear_model
from .._questions.evolving import Run, RunResult
from .._questions.linear_models import LinearModel
from .._questions.reduction import ReducedModel, reduce
from .._questions.results import Result, Subject
from .._systems.lindbladian import Lindbladian, as_system
from .answers import Answer
from .floating_answers import Averages, marginal_operators
from .inputs import read_observables, read_point, read_states
from .open_commands import measured
from .sector_command import states_and_sector

_MOST_DEFAULT_COLUMNS = 8  # more terms than this would not fit a line
_BYTES_PER_TIME = 256  # for its row as text


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return "'" + name if name.lstrip().startswith(("=", "+", "-", "@")) else name


def real_columns(name: str, values: Array) -> dict[str, Array]:
    """An observable's column under its heading. One that is not Hermitian has two."""
    if np.iscomplexobj(values):
        return {f"Re {name}": values.real, f"Im {name}": values.imag}
    return {name: values}


def _column_cells(name: str, values: Array) -> list[str]:
    """The heading and the numbers. They have ten decimals, unless they are all small or some are large."""
    largest = np.abs(values).max(initial=0)
    is_rounding = largest < 1e-13  # which is printed as 0
    style = "z.10f" if 1e-3 < largest < 1e6 or is_rounding else ".10e"
    return [" ".join(name.split()), *(format(value, style) for value in values)]


class ColumnTable(Result):
    """Real floating columns from a result, with a row for each of some points, such as times.

    `axis` is the heading of the points' own column.
    """

    _brief = ("points",)

    def __init__(self, result: Result, axis: str, points: Array, columns: dict[str, Array]) -> None:
        self._result = result
        self._noting(result.notes)
        self.axis = axis
        self.points = points
        self.columns = columns

    @property
    def _points_name(self) -> str:
        """What a file calls the points."""
        return "times" if self.axis == "t" else f"{self.axis}s"

    @abstractmethod
    def _heading(self) -> str:
        """What the table holds."""

    @property
    def _subject(self) -> Subject:
        return self._result._subject

    @cached_property
    def _sites_at_cutoff(self) -> list[int]:
        return self._result._sites_at_cutoff

    def _cutoff_sentence(self, sites: str) -> str:
        return self._result._cutoff_sentence(sites)

    def _figure_rows(self) -> dict[str, str]:
        """The plain summary, without the quantum numbers that a reduced model would look for."""
        return self._rows_of(self._result._quick_figures())

    def __str__(self) -> str:
        """The table, under comments that say what it is, so that gnuplot and numpy.loadtxt read it."""
        point_cells = [f"# {self.axis}", *(f"{point:.10g}" for point in self.points)]
        point_width = max(map(len, point_cells))
        lines = [cell.ljust(point_width) for cell in point_cells]
        for name, column in self.columns.items():
            cells = _column_cells(name, column)
            width = max(map(len, cells))
            lines = [f"{line}  {cell.rjust(width)}" for line, cell in zip(lines, cells)]
        comments = [f"# {self._heading()}"]
        for key, text in self._rows().items():
            if key in ("floats", "cutoff", "notes"):
                comments.append(f"# {key}: {text}".replace("\n", "\n# "))
        return "\n".join(comments + lines)

    def save(self, path: str) -> None:
        """As .npz or .json if the name ends so, and otherwise as CSV."""
        ending = os.path.splitext(path)[1].lower()
        table = np.column_stack(list(self.columns.values()))
        if ending == ".npz":
            save_arrays(
                path, {self._points_name: self.points, "names": text_array(self.columns), "values": table}
            )
            return
        text = io.StringIO()
        if ending == ".json":
            text.write(self.to_json() + "\n")
        else:
            # Quotes keep a name in one cell, whichever separator a spreadsheet assumes.
            names = list(map(_as_text, self.columns))
            quoting: Any = csv.QUOTE_ALL if set(";\t\r") & set("".join(names)) else csv.QUOTE_MINIMAL
            csv.writer(text, quoting=quoting, lineterminator="\n").writerow([self.axis, *names])
            csv.writer(text, lineterminator="\n").writerows(np.column_stack([self.points, table]).tolist())
        write_atomically(path, text.getvalue().encode(errors="backslashreplace"))


class Evolution(RunResult, ColumnTable):
    """Expectation values against time."""

    _weighed = "the state at some time"

    def __init__(
        self, reduced: ReducedModel | LinearModel, observables: dict[str, Any], run: Run, at: Any
    ) -> None:
        # The heading names the dimension if a short try proves it, and the proved model then does the run.
        reduced._figures_while_waiting()
        self._watched, simulated = reduced._measure(run, list(observables.values()), at)
        self._reduced = reduced
        self._weights = simulated.weights
        columns: dict[str, Array] = {}
        for name, column in zip(observables, simulated.expectations):
            for heading, part in real_columns(name, column).items():
                if heading == "t" or heading in columns:
                    raise InputError(f"two columns would be named {shorten(heading)!r}. Rename one.")
                columns[heading] = part
        super().__init__(reduced, "t", run.times, columns)

    def _figures(self) -> dict[str, Any]:
        columns = {name: column.tolist() for name, column in self.columns.items()}
        return self._reduced._quick_figures() | {
            "times": self.points.tolist(),
            "floating_expectations": columns,
        }

    def _heading(self) -> str:
        figures = self._reduced._quick_figures()
        if figures["dim"] is None:
            return f"expectation values in floating point, by {figures['method']}"
        return (
            "expectation values in floating point, from an exact reduction to dimension"
            f" {count_text(self._reduced.dim)} of {count_text(self._reduced.ambient_dim)}"
        )


def read_times(text: str, option: str = "--times") -> Array:
    """From a list such as 0,1,pi or from START:STOP:COUNT."""
    pieces = text.split(":")
    if len(pieces) == 1 and split_arguments(text):
        return floating_times(split_arguments(text))
    count = pieces[-1].strip()
    is_count = count.isascii() and count.isdigit() and len(count) < 19  # so that it fits 64 bits
    if len(pieces) != 3 or not is_count or int(count) < 2:
        raise InputError(
            f"{option} needs a list such as 0,1,pi, or START:STOP:COUNT with a count of 2 or more,"
            " such as 0:10:101"
        )
    require_memory(_BYTES_PER_TIME * int(count), f"a table of {count} times")
    start, stop = floating_times(pieces[:2])
    return np.linspace(start, stop, int(count))


def _linear_model(
    system: Model | Lindbladian | LinearModel, options: argparse.Namespace
) -> tuple[LinearModel, dict[str, Any]]:
    """The minimal model of what is measured, or a saved one, and the operator of each column by name."""
    states = read_states(options)
    if isinstance(system, LinearModel):
        if states or system.state.shape[1] > 1 or not system.observables:
            raise InputError("a saved model needs one state and some observables of its own, and no --state")
        if options.marginal is not None:
            raise InputError("a saved linear model has no marginal. Give its system instead.")
        return system, {name: name for name in options.observable or system.observables}
    chosen = measured(system, options)
    entries = marginal_operators(as_system(system).model, options)
    if not chosen and not entries:
        raise InputError("say what to measure, as in --observable Z0")
    if len(states or system.states) > 1:
        raise InputError("evolve takes one state. Choose it with one --state.")
    kept = None if entries else chosen  # a marginal needs the whole state
    may_wait = options.method == "auto"

    def ask(asked: Lindbladian) -> LinearModel:
        return linear_model(asked, states, kept, options.method, options.floats, may_wait=may_wait)

    linear = or_on_orbit(ask, as_system(system), states, options.floats) if kept else ask(as_system(system))
    return linear, chosen | entries if entries else {name: name for name in chosen}


def _reduced_model(model: Model, options: argparse.Namespace) -> tuple[ReducedModel, dict[str, Any]]:
    """The closed model on its orbit or sector, and the operator of each column by name."""
    observables: dict[str, Any] = read_observables(model, options) | marginal_operators(model, options)
    if not observables and len(model.generators) > _MOST_DEFAULT_COLUMNS:
        raise InputError("say what to measure, as in --observable Z0")
    if len(read_states(options) or model.states) > 1:
        raise InputError("evolve takes one state. Choose it with one --state.")
    observables = observables or {f"term {name}": term for name, term in model.generators.items()}
    reduced = reduce(model, *states_and_sector(model, options), method=options.method, floats=options.floats)
    if reduced._state_count > 1:
        raise InputError("evolve takes one state, and this eigenspace has several. Give a vector.")
    return reduced, observables


def _needs_only_moments(model: Model, options: argparse.Namespace) -> bool:
    """With no cut-off, the observables' equations may close where the state's orbit does not."""
    if not model._unbounded or not options.observable or options.marginal is not None or options.sector:
        return False
    try:
        holding_orbit(model, read_states(options), options.floats)
    except OrbitNotClosedError:
        return True
    return False


def evolve(model: Model | Lindbladian | LinearModel, options: argparse.Namespace) -> Answer:
    """All arguments are read before the reduction, which may take long."""
    if options.average and (options.output or options.plot or options.max_step):
        raise InputError("--average gives no table against time, so it takes no -o, --plot or --max-step")
    times = None if options.average else read_times(options.times)
    at = floating_point(read_point(options), model.parameters)
    reduced: ReducedModel | LinearModel
    if not isinstance(model, Model) or options.minimal or _needs_only_moments(model, options):
        reduced, observables = _linear_model(model, options)
    else:
        reduced, observables = _reduced_model(model, options)
    if times is None:
        return Averages(reduced, observables, at), {}, reduced
    run = reduced._read_run(at, times, max_step=options.max_step)
    return Evolution(reduced, observables, run, at), {}, reduced
