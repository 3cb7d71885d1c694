"""The steady operators of a system that only decays are those on its dark space that commute with H.

Let H keep a height h, and each jump A lower it by its own δ > 0. Then ⟨h⟩ falls at the rate Σ γ·δ·⟨A†A⟩, so
every jump kills a steady state. That state then commutes with H, and so lies on the *dark space*: the largest
subspace that H preserves and that the jumps kill. The steady states span the kernel of a Lindbladian.
"""

import itertools
from typing import Any

from ..document import of_length, require
from ..field import Entries, accumulate
from ..lemmas.ranks import rule_of, vector_of
from ..lemmas.spaces import space_dim
from ..problem import read_rows
from .generators import Action
from .problem import OpenProblem, Sum
from .strings import Spelling


def _matrices(problem: OpenProblem, operators: list[Sum], size: int) -> list[Entries]:
    """Each on all basis states, of which there must be `size`. A state |j⟩ is held as the unit |j⟩⟨0|."""
    count = 1
    for levels in problem.levels:
        count = min(count * levels, size + 1)
    require(count == size, "there is not a height for each basis state")
    problem.budget.hold(size, 150 + 8 * len(problem.levels))
    units = itertools.product(*(range(0, levels**2, levels) for levels in problem.levels))
    kets, spelling = {unit: position for position, unit in enumerate(units)}, Spelling(problem, "units", [])
    matrices = []
    for terms in operators:
        from_left = {tuple((site, (local, -1)) for site, local in key): value for key, value in terms.items()}
        matrices.append(Action(spelling, from_left).matrix(kets))
    return matrices


def _bright_dim(problem: OpenProblem, witness: Any, energy: Entries, jumps: list[Entries], size: int) -> int:
    """That of the closure of the jumps' rows under Hᵀ. These are the equations of the dark space."""
    field, starts = problem.field, []
    for jump in jumps:
        field.budget.spend(size * len(jump))
        for row in sorted({row for row, _ in jump}):
            starts.append(vector_of(field, {k: value for (j, k), value in jump.items() if j == row}, size))
    require(starts, "no jump acts, so nothing decays")
    of_length(witness["partition"], "the partition of the dark space's equations", size)
    transposed = {(column, row): value for (row, column), value in energy.items()}
    return space_dim(field, witness, [rule_of(field, transposed, size)], starts)


def commutator_on_dark_space(problem: OpenProblem, witness: dict[str, Any], unknowns: int) -> Entries:
    """A multiple of R ↦ hR − Rh on the `unknowns` entries of R, by rows, where h is H on the dark space."""
    field, heights, pivots = problem.field, witness["heights"], witness["pivots"]
    hamiltonian, keys, rates = problem.at_the_point()
    signs = {key: field.sign(rates[key]) for key in dict.fromkeys(keys) if key in rates}
    operators = [hamiltonian, problem.adjoint(hamiltonian), *(dict(key) for key in signs if signs[key])]
    energy, adjoint, *jumps = _matrices(problem, operators, len(heights))
    require(energy == adjoint and -1 not in signs.values(), "the system is no Lindbladian at the point")
    falls = [{heights[column] - heights[row] for row, column in matrix} for matrix in (energy, *jumps)]
    decays = falls[0] <= {0} and all(len(fall) <= 1 and min(fall, default=1) > 0 for fall in falls[1:])
    require(decays, "H changes the height, or a jump does not lower it by one amount")

    # The basis is a multiple of the identity at its pivots, so it is independent, and h can be read there.
    dim, scale = len(pivots), witness["basis"]["denominator"]
    basis: Entries = {}
    for k, vector in enumerate(read_rows(field, witness["basis"], len(heights), "the dark basis")):
        basis.update(((state, k), value) for state, value in vector.items())
    number = {pivot: k for k, pivot in enumerate(pivots)}
    image = problem.times(energy, basis)
    at_pivots, small = (
        {(number[state], k): value for (state, k), value in matrix.items() if state in number}
        for matrix in (basis, image)
    )
    is_echelon = len(witness["basis"]["rows"]) == dim and at_pivots == {
        (k, k): field.of(scale) for k in range(dim)
    }
    is_kept = problem.times(basis, small) == {at: field.scale(value, scale) for at, value in image.items()}
    is_dark = not any(problem.times(jump, basis) for jump in jumps)
    require(is_echelon and is_kept and is_dark, "the dark basis is not independent, invariant and dark")
    bright = _bright_dim(problem, witness["equations"], energy, jumps, len(heights))
    require(dim + bright == len(heights), "the dark basis does not span the dark space")

    require(unknowns == dim**2, "the order does not have an item for each operator on the dark space")
    commutator: Entries = {}
    for (row, column), value in small.items():
        for k in range(dim):
            accumulate(field, commutator, (row * dim + k, column * dim + k), value)
            accumulate(field, commutator, (k * dim + column, k * dim + row), field.scale(value, -1))
    return commutator
