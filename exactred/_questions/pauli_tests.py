"""The sufficient tests for a Pauli Hamiltonian (section 5 of the paper).

Up to its phase, a string on n qubits is a vector of 2n bits, and a product is a sum. If the model's strings
span less than all such vectors, some string other than the identity commutes with them all, and its
eigenspaces are invariant.
"""

from functools import cached_property
from typing import Any, Unpack

from .._arithmetic.binary import reported_rank, to_galois
from .._certificates.certificate import Certificate
from .._certificates.claims import algebra_certificate
from .._float_rules.float_record import FloatRecord
from .._methods.pauli_group import PauliGroup
from .._methods.witnesses import PauliWitness
from .._model.model import Model
from .._model.pauli import PauliSum
from .._systems.given_models import ReadingWithFloats, as_model
from .doubts import warn_if_rounded
from .results import Result, Subject


class PauliTests(Result):
    """Two quick tests on a model's Pauli strings (Theorems 5.4 and 5.5). `er.pauli_tests` returns it.

    Each test is sufficient for a proper invariant subspace. The rank test is also necessary if the model is
    pure. Here n is the number of qubits.
    """

    _brief = ("count", "rank", "is_reducible")

    def __init__(self, model: Model) -> None:
        self._model = model
        self._strings = model._pauli_strings()
        self._sites = model.qubits or 0
        self._group = PauliGroup({str(k): string for k, string in enumerate(self._strings)}, self._sites)

    @property
    def strings(self) -> list[PauliSum]:
        """The strings other than the identity that appear in any term, each once."""
        return [PauliSum.of(string, self._sites) for string in self._strings]

    @property
    def count(self) -> int:
        """The number of those strings."""
        return len(self._strings)

    @cached_property
    def rank(self) -> int:
        """The rank over GF(2) of `binary_matrix()`: how many strings are independent under products."""
        return reported_rank(self._vectors(), 2 * self._sites)

    @property
    def is_pure(self) -> bool:
        """Whether each term is one string, up to a factor and an added multiple of the identity."""
        return self._model._scaled.pure_strings is not None

    @property
    def counting_test(self) -> bool:
        """Whether there are fewer than 2n strings."""
        return self.count < 2 * self._sites

    @property
    def rank_test(self) -> bool:
        """Whether their rank over GF(2) is below 2n."""
        return self.rank < 2 * self._sites

    @property
    def rank_test_is(self) -> str:
        """What the rank test is for this model: "necessary and sufficient", or "sufficient only"."""
        return "necessary and sufficient" if self.is_pure else "sufficient only"

    @property
    def is_reducible(self) -> bool | None:
        """Whether there is a proper invariant subspace, or None if the tests do not decide."""
        if self.rank_test:
            return True
        return False if self.is_pure else None

    @property
    def symmetries(self) -> list[PauliSum]:
        """Generators of the Pauli strings that commute with every term."""
        return [PauliSum.of(string, self._sites) for string in self._group.symmetries()]

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._model.floats

    def binary_matrix(self) -> Any:
        """A galois matrix with a row for each string: its X bits, then its Z bits."""
        return to_galois(self._vectors(), 2 * self._sites)

    def _vectors(self) -> list[int]:
        return [string.vector(self._sites) for string in self._strings]

    def certificate(self) -> Certificate:
        """The certificate of the over-parameterised model's algebra, whose dimension is 2^rank."""
        return algebra_certificate(self._model.overparameterized(), self._group.order, PauliWitness())

    @property
    def _subject(self) -> Subject:
        return self._model

    def _figures(self) -> dict[str, Any]:
        tests = self._attributes("count", "rank", "is_pure", "counting_test", "rank_test")
        return tests | self._attributes("is_reducible", "symmetries", "rank_test_is", "floats")


def pauli_tests(
    model: Any,
    **reading: Unpack[ReadingWithFloats],
) -> PauliTests:
    """Run the counting and rank tests on a model's Pauli strings, and find its Pauli symmetries.

    Args:
        model: Any model on sites of two levels.
        **reading: How to read a model that is given as text or operators, such as `sites=`. With `at=`,
            some parameters are fixed first.

    Returns:
        The outcome of both tests.

    Raises:
        InputError: The model's space is not made of qubits.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> tests = er.pauli_tests(er.models.ising(3))
        >>> tests.counting_test, tests.rank_test, tests.symmetries
        (False, True, [X0 X1 X2])
    """
    model = as_model(model, reading)
    model._require_finite("er.pauli_tests")
    tests = PauliTests(model)
    warn_if_rounded(model.floats, "which strings there are")
    return tests
