"""Pictures of results, with Matplotlib (the extra `plot`). Each draws on `ax`, if given, and returns it.

In place of a result, a plot takes a model in any form that a question does, and asks the question itself.
"""

from collections.abc import Mapping
from itertools import accumulate
from typing import Any, Unpack

import numpy as np

from ._base.errors import InputError, LimitError
from ._base.text import brief, count_text
from ._floating.dynamics import floating_times
from ._methods.words import Word, by_length
from ._questions.algebras import algebra
from ._questions.correlations import Correlation
from ._questions.crosschecks import CrossCheck
from ._questions.evolving import EvolvingResult
from ._questions.lanczos import Lanczos
from ._questions.levels import Levels
from ._questions.lie import LieAlgebra
from ._questions.linear_models import LinearModel
from ._questions.modes import Modes
from ._questions.orbits import Orbit, orbit
from ._questions.quantum_numbers import printed_labels
from ._questions.reduction import ReducedModel, reduce
from ._questions.results import Result
from ._questions.sampling import Sampling
from ._questions.sampling import sampling as find_sampling
from ._questions.special_values import SpecialValues
from ._questions.structure import Structure, decompose
from ._systems.given_models import Reading, ReadingWithFloats, as_model_or_system
from ._systems.jumps import Several
from ._systems.operator_lists import operator_list

__all__ = [
    "blocks",
    "dynamics",
    "forbidden_steps",
    "growth",
    "lanczos",
    "levels",
    "modes",
    "singular_values",
    "special_values",
    "spectrum",
]

_MOST_SQUARES = 4096
_MOST_IN_LEGEND = 20
_LONGEST_AXIS_NAME = 16
_SAME_ON_SCREEN = 1e-6  # of the largest value: points this close are drawn as one, with their number


def _axes(ax: Any, size: tuple[float, float] = (5.5, 3.2)) -> Any:
    if ax is not None:
        if not hasattr(ax, "plot"):
            raise InputError(f"ax= must be Matplotlib axes, as from pyplot.subplots(), not {brief(ax)}")
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise InputError("plots need Matplotlib: pip install matplotlib") from None
    return pyplot.subplots(figsize=size, layout="constrained")[1]


def _require(result: object, kind: type, maker: str) -> None:
    if not isinstance(result, kind):
        raise InputError(f"this plot needs the result of {maker}, not {brief(result)}")


def _is_answered(given: object, **options: Any) -> bool:
    """Whether this is a result. The options for asking a question then come too late."""
    if not isinstance(given, Result):
        return False
    for name, value in options.items():
        if value is not None:
            raise InputError(
                f"{name}= is for a model, and {brief(given)} is a result. Give it to the question."
            )
    return True


def _layers(result: Any) -> list[list[Word]]:
    """The basis words of any result that has some, grouped by length."""
    if isinstance(result, ReducedModel):
        return result.orbit.layers
    if isinstance(result, LinearModel | LieAlgebra):
        return by_length(result.words)
    if not hasattr(result, "layers"):
        makers = "er.orbit, er.reduce, er.observables, er.algebra or er.lie_algebra"
        raise InputError(f"this plot needs the result of {makers}, not {brief(result)}")
    return list(result.layers)


def _literal(text: object) -> str:
    """A user's text, which Matplotlib must not read as a formula."""
    return str(text).replace("$", r"\$")


def _orbit_or_algebra(given: Any, state: Any, reading: ReadingWithFloats) -> Result:
    if state is not None:
        found: Result = orbit(given, state, **reading)
        return found
    model = as_model_or_system(given, reading)
    return orbit(model) if model.states else algebra(model)


