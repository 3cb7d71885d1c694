"""Exact, certified model reduction of quantum dynamics.

>>> import exactred as er
>>> er.orbit(er.models.ising(12), "+")
<Orbit dim=64 ambient_dim=4096 method=closure>
"""

import typing as _typing

from . import models, plots
from ._adapters.scalars import number
from ._arithmetic.matrices import ExactMatrix
from ._arithmetic.polynomials import Polynomial
from ._arithmetic.radicals import RadicalMatrix
from ._arithmetic.sparse import SparseMatrix
from ._base.errors import ExactredError, InputError, LimitError, NearTieWarning
from ._base.limits import limits
from ._base.warning import AmbiguityWarning, CutoffWarning, RoundingWarning
from ._base.wrong_guesses import missing_call as _missing_call
from ._certificates.certificate import Certificate, export_checker
from ._checker.main import Verdict
from ._formats.loading import load
from ._formats.verification import verify
from ._methods.spectra.eigenvalues import Eigenvalue
from ._model.mode_states import coherent, thermal
from ._model.model import Model
from ._model.named_states import basis_state, product_state, stabilizer_state
from ._model.pauli import PauliSum
from ._model.placing import on_sites, operator, pauli
from ._model.site_sums import SiteSum
from ._model.states import State, expectation_state
from ._numbers.enclosures import Enclosure
from ._numbers.numbers import Number
from ._questions.algebras import Algebra, algebra
from ._questions.commutants import Commutant, commutant
from ._questions.correlations import Correlation, correlation
from ._questions.crosschecks import CrossCheck, assert_agrees, crosscheck
from ._questions.cyclic_sums import CyclicSum, cyclic_sum
from ._questions.eigenstates import Eigenstate, eigenstate
from ._questions.formulas import EigenstateCouplings, SteadyFormula, eigenstate_couplings
from ._questions.lanczos import Lanczos, Transfer, lanczos
from ._questions.levels import Levels
from ._questions.lie import LieAlgebra, lie_algebra
from ._questions.linear_models import LinearModel
from ._questions.modes import Modes
from ._questions.operator_spaces import OperatorSpace, observables
from ._questions.orbits import Orbit, orbit
from ._questions.pauli_tests import PauliTests, pauli_tests
from ._questions.reducibility import Reducibility, reducibility
from ._questions.reduction import ReducedModel, reduce
from ._questions.sampling import Sampling, sampling
from ._questions.sectors import Sector, sector
from ._questions.special_values import SpecialValues, special_values
from ._questions.steady_states import SteadyStates, steady_states
from ._questions.steps import SampleTimes, UniformStep
from ._questions.structure import Block, Structure, decompose
from ._questions.symmetries import SitePermutation, Symmetries, symmetries
from ._systems.densities import deviation, mixture
from ._systems.lindbladian import Lindbladian

__all__ = [
    "Algebra",
    "AmbiguityWarning",
    "Block",
    "Certificate",
    "Commutant",
    "Correlation",
    "CrossCheck",
    "CutoffWarning",
    "CyclicSum",
    "Eigenstate",
    "EigenstateCouplings",
    "Eigenvalue",
    "Enclosure",
    "ExactMatrix",
    "ExactredError",
    "InputError",
    "Lanczos",
    "Levels",
    "LieAlgebra",
    "LimitError",
    "Lindbladian",
    "LinearModel",
    "Model",
    "Modes",
    "NearTieWarning",
    "Number",
    "OperatorSpace",
    "Orbit",
    "PauliSum",
    "PauliTests",
    "Polynomial",
    "RadicalMatrix",
    "ReducedModel",
    "Reducibility",
    "RoundingWarning",
    "SampleTimes",
    "Sampling",
    "Sector",
    "SitePermutation",
    "SiteSum",
    "SparseMatrix",
    "SpecialValues",
    "State",
    "SteadyFormula",
    "SteadyStates",
    "Structure",
    "Symmetries",
    "Transfer",
    "UniformStep",
    "Verdict",
    "algebra",
    "assert_agrees",
    "basis_state",
    "coherent",
    "commutant",
    "correlation",
    "crosscheck",
    "cyclic_sum",
    "decompose",
    "deviation",
    "eigenstate",
    "eigenstate_couplings",
    "expectation_state",
    "export_checker",
    "lanczos",
    "lie_algebra",
    "limits",
    "load",
    "mixture",
    "models",
    "number",
    "observables",
    "on_sites",
    "operator",
    "orbit",
    "pauli",
    "pauli_tests",
    "plots",
    "product_state",
    "reduce",
    "reducibility",
    "sampling",
    "sector",
    "special_values",
    "stabilizer_state",
    "steady_states",
    "symmetries",
    "thermal",
    "verify",
]

if not _typing.TYPE_CHECKING:  # which would take any attribute for valid

    def __getattr__(name):
        raise _missing_call("module 'exactred'", name)
