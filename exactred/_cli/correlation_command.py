"""`exactred correlation`: a table of ⟨A(t) B(0)⟩ against time, of its spectrum, or of its lines."""

import argparse
from typing import Any

from .._base.errors import InputError
from .._model.model import Model
from .._model.points import floating_point
from .._numbers.integers import Array
from .._questions.correlations import Correlation, correlation
from .._systems.lindbladian import Lindbladian, as_system
from .answers import Answer
from .evolution import ColumnTable, read_times, real_columns
from .inputs import read_operator, read_point, read_states


class CorrelationTable(ColumnTable):
    """Floating columns of one correlation. `title` says what they are."""

    def __init__(self, found: Correlation, title: str, axis: str, points: Array, columns: dict[str, Array]):
        super().__init__(found, axis, points, columns)
        self.title = title

    def _figures(self) -> dict[str, Any]:
        columns = {name: column.tolist() for name, column in self.columns.items()}
        return self._result._figures() | {self._points_name: self.points.tolist(), "floating_values": columns}

    def _heading(self) -> str:
        return f"{self.title} in floating point, by {self._result.summary()['method']}"


def run_correlation(system: Model | Lindbladian, options: argparse.Namespace) -> Answer:
    """All arguments are read before the search, which may take long."""
    if options.certificate:
        raise InputError("a correlation has no certificate. `exactred observables` certifies the space of A.")
    if options.broadening and not options.omegas:
        raise InputError("--broadening widens the lines of a spectrum, and so needs --omegas")
    states = read_states(options)
    if len(states) > 1:
        raise InputError("correlation takes one state. Choose it with one --state.")
    at = floating_point(read_point(options), system.parameters)
    times = None if options.times is None else read_times(options.times)
    omegas = None if options.omegas is None else read_times(options.omegas, "--omegas")
    model = as_system(system).model
    later = read_operator(model, options.A, "-A", options)
    earlier = later.adjoint() if options.B is None else read_operator(model, options.B, "-B", options)

    found = correlation(system, later, earlier, *states, floats=options.floats)
    if times is not None:
        columns = real_columns("C", found.values(at, times, max_step=options.max_step))
        return CorrelationTable(found, "C = <A(t) B(0)>", "t", times, columns), {}, None
    if omegas is not None:
        columns = {"S": found.spectrum(at, omegas, broadening=options.broadening or 0)}
        return CorrelationTable(found, "the spectrum of <A(t) B(0)>", "omega", omegas, columns), {}, None
    if options.lines:
        lines = found.lines(at)
        columns = {"rate": lines.rates, **real_columns("weight", lines.weights)}
        return (
            CorrelationTable(found, "the lines of <A(t) B(0)>", "omega", lines.frequencies, columns),
            {},
            None,
        )
    raise AssertionError  # the grammar asks for one of the three
