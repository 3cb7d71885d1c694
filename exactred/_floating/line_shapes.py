"""From a signal C(t) to its lines and to its transform ∫₀^∞ C(t)·exp(−zt) dt. Nothing here is proved.

A signal is either a list of lines, or row·exp(Gt)·start for a sparse matrix G. The transform of the second is
row·(z − G)⁻¹·start, which needs no eigenvectors, and so stays accurate where two lines merge.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .._arithmetic.matrices import require_dense
from .._base.jobs import report
from .._base.limits import require_memory
from .._base.warning import RoundingWarning, warn
from .._numbers.integers import Array
from .block_dynamics import LineTable
from .long_times import SAME_ENERGY, long_time_average, require_factors

_SAME_LINE = 1e-10  # of the largest frequency or rate: LAPACK splits a repeated one by far less
_NEGLIGIBLE = 1e-13  # of all weight: this much is rounding
_MOST_CANCELLATION = 1e6  # weights that exceed the signal by this factor leave about four digits
_NEAR_ZERO = 1e-14  # of G's largest entry: a step off the imaginary axis that only keeps z − G invertible
_INVERSE_STEPS = 6  # these find a line to rounding if the next is 1000 times as far from z
_SETTLED_POLE = 1e-13  # of G's largest entry: well within what the long-time average takes for 0
_PAIRS_AT_ONCE = 2**20  # of a line and a frequency
_BYTES_PER_LINE = 128
_PRINTED_LINES = 60  # about a screen
_CONVENTION = (
    "in floating point; the frequencies are angular. As in QuTiP, a line is weight·exp(+i·frequency·t),\n"
    "so a B that raises the energy has a negative frequency."
)


class SpectralLines(NamedTuple):
    """The floating lines of a correlation, which for t ≥ 0 is Σ weight·exp((i·frequency − rate)·t).

    Attributes:
        frequencies: Rising. A line is a peak of the spectrum at its frequency.
        rates: Each line's half width at half height. With the rate 0 it is a delta peak, of area 2π·weight.
        weights: Complex numbers, whose sum is the value at time 0.
    """

    frequencies: Array
    rates: Array
    weights: Array

    def __str__(self) -> str:
        """A table. It has no column of rates if nothing decays, and leaves out parts that are rounding."""
        noise = _SAME_LINE * np.abs(self.weights).max(initial=0)
        columns = {"frequency": self.frequencies}
        if self.rates.any():
            columns["rate"] = self.rates
        real = np.where(abs(self.weights.real) > noise, self.weights.real, 0)
        imaginary = np.where(abs(self.weights.imag) > noise, self.weights.imag, 0)
        if imaginary.any():
            columns |= {"Re weight": real, "Im weight": imaginary}
        else:
            columns["weight"] = real
        lines = ["".join(f"{heading:>16}" for heading in columns)]
        for index in range(min(len(self.weights), _PRINTED_LINES)):
            lines.append("".join(f"{column[index]:>16.8g}" for column in columns.values()))
        if len(self.weights) > _PRINTED_LINES:
            lines.append(f"... {len(self.weights)} in all; .frequencies, .rates and .weights have them")
        return "\n".join([*lines, _CONVENTION])

    def __repr__(self) -> str:
        return str(self)


class Signal(NamedTuple):
    """The function row·exp(generator·t)·start."""

    generator: Any
    start: Array
    row: Array


def _run_labels(values: Array, tolerance: float) -> Array:
    """Rising labels, which are equal for values that small steps join."""
    order = np.argsort(values)
    labels = np.zeros(len(values), dtype=np.int64)
    labels[order[1:]] = np.cumsum(np.diff(values[order]) > tolerance)
    return labels


def _merged(frequencies: Array, rates: Array, weights: Array, scale: float) -> SpectralLines:
    """The same lines, with those that differ by rounding as one, and without those that have no weight."""
    tolerance = _SAME_LINE * scale
    frequencies = np.where(np.abs(frequencies) > tolerance, frequencies, 0)
    rates = np.where(rates > tolerance, rates, 0)
    keys = _run_labels(frequencies, tolerance) * len(rates) + _run_labels(rates, tolerance)
    _, firsts, labels = np.unique(keys, return_index=True, return_inverse=True)
    totals = np.zeros(len(firsts), dtype=complex)
    np.add.at(totals, labels, weights)
    is_kept = np.abs(totals) > _NEGLIGIBLE * np.abs(weights).sum()
    return SpectralLines(frequencies[firsts[is_kept]], rates[firsts[is_kept]], totals[is_kept])


def lines_of_tables(tables: Iterable[LineTable]) -> SpectralLines:
    """The lines of a closed model's blocks."""
    frequencies = [np.zeros(0)]
    weights = [np.zeros(0, dtype=complex)]
    scale = 0.0
    count = 0
    for table in tables:
        sizes = np.abs(table.weights)
        left, right = np.nonzero(sizes > _NEGLIGIBLE * sizes.mean())
        count += len(left)
        require_memory(count * _BYTES_PER_LINE, "the list of lines")
        frequencies.append(table.right[right] - table.left[left])
        weights.append(table.weights[left, right])
        scale = max(scale, table.scale)
    return _merged(np.concatenate(frequencies), np.zeros(count), np.concatenate(weights), scale)


