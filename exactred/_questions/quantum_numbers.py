"""Quantum numbers for printed tables and plots, which must stay quick and must never fail.

Printing a result looks for its labels unasked. So the search runs under tight limits of its own, and a row
says that it was left out if it passes them. `labels()` runs the same search without those limits.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

from .._base.errors import ExactredError
from .._base.limits import limits, memory_limit
from .._base.text import count_text
from .._methods.blocks.block_decomposition import BlockDecomposition
from .._methods.explaining.block_labels import block_legend, telling
from .._methods.explaining.label_wording import Label, Value, label_text
from .._methods.explaining.legends import legend_lines
from .._methods.explaining.orbit_sectors import SharedLabels
from .._model.model import Model

T = TypeVar("T")

# Each step's estimate of memory also measures its work, and this much is about half a second's.
_PRINTING_MEMORY = 32 * 2**20
_PRINTING_SECONDS = 10  # sizes decide what is printed; this only stops a small model with very long numbers
# Past these, even the search for the symmetries is slow.
_MOST_SITES = 128
_MOST_PAULI_SITES = 4096
_MOST_LEVELS = 256
# Blocks are labelled through a central element, which can cost as much again as the blocks did.
_LARGEST_LABELLED = 256
_MOST_INTERCHANGEABLE = 24
_LISTED_BLOCKS = 32
_LISTED_NUMBERS = 12
BLOCK_LINE = "0: a × b means that block 0 has size a and b copies"


def if_quick(compute: Callable[[], T], memory: int = _PRINTING_MEMORY) -> T | None:
    """The result, or None if it would hold up printing."""
    # Even the caller's own limit on time must not keep a finished result from being shown.
    with (
        suppress(ExactredError),
        limits(memory=min(memory_limit(), memory), seconds=_PRINTING_SECONDS),
    ):
        return compute()
    return None


def _if_labels_are_quick(model: Model, compute: Callable[[], T]) -> T | None:
    """The same, for a search among the model's symmetries."""
    most_sites = _MOST_SITES if model._scaled.pure_strings is None else _MOST_PAULI_SITES
    if (model.sites or 0) > most_sites or (model._sites and max(model._sites.levels) > _MOST_LEVELS):
        return None
    return if_quick(compute)


def short_label_text(label: Mapping[str, Value | tuple[Value, ...]]) -> str:
    """The first few quantum numbers, for one line of a table."""
    text = label_text(dict(list(label.items())[:_LISTED_NUMBERS]))
    if len(label) > _LISTED_NUMBERS:
        text += f", ... {len(label)} in all"
    return text


def legend_rows(meanings: Mapping[str, str]) -> dict[str, str]:
    """The row that says what the headings stand for, if any needs it."""
    return {"legend": "\n".join(legend_lines(meanings))} if meanings else {}


class PrintedLabels(NamedTuple):
    """The label of each of the first blocks, and the lines that say what their headings stand for."""

    texts: list[str]
    legend: list[str]


def printed_labels(
    blocks: BlockDecomposition, labels: Callable[[], Sequence[Label]], most: int
) -> PrintedLabels | None:
    """For the first blocks, or None if that is too costly."""
    model = blocks.model
    is_small = model.dim <= _LARGEST_LABELLED or blocks.method == "pauli"
    if not is_small and not (blocks.method == "spin" and (model.sites or 0) <= _MOST_INTERCHANGEABLE):
        return None
    found = _if_labels_are_quick(model, labels)
    if found is None:
        return None
    if blocks.method != "pauli":  # those have one value each, and may be too many to list
        found = telling(found)
    listed = found[:most]
    headings: list[str] = []
    for label in listed:
        headings += list(label)[:_LISTED_NUMBERS]
    meanings = _if_labels_are_quick(model, lambda: block_legend(blocks, dict.fromkeys(headings)))
    return PrintedLabels([short_label_text(label) for label in listed], legend_lines(meanings or {}))


def block_rows(blocks: BlockDecomposition, labels: Callable[[], Sequence[Label]]) -> dict[str, str]:
    """The rows of labels and of their legend in a table of blocks."""
    count = sum(alike for _, alike in blocks.counts)
    if count == 1:
        return {}
    printed = printed_labels(blocks, labels, _LISTED_BLOCKS)
    if printed is None:
        return {"labels": "left out as costly; ask with labels(), or --labels"}
    texts = printed.texts
    if not any(texts):
        return {"labels": "none, as no visible symmetry tells the blocks apart"}
    shapes: list[tuple[int, int]] = []
    for shape, alike in blocks.counts:
        shapes += [shape] * min(alike, len(texts) - len(shapes))
    heads = []
    for index, (size, copies) in enumerate(shapes):
        heads.append(f"{index}: {count_text(size)} × {count_text(copies)}")
    width = max(map(len, heads))
    lines = [f"{head.ljust(width)}  {text}".rstrip() for head, text in zip(heads, texts)]
    if count > len(lines):
        lines.append(f"... {count_text(count)} blocks in all")
    return {"labels": "\n".join(lines), "legend": "\n".join([BLOCK_LINE, *printed.legend])}


def sector_text(dim: int, orbit_dim: int) -> str:
    """How an orbit compares with the sector of its quantum numbers."""
    verdict = "fills them" if dim == orbit_dim else f"is {count_text(dim - orbit_dim)} smaller"
    noun = "dimensions" if dim > 1 else "dimension"
    return f"{count_text(dim)} {noun} with these labels, and the orbit {verdict}"


def sector_rows(model: Model, orbit_dim: int, sector: Callable[[], SharedLabels]) -> dict[str, str]:
    """The rows of labels, of their legend and of their sector in an orbit's table."""
    found = _if_labels_are_quick(model, sector)
    if found is None:
        return {"labels": "left out as costly; ask with labels(), or --labels"}
    if not found.numbers:
        return {"labels": "none, as the state is no eigenvector of a visible symmetry"}
    rows = {"labels": short_label_text(dict(found.numbers))} | legend_rows(found.legend)
    dim = _if_labels_are_quick(model, found.dim)
    if dim is None:
        return rows | {"sector": "left out as costly; ask with sector_dim(), or --labels"}
    return rows | {"sector": sector_text(dim, orbit_dim)}