def growth(
    result: Any,
    *,
    state: Any = None,
    label: str | None = None,
    ax: Any = None,
    **reading: Unpack[ReadingWithFloats],
) -> Any:
    """Plot how many basis words there are up to each length.

    Args:
        result: An orbit, a reduced model, a space of operators, an algebra or a Lie algebra. A model stands
            for its orbit if there is a state, and otherwise for its algebra.
        state: For a model in place of a result, the initial state. The default is the model's own.
        label: The curve's name in the legend. The default gives the dimension.
        ax: The Matplotlib axes to draw on. The default is a new figure.
        **reading: For a model in place of a result, as for the question.

    Returns:
        The axes.

    Raises:
        InputError: Matplotlib is not installed.

    Examples:
        >>> er.plots.growth(er.orbit(er.models.ising(4), "+")).get_xlabel()
        'word length'
    """
    if not _is_answered(result, state=state, **reading):
        result = _orbit_or_algebra(result, state, reading)
    totals = list(accumulate(map(len, _layers(result)))) or [0]
    ax = _axes(ax)
    ax.plot(totals, "o-", markersize=4, label=_literal(label or f"dimension {count_text(result.dim)}"))
    ax.set(xlabel="word length", ylabel="independent words")
    ax.set_ylim(0, max(ax.get_ylim()[1], 1.08 * totals[-1]))
    for axis in (ax.xaxis, ax.yaxis):
        axis.get_major_locator().set_params(integer=True)
    ax.legend()
    return ax


def _colour(index: int, labelled: int) -> tuple[str, float]:
    """Each block in the legend has a colour of its own, and the others are then grey."""
    if labelled and index >= labelled:
        return "0.85", 1
    return f"C{index % 10}", 0.45 if labelled and index >= 10 else 1


def _draw_squares(structure: Structure, texts: list[str], ax: Any) -> None:
    """One on the diagonal for each copy. The first blocks have `texts`, which go with their first copies."""
    corner = 0
    for index, block in enumerate(structure.blocks):
        for copy in range(block.multiplicity):
            label = None
            if copy == 0 and index < len(texts):
                label = _literal(f"{block.size} × {block.multiplicity}:  {texts[index]}")
            ends = (corner, corner + block.size)
            ax.fill_between(ends, *ends, facecolor=_colour(index, len(texts)), linewidth=0, label=label)
            corner += block.size


def _name_shapes(structure: Structure, ax: Any) -> None:
    """Write each shape beside its squares, if they take a twentieth of the diagonal."""
    size = structure.ambient_dim
    corner = 0
    for block, count in structure.block_counts.items():
        length = block.size * block.multiplicity * count
        middle = corner + length / 2
        corner += length
        if 20 * length < size:
            continue
        text = f"$M_{{{block.size}}} \\otimes 1_{{{block.multiplicity}}}$"
        if count > 1:
            text += f", {count} of them"
        side = 1 if 2 * middle < size else -1  # where there is more room
        edge = middle + side * (block.size / 2 + size / 25)
        ax.text(edge, middle, text, ha="left" if side > 0 else "right", va="center", fontsize=9)


