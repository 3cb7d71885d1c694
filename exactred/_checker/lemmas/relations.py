"""At most r: linear relations that cut out an invariant space of dimension r, which holds the starts."""

from collections.abc import Sequence
from typing import Any

from ..budget import INTEGER_BYTES, Budget
from ..document import in_range, integer, integers, list_of, of_length, record, require
from ..field import Field
from .kernels import maps_into
from .pieces import Piece, Rows
from .ranks import Row, Vector, longest, scaled

RELATIONS = list_of(record(pivots=integers, free=integers, denominator=integer, rows=list_of(integers)))

_FEW_EQUATIONS = 16  # with this many vectors for each, it is cheaper to move the equations than the vectors


def _piece(field: Field, entry: dict[str, Any]) -> Piece:
    """The same relations between integers: one for each power of θ in each free coordinate."""
    degree, rows = field.degree, of_length(entry["rows"], "a relation's list of rows", len(entry["free"]))
    require(rows and entry["denominator"] > 0, "a relation is empty, or its denominator is not positive")
    for row in rows:
        of_length(row, "a relation's row", len(entry["pivots"]) * degree)
    if degree > 1:
        powers = [tuple(int(j == k) for j in range(degree)) for k in range(degree)]
        multiples = ([scaled(field, power, row) for power in powers] for row in rows)
        rows = []
        for own in multiples:  # own[k] is what the coefficients of θ^k at the pivots are multiplied by
            field.budget.hold(
                degree * len(own[0]), INTEGER_BYTES, max(map(abs, own[-1]), default=0).bit_length()
            )
            rows += [[x for xs in zip(*(each[j::degree] for each in own)) for x in xs] for j in range(degree)]
    pivots, free = ([c * degree + j for c in entry[key] for j in range(degree)] for key in ("pivots", "free"))
    largest = max(entry["denominator"], *(max(map(abs, set(row)), default=0) for row in rows))
    return Piece(pivots, free, rows, entry["denominator"], largest)


def read_relations(field: Field, entries: list[dict[str, Any]], size: int) -> list[Piece]:
    """No coordinate is named twice, so the space has one dimension for each coordinate that is not free."""
    named = [
        in_range(c, "a relation's coordinate", size) for e in entries for c in (*e["pivots"], *e["free"])
    ]
    require(len(set(named)) == len(named), "the relations name a coordinate twice")
    return [_piece(field, entry) for entry in entries]


def _is_scalar(link: list[Row]) -> bool:
    return bool(link[0]) and all(row == [(k, link[0][0][1])] for k, row in enumerate(link))


def _keeps_equations(link: list[Row], source: Piece, target: Piece, budget: Budget) -> bool:
    """The test of `maps_into`: each equation of the target, moved back, must vanish on the source."""
    count, bits = len(source.pivots), target.largest.bit_length()
    entry_bits = max(longest([entry for _, entry in row]) for row in link)
    budget.borrow(
        count + len(source.free), INTEGER_BYTES, 2 * bits + entry_bits + source.largest.bit_length()
    )
    for own, equation in zip(link[len(target.pivots) :], target.rows):
        budget.compute(3 * sum(map(len, link)) + len(link), bits, entry_bits)
        budget.compute(count * (len(source.free) + 3), bits + entry_bits, source.largest.bit_length())
        form = [0] * (count + len(source.free))
        for weight, row in zip([-target.denominator, *equation], [own, *link]):
            for column, entry in row:
                form[column] += weight * entry
        values = [source.denominator * weight for weight in form[:count]]
        for weight, entries in zip(form[count:], source.rows):
            if weight:
                values = [value + weight * entry for value, entry in zip(values, entries)]
        if any(values):
            return False
    return True


def _holds_images(
    rows: Rows, target: Piece, pieces: Sequence[Piece], homes: dict[int, tuple[int, int]], budget: Budget
) -> bool:
    """Whether a matrix takes the whole space into one piece, given its rows at that piece's coordinates.

    `homes` gives a column's piece and its position there. The columns in no piece make one more, with no
    relations. The space is the direct sum of them all, so each is tested alone.
    """
    links: dict[int | None, list[Row]] = {}
    others: dict[int, int] = {}
    for position, row in enumerate(rows):
        budget.spend(5 * len(row))
        for column, entry in row:
            home, index = homes.get(column) or (None, others.setdefault(column, len(others)))
            if home not in links:
                budget.spend(len(rows))
                budget.borrow(len(rows) * (len(links) + 1), 80)
                links[home] = [[] for _ in rows]
            links[home][position].append((index, entry))
    for home, link in links.items():
        source = Piece(list(others)) if home is None else pieces[home]
        has_few_equations = len(target.free) * _FEW_EQUATIONS < len(source.pivots)
        test = _keeps_equations if has_few_equations else maps_into
        if not (source is target and _is_scalar(link)) and not test(link, source, target, budget):
            return False
    return True


def require_invariant(
    pieces: Sequence[Piece], maps: Sequence[Rows], starts: Sequence[Vector], budget: Budget
) -> None:
    listed = [[*piece.pivots, *piece.free] for piece in pieces]
    homes = {c: (home, index) for home, own in enumerate(listed) for index, c in enumerate(own)}
    for piece, own in zip(pieces, listed):
        budget.spend(len(own) * (len(starts) + len(maps)))
        columns = [[(k, start[c]) for k, start in enumerate(starts)] for c in own]
        require(_holds_images(columns, piece, (), {}, budget), "a start vector breaks a relation")
        for rows in maps:
            is_kept = _holds_images([rows[c] for c in own], piece, pieces, homes, budget)
            require(is_kept, "the relations do not cut out an invariant space")
