"""The block structure of a model, and the robustness of its reductions (sections 3.3 and 4.4).

The decomposition holds only each shape (size, multiplicity) with its count, so there may be more blocks than
could be listed. A state is a size × multiplicity matrix in each block. Its *rank* there is the number of
copies that its orbit holds, which gives the orbit's dimension with no closure.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, Unpack

import numpy as np

from .._adapters.scalars import read_number
from .._arithmetic.matrices import hstack, require_dense
from .._arithmetic.metrics import ListedMetric
from .._arithmetic.radicals import Shown
from .._arithmetic.sparse import SparseMatrix, direct_sum
from .._base.errors import InputError
from .._base.jobs import Progress, job
from .._base.sequences import LazySequence
from .._base.text import count_text, digits, whole_number
from .._certificates.certificate import Certificate
from .._certificates.claims import blocks_certificate, ranks_certificate
from .._closure.closure import Closure
from .._float_rules.float_record import FloatRecord
from .._floating.unitaries import block_unitary
from .._methods.blocks.block_decomposition import BlockDecomposition
from .._methods.blocks.block_methods import find_blocks
from .._methods.blocks.block_subspaces import BlockSpaces
from .._methods.explaining.block_labels import block_labels, block_legend
from .._methods.explaining.label_wording import Label
from .._methods.problem import Problem, pose
from .._model.pauli import PauliSum
from .._model.states import radical_vector, vector_state
from .._numbers.integers import Array
from .._systems.given_models import ReadingWithFloats, as_model, given_states, small_if_reduced
from .doubts import warn_if_rounded
from .quantum_numbers import block_rows
from .results import Subject, counted, latex_count
from .rounding import Findings, SearchedResult, search_blocks
from .shapes import Block as Block

_LISTED_BLOCKS = 2**16  # past this, `blocks` is lazy and the summary has only their counts
_PRINTED_SHAPES = 24
_TYPESET_SHAPES = 8


class BlockForm(NamedTuple):
    """An exact block-diagonal form: change⁻¹·H·change = `terms[name]` for each generator H.

    Attributes:
        change: The change of basis. It is invertible, and need not be unitary.
        terms: H0, if there is one, and each term, in the new basis.
        sizes: The size of each diagonal block, in order.
    """

    change: Shown
    terms: dict[str, Shown]
    sizes: list[int]


class Perturbation(NamedTuple):
    """What a perturbation of the state does to its orbit.

    Attributes:
        dim_before: The orbit's dimension without it.
        dim_after: The orbit's dimension with it.
        rank_changes: For each block, the number of copies that the orbit gains, or loses if it is negative.
    """

    dim_before: int
    dim_after: int
    rank_changes: list[int]

    def __repr__(self) -> str:
        changes = ", ".join(map(digits, self.rank_changes))
        dims = f"dim_before={digits(self.dim_before)}, dim_after={digits(self.dim_after)}"
        return f"Perturbation({dims}, rank_changes=[{changes}])"


def _generic_ranks(
    unperturbed: list[int], ceilings: list[int], ranks_at: Callable[[int], list[int]]
) -> list[int]:
    """The ranks at all but finitely many strengths, which are the highest that any strength gives.

    A rank above r needs a minor of size r + 1, which is a polynomial of at most that degree in the strength.
    Unless it is zero, it cannot vanish at all of the strengths 0, 1, ..., r + 1.
    """
    ranks = unperturbed
    for strength in range(1, max(ceilings) + 1):
        if any(rank < ceiling and strength <= rank + 1 for rank, ceiling in zip(ranks, ceilings)):
            ranks = list(map(max, ranks, ranks_at(strength)))
    return ranks


class Structure(SearchedResult):
    """The blocks into which a model splits, the largest first. `er.decompose` returns it.

    A block of size q and multiplicity j is j copies of an irreducible subspace of dimension q, on all of
    which the model acts alike. So the algebra is ⊕ M_q ⊗ 1_j over ℂ.
    """

    _brief = ("centre_dim", "algebra_dim", "commutant_dim")

    def __init__(self, decomposition: BlockDecomposition, findings: Findings | None = None) -> None:
        self._decomposition = decomposition
        self._findings = findings or Findings()

    def _block(self, index: int) -> Block:
        for shape, count in self._decomposition.counts:
            if index < count:
                return Block(*shape)
            index -= count
        raise IndexError(index)

    @property
    def blocks(self) -> Sequence[Block]:
        """The size and multiplicity of each block over ℂ. Past 65,536 blocks it is a lazy sequence."""
        if self.centre_dim > _LISTED_BLOCKS:
            return LazySequence(self.centre_dim, self._block, "blocks")
        blocks = []
        for shape, count in self._decomposition.counts:
            blocks += [Block(*shape)] * count
        return blocks

    @property
    def block_counts(self) -> dict[Block, int]:
        """How many blocks there are of each size and multiplicity."""
        return {Block(*shape): count for shape, count in self._decomposition.counts}

    @property
    def centre_dim(self) -> int:
        """The number of blocks, which is the dimension of the algebra's centre."""
        return sum(count for _, count in self._decomposition.counts)

    @property
    def algebra_dim(self) -> int:
        """The dimension of the algebra, Σ size²."""
        return self._decomposition.algebra_dim

    @property
    def commutant_dim(self) -> int:
        """The dimension of the commutant, Σ multiplicity²."""
        return self._decomposition.commutant_dim

    @property
    def ambient_dim(self) -> int:
        """The dimension of the model's space, Σ size·multiplicity."""
        return self._decomposition.model.dim

    @property
    def generic_orbit_dim(self) -> int:
        """The orbit's dimension for almost every state, Σ size·min(size, multiplicity)."""
        return sum(count * block.size * min(block) for block, count in self.block_counts.items())

    @property
    def method(self) -> str:
        """The name of the method that found the blocks."""
        return self._decomposition.method

    @property
    def floats(self) -> FloatRecord:
        """How floats in the input were read: the rule, and what it changed."""
        return self._decomposition.model.floats

    @cached_property
    def _labels(self) -> dict[int, Sequence[Label]]:
        """By weight, once they are found."""
        return {}

    def labels(self, weight: int = 1) -> Sequence[Label]:
        """Exact quantum numbers, from the symmetries that `er.symmetries` finds.

        Args:
            weight: As for `er.symmetries`. The total spin of fermions needs 2.

        Returns:
            For each block in order, a dict such as {"S": 1, "k/π": Fraction(1, 2), "R": -1}. Where the copies
            of a block differ in a quantum number, its entry is the ascending tuple of their values.

        Raises:
            LimitError: The space is too large.

        Examples:
            >>> er.decompose(er.models.xxz(3)).labels()[0]
            {'Sz': (Fraction(-1, 2), Fraction(1, 2)), 'R': 1, 'ΠX': (-1, 1)}
        """
        weight = whole_number(weight, "weight", 1)
        if weight not in self._labels:
            self._labels[weight] = block_labels(self._decomposition, weight)
        found = self._labels[weight]
        return [dict(label) for label in found] if isinstance(found, list) else found

    def legend(self, weight: int = 1) -> dict[str, str]:
        """What the headings of `labels` stand for.

        Args:
            weight: As for `er.symmetries`.

        Returns:
            A phrase for each heading, and for each factor of one. An operator that is written out has none.
        """
        return block_legend(self._decomposition, self.labels(weight)[0], weight)

    @property
    def answer(self) -> str:
        """How the space splits, in words."""
        counts = self._decomposition.counts
        space = counted(self.ambient_dim, "state")
        with_copies = sum(copies * count for (_, copies), count in counts)
        if with_copies == 1:
            return f"no splitting: one block of {space}"
        size = count_text(max(size for (size, _), _ in counts))
        if self.centre_dim == 1:
            return f"{space} split into {count_text(with_copies)} copies of one block, of size {size}"
        blocks = counted(self.centre_dim, "block")
        if with_copies > self.centre_dim:
            blocks += f" ({count_text(with_copies)} with their copies)"
        return f"{space} split into {blocks}, the largest of size {size}"

    def _posed(self, states: Sequence[Any], floats: str | None) -> Problem:
        """The states, in the scaled basis that the blocks were found in."""
        return pose(self._decomposition.model, states, floats, keep_basis=True)

    def ranks(self, *states: Any, state: Any = None, floats: str | None = None) -> list[int]:
        """How many copies of each block the orbit of some states holds (Theorem 4.7).

        Args:
            *states: The initial states. The default is the model's own.
            state: One initial state, by name.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            One number for each block, in order.

        Raises:
            InputError: There is no state, or one cannot be read.
            LimitError: The job is past a limit on memory or time.

        Examples:
            >>> er.decompose(er.models.collective_rotation(4)).ranks("1000")
            [1, 1, 0]
        """
        problem = self._posed(given_states(states, state), floats)
        warn_if_rounded(problem.floats, "the ranks")
        return self._decomposition.ranks(problem)

    def _orbit_dim(self, ranks: Sequence[int]) -> int:
        return sum(block.size * rank for block, rank in zip(self.blocks, ranks))

    def orbit_dim(self, *states: Any, state: Any = None, floats: str | None = None) -> int:
        """The dimension of an orbit, from the blocks.

        Args:
            *states: The initial states. The default is the model's own.
            state: One initial state, by name.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            Σ size·rank, with the `ranks` of these states.

        Raises:
            InputError: There is no state, or one cannot be read.
            LimitError: The job is past a limit on memory or time.
        """
        return self._orbit_dim(self.ranks(*states, state=state, floats=floats))

    def perturb(
        self, state: Any, perturbation: Any, strength: Any = None, *, floats: str | None = None
    ) -> Perturbation:
        """What adding strength·perturbation to a state does to its orbit.

        Both vectors are taken as given, with "+" as (1, 1).

        Args:
            state: The state.
            perturbation: Another state.
            strength: An exact number. Without it, the answer holds for all that are small enough and not 0.
            floats: The rule for floats in these arguments. The default is the model's.

        Returns:
            The dimensions before and after, and the change in each block.

        Raises:
            InputError: A state or the strength cannot be read.

        Examples:
            >>> er.decompose(er.models.collective_rotation(4)).perturb("0000", "1000")
            Perturbation(dim_before=5, dim_after=8, rank_changes=[0, 1, 0])
        """
        model = self._decomposition.model
        first = self._posed([state], floats)
        second = self._posed([perturbation], floats)
        start = radical_vector(first.single_given())
        push = radical_vector(second.single_given())

        def ranks_of(*states: Any) -> list[int]:
            return self._decomposition.ranks(self._posed(states, floats))

        def ranks_at(factor: Any) -> list[int]:
            moved = start + push * factor
            if moved.is_zero:
                return [0] * self.centre_dim
            return ranks_of(vector_state(model.dim, np.arange(model.dim), moved))

        before = ranks_at(0)
        record = first.floats + second.floats
        if strength is None:
            # No strength can give more copies than a block has room for, or than both states give together.
            together = ranks_of(state, perturbation)
            ceilings = [min(*block, rank) for block, rank in zip(self.blocks, together)]
            after = _generic_ranks(before, ceilings, ranks_at)
        else:
            reader = model._reader(floats)
            reader.where = "the strength"
            after = ranks_at(read_number(strength, reader))
            # In a sum of two vectors, the size of each matters.
            sized = (doubt._replace(is_scale=doubt.is_scale and doubt.is_in_term) for doubt in record.doubts)
            record = replace(record, doubts=tuple(sized)) + reader.record
        warn_if_rounded(record, "the ranks")
        changes = [new - old for old, new in zip(before, after)]
        return Perturbation(self._orbit_dim(before), self._orbit_dim(after), changes)

    @cached_property
    def _spaces(self) -> BlockSpaces:
        return BlockSpaces(self._decomposition)

    def _closures(self) -> list[Closure]:
        """For each family, the subspace that all copies of its blocks fill."""
        return [self._spaces.closure(family) for family in self._decomposition.separation[1]]

    @property
    def families(self) -> list[list[int]]:
        """The blocks' indices, grouped where they are conjugate over the model's field.

        Only a whole family can be split off without new irrational numbers.
        """
        return self._decomposition.indices_by_family()

    def projectors(self) -> list[Shown] | list[PauliSum]:
        """For each family, the exact orthogonal projector onto it; Pauli sums for a pure Pauli model.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        pauli_sums = self._decomposition.pauli_projectors()
        if pauli_sums is not None:
            return pauli_sums
        require_dense(self.ambient_dim * len(self.families), self.ambient_dim, "the projectors")
        metric = self._decomposition.model._scaled.metric
        projectors = []
        for closure in self._closures():
            kets = closure.basis().to_dense()
            bras = kets.scaled_rows(metric.weights).adjoint()
            projectors.append(metric.show_dense(kets @ (bras @ kets).inverse() @ bras))
        return projectors

    def block_diagonal(self) -> BlockForm:
        """The exact block-diagonal form over the model's field, with one diagonal block for each family.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        closures = self._closures()
        model = self._decomposition.model
        change = hstack([closure.basis().to_dense() for closure in closures])
        # Each column is divided by the root of its leading weight, and the terms must follow.
        new_metric = ListedMetric(model._scaled.metric.leading_weights(change))
        terms = {}
        for name, matrix in zip(model.generators, self._spaces.maps):
            restricted = [SparseMatrix.from_dense(closure.restrict(matrix)) for closure in closures]
            terms[name] = new_metric.show_dense(direct_sum(restricted).to_dense())
        sizes = [closure.dim for closure in closures]
        return BlockForm(model._scaled.metric.show_vectors(change), terms, sizes)

    def irreducible_subspace(self, block: int) -> Shown:
        """One copy of a block: a subspace that is invariant, and holds no smaller one.

        Args:
            block: The block's index in `blocks`.

        Returns:
            Exact columns that span it, over a larger field where that is needed.

        Raises:
            InputError: There is no such block.
            LimitError: The subspace, or its field, is too large.
        """
        if whole_number(block, "block") >= self.centre_dim:
            raise InputError(
                f"there is no block {block}: they are numbered 0 to {count_text(self.centre_dim - 1)}"
            )
        return self._decomposition.model._scaled.metric.show_vectors(self._spaces.irreducible(block))

    def unitary(self) -> Array:
        """A floating U such that U H U† is ⊕ kron(H_k, identity(j_k)), in the blocks' order.

        Raises:
            LimitError: The result does not fit within the memory limit.
        """
        return block_unitary(self._spaces)

    def certificate(self, *states: Any, state: Any = None, floats: str | None = None) -> Certificate:
        """A proof of the blocks, and so of the dimensions of the algebra and the commutant.

        Args:
            *states: If any are given, it proves their `ranks` in the blocks and their `orbit_dim` instead.
            state: One initial state, by name.
            floats: The rule for amplitudes that are floats.

        Returns:
            A certificate of the kind "blocks", or "ranks".

        Raises:
            LimitError: If the proof needs too much memory, or a field with too few split primes.

        Examples:
            >>> er.decompose(er.models.ising(2)).certificate("00").to_dict()["claim"]
            {'dim': 3, 'ranks': [[2, 1, 1, 1], [1, 1, 1, 1], [1, 1, 0, 1]]}
        """
        states = given_states(states, state)
        if not states:
            return blocks_certificate(self._decomposition)
        return ranks_certificate(self._decomposition, self._posed(states, floats))

    @property
    def _subject(self) -> Subject:
        return self._decomposition.model

    def _figures(self) -> dict[str, Any]:
        figures = self._attributes("blocks") if self.centre_dim <= _LISTED_BLOCKS else {}
        # A block cannot be a key in JSON.
        counts = [{**block._asdict(), "count": count} for block, count in self.block_counts.items()]
        figures["block_counts"] = counts
        figures |= self._attributes("centre_dim", "algebra_dim", "commutant_dim", "generic_orbit_dim")
        figures |= self._attributes("ambient_dim", "method", "floats")
        return figures | self._findings.summary()

    def _blocks_row(self) -> str:
        """A line for each shape."""
        counts = self._decomposition.counts
        lines = []
        for (size, multiplicity), count in counts[:_PRINTED_SHAPES]:
            line = f"size {count_text(size)}, multiplicity {count_text(multiplicity)}"
            if count > 1:
                line += f"  × {count_text(count)}"
            lines.append(line)
        if len(counts) > len(lines):
            lines.append(f"... {len(counts)} shapes in all")
        return "\n".join(lines)

    def _figure_rows(self) -> dict[str, str]:
        rows = {"blocks": self._blocks_row()} | block_rows(self._decomposition, self.labels)
        for key, text in super()._figure_rows().items():
            if key not in ("blocks", "block_counts"):
                rows[key] = text
        return rows

    def _formula(self) -> str:
        counts = self._decomposition.counts
        summands = []
        for (size, multiplicity), count in counts[:_TYPESET_SHAPES]:
            summand = rf"(M_{{{latex_count(size)}}} \otimes 1_{{{latex_count(multiplicity)}}})"
            if count > 1:
                summand += rf"^{{\oplus {latex_count(count)}}}"
            summands.append(summand)
        if len(counts) > len(summands):
            summands.append(r"\cdots")
        return r"\mathcal{A} \cong " + r" \oplus ".join(summands)