def blocks(structure: Any, *, ax: Any = None, **reading: Unpack[ReadingWithFloats]) -> Any:
    """Draw the block-diagonal form: one square for each copy of each block, and one colour for each block.

    The legend gives the blocks' quantum numbers, unless they are costly to find.

    Args:
        structure: The result of `er.decompose`, or a model.
        ax: The Matplotlib axes to draw on. The default is a new figure.
        **reading: For a model in place of a result, as for the question.

    Returns:
        The axes.

    Raises:
        InputError: Matplotlib is not installed.
        LimitError: There would be more than 4096 squares.

    Examples:
        >>> er.plots.blocks(er.decompose(er.models.collective_rotation(2))).get_title()
        '2 blocks in dimension 4'
    """
    if not _is_answered(structure, **reading):
        structure = decompose(structure, **reading)
    _require(structure, Structure, "er.decompose(model)")
    if sum(block.multiplicity * count for block, count in structure.block_counts.items()) > _MOST_SQUARES:
        raise LimitError(
            f"the diagram would have more than {_MOST_SQUARES} squares. Read block_counts instead."
        )
    texts, meanings = printed_labels(structure._decomposition, structure.labels, _MOST_IN_LEGEND) or ([], [])
    if not any(texts):
        texts = []
    size = structure.ambient_dim
    ax = _axes(ax, (7.2 if texts else 4.2, 4.2))
    _draw_squares(structure, texts, ax)
    if texts:
        title = "size × copies"
        if len(texts) < structure.centre_dim:
            title += f", of the first {len(texts)} blocks"
        ax.legend(title=title, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
        ax.set_xlabel(_literal("\n".join(meanings)), loc="left", fontsize="small", multialignment="left")
    _name_shapes(structure, ax)
    ax.set(
        xlim=(0, size),
        ylim=(size, 0),
        aspect="equal",
        title=f"{structure.centre_dim} blocks in dimension {size}",
    )
    return ax


def _point_label(at: Any) -> str:
    """Such as "B = 1, J = J(t)". A point that is no dict has no names to show."""
    if not isinstance(at, Mapping):
        return ""
    pieces = []
    for name, value in at.items():
        pieces.append(f"{name} = {name}(t)" if callable(value) else f"{name} = {value}")
    return ", ".join(pieces)


def _quantity(name: Any, otherwise: str) -> str:
    """An expectation value in angle brackets, if its operator is short text."""
    is_short = isinstance(name, str) and len(name) <= _LONGEST_AXIS_NAME
    return f"⟨{name}⟩" if is_short else otherwise


def dynamics(
    reduced: Any,
    operator: Any,
    at: Any = None,
    times: Any = None,
    *,
    state: Any = None,
    label: str | None = None,
    ax: Any = None,
    **reading: Unpack[Reading],
) -> Any:
    """Plot the floating expectation value of an operator against time.

    Args:
        reduced: The result of `er.reduce`, the orbit of a closed model, or a model.
        operator: Any operator on the model's space, or a list or a dict of them, with a curve for each. The
            real part of its value is drawn.
        at: A value for each parameter: a number, or a function of time.
        times: The times.
        state: For a model in place of a result, the initial state. The default is the model's own.
        label: The curve's name in the legend. The default gives the values in `at`, if that is a dict.
        ax: The Matplotlib axes to draw on. The default is a new figure.
        **reading: For a model in place of a result, as for the question.

    Returns:
        The axes.

    Raises:
        InputError: Matplotlib is not installed, the operator cannot be read, or a value is missing.

    Warns:
        CutoffWarning: The state has much weight at a boson's cut-off.

    Examples:
        >>> reduced = er.reduce(er.models.ising(4), "+")
        >>> er.plots.dynamics(reduced, "X0", {"B": 1, "J": 1}, [0, 0.5, 1]).lines[0].get_label()
        'B = 1, J = 1'
    """
    if times is None:
        raise InputError("give the times, as in times=numpy.linspace(0, 10, 101)")
    instants = floating_times(times)
    if not _is_answered(reduced, state=state, **reading):
        reduced = reduce(reduced, state, **reading)
    if isinstance(reduced, Orbit):
        reduced = ReducedModel(reduced)
    _require(reduced, EvolvingResult, "er.reduce")
    listed = operator_list(operator)
    curves = reduced.expectation(Several(listed.operators), at, instants)
    ax = _axes(ax)
    if label is None:
        label = _point_label(at)
    if listed.shape == "one":
        quantity = _quantity(operator, "expectation")
        labels = [label]
    else:
        quantity = "expectation"
        labels = []
        for position, name in enumerate(listed.keys or listed.operators, start=1):
            curve = _quantity(name, f"operator {position}")
            labels.append(f"{curve}, {label}" if label else curve)
    for curve_label, values in zip(labels, curves):
        ax.plot(instants, values.real, label=_literal(curve_label))
    ax.set(xlabel="time", ylabel=f"{_literal(quantity)} (floating point)")
    if any(labels):
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False, fontsize="small")
    return ax


def _draw_spectrum(ax: Any, frequencies: Any, values: Any, label: str | None = None) -> None:
    order = frequencies.argsort()
    ax.plot(frequencies[order], values[order], label=_literal(label or ""))
    ax.set(xlabel="angular frequency", ylabel="spectrum (floating point)")
    if label:
        ax.legend(fontsize="small")


