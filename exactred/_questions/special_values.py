"""The real values of one parameter at which a dimension drops.

The methods give irreducible polynomials, each with the dimension at its roots. This file reads the question,
and turns those polynomials into a list of exact numbers.
"""

import math
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Unpack

from .._arithmetic.polynomials import Polynomial, ascending
from .._base.errors import InputError, LimitError, require_choice
from .._base.jobs import Progress, job, report
from .._base.text import latex_name, shorten, whole_number, wrong_type
from .._certificates.certificate import Certificate
from .._certificates.special_lists import special_certificate
from .._certificates.tying import listed_states
from .._float_rules.float_record import FloatRecord
from .._methods.orbits.finite_orbits import holding_orbit
from .._methods.orbits.orbit_spaces import ClosureSpace
from .._methods.problem import Problem, pose
from .._methods.special.closure_drops import closure_drops, closure_modulo
from .._methods.special.cyclic_drops import cyclic_drops
from .._methods.special.families import ClosureFamily, Drops, algebra_family, lie_family, state_family
from .._methods.special.substitutions import AngleSubstitution, PowerSubstitution, substitution_for
from .._model.model import Model
from .._model.points import by_parameter, some_values
from .._numbers.half_angles import multiple_of_pi
from .._numbers.numbers import ONE, ZERO, from_real_roots, from_root, rational
from .._numbers.printing import power_text, sum_text, sympy_latex
from .._numbers.roots import Root
from .._operators.spelling import linear_text
from .._systems.given_models import Reading, as_model
from .cutoffs import orbit_touches
from .doubts import warn_if_rounded
from .results import Result, Subject, counted, latex_count
from .top_levels import WatchedBoson

SPACES = {"cyclic": "cyclic subspace", "orbit": "orbit", "algebra": "algebra", "lie": "Lie algebra"}

_MEANINGS = {
    "cyclic": (
        "the size is the number of energies in the state. It drops where two cross, or where an\n"
        "eigenstate loses its overlap with the state. For a dark state, give the state that decays."
    ),
    "orbit": "the size is the dimension of all that the state can reach, for any other parameters",
    "algebra": "the size is the dimension of the terms' algebra, which drops where a new symmetry appears",
    "lie": "the size is the dimension of the terms' Lie algebra, which drops where some control is lost",
}
_SHOWN_LINES = 40  # of values, in the printed table
_LONGEST_POLYNOMIAL = 70  # characters: a longer one is named by its degree


class _Value(NamedTuple):
    root: Root | None  # of the variable u. None is the angle π, where u is infinite.
    dim: int


def _decimal(root: Root) -> str:
    return f"{float(root.ball(64).real):.10g}"


def _polynomial_text(root: Root, name: str) -> str:
    """The root's minimal polynomial, or its degree if it is long."""
    if root.degree < _LONGEST_POLYNOMIAL:
        terms = [(Fraction(value), power_text(name, power)) for power, value in enumerate(root.coefficients)]
        text = sum_text(reversed(terms))
        if len(text) <= _LONGEST_POLYNOMIAL:
            return text
    return f"a polynomial of degree {root.degree}"


def _value_text(root: Root, name: str) -> str:
    """Such as g = 1/2. A root with no short form is given by its first digits and its polynomial."""
    if root.degree == 1:
        return f"{name} = {from_root(root)}"
    if root.degree == 2:
        return f"{name} = {from_root(root)} ≈ {_decimal(root)}"
    return f"{name} ≈ {_decimal(root)}, a root of {_polynomial_text(root, name)}"


def _angle(root: Root | None, substitution: AngleSubstitution) -> Any:
    """The parameter's value as sympy."""
    import sympy

    unit = sympy.Rational(substitution.unit) * (sympy.pi if substitution.has_pi else 1)
    if root is None:
        return sympy.pi / unit
    multiple = multiple_of_pi(root)
    if multiple is not None:
        return sympy.Rational(multiple) * sympy.pi / unit
    return 2 * sympy.atan(from_root(root).to_sympy(), evaluate=False) / unit


