"""Answers that are formulas in the parameters: a steady value, and the couplings that make an eigenstate."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from functools import cached_property
from typing import Any, Unpack

from .._arithmetic.matrices import ExactMatrix
from .._base.jobs import Progress, job
from .._base.text import shorten
from .._float_rules.float_record import FloatRecord
from .._methods.formulas.covariances import covariance
from .._methods.problem import Problem, pose
from .._numbers.numbers import ONE, Number
from .._numbers.printing import sympy_latex
from .._operators.parameters import CONSTANT_NAME
from .._systems.given_models import ReadingWithPoint, as_model
from .._systems.observable_sums import ObservableSum
from .doubts import warn_if_rounded
from .results import Result, Subject

_MOST_SHOWN_TERMS = 100  # a longer formula fills the screen, and sympy is slow to print it


def _term_count(expression: Any) -> int:
    """The terms of all the factors of a product, above and below the line."""
    import sympy

    bases = [factor.as_base_exp()[0] for factor in sympy.Mul.make_args(expression)]
    return sum(len(base.args) for base in bases if base.is_Add)


def _formula_text(expression: Any, attribute: str) -> str:
    count = _term_count(expression)
    if count > _MOST_SHOWN_TERMS:
        return f"a formula of {count} terms; .{attribute} or --json has it"
    return str(expression)


def summed_formula(
    observable: ObservableSum, parts: list[tuple[Any, Any]], values: Mapping[str, Number]
) -> tuple[Any, Any]:
    """The `value` and the `unless` of an observable with parameters, from those of its plain operators."""
    import sympy

    coefficients = observable.symbolic_coefficients(values)
    total = sympy.Add(*(coefficient * value for coefficient, (value, _) in zip(coefficients, parts)))
    factors = set()
    for _, unless in parts:
        factors.update(sympy.Mul.make_args(unless))
    return total if len(parts) == 1 else sympy.factor(total), sympy.Mul(*factors)


class SteadyFormula(Result):
    """A long-time average as a function of the parameters. `LinearModel.steady_formula` returns it.

    It is proved at every point where `unless` is not 0, no rate is negative, and the `conditions` hold.
    """

    _brief = ("value",)

    def __init__(
        self,
        model: Result,
        value: Any,
        unless: Any,
        floats: FloatRecord,
        find_conditions: Callable[[], list[Any] | None],
    ) -> None:
        self._find_conditions = find_conditions
        self._model = model
        self._value = value
        self._unless = unless
        self._floats = floats

    @property
    def value(self) -> Any:
        """The rational function, as sympy."""
        return self._value

    @property
    def unless(self) -> Any:
        """A sympy polynomial at whose zeros the value may be wrong, even where it is finite."""
        return self._unless

    @cached_property
    def _conditions(self) -> list[Any] | None:
        return self._find_conditions()

    @property
    def conditions(self) -> list[Any] | None:
        """Inequalities in sympy under which the value stays bounded, and so has this average.

        There are none on a finite space. With no cut-off it is None if no short ones are known. The formula
        then holds where `average` gives a value.
        """
        return None if self._conditions is None else self._conditions[:]

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._floats

    def to_latex(self) -> str:
        """The value and its condition, for LaTeX's math mode."""
        latex = sympy_latex(self.value)
        if self._conditions is None:
            latex += r" \quad \text{where nothing grows}"
        elif self._conditions:
            latex += r" \quad \text{where} \quad " + r", \; ".join(map(sympy_latex, self._conditions))
        if self.unless != 1:
            latex += rf" \quad \text{{unless}} \quad {sympy_latex(self.unless)} = 0"
        return latex

    @property
    def _subject(self) -> Subject:
        return self._model._subject

    @cached_property
    def _sites_at_cutoff(self) -> list[int]:
        return self._model._sites_at_cutoff

    def _cutoff_sentence(self, sites: str) -> str:
        return self._model._cutoff_sentence(sites)

    def _figures(self) -> dict[str, Any]:
        if self._conditions == []:
            return self._attributes("value", "unless", "floats")
        return self._attributes("value", "conditions", "unless", "floats")

    def _figure_rows(self) -> dict[str, str]:
        rows = {"value": _formula_text(self.value, "value")}
        if self._conditions is None:
            rows["conditions"] = "no mode may grow. average(operator, at) decides that at a point."
        elif self._conditions:
            rows["conditions"] = "\n".join(map(str, self._conditions))
        if self.unless != 1:
            rows["unless"] = "0 = " + _formula_text(self.unless, "unless")
            rows["unless"] += "\nwhere the value may be wrong, as a mode stops decaying"
            if self._conditions:
                rows["unless"] += ". The conditions may rule that out already."
        return rows | self._rows_of(self._attributes("floats"))

    def _formula(self) -> str:
        is_short = _term_count(self.value) + _term_count(self.unless) <= _MOST_SHOWN_TERMS
        return self.to_latex() if is_short else ""

    def __repr__(self) -> str:
        return f"<SteadyFormula value={shorten(_formula_text(self.value, 'value'), 200)}>"