def spectrum(
    correlation: Correlation,
    at: Any,
    omegas: Any,
    *,
    broadening: Any = 0,
    label: str | None = None,
    ax: Any = None,
) -> Any:
    """Plot the floating spectrum of a correlation.

    Args:
        correlation: The result of `er.correlation`.
        at: A number for each parameter.
        omegas: The angular frequencies.
        broadening: A half width to add to every line. A closed model needs one.
        label: The curve's name in a legend.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    Raises:
        InputError: Matplotlib is not installed, or as for `Correlation.spectrum`.

    Examples:
        >>> light = er.correlation(er.Lindbladian("4*X0", ["Sm0"]), "Sp0", "Sm0", "steady")
        >>> er.plots.spectrum(light, {}, range(-12, 13)).get_xlabel()
        'angular frequency'
    """
    _require(correlation, Correlation, "er.correlation")
    frequencies = floating_times(omegas)
    values = correlation.spectrum(at, frequencies, broadening=broadening)
    ax = _axes(ax)
    _draw_spectrum(ax, frequencies, values, label)
    return ax


def forbidden_steps(
    sampling: Any,
    start: Any,
    stop: Any,
    *,
    state: Any = None,
    ax: Any = None,
    **reading: Unpack[ReadingWithFloats],
) -> Any:
    """Plot the steps at which snapshots alias, each as tall as the number of pairs that collide there.

    Args:
        sampling: The result of `er.sampling`, or a model with `at=`.
        start: The shortest step to show, as an exact time.
        stop: The longest.
        state: For a model in place of a result, the initial state. The default is the model's own.
        ax: The Matplotlib axes to draw on. The default is a new figure.
        **reading: For a model in place of a result, as for the question.

    Returns:
        The axes.

    Raises:
        InputError: Matplotlib is not installed, or `stop` is before `start`.

    Examples:
        >>> sampling = er.sampling(er.Model.parse("X0"), "0")
        >>> er.plots.forbidden_steps(sampling, 1, 7).lines[0].get_xdata().round(2).tolist()
        [3.14, 6.28]
    """
    if not _is_answered(sampling, state=state, **reading):
        sampling = find_sampling(sampling, state, **reading)
    _require(sampling, Sampling, "er.sampling")
    steps = sampling.forbidden_steps(start, stop)
    ax = _axes(ax, (6.5, 2.4))
    positions = [float(step) for step in steps]
    heights = [len(step.pairs) for step in steps]
    ax.vlines(positions, 0, heights, color="C3")
    ax.plot(positions, heights, "o", color="C3", markersize=4, clip_on=False)
    ax.set(xlim=floating_times([start, stop]), ylim=(0, max(heights, default=1) + 0.5))
    ax.set(xlabel="step Δt", ylabel="colliding pairs")
    ax.yaxis.get_major_locator().set_params(integer=True)
    return ax


def singular_values(report: CrossCheck, *, ax: Any = None) -> Any:
    """Plot a cross-check's floating singular values, against the exact rank.

    Args:
        report: The result of `er.crosscheck`, with a basis or snapshots.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    Raises:
        InputError: Matplotlib is not installed, or the report has no singular values.

    Examples:
        >>> report = er.crosscheck(er.Model(["X0"]), "0", basis=[[1, 0], [0, 1]])
        >>> er.plots.singular_values(report).get_ylabel()
        'relative singular value'
    """
    _require(report, CrossCheck, "er.crosscheck")
    if report.singular_values is None:
        raise InputError("this cross-check has no singular values. Give it a basis or snapshots.")
    ax = _axes(ax)
    values = np.maximum(report.singular_values, 1e-20)
    ax.semilogy(np.arange(1, len(values) + 1), values, ".", label="floating point")
    ax.axvline(report.exact_dim + 0.5, color="C3", label=f"exact dimension {report.exact_dim}")
    if report.tolerance_range:
        low, high = report.tolerance_range
        ax.axhspan(max(low, 1e-20), high, color="C2", alpha=0.15, label="cuts that are right")
    ax.set(xlabel="index", ylabel="relative singular value")
    ax.legend(fontsize="small")
    return ax


def _with_repeats(values: Any) -> list[tuple[Any, int]]:
    """Each distinct value of a sorted array, and how often it comes."""
    margin = _SAME_ON_SCREEN * np.abs(values).max(initial=0)
    counted: list[tuple[Any, int]] = []
    for value in values:
        if counted and abs(value - counted[-1][0]) <= margin:
            counted[-1] = (counted[-1][0], counted[-1][1] + 1)
        else:
            counted.append((value, 1))
    return counted