class SpecialValues(Result):
    """The real values of one parameter at which a dimension drops. `er.special_values` returns it.

    The list is proved complete: at every other real value, the dimension is at least `complete_below`.
    """

    _brief = ("parameter", "of", "generic_dim", "count")

    def __init__(
        self,
        subject: Model | Problem,
        name: str,
        of: str,
        family: ClosureFamily,
        found: Drops,
        substitution: PowerSubstitution | AngleSubstitution,
        dim_at_pi: int | None,
    ) -> None:
        self._substitution = substitution
        self._about = subject
        self._name = name
        self._of = of
        self._family = family
        self._found = found
        dims: dict[Root, int] = {}
        for done, drop in enumerate(found.drops):
            report("real roots", done, len(found.drops))
            dims.update((root, drop.dim) for root in drop.polynomial.roots() if root.is_real)
        rising = [_Value(root, dims[root]) for root in ascending(dims)]
        if isinstance(substitution, PowerSubstitution):
            rising = [value for value in rising if value.root and substitution.allows(value.root)]
        if dim_at_pi is not None and dim_at_pi < found.level:
            rising.append(_Value(None, dim_at_pi))
        self._roots = sorted(rising, key=lambda value: value.dim)

    @property
    def parameter(self) -> str:
        """The name of the parameter that varies."""
        return self._name

    @property
    def of(self) -> str:
        """Whose dimension it is: "cyclic", "orbit", "algebra" or "lie"."""
        return self._of

    @property
    def generic_dim(self) -> int | None:
        """The dimension at all but finitely many values, or None if only `generic_bounds` are proved."""
        least, most = self.generic_bounds
        return least if least == most else None

    @property
    def generic_bounds(self) -> tuple[int, int]:
        """The least and the most that the generic dimension can be."""
        return self._found.least, self._found.most

    @property
    def complete_below(self) -> int:
        """Every real value with a smaller dimension than this is listed, and no other."""
        return self._found.level

    @property
    def count(self) -> int:
        """How many values are listed."""
        return len(self._roots)

    @property
    def _is_plain(self) -> bool:
        """Whether the model is a polynomial in the parameter itself."""
        substitution = self._substitution
        if isinstance(substitution, AngleSubstitution):
            return False
        return not (substitution.has_root or substitution.has_pole)

    @cached_property
    def _numbers(self) -> tuple[tuple[Any, int], ...]:
        if isinstance(self._substitution, AngleSubstitution):
            return tuple((_angle(root, self._substitution), dim) for root, dim in self._roots)
        numbers = from_real_roots(value.root for value in self._roots if value.root)
        if self._substitution.has_root:
            numbers = [number * number for number in numbers]
        return tuple(zip(numbers, (value.dim for value in self._roots)))

    def _short_form(self, root: Root | None) -> tuple[Any, str]:
        """The parameter's value as sympy, or None if that is long, and its first digits."""
        substitution = self._substitution
        if isinstance(substitution, AngleSubstitution):
            if root is None or root.degree <= 2 or multiple_of_pi(root) is not None:
                angle = _angle(root, substitution)
                return angle, f"{float(angle):.10g}"
            share = math.atan(float(root.ball(64).real)) / (math.pi / 2)
            return None, f"{share * float(_angle(None, substitution)):.10g}"
        assert root is not None
        power = 2 if substitution.has_root else 1
        exact = (from_root(root) ** power).to_sympy() if root.degree <= 2 else None
        return exact, f"{float(root.ball(64).real ** power):.10g}"

    def _value_line(self, root: Root | None) -> str:
        name = shorten(self._name)
        substitution = self._substitution
        if root and isinstance(substitution, PowerSubstitution) and not substitution.has_root:
            return _value_text(root, name)
        exact, decimal = self._short_form(root)
        if exact is not None:
            return f"{name} = {exact}" if exact.is_Rational else f"{name} = {exact} ≈ {decimal}"
        assert root is not None
        variable = f"sqrt({name})"
        if isinstance(substitution, AngleSubstitution):
            half = linear_text(
                [(rational(substitution.unit / 2), f"pi*{name}" if substitution.has_pi else name)]
            )
            variable = f"tan({half})"
        return f"{name} ≈ {decimal}, where u = {variable} is a root of {_polynomial_text(root, 'u')}"

    @property
    def values(self) -> list[tuple[Any, int]]:
        """Pairs (exact value, dimension there), by rising dimension and then by rising value.

        A value is a `Number`. An angle is sympy, and lies in the period around 0, which has its upper end.
        """
        return list(self._numbers)

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._about.floats

    def certificate(self) -> Certificate:
        """A proof of the dimension at each value, and that none is left out.

        Raises:
            LimitError: A term of a Lie algebra can become a multiple of the identity other than 0. Or the
                parameter is inside a function.
        """
        if not self._is_plain:
            raise LimitError(
                f"this list has no certificate, as the model is no polynomial in {shorten(self._name)}."
                " The library has proved it, but the independent checker cannot."
            )
        return special_certificate(self._about, self._name, self._of, self._family, self._found)

    def to_latex(self) -> str:
        """An array for LaTeX's math mode. A root of degree 3 or more is given by its first digits."""
        name = latex_name(self._name)
        lines = [rf"{name} & \dim \\ \hline"]
        for root, dim in self._roots:
            exact, decimal = self._short_form(root)
            value = rf"\approx {decimal}" if exact is None else sympy_latex(exact)
            lines.append(rf"{value} & {dim} \\")
        relation = "" if self.generic_dim == self.complete_below else r"\geq "
        lines.append(rf"\text{{otherwise}} & {relation}{self.complete_below}")
        return "\n".join([r"\begin{array}{cc}", *lines, r"\end{array}"])

    @property
    def _subject(self) -> Subject:
        return self._about

    def _touches(self, boson: WatchedBoson) -> bool:
        if not isinstance(self._about, Problem):
            return True
        # The orbit of all the terms holds the subspace at every value.
        return orbit_touches(ClosureSpace(self._about, self._family.frame, closure=self._family.split), boson)

    @property
    def answer(self) -> str:
        """At how many values the dimension drops, in words."""
        values = counted(self.count, "real value") if self.count else "no real value"
        drop = f"the size drops below {self.complete_below} at {values} of {shorten(self._name)}"
        if isinstance(self._substitution, AngleSubstitution):
            end = _angle(None, self._substitution)
            drop += f" in the period ({-end}, {end}]"
        elif not self._is_plain:
            drop += ", among those where the model is defined"
        if not self._is_plain:
            drop += "\nthe list is proved complete, but has no certificate"
        return f"{drop}\n{_MEANINGS[self.of]}"

    def _figures(self) -> dict[str, Any]:
        names = ("parameter", "of", "generic_dim", "generic_bounds", "complete_below", "values", "floats")
        return self._attributes(*names)

    def _figure_rows(self) -> dict[str, str]:
        least, most = self.generic_bounds
        lines = []
        for root, dim in self._roots[:_SHOWN_LINES]:
            lines.append(f"dimension {dim} at {self._value_line(root)}")
        if self.count > _SHOWN_LINES:
            lines.append(f"... {self.count} in all")
        rows = self._rows_of(self._attributes("parameter", "of", "floats"))
        rows["generic_dim"] = str(least) if least == most else f"undecided: between {least} and {most}"
        rows["of"] = f"the {SPACES[self.of]}"
        if self.of == "cyclic":
            rows["of"] += ", which the state explores while the parameters stay fixed"
        rows["complete_below"] = f"{self.complete_below}: every value with a smaller dimension is listed"
        rows["values"] = "\n".join(lines) or "none"
        return rows

    def _formula(self) -> str:
        least, most = map(latex_count, self.generic_bounds)
        if least == most:
            return rf"\dim_{{\mathrm{{generic}}}} = {least}"
        return rf"{least} \leq \dim_{{\mathrm{{generic}}}} \leq {most}"


