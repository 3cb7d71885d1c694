"""Blocks sector by sector: some are irreducible by their seeds, the rest have simple modules and links."""

from bisect import bisect
from collections import Counter
from typing import Any, NamedTuple

from ..document import ROWS, in_range, integer, integers, list_of, of_length, record, require, text
from ..field import Field
from ..lemmas.blocks import block_facts
from ..lemmas.graded import MODULAR, require_filled
from ..lemmas.norton import ELEMENT, MODULE_LIST, SIMPLE_MODULES, Simple, marks, true_modules
from ..lemmas.pieces import Rows
from ..lemmas.ranks import Matrix, intertwines, modulo, vector_of
from ..lemmas.seeds import require_lone_blocks
from ..lemmas.spans import read_prime, read_roots
from ..lemmas.split import SPLIT, Split, are_rational
from ..problem import Method, Problem, read_rows

_ROOT = record(
    root=integer,
    forms=list_of(integers),
    probe=ELEMENT,
    rest=list_of(record(modules=MODULE_LIST, commutant=SIMPLE_MODULES, optional="commutant")),
    optional="probe",
)
SECTORS_KEYS: dict[str, Any] = {
    "method": text,
    "split": SPLIT,
    "seeds": integers,
    "generated": MODULAR,
    "rest": list_of(
        record(sector=integer, symmetries=list_of(ROWS), links=list_of(record(target=integer, matrix=ROWS)))
    ),
    "modular": record(prime=integer, roots=list_of(_ROOT)),
}

Class = list[tuple[int, Simple]]  # isomorphic simple modules, each with its sector


class _Sector(NamedTuple):
    """One of the rest, with exact maps that commute with its generators. Links lead to earlier sectors."""

    number: int
    size: int
    matrices: list[Matrix]
    symmetries: list[Matrix]
    links: list[Matrix]


class ProvedSectors(NamedTuple):
    """The sectors that are blocks of their own, and for each root of the prime the classes in the rest."""

    split: Split
    seeded: list[int]
    prime: int
    classes: dict[int, list[Class]]

    def shape(self, members: Class) -> tuple[int, int]:
        """The size and the multiplicity of a class's blocks. It has as many as its degree."""
        first = members[0][1]
        return first.dim // first.degree, sum(self.split.copies[s] * len(each.seeds) for s, each in members)


def _require_generated(field: Field, split: Split, seeds: dict[int, int], witness: dict[str, Any]) -> None:
    """Each seed generates its sector if their sum generates all, given a map that tells the sectors apart."""
    require(("generated" in witness) == bool(seeds), "the seeds and what they generate must come together")
    if seeds:
        owners = [(sector, c) for sector in seeds for c in split.runs[sector]]
        numbers = {(k, k): field.of(sector) for k, (sector, _) in enumerate(owners) if sector}
        start = {k: field.one for k, (sector, c) in enumerate(owners) if c == seeds[sector]}
        maps = [split.on_sectors(matrix, list(seeds)) for matrix in split.matrices]
        maps.append(Matrix.of(field, numbers, len(owners)))
        require_filled(field, witness["generated"], maps, [vector_of(field, start, len(owners))])


def _numerators(field: Field, entry: dict[str, Any], height: int, width: int, what: str) -> Rows:
    """The rows of a matrix of the file, times its denominator. Over ℚ they need no converting."""
    rows = of_length(entry["rows"], what, height)
    if field.degree == 1 and entry["denominator"] > 0 and are_rational(rows, width):
        return [row.items() for row in rows]
    rows = read_rows(field, entry, width, what)
    entries = {(r, c): value for r, row in enumerate(rows) for c, value in row.items()}
    return Matrix.of(field, entries, height).rows


