"""An open system's Hamiltonian and jumps as the terms of a closed model, for the methods of closed models.

An operator commutes with a jump A and with A† exactly if it commutes with the Hermitian R and S in
A = R + iS. So the *joint model*, whose terms are H and these parts, has the commutant of them all.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from ..._arithmetic.metrics import Metric
from ..._arithmetic.sparse import SparseMatrix
from ..._model.building import BuiltModel
from ..._model.model import Model
from ..._model.operators import as_radical
from ..._model.scaling import ScaledModel, choose_scaling
from ..._model.site_sums import Given, Symbolic
from ..._model.space import KnownSpace
from ..._numbers.numbers import Number, square_root
from ..._operators.parameters import Parameters


def without_factor(weight: Number, jump: Given) -> tuple[Number, Given]:
    """The same dissipator, with the factor of the jump's first term moved into its weight.

    Jumps often come as √γ·A, and the roots of many rates would not fit in one field. The jump is not 0.
    """
    if isinstance(jump, Symbolic):
        factor = next(iter(jump.terms.values()))
        return weight * factor * factor.conjugate(), jump * factor.inverse()
    matrix = as_radical(jump)
    radicand = Fraction(int(matrix.radicands[0]))
    return weight / radicand, (matrix * square_root(radicand)).simplest()


def joint_model(
    model: Model, terms: Mapping[str, Given], known: KnownSpace, scaled: ScaledModel | None = None
) -> Model:
    """A model with these Hermitian terms, on the space of another, of which this much is `known`."""
    parameters = Parameters({name: {name: 1} for name in terms}, has_constant=False)
    if scaled is None and not model._unbounded:
        scaled = choose_scaling(terms, model.dim)
    built = BuiltModel(model._dim, dict(terms), parameters, scaled, (), known, model.floats, ())
    return Model._of(built, ())


def matrix_model(model: Model, metric: Metric, matrices: Sequence[SparseMatrix]) -> Model:
    """The same for matrices that are Hermitian in this scaled basis. It knows nothing of the sites."""
    terms = {f"term{number}": matrix for number, matrix in enumerate(matrices)}
    shown: dict[str, Given] = {}
    for name, matrix in terms.items():
        shown[name] = matrix if metric.is_trivial else metric.show(matrix)
    return joint_model(model, shown, KnownSpace(), ScaledModel(metric, {**terms}))