def _dim_at_pi(model: Model, of: str, family: ClosureFamily, substitution: AngleSubstitution) -> int:
    """The dimension at the one angle that u leaves out."""
    roles = substitution.turned
    turned = lie_family(model, roles) if of == "lie" else replace(family, roles=roles)
    closure = closure_modulo(turned, Polynomial([ZERO, ONE]))
    return 0 if closure is None else closure.dim


def _with_others_fixed(model: Model, name: str, at: Any, of: str, floats: str | None) -> Model:
    """The model with the values of `at` put in. A list has one for each of the other parameters."""
    others = [other for other in model.parameters if other != name]
    values = some_values(at, model.parameters if hasattr(at, "keys") else others)
    if name in values:
        raise InputError(f"{shorten(name)} is the parameter that varies. Leave it out of at=.")
    missing = [other for other in others if other not in values]
    if of == "cyclic" and missing:
        raise InputError(
            f"no value is given for {shorten(', '.join(missing))}. A cyclic subspace needs one in at= for"
            ' each other parameter. With of="orbit" they stay free.'
        )
    return model.fixed(values, floats=floats) if values else model


def special_values(
    model: Any,
    parameter: str,
    state: Any = None,
    *,
    of: str = "cyclic",
    at: Any = None,
    at_most: int | None = None,
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[Reading],
) -> SpecialValues:
    """Find all real values of one parameter at which a dimension drops.

    Args:
        model: A `Model`, text, one operator, or a list or a dict of terms.
        parameter: The name of the one that varies. It may enter through products and powers, with
            1/x and sqrt(x) among them, or else as an angle, as in exp(i*phi) and cos(phi/2).
        state: The initial state, for a cyclic subspace or an orbit. The default is the model's own. For an
            orbit, a tuple is several states.
        of: "cyclic" for the span of ψ, Hψ, H²ψ, ..., or else "orbit", "algebra" or "lie".
        at: Exact values for other parameters. A cyclic subspace needs them all. Otherwise the rest stay free.
        at_most: List only the values where the dimension is at most this, which is far less work.
        floats: The rule for floats in these arguments. The default is the model's.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the independent parts of the job.
        **reading: How to read a model that is given as text or operators, such as `sites=`.

    Returns:
        The values with their dimensions, in a list that is proved complete.

    Raises:
        InputError: The model has no such parameter, a value is missing, or a state is missing or not needed.
        LimitError: The list is too large, and needs `at_most`. Or the job is past a limit on memory or time.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> found = er.special_values(er.models.ising(6), "B", "+", at={"J": 1})
        >>> found.generic_dim, found.values
        (8, [(0, 4), (-1, 7), (1, 7)])
    """
    require_choice("of", of, SPACES)
    model = as_model(model, reading, floats)
    if not isinstance(parameter, str) and not getattr(parameter, "is_Symbol", False):
        raise wrong_type(parameter, "the name of a parameter")
    (name,) = by_parameter({parameter: None}, model.parameters)
    if at_most is not None:
        at_most = whole_number(at_most, "at_most", 1)
    if of in ("algebra", "lie") and state is not None:
        raise InputError(f'the {SPACES[of]} has no state. Leave it out, or ask for of="orbit".')
    model = _with_others_fixed(model, name, at, of, floats)
    substitution = substitution_for(model._parameters, name)
    roles = substitution.roles
    subject: Model | Problem = model
    found: Drops
    with job(progress, executor):
        if of in ("algebra", "lie"):
            model._require_finite(f'er.special_values with of="{of}"')
            family = algebra_family(model, roles) if of == "algebra" else lie_family(model, roles)
        else:
            states = listed_states(state, model._dim)
            subject = problem = pose(holding_orbit(model, states, floats), states, floats)
            if of == "cyclic":
                problem.single()  # refuses several states before the orbit is sought
            family, weights = state_family(problem, roles)
        if of == "cyclic" and len(family.maps) > 1:
            raise InputError(
                "a cyclic subspace needs algebraic coefficients, and only some of these hold pi. Write the"
                ' model with angular frequencies, or ask for of="orbit".'
            )
        found = cyclic_drops(family, weights, at_most) if of == "cyclic" else closure_drops(family, at_most)
        dim_at_pi = None
        if isinstance(substitution, AngleSubstitution):
            dim_at_pi = _dim_at_pi(model, of, family, substitution)
        result = SpecialValues(subject, name, of, family, found, substitution, dim_at_pi)
    warn_if_rounded(result.floats, "the special values", at_point=True)
    return result