def average_of_tables(tables: Iterable[LineTable], observable_count: int) -> Array:
    """Each observable's long-time average, which is the weight of its lines between equal energies."""
    averages = np.zeros(observable_count, dtype=complex)
    for observable, left, right, weights, scale in tables:
        is_constant = np.abs(np.subtract.outer(left, right)) <= SAME_ENERGY * scale
        averages[observable] += weights[is_constant].sum()
    return averages


def lines_of_signal(signal: Signal, *, warns: bool = True) -> SpectralLines:
    """The lines, from all eigenvectors of the generator."""
    generator, start, row = signal
    require_dense(len(start), len(start), "the eigenvectors for the lines", 96)
    report("diagonalising", 0)
    eigenvalues, vectors = np.linalg.eig(generator.toarray())
    weights = (row @ vectors) * np.linalg.lstsq(vectors, start, rcond=0)[0]
    if warns and np.abs(weights).sum() > _MOST_CANCELLATION * np.linalg.norm(row) * np.linalg.norm(start):
        warn(
            "these lines' weights are large and cancel, as they do where lines merge, so rounding may have"
            " decided them. values and spectrum do not depend on them.",
            RoundingWarning,
        )
    return _merged(eigenvalues.imag, -eigenvalues.real, weights, np.abs(eigenvalues).max(initial=0))


def transform_of_lines(lines: SpectralLines, points: Array) -> Array:
    """The transform at each of these complex z."""
    poles = 1j * lines.frequencies - lines.rates
    values = np.zeros(len(points), dtype=complex)
    step = max(1, _PAIRS_AT_ONCE // max(1, len(points)))
    for first in range(0, len(poles), step):
        report("line shapes", first, len(poles))
        run = slice(first, first + step)
        values += (1 / np.subtract.outer(points, poles[run])) @ lines.weights[run]
    return values


def _factorisations(generator: Any, points: Array) -> Iterator[tuple[complex, Any]]:
    """Each z, moved just off the imaginary axis, with the sparse LU factors of z − G."""
    from scipy.sparse.linalg import splu

    require_factors(generator, "the spectrum")
    identity = scipy.sparse.eye_array(generator.shape[0], format="csc")
    offset = _NEAR_ZERO * (abs(generator).max() or 1)
    negated = scipy.sparse.csc_array(-generator, dtype=complex)
    for index, point in enumerate(points + offset):
        report("frequencies", index, len(points))
        yield point, splu(negated + point * identity)


def transform_of_signal(signal: Signal, points: Array) -> Array:
    """The same, by one sparse factorisation for each z."""
    generator, start, row = signal
    values = np.zeros(len(points), dtype=complex)
    if not (start.any() and row.any()):
        return values
    for index, (_, factors) in enumerate(_factorisations(generator, points)):
        values[index] = row @ factors.solve(start.astype(complex))
    return values


def _nearest_pole(signal: Signal, point: complex, factors: Any, scale: float) -> complex | None:
    """The eigenvalue λ of the line nearest to z, or None unless it is much nearer than the others.

    This is inverse iteration: row·(z − G)⁻ᵏ·start is Σ weight/(z − λ)ᵏ, so the ratio of two tends to z − λ.
    """
    vector = signal.start.astype(complex)
    distance = np.inf
    for _ in range(_INVERSE_STEPS):
        solved = factors.solve(vector)
        overlap = signal.row @ solved
        if not overlap:
            return None
        previous = distance
        distance = (signal.row @ vector) / overlap
        if abs(distance - previous) <= _SETTLED_POLE * scale:
            return complex(point - distance)
        vector = solved / np.abs(solved).max()
    return None


def transform_and_undamped(signal: Signal, frequencies: Array) -> tuple[Array, Array]:
    """The transform at these frequencies, and the frequency of each undamped line at or very near one.

    Those are the lines that spoil the transform, and no eigenvectors are needed to find them. A line at 0 is
    not listed.
    """
    generator, start, row = signal
    values = np.zeros(len(frequencies), dtype=complex)
    if not (start.any() and row.any()):
        return values, np.zeros(0)
    scale = abs(generator).max() or 1
    tolerance = _SAME_LINE * scale
    found = [0.0]
    for index, (point, factors) in enumerate(_factorisations(generator, 1j * frequencies)):
        values[index] = row @ factors.solve(start.astype(complex))
        pole = _nearest_pole(signal, point, factors, scale)
        if pole is None or abs(pole.real) > tolerance:
            continue
        if all(abs(pole.imag - known) > tolerance for known in found):
            found.append(pole.imag)
    return values, np.array(found[1:])


def without_undamped(signal: Signal, frequency: float) -> Signal:
    """The signal less its line at this frequency that does not decay. At 0 that is its long-time average.

    The line is taken from the row as well as from the start. Rounding leaves a trace of it in each,
    and at the line only the product of those two traces is magnified.
    """
    generator, start, row = signal
    if not len(start):
        return signal
    rotating = generator - 1j * frequency * scipy.sparse.eye_array(len(start)) if frequency else generator
    return Signal(
        generator, start - long_time_average(rotating, start), row - long_time_average(rotating.T, row)
    )
