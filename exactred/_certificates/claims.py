"""A certificate for each kind of claim about a closed model.

Each function gathers the three sections: the problem from `problems`, the claim's figures, and the witness
that the search has kept. A state that is an eigenstate is named by its level, and needs a witness of its own,
which goes under the key `eigenstates`.
"""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import Any

from .._base.errors import InputError
from .._checker.main import check
from .._checker.sites.uncut import TOO_NEAR
from .._float_rules.float_record import FloatRecord
from .._methods.blocks.block_decomposition import BlockDecomposition
from .._methods.blocks.block_methods import ranks_witness
from .._methods.lie.lie_spaces import EntriesWitness, LieWitness, StringsWitness, SumsWitness
from .._methods.orbits.orbit_spaces import Space
from .._methods.problem import Problem
from .._methods.spectra.cyclic_spans import Point, sum_witness
from .._methods.spectra.cyclic_subspaces import Cyclic
from .._methods.spectra.energy_levels import EnergyLevel
from .._methods.spectra.orbit_levels import OrbitLevel
from .._methods.spectra.snapshot_ranks import Snapshots
from .._methods.spectra.spin_levels import SpinLevel
from .._methods.witnesses import (
    BlocksWitness,
    ClosureWitness,
    GramianWitness,
    OrbitWitness,
    PauliWitness,
    StabilizerWitness,
)
from .._model.model import Model
from .._model.states import ExpectationState
from .certificate import Certificate
from .encoding import NeedsVersion2, NeedsVersion3, encode_document
from .problems import (
    expectations_entry,
    level_entry,
    point_entry,
    problem_entry,
    stabilizer_entry,
    state_entries,
    state_entry,
)
from .witness_entries import witness_entry


def _certify(
    kind: str, claim: dict[str, Any], problem: dict[str, Any], witness: object, **more: Any
) -> Certificate:
    """`more` has further keys of the witness."""
    # These methods work on the strings' bits alone, and never multiply out a Y.
    over_gf2 = isinstance(witness, PauliWitness | StabilizerWitness)
    entry = witness_entry(witness) | more
    content = encode_document(kind, claim, problem, entry, needs_phases=not over_gf2)
    # An orbit is clear of a working cut-off. Other witnesses rest on a larger space, which need not be.
    if "cutoff" in problem and kind != "orbit" and check(content).message == TOO_NEAR:
        raise InputError(
            "this certificate needs a finite space, as the orbit is finite only by interference. Give the"
            ' bosons a cut-off, as in sites="boson-20", or certify the orbit itself.'
        )
    return Certificate(content)


def states_and_levels(problem: Problem) -> tuple[list[Any], dict[str, Any]]:
    """The entries of the states, and the witness's key `eigenstates` if any of them is one."""
    entries: list[Any] = []
    levels = []
    for state in problem.given:
        if isinstance(state, EnergyLevel) and state.belongs_to(problem.model):
            entries.append(level_entry(state, problem.model))
            levels.append(witness_entry(state.witness()))
        else:
            entries += state_entries(state, problem.model)
    return entries, {"eigenstates": levels} if levels else {}


def orbit_certificate(problem: Problem, dim: int, witness: OrbitWitness) -> Certificate:
    """The orbit's dimension. The form of the states depends on the method of proof."""
    first = problem.states[0]
    levels: dict[str, Any] = {}
    if isinstance(witness, StabilizerWitness):
        states = [stabilizer_entry(first)]
    elif isinstance(witness, GramianWitness):
        if isinstance(first, ExpectationState):
            states = [expectations_entry(first, witness.strings)]
        else:
            states = [state_entry(first)]
    else:
        states, levels = states_and_levels(problem)
    entry = problem_entry(problem.model, problem.floats, states=states)
    return _certify("orbit", {"dim": dim}, entry, witness, **levels)


def algebra_certificate(model: Model, dim: int, witness: ClosureWitness | BlocksWitness) -> Certificate:
    """The dimension of the algebra that the terms generate."""
    return _certify("algebra", {"dim": dim}, problem_entry(model, model.floats), witness)


def blocks_certificate(decomposition: BlockDecomposition) -> Certificate:
    """The size and the multiplicity of each block."""
    blocks = [[*shape, count] for shape, count in decomposition.counts]
    claim = {"dim": decomposition.algebra_dim, "commutant": decomposition.commutant_dim, "blocks": blocks}
    return _certify(
        "blocks",
        claim,
        problem_entry(decomposition.model, decomposition.model.floats),
        decomposition.witness(),
    )


