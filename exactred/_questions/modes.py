"""The slowest modes of a linear model at one point, in floating point."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from .._arithmetic.sparse import SparseMatrix, matrix_sum
from .._base.errors import InputError
from .._base.warning import RoundingWarning, warn
from .._float_rules.float_reader import FloatReader
from .._floating.slowest_modes import Spectrum, exact_spectrum, slowest_modes
from .._model.points import read_point, term_values
from .._numbers.integers import Array
from .._numbers.numbers import ONE
from .._operators.factors import has_factors
from .._operators.parameters import Parameters
from .cutoffs import TopWeight
from .evolving import RunResult
from .results import Result

if TYPE_CHECKING:
    pass

# Whose modes they are.
ALL = "the slowest of all the Liouvillian's modes"
_OTHERS = "\nthe whole Liouvillian may have slower ones: ask with no state and no observable"
SEEN = "the slowest modes that these observables see, from any start" + _OTHERS
REACHED = "the slowest modes that the initial states reach" + _OTHERS
REACHED_AND_SEEN = "the slowest modes that the initial states reach and these observables see" + _OTHERS

_SHOWN_MODES = 12
# Errors, as shares of the largest eigenvalue that is reported. Past the first, exact arithmetic is tried. If
# that is out of reach, the user is warned past the second.
_WORTH_MENDING = 1e-9
_WORTH_A_WARNING = 1e-5


def exact_generator(parameters: Parameters, terms: list[SparseMatrix], at: Any) -> SparseMatrix:
    """Σ coefficient·term, where a float in the point counts as the fraction that it is."""
    # A function or a value such as 2*pi need not be algebraic, and is then rounded.
    values = term_values(parameters, at)
    coefficients = read_point(values, list(values), FloatReader("binary"))
    if not has_factors(parameters.monomials.values()):
        with suppress(InputError):
            coefficients = parameters.coefficients(read_point(at, parameters.names, FloatReader("binary")))
    names = parameters.generator_names
    return matrix_sum([term * coefficients.get(name, ONE) for name, term in zip(names, terms)])


def reliable_spectrum(generator: Any, exact: Callable[[], SparseMatrix], count: int) -> Spectrum:
    """The slowest modes of a floating generator, or of the exact one if rounding has blurred them."""
    spectrum = slowest_modes(generator, count)
    size = abs(spectrum.eigenvalues).max()
    if spectrum.error <= _WORTH_MENDING * size:
        return spectrum
    mended = exact_spectrum(exact(), count)
    if mended is not None:
        return mended
    if spectrum.error > _WORTH_A_WARNING * size:
        warn(
            f"these eigenvalues may be wrong by {spectrum.error:.0e}: the generator is so far from normal"
            " that rounding moves them, and it is too large to solve exactly. Ask for fewer modes, or"
            " reduce for some observables.",
            RoundingWarning,
        )
    return spectrum


def complex_text(value: complex) -> str:
    """Ten digits of each part, and no imaginary part if that is 0."""
    if not value.imag:
        return f"{value.real:.10g}"
    return f"{value.real:.10g} {'-' if value.imag < 0 else '+'} {abs(value.imag):.10g}i"


class Modes(RunResult):
    """The slowest modes of a linear model, with repeats. They are floating point, and not proved.

    `LinearModel.modes` returns it. A mode with the eigenvalue μ goes as exp(μ·t). These are the modes of the
    reduced model: those that the states can reach and, if there are observables, that those can see.
    """

    _brief = ("count", "gap", "is_floating")

    def __init__(
        self,
        watched: Result,
        dim: int,
        spectrum: Spectrum,
        count: int,
        weights: list[TopWeight] | None,
        whose: str,
    ) -> None:
        """The spectrum may have more than `count` eigenvalues, so that it reaches one that decays.

        `watched` is the reduced model or its stand-in, and tells of the cut-offs.
        """
        self._watched = watched
        self._dim = dim
        self._spectrum = spectrum
        self._eigenvalues = spectrum.eigenvalues[:count]
        self._weights = weights
        self._whose = whose

    @property
    def answer(self) -> str:
        """Whose modes these are, in words."""
        return self._whose

    @property
    def count(self) -> int:
        """The number of modes."""
        return len(self._eigenvalues)

    @property
    def eigenvalues(self) -> Array:
        """The complex eigenvalues, by falling real part, and then by rising frequency."""
        return self._eigenvalues.copy()

    @property
    def real_parts(self) -> Array:
        """The real parts of the `eigenvalues`. JSON has no complex numbers, so the summary lists these."""
        return self.eigenvalues.real

    @property
    def imaginary_parts(self) -> Array:
        """Their imaginary parts."""
        return self.eigenvalues.imag

    @property
    def dim(self) -> int:
        """The dimension of the reduced model."""
        return self._dim

    @property
    def gap(self) -> float:
        """The slowest rate of decay, −Re μ, however few modes were asked for. It is 0 if nothing decays.

        Steady modes do not count, and nor do those that oscillate for ever.
        """
        rates = -self._spectrum.eigenvalues.real
        decaying = rates[rates > 0]
        return float(decaying.min()) if len(decaying) else 0.0

    @property
    def error(self) -> float:
        """An estimate of how far rounding has moved these eigenvalues. It is no bound."""
        return self._spectrum.error

    @property
    def is_floating(self) -> bool:
        """Always True: nothing here is proved."""
        return True

    def _figures(self) -> dict[str, Any]:
        return {
            "real_parts": self._eigenvalues.real.tolist(),
            "imaginary_parts": self._eigenvalues.imag.tolist(),
            "gap": self.gap,
            "error": self.error,
            "dim": self.dim,
            "is_floating": True,
        }

    def _figure_rows(self) -> dict[str, str]:
        lines = [complex_text(value) for value in self._eigenvalues[:_SHOWN_MODES]]
        if self.count > len(lines):
            lines.append(f"... {self.count} in all")
        rows = {"eigenvalues": "\n".join(lines) or "none"}
        growth = self._eigenvalues.real.max(initial=0)
        if growth > self.error:
            rows["unstable"] = f"a mode grows at the rate {growth:.10g}"
        return rows | {
            "gap": f"{self.gap:.10g}",
            "dim": str(self.dim),
            "is_floating": f"yes: these are floating point, with errors of about {self.error:.0e}",
        }

    def _formula(self) -> str:
        return rf"\Delta \approx \text{{{self.gap:.10g}}}"

    def __repr__(self) -> str:
        return f"<Modes count={self.count} gap={self.gap:.10g}, floating point>"
