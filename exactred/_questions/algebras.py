"""The algebra that a model's operators generate, and its Burnside basis (section 3.2, appendix B).

The dimension comes from one of three places: the group of a pure Pauli model's strings, the blocks, or a
closure of the identity under products. Words and a basis need the group or the closure. So after blocks, the
closure is run only when one of those is asked for.
"""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from functools import cached_property, reduce
from operator import matmul
from typing import Any, Unpack

from .._arithmetic.matrices import require_dense
from .._arithmetic.radicals import Shown
from .._base.errors import InputError, require_choice
from .._base.jobs import Progress, job
from .._base.text import count_text, wrong_type
from .._certificates.certificate import Certificate
from .._certificates.claims import algebra_certificate
from .._closure.closure import Closure
from .._float_rules.float_record import FloatRecord
from .._frames.basis_frames import BasisFrame
from .._methods.algebra_methods import METHODS, choose_method, enumerate_algebra
from .._methods.blocks import block_methods
from .._methods.blocks.block_decomposition import BlockDecomposition
from .._methods.pauli_group import PauliGroup, pure_group
from .._methods.witnesses import BlocksWitness, ClosureWitness, PauliWitness
from .._methods.words import Word, by_length, spell
from .._model.model import Model
from .._model.operators import Operator, as_radical, flattened, unflattened
from .._model.pauli import PauliSum
from .._model.site_sums import Given, Symbolic
from .._systems.given_models import ReadingWithFloats, as_model, small_if_reduced
from .doubts import tested_operator
from .results import Subject, counted, latex_count
from .rounding import SearchedResult, search_blocks