def levels(low: Levels | Mapping[str, Levels], *, ax: Any = None) -> Any:
    """Draw a level diagram. A repeated level is marked with the number of its states that were found.

    Args:
        low: The result of `ReducedModel.levels`, or a dict of them, such as one for each sector. Each gets a
            column under its key.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    Raises:
        InputError: Matplotlib is not installed.

    Examples:
        >>> er.plots.levels(er.reduce("X0 + X1", "00").levels(count=3)).get_ylabel()
        'energy (floating point)'
    """
    columns = dict(low) if isinstance(low, Mapping) and low else {"": low}
    for column in columns.values():
        _require(column, Levels, "reduced.levels")
    ax = _axes(ax)
    for position, column in enumerate(columns.values()):
        assert isinstance(column, Levels)
        for energy, repeats in _with_repeats(column.energies):
            ax.hlines(energy, position - 0.3, position + 0.3, color=f"C{position % 10}")
            if repeats > 1:
                ax.text(position + 0.33, energy, f"×{repeats}", va="center", fontsize="small")
    ax.set_xticks(range(len(columns)), labels=list(map(_literal, columns)))
    ax.set(xlim=(-0.6, len(columns) - 0.4), ylabel="energy (floating point)")
    return ax


def lanczos(chain: Lanczos, *, ax: Any = None) -> Any:
    """Plot the Lanczos coefficients a_n and b_n against n.

    Args:
        chain: The result of `er.lanczos`.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    Raises:
        InputError: Matplotlib is not installed.

    Examples:
        >>> er.plots.lanczos(er.lanczos("X0 + X1", "00")).get_xlabel()
        'n'
    """
    _require(chain, Lanczos, "er.lanczos")
    ax = _axes(ax)
    b = [float(value) ** 0.5 for value in chain.b_squared]
    ax.plot(range(1, chain.dim + 1), [*b, 0], "o-", markersize=3, label="$b_n$")
    ax.plot([float(value) for value in chain.a], "s-", markersize=3, label="$a_n$")
    ax.set(xlabel="n", ylabel="Lanczos coefficient")
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.legend(fontsize="small")
    return ax


def modes(slow: Modes, *, ax: Any = None) -> Any:
    """Plot the slowest modes in the complex plane, with the gap. A repeated one is marked with its number.

    Args:
        slow: The result of `LinearModel.modes`.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    Raises:
        InputError: Matplotlib is not installed.

    Examples:
        >>> er.plots.modes(er.reduce(er.Lindbladian("X0", ["Sm0"]), "0").modes()).get_xlabel()
        'real part (floating point)'
    """
    _require(slow, Modes, "reduced.modes")
    ax = _axes(ax)
    ax.axvline(0, color="0.8", linewidth=1)
    ax.axvline(-slow.gap, color="C3", linestyle="--", linewidth=1, label=f"gap {slow.gap:.4g}")
    ax.plot(slow.eigenvalues.real, slow.eigenvalues.imag, "o", markersize=5)
    for value, repeats in _with_repeats(slow.eigenvalues):
        if repeats > 1:
            ax.annotate(f"×{repeats}", (value.real, value.imag), (4, 4), textcoords="offset points")
    ax.set(xlabel="real part (floating point)", ylabel="imaginary part")
    ax.legend(fontsize="small")
    return ax


def special_values(found: Any, *, ax: Any = None) -> Any:
    """Draw the dimension at each special value, below a line for all other values.

    Args:
        found: The result of `er.special_values`.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    Raises:
        InputError: Matplotlib is not installed.

    Examples:
        >>> er.plots.special_values(er.special_values("X0 + g*Z0", "g", "+")).get_xlabel()
        'g'
    """
    _require(found, SpecialValues, "er.special_values")
    ax = _axes(ax)
    level = found.complete_below
    positions = [float(value) for value, _ in found.values]
    dims = [dim for _, dim in found.values]
    ax.axhline(level, color="grey")
    ax.vlines(positions, dims, level, linewidth=0.8)
    ax.plot(positions, dims, "o")
    relation = "" if found.generic_dim == level else "at least "
    ax.set(xlabel=_literal(found.parameter), ylabel="dimension", ylim=(-0.05 * level, 1.1 * level))
    ax.set_title(f"{relation}{level} at every other value")
    ax.yaxis.get_major_locator().set_params(integer=True)
    return ax