def decompose(
    model: Any,
    *,
    method: str = "auto",
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[ReadingWithFloats],
) -> Structure:
    """Split a model into its irreducible blocks over ℂ.

    Args:
        model: A `Model`, text, one operator, or a list or a dict of terms.
        method: "auto" chooses. "pauli" is for pure Pauli models, and "spin" for qubits that are all
            interchangeable. "sectors" takes any model, and first splits its space by symmetries. "blocks"
            does not split it.
        progress: True for a progress bar, or a function of (stage, done, total).
        executor: A `concurrent.futures` executor for the independent parts of the job.
        **reading: How to read a model that is given as text or operators, such as `sites=`. With `at=`,
            some parameters are fixed first.

    Returns:
        The proved size and multiplicity of each block. Subspaces are found when they are asked for.

    Raises:
        InputError: The method is unknown, or does not apply to this model.
        LimitError: The job is past a limit on memory or time.

    Warns:
        RoundingWarning: The input holds long decimals, whose rounding may have decided the answer.

    Examples:
        >>> [tuple(block) for block in er.decompose(er.models.collective_rotation(4)).blocks]
        [(5, 1), (3, 3), (1, 2)]
    """
    model = as_model(small_if_reduced(model), reading)
    model._require_finite("er.decompose")
    with job(progress, executor):
        decomposition = find_blocks(model, method)
        return Structure(decomposition, search_blocks(model, decomposition.algebra_dim))