class Algebra(SearchedResult):
    """The span of all products of H0 and the terms, with the identity. `er.algebra` returns it.

    `operator in algebra` is an exact test.
    """

    _brief = ("dim", "ambient_dim", "method")

    def __init__(self, model: Model, method: str) -> None:
        self._model = model
        self._method = method
        self._group: PauliGroup | None = None
        self._decomposition: BlockDecomposition | None = None
        if method == "pauli" and model._scaled.pure_strings is not None:
            self._group = pure_group(model)
            self._dim = self._group.order
        elif method in ("closure", "direct"):
            self._dim = self._closure.dim
        else:
            self._decomposition = block_methods.find_blocks(model, method)
            self._dim = self._decomposition.algebra_dim
            self._method = self._decomposition.method
        self._findings = search_blocks(model, self._dim)

    @cached_property
    def _closure(self) -> Closure:
        if self._decomposition is not None:
            require_dense(self.dim, self.dim, "enumerating the algebra")
        return enumerate_algebra(self._model, self._method == "direct")

    @property
    def dim(self) -> int:
        """The dimension over ℂ."""
        return self._dim

    @property
    def ambient_dim(self) -> int:
        """d², the dimension of the space of all matrices."""
        return self._model.dim**2

    @property
    def is_irreducible(self) -> bool:
        """Whether no subspace but 0 and the whole is invariant (Burnside's theorem)."""
        return self.dim == self.ambient_dim

    @property
    def method(self) -> str:
        """The name of the method that found the dimension."""
        return self._method

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._model.floats

    @property
    def words(self) -> Sequence[Word]:
        """Products of generators that are a basis (the Burnside basis), the shortest first.

        For a pure Pauli model they are a lazy sequence instead, in the order of a Gray code.

        Raises:
            LimitError: The algebra is too large to enumerate.
        """
        if self._group:
            return self._group.words()
        return spell(self._closure.steps, list(self._model.generators))

    @property
    def layers(self) -> list[list[Word]]:
        """A Burnside basis grouped by length (Algorithms 1 and 2).

        The count up to each length is a proved lower bound, and exact for the methods pauli and direct.
        """
        return self._group.layers() if self._group else by_length(self.words)

    def operator(self, word: Sequence[str]) -> Given:
        """The product that a word spells.

        Args:
            word: Names of generators, from left to right. H0 is "H0", and the empty word is the identity.

        Returns:
            The exact operator.

        Raises:
            InputError: A name is not one of the model's generators.

        Examples:
            >>> er.algebra(er.Model({"a": "X0", "b": "Z1"})).operator(["a", "b"])
            X0 Z1
        """
        model = self._model
        generators = self._model.generators
        if not isinstance(word, Iterable):
            raise wrong_type(word, "a list of generators' names")
        for name in word:
            require_choice("generator", name, generators)
        factors: list[Any] = [model.operator("1"), *(generators[name] for name in word)]
        if not all(isinstance(generator, Symbolic) for generator in generators.values()):
            return reduce(matmul, map(as_radical, factors)).simplest()
        product: Given = reduce(matmul, factors)
        return product

    def walk(self) -> Iterator[PauliSum]:
        """For a pure Pauli model: the strings of `words`, without phases, one at a time (Algorithm 3).

        Raises:
            InputError: The algebra was not found by the method "pauli".
        """
        if self._group is None:
            raise InputError("walk() needs a pure Pauli model and the pauli method. Use words or basis().")
        return self._group.walk()

    def basis(self) -> list[Shown] | list[PauliSum]:
        """An exact basis: matrices in echelon form, or Pauli strings for a pure Pauli model.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        if self._group:
            return self._group.basis()
        require_dense(self.ambient_dim, self.dim, "the algebra's basis")
        matrices = unflattened(self._closure.basis().to_dense(), self._model.dim)
        return [self._model._scaled.metric.show_dense(matrix) for matrix in matrices]

    def __contains__(self, value: Any) -> bool:
        return all(map(self._holds, self._model._scaled.tested_parts(tested_operator(self._model, value))))

    def _holds(self, operator: Operator) -> bool:
        """For an operator in the scaled basis. The blocks may not be able to tell."""
        if self._group:
            return self._group.spans(operator)
        verdict = self._decomposition.contains(operator) if self._decomposition else None
        return self._closure.contains(flattened(operator)) if verdict is None else verdict

    def certificate(self) -> Certificate:
        """A proof of the dimension."""
        witness: BlocksWitness | ClosureWitness
        if self._decomposition:
            witness = self._decomposition.witness()
        elif self._group:
            witness = PauliWitness()
        else:
            witness = ClosureWitness(BasisFrame(self.ambient_dim), self._closure)
        return algebra_certificate(self._model, self.dim, witness)

    @property
    def _subject(self) -> Subject:
        return self._model

    @property
    def answer(self) -> str:
        """How much the terms generate, in words."""
        share = "all" if self.is_irreducible else f"{count_text(self.dim)} of the"
        return f"products of the terms span {share} {counted(self.ambient_dim, 'independent operator')}"

    def _figures(self) -> dict[str, Any]:
        figures = self._attributes("dim", "ambient_dim", "is_irreducible", "method", "floats")
        return figures | self._findings.summary()

    def _formula(self) -> str:
        relation = "=" if self.is_irreducible else "<"
        dim = latex_count(self.dim)
        return rf"\dim \mathcal{{A}} = {dim} {relation} {latex_count(self.ambient_dim)} = d^2"


def algebra(
    model: Any,
    *,
    method: str = "auto",
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[ReadingWithFloats],
) -> Algebra:
    """Find the algebra that the model's operators generate: the span of all their products.

    By Burnside's theorem, a proper invariant subspace exists exactly if its dimension is below d².

    Args:
        model: A `Model`, text, one operator, or a list or a dict of terms.
        method: "auto" chooses. "closure" enumerates products, and "direct" does so without primes. The
            methods of `er.decompose` read the dimension off the blocks.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the independent parts of the job.
        **reading: How to read a model that is given as text or operators, such as `sites=`. With `at=`,
            some parameters are fixed first.

    Returns:
        The algebra, with its proved dimension. A basis is found when it is asked for.

    Raises:
        InputError: The method is unknown, or does not apply to this model.
        LimitError: The job is past a limit on memory or time.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> found = er.algebra(er.models.ising(2))
        >>> found.dim, found.words
        (6, [(), ('B',), ('J',), ('B', 'B'), ('B', 'J'), ('B', 'B', 'J')])
    """
    require_choice("method", method, METHODS)
    model = as_model(small_if_reduced(model), reading)
    model._require_finite("er.algebra")
    with job(progress, executor):
        return Algebra(model, choose_method(model) if method == "auto" else method)