class EigenstateCouplings(Result):
    """The real coefficients of the terms for which a state is an eigenstate. They are a linear space.

    `er.eigenstate_couplings` returns it.
    """

    _brief = ("dim", "names")

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._equations, self._pivots = covariance(problem, self.names).rref()

    @property
    def names(self) -> list[str]:
        """The terms, in the order of the rows of `basis`. If the model has a constant, H0 is the last."""
        parameters = self._problem.model._parameters
        return [*parameters.term_names, CONSTANT_NAME] if parameters.has_constant else parameters.term_names

    @property
    def dim(self) -> int:
        """The dimension of the space. The coefficient of H0 counts as free."""
        return len(self.names) - len(self._pivots)

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._problem.floats

    def basis(self) -> ExactMatrix:
        """Exact columns that span the space, with a row for each of `names`."""
        return self._equations.kernel() if self._pivots else ExactMatrix.identity(self.dim)

    @property
    def conditions(self) -> list[Any]:
        """The same space as sympy equations in the parameters, in which H0 has its coefficient 1.

        There are none if the state is always an eigenstate. They are `[False]` if H0 would have to be absent.
        """
        import sympy

        from .._operators.sympy_symbols import sympy_sum

        parameters = self._problem.model._parameters
        unknowns = [sympy_sum([(parameters.monomial(name), ONE)]) for name in self.names]
        equations = []
        for pivot, row in zip(self._pivots, self._equations.tolist()):
            if unknowns[pivot] == 1:
                return [sympy.false]
            others = [-value.to_sympy() * unknown for value, unknown in zip(row, unknowns)][pivot + 1 :]
            equations.append(sympy.Eq(unknowns[pivot], sympy.Add(*others), evaluate=False))
        return equations

    def _written(self, write: Any, word: str) -> list[str]:
        """The conditions with each side put through `write`. `word` is the format of a plain word."""
        conditions = self.conditions
        if not conditions:
            return [word.format("always")]
        if conditions == [False]:
            return [word.format("never")]
        return [f"{write(equation.lhs)} = {write(equation.rhs)}" for equation in conditions]

    def to_latex(self) -> str:
        """The conditions, for LaTeX's math mode."""
        return r", \quad ".join(self._written(sympy_latex, r"\text{{{}}}"))

    @property
    def _subject(self) -> Subject:
        return self._problem

    def _figures(self) -> dict[str, Any]:
        return self._attributes("dim", "names", "conditions", "floats")

    def _figure_rows(self) -> dict[str, str]:
        return super()._figure_rows() | {"conditions": "\n".join(self._written(str, "{}"))}

    def _formula(self) -> str:
        return self.to_latex()


def eigenstate_couplings(
    model: Any,
    state: Any = None,
    *,
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[ReadingWithPoint],
) -> EigenstateCouplings:
    """Find all real coefficients of a model's terms for which a state is an eigenstate.

    Args:
        model: A `Model`, text, one operator, or a list or a dict of terms.
        state: The state. The default is the model's own.
        floats: The rule for floats in these arguments. The default is the model's.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the independent parts of the job.
        **reading: How to read a model that is given as text or operators, such as `sites=`. With `at=`,
            some parameters are fixed first.

    Returns:
        The space of those coefficients, as a basis and as equations.

    Raises:
        InputError: There is not exactly one state, or it cannot be read.
        LimitError: The job is past a limit on memory or time.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> er.eigenstate_couplings("a*X0 X1 + b*Y0 Y1 + c*Z0 Z1", "00").conditions
        [Eq(a, b)]
    """
    model = as_model(model, reading, floats)
    model._require_finite("er.eigenstate_couplings")
    with job(progress, executor):
        found = EigenstateCouplings(pose(model, [state], floats))
    warn_if_rounded(found.floats, "the couplings")
    return found
