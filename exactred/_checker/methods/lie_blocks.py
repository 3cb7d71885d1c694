"""A Lie algebra that holds su(q) on every block: a member with distinct gaps, and the generators' traces."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

from ..budget import INTEGER_BYTES
from ..document import ROWS, in_range, integers, list_of, of_length, record, require
from ..field import Entries, Scalar
from ..lemmas.gaps import has_distinct_gaps
from ..lemmas.norton import Simple
from ..lemmas.operator_maps import is_start
from ..lemmas.ranks import Matrix, Vector, passes_rank_test
from ..lemmas.residues import Residues
from ..problem import Method, Problem, read_matrix, read_rows
from .modules import MODULES_KEYS, proved_modules


def _module_traces(ring: Residues, modules: Sequence[Simple], generator: int) -> Vector:
    """A generator's trace on each simple module."""
    matrices = [module.generators[generator] for module in modules]
    return [sum(row[k] for k, row in enumerate(matrix)) % ring.prime for matrix in matrices]


def _packed_identity(problem: Problem, size: int, bits: int) -> Vector:
    """The identity's columns, as the digits of one vector. Digits below half the base never mix."""
    degree = problem.field.degree
    problem.budget.hold(3 * size * degree, INTEGER_BYTES, size * bits)
    return [0 if k % degree else 1 << bits * (k // degree) for k in range(size * degree)]


def _traces(problem: Problem, matrices: list[Entries], separator: Matrix, count: int) -> list[list[Scalar]]:
    """For each generator H, tr(H·Zʲ) for j below `count`, where Z is the separator times its denominator."""
    field, size = problem.field, len(separator.rows) // problem.field.degree
    maps = [Matrix.of(field, each, size) for each in matrices]
    bits = max(each.norm for each in maps).bit_length() + (count - 1) * separator.norm.bit_length() + 2
    power, half = _packed_identity(problem, size, bits), 1 << bits - 1
    problem.budget.compute(4 * size * (1 + count * len(maps) * field.degree), size * bits)
    halves = sum(half << bits * k for k in range(size))
    traces: list[list[Scalar]] = [[] for _ in maps]
    for exponent in range(count):
        power = separator(power) if exponent else power
        for own, each in zip(traces, maps):
            rows = enumerate(each(power))
            diagonal = [
                ((row + halves) >> bits * (k // field.degree) & 2 * half - 1) - half for k, row in rows
            ]
            whole = tuple(sum(diagonal[j :: field.degree]) for j in range(field.degree))
            own.append(field.scale(whole, field.fraction((1, each.denominator))))
    return traces


def _require_central(problem: Problem, separator: Matrix, others: list[Entries], size: int) -> None:
    for other in (Matrix.of(problem.field, each, size) for each in others):
        identity = _packed_identity(problem, size, (separator.norm * other.norm).bit_length() + 2)
        commutes = separator(other(identity)) == other(separator(identity))
        require(commutes, "the separator does not commute with the generators and the symmetries")


def _phases(problem: Problem, witness: dict[str, Any], traces: list[list[Scalar]], starts: list[bool]) -> int:
    """The rank of the traces of those generators that are starts."""
    field, count = problem.field, len(traces)
    leading = [in_range(each, "a leading generator", count) for each in witness["leading"]]
    vectors = [
        [x for value in traces[k] for x in field.times_denominator(value, denominator)]
        for k, denominator in ((k, field.denominator(traces[k])) for k in leading)
    ]
    are_independent = passes_rank_test(field, vectors, witness["modular"]["prime"])
    require(all(starts[k] for k in leading) and are_independent, "the leading traces are not independent")
    rows = of_length(
        read_rows(field, witness["traces"], len(leading), "the traces"), "the list of traces", count
    )
    for own, row, moves in zip(traces, rows, starts):
        for j, value in enumerate(own if moves else ()):
            terms = (field.multiply(weight, traces[leading[k]][j]) for k, weight in row.items())
            total, due = (
                reduce(field.add, terms, field.zero),
                field.scale(value, witness["traces"]["denominator"]),
            )
            require(total == due, "a generator's traces are not the stated combination")
    return len(leading)


def blocks_dim(problem: Problem, witness: dict[str, Any]) -> dict[str, Any]:
    found, field = proved_modules(problem, witness), problem.field
    ring, size = Residues(witness["modular"]["prime"], problem.budget), found.size
    for modules, nest in zip(
        found.simples, of_length(witness["members"], "the list of members", field.degree)
    ):
        require(len(nest) % 2, "a member has an even number of forms")
        forms = [ring.read(form, "a member's form", len(found.matrices)) for form in nest]
        matrices = [ring.nested(forms, each.generators) for each in modules if each.dim > each.degree]
        require(has_distinct_gaps(ring, matrices), "the member's gaps are not distinct")

    starts = [is_start(problem, each) for each in problem.generators]
    simple = sum(number * (block_size**2 - 1) for (block_size, _), number in found.blocks.items())
    if "separator" not in witness:
        for modules in found.simples:
            rows = [_module_traces(ring, modules, k) for k, moves in enumerate(starts) if moves]
            require(ring.rank(rows) == len(rows), "the traces on the modules are not independent")
        return {"dim": simple + sum(starts)}

    # A central element with as many eigenvalues as there are blocks spans the centre with its powers.
    separator = Matrix.of(field, read_matrix(field, witness["separator"], size, "the separator"), size)
    _require_central(problem, separator, found.matrices + found.symmetries, size)
    count = sum(found.blocks.values())
    powers = [[0 if k % field.degree else entry for entry in witness["probe"] for k in range(field.degree)]]
    require(len(witness["probe"]) == size, "the probe is not a vector of the module")
    while len(powers) < count:
        powers.append([entry % ring.prime for entry in separator(powers[-1])])
    require(passes_rank_test(field, powers, ring.prime), "the separator does not tell the blocks apart")

    traces = _traces(problem, found.matrices, separator, count)
    return {"dim": simple + _phases(problem, witness, traces, starts)}


BLOCKS = Method(
    record(
        members=list_of(list_of(integers)),
        separator=ROWS,
        probe=integers,
        leading=integers,
        traces=ROWS,
        together="separator probe leading traces",
        **MODULES_KEYS,
    ),
    blocks_dim,
)