def ranks_certificate(decomposition: BlockDecomposition, problem: Problem) -> Certificate:
    """How many copies of each block the orbit of the states holds."""
    witness = ranks_witness(decomposition, problem)
    # The ranks come block by block, in the order of the shapes (size, multiplicity).
    ranks = iter(decomposition.ranks(problem))
    rows = []
    for shape, count in decomposition.counts:
        blocks_by_rank = Counter(itertools.islice(ranks, count))
        for rank in sorted(blocks_by_rank, reverse=True):
            rows.append([*shape, rank, blocks_by_rank[rank]])
    claim = {"dim": sum(size * rank * count for size, _, rank, count in rows), "ranks": rows}
    more: dict[str, Any]
    if isinstance(witness, StabilizerWitness):
        states = [stabilizer_entry(problem.states[0])]
        more = {"method": NeedsVersion2("stabilizer")}
    else:
        states, more = states_and_levels(problem)
    return _certify(
        "ranks", claim, problem_entry(decomposition.model, problem.floats, states=states), witness, **more
    )


def sum_certificate(space: Space, points: Sequence[Point], dim: int, floats: FloatRecord) -> Certificate:
    """The dimension of the sum of the cyclic subspaces at these points."""
    model = space.problem.model
    states, levels = states_and_levels(space.problem)
    coefficients = [point_entry(point, model) for point in points]
    entry = problem_entry(model, floats, states=states, points=coefficients)
    return _certify("sum", {"dim": dim}, entry, sum_witness(space, points, dim), **levels)


def level_certificate(level: EnergyLevel) -> Certificate:
    """The position and the multiplicity of an energy. The problem itself is the claim."""
    model = level.model
    problem = problem_entry(model, model.floats + level.floats, states=[level_entry(level, model)])
    if isinstance(level, SpinLevel):
        witness = {"method": NeedsVersion3("total spin"), **witness_entry(level.spin_witness())}
    else:
        witness = {"method": "inertia", "eigenstates": [witness_entry(level.witness())]}
    return Certificate(encode_document("level", {}, problem, witness, needs_phases=True))


def energy_certificate(level: OrbitLevel, problem: Problem, dim: int) -> Certificate:
    """The dimension of the problem's orbit, and a level's energy, position and multiplicity within it."""
    witness = level.chains_witness()
    states, levels = states_and_levels(problem)
    entry = problem_entry(problem.model, level.floats, states=states, at=point_entry(level.at, problem.model))
    claim = {
        "dim": dim,
        "level": level.level,
        "multiplicity": level.multiplicity,
        "interval": witness.interval,
        "polynomial": witness.polynomial,
    }
    return _certify("energy", claim, entry, witness, **levels)


def cyclic_certificate(cyclic: Cyclic, floats: FloatRecord) -> Certificate:
    """The dimension of the cyclic subspace at one point."""
    problem = cyclic.space.problem
    states, levels = states_and_levels(problem)
    entry = problem_entry(problem.model, floats, states=states, at=point_entry(cyclic.point, problem.model))
    return _certify("cyclic", {"dim": cyclic.dim}, entry, cyclic.witness(), **levels)


def step_certificate(snapshots: Snapshots, floats: FloatRecord) -> Certificate:
    """That dimension, and the rank of snapshots at a uniform step."""
    cyclic = snapshots.cyclic
    phases = snapshots.witness()  # None unless the step is a multiple of π, when two phases can be equal
    states, levels = states_and_levels(cyclic.space.problem)
    step = {"plain": snapshots.step.plain, "pi": snapshots.step.pi_multiple, "snapshots": snapshots.count}
    at = point_entry(cyclic.point, cyclic.space.problem.model)
    entry = problem_entry(cyclic.space.problem.model, floats, states=states, at=at, step=step)
    more = ({} if phases is None else witness_entry(phases)) | levels
    return _certify("step", {"dim": cyclic.dim, "rank": snapshots.rank}, entry, cyclic.witness(), **more)


def lie_certificate(model: Model, dim: int, witness: LieWitness) -> Certificate:
    """The dimension of the Lie algebra, but not its type."""
    is_real = isinstance(witness, StringsWitness | SumsWitness)  # these methods need no i
    problem = problem_entry(model, model.floats)
    entry = witness_entry(witness)
    if isinstance(witness, EntriesWitness):
        entry["frame"]["coordinates"] = NeedsVersion3("entries")
    elif entry.get("frame") and not model.is_pauli:
        entry["frame"] = NeedsVersion3(entry["frame"])
    return Certificate(encode_document("lie", {"dim": dim}, problem, entry, needs_phases=not is_real))