def _read_rest(field: Field, split: Split, entries: list[dict[str, Any]]) -> list[_Sector]:
    rest: list[_Sector] = []
    for entry in entries:
        size = len(split.runs[entry["sector"]])
        maps = [split.on_sectors(matrix, [entry["sector"]]) for matrix in split.matrices]
        sector = _Sector(entry["sector"], size, maps, [], [])
        arrows = []  # each with the sector that it leads to
        for written in entry["symmetries"]:
            rows = _numerators(field, written, size, size, "a symmetry")
            sector.symmetries.append(Matrix.in_lowest_terms(rows, written["denominator"], field.budget))
            arrows.append((sector.symmetries[-1], sector))
        for link in entry["links"]:
            target = rest[in_range(link["target"], "a link's target", len(rest))]
            rows = _numerators(field, link["matrix"], target.size, size, "a link")
            sector.links.append(Matrix(rows, 1, field.budget))
            arrows.append((sector.links[-1], target))
        for arrow, target in arrows:
            commutes = all(intertwines(arrow, *pair, field.budget) for pair in zip(maps, target.matrices))
            require(commutes, "a sector's symmetry or link does not commute with a generator")
        rest.append(sector)
    return rest


def _classes(field: Field, rest: list[_Sector], proof: dict[str, Any], prime: int, root: int) -> list[Class]:
    """Modules with different marks differ. One whose mark is not new must survive a link, and so recurs."""
    found, probe = list[tuple[int, Simple, bool]](), proof.get("probe", [])
    require(bool(probe) == bool(rest), "the probe and the rest of the sectors must come together")
    for sector, entry in zip(rest, of_length(proof["rest"], "the list of the sectors' modules", len(rest))):
        links = [modulo(field, matrix, prime, root) for matrix in sector.links]
        own = entry | {"algebra": {"modules": entry["modules"], "probe": probe}}
        for module in true_modules(field, own, sector.matrices, sector.symmetries, prime, root):
            recurs = any(x % prime for link in links for x in link(module.seeds[0]))
            found.append((sector.number, module, recurs))
    classes: dict[tuple[int, int], Class] = {}
    for (number, module, recurs), mark in zip(
        found, marks(probe, [each for _, each, _ in found], prime, field.budget)
    ):
        require(
            recurs or mark not in classes, "two sectors' modules are shown neither to differ nor to be equal"
        )
        classes.setdefault(mark, []).append((number, module))
    return list(classes.values())


def proved_sectors(problem: Problem, witness: dict[str, Any]) -> ProvedSectors:
    field, split = problem.field, Split(problem, witness["split"])
    stops = [run.stop for run in split.runs]
    seeds = {bisect(stops, in_range(seed, "a sector's seed", split.size)): seed for seed in witness["seeds"]}
    named = [*seeds, *(each["sector"] for each in witness["rest"])]
    is_complete = len(seeds) == len(witness["seeds"]) and sorted(named) == list(range(len(stops)))
    require(is_complete, "each sector must have one seed, or be listed once among the rest")
    _require_generated(field, split, seeds, witness)
    rest, prime, proofs = (
        _read_rest(field, split, witness["rest"]),
        read_prime(witness["modular"]["prime"]),
        witness["modular"]["roots"],
    )
    proved = ProvedSectors(split, list(seeds), prime, {})
    # The polynomial may be reducible, so every one of its roots modulo the prime is checked.
    for proof, root in zip(
        proofs, read_roots(field.polynomial, [each["root"] for each in proofs], prime, field.budget)
    ):
        for form in proof["forms"]:
            of_length(form, "a form of the seeds' probe", len(split.matrices) + 1)
        if seeds:
            maps = [modulo(field, matrix, prime, root) for matrix in split.matrices]
            require_lone_blocks(maps, split.runs, seeds, proof["forms"], prime, field.budget)
        proved.classes[root] = _classes(field, rest, proof, prime, root)
    return proved


def sector_blocks(problem: Problem, witness: dict[str, Any]) -> dict[str, Any]:
    proved, results = proved_sectors(problem, witness), []
    for classes in proved.classes.values():
        results.append(
            blocks := Counter((len(proved.split.runs[s]), proved.split.copies[s]) for s in proved.seeded)
        )
        for members in classes:
            blocks[proved.shape(members)] += members[0][1].degree
    require(all(each == results[0] for each in results), "the sectors' blocks differ between the roots")
    return block_facts(results[0])


SECTORS = Method(record(optional="generated", **SECTORS_KEYS), sector_blocks)
