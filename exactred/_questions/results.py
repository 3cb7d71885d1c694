"""What all results share: a summary that prints, displays and becomes JSON.

A result gives its own figures, and says what it is about. The base adds what holds for every answer about
that subject, so that no class can forget it. It also orders the printed rows: the answer in words, the
physics, the bookkeeping, and last the caveats.
"""

import html
import json
import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

from .._arithmetic.radicals import Shown
from .._base.text import count_text, digits, fraction_text, plural, shorten
from .._float_rules.float_record import FloatRecord
from .._methods.open.open_problem import OpenProblem
from .._methods.problem import Problem
from .._methods.words import Word
from .._model.model import Model
from .._numbers.enclosures import Enclosure
from .._numbers.numbers import Number
from .cutoffs import TopWeight, sites_text
from .top_levels import WatchedBoson, watched_bosons

# What a question was asked about. A result that was read from a file has none.
Subject: TypeAlias = Model | Problem | OpenProblem | None

NOT_WORKED_OUT = "not worked out; .dim proves it"  # printed for a dimension that would take long

_BOOKKEEPING = ("ambient_dim", "is_proper", "method")  # rows that are printed after the physics
_SHOWN_ITEMS = 12  # of a list or a dict, in one row of a table
_LONGEST_TEXT = 200  # characters of any other value
_LONGEST_EXACT_TEXT = 40  # characters, past which a reader needs the number's decimal value first
_FIRST_POWER = 2**20  # from here on, a power of 2 is shown as one
_LONGEST_BESIDE_POWER = 10**40  # and from here on, without its digits


def _is_shown_as_power(count: int) -> bool:
    return count >= _FIRST_POWER and count.bit_count() == 1


def latex_count(value: int) -> str:
    """A dimension or a count, for LaTeX's math mode."""
    if value == math.inf:
        return r"\infty"
    return f"2^{{{value.bit_length() - 1}}}" if _is_shown_as_power(value) else digits(value)


def counted(count: int, noun: str) -> str:
    """Such as "1 state", "2^100 states" or "infinitely many states"."""
    number = "infinitely many" if count == math.inf else count_text(count)
    return f"{number} {plural(noun, count)}"


def _shown_count(count: int) -> str:
    if not _is_shown_as_power(count):
        return digits(count)
    if count < _LONGEST_BESIDE_POWER:
        return f"{count_text(count)} = {digits(count)}"
    return count_text(count)


def _joined(items: list[str], total: int) -> str:
    """The first few of `total` items."""
    if total > len(items):
        items = [*items, f"... {total} in all"]
    return ", ".join(items) or "none"


def _shown_dict(values: dict[Any, Any], limit: int | None) -> str:
    items = [f"{key} = {shown(value, limit)}" for key, value in list(values.items())[:limit]]
    if any(isinstance(value, Shown) for value in values.values()):
        # A matrix stands under its name.
        return "\n".join(item.replace(" = ", " =\n", 1) for item in items)
    return _joined(items, len(values))


def _shown_list(values: Sequence[Any], limit: int | None) -> str:
    items = []
    for value in values[:limit]:
        is_nested = isinstance(value, list | tuple | dict) and not isinstance(value, Word)
        items.append(f"({shown(value)})" if is_nested else shown(value))
    return _joined(items, len(values))


def shown(value: Any, limit: int | None = _SHOWN_ITEMS) -> str:
    """A value for a terminal, with lists cut to `limit` items."""
    if value is None or isinstance(value, bool):
        return {True: "yes", False: "no", None: "undecided"}[value]
    if isinstance(value, int):
        return _shown_count(value)
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, FloatRecord):
        return value._row()
    if isinstance(value, Word):
        return " ".join(value) or "1"
    if isinstance(value, Shown):
        return "\n".join("[" + ", ".join(map(str, row)) + "]" for row in value.tolist())
    if isinstance(value, dict):
        return _shown_dict(value, limit)
    if isinstance(value, list | tuple):
        return _shown_list(value, limit)
    text = str(value)
    if isinstance(value, Number) and len(text) > _LONGEST_EXACT_TEXT:
        is_whole = limit is None or len(text) <= _LONGEST_TEXT
        return f"{value._decimal_text()} ({f'exactly {text}' if is_whole else 'exact, but too long to show'})"
    return shorten(text, _LONGEST_TEXT)


def table_text(rows: dict[str, str]) -> str:
    """The keys in one column and the texts in another. A text may have several lines."""
    width = max(map(len, rows)) + 2
    indent = "\n" + " " * width
    return "\n".join(key.ljust(width) + text.replace("\n", indent) for key, text in rows.items())


def json_text(value: Any) -> str:
    """JSON in which integers keep all their digits, and exact numbers are text."""
    if hasattr(value, "_json_"):
        value = value._json_()
    if isinstance(value, Shown):
        value = value.tolist()
    if isinstance(value, Enclosure):
        fits = abs(value.middle) <= sys.float_info.max
        value = {"lower": value.lower, "upper": value.upper, "approximately": float(value) if fits else None}
    if isinstance(value, dict):
        pairs = [f"{json.dumps(str(key))}: {json_text(item)}" for key, item in value.items()]
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(json_text, value)) + "]"
    if isinstance(value, int) and not isinstance(value, bool):
        return digits(value)
    if isinstance(value, float) and not math.isfinite(value):
        return "null"  # JSON has no infinity
    if value is None or isinstance(value, bool | float):
        return json.dumps(value)
    return json.dumps(fraction_text(value) if isinstance(value, Fraction) else str(value))


class Result(ABC):
    """What every answer has. It is immutable.

    `print` shows its summary, and a notebook shows it as a table.
    """

    _brief: ClassVar[tuple[str, ...]]  # the attributes that `repr` shows
    _more_notes: tuple[str, ...] = ()
    _told: frozenset[str] = frozenset()  # the notes that the command has printed already

    # What to say of a member that users look for, and that this kind of result lacks.
    _hints: ClassVar[dict[str, str]] = {
        "certificate": "only orbits, reduced models, algebras, blocks, exact levels and the like have one."
    }

    if not TYPE_CHECKING:  # which would take any attribute for valid

        def __getattr__(self, name: str) -> Any:
            """A wrong guess at a member is answered with those that there are."""
            if name.startswith("_") or hasattr(type(self), name):
                return object.__getattribute__(self, name)  # for its own error
            members = [member for member in dir(type(self)) if not member.startswith("_")]
            hint = self._hints.get(name, f"its members are {', '.join(members)}.")
            raise AttributeError(f"{type(self).__name__} has no {name}: {hint}", name=name, obj=self)

    @property
    @abstractmethod
    def _subject(self) -> Subject:
        """The model, with the states and the observables if the question has any."""

    @abstractmethod
    def _figures(self) -> dict[str, Any]:
        """The entries of the summary that belong to this kind of result."""

    def _attributes(self, *names: str) -> dict[str, Any]:
        """These attributes by name. Whatever a result prints is an attribute, so figures are made of them."""
        return {name: getattr(self, name) for name in names}

    def _noting(self, notes: Iterable[str]) -> Self:
        """Take in the notes on input that the subject does not hold, such as a point. For a new result."""
        vars(self)["_more_notes"] = (*self._more_notes, *notes)  # some results are frozen dataclasses
        return self

    @property
    def answer(self) -> str | None:
        """The result in words, which is printed first. It is None where the other rows say it plainly."""
        return None

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed, guessed or left out in reading the model and the question's other input."""
        subject = self._subject
        inherited = () if subject is None else subject.notes
        return tuple(dict.fromkeys([*inherited, *self._more_notes]))

    @property
    def nearby(self) -> Any:
        """The smaller answer that a floating search found within rounding of the input, or None.

        It is looked for only if the input holds long decimals that were not recognised, and only for orbits,
        reduced models, blocks, algebras and commutants. It is not proved.
        """
        return None

    @cached_property
    def _bosons(self) -> list[WatchedBoson]:
        subject = self._subject
        if subject is None:
            return []
        if isinstance(subject, OpenProblem):
            return watched_bosons(subject.system)
        return watched_bosons(subject.model if isinstance(subject, Problem) else subject)

    @property
    def fock_levels(self) -> int | None:
        """For an orbit of bosons with no cut-off, how many levels of each its vectors and matrices list.

        No state of the orbit has any higher level, which is proved. For any other result it is None.
        """
        subject = self._subject
        if subject is None:
            return None
        if isinstance(subject, OpenProblem):
            space = subject.system.model._known
        else:
            space = (subject.model if isinstance(subject, Problem) else subject)._known
        return space.sites.kinds[space.uncut.unbounded[0]].levels if space.sites and space.uncut else None

    def _touches(self, boson: WatchedBoson) -> bool:
        """Whether this boson's cut-off may have decided the answer. A result about some states can say no."""
        return True

    @cached_property
    def _sites_at_cutoff(self) -> list[int]:
        return [boson.number for boson in self._bosons if self._touches(boson)]

    @property
    def touches_cutoff(self) -> bool:
        """Whether a boson's cut-off may have decided the answer, so that more levels may change it.

        An answer about the whole space, such as an algebra, touches every cut-off. An answer about some
        states does so unless they are proved to stay clear of the highest level.
        """
        return bool(self._sites_at_cutoff)

    @property
    def cutoff(self) -> str | None:
        """The sentence that is printed on the bosons' cut-off, or None if there are no bosons."""
        if self.touches_cutoff:
            return self._cutoff_sentence(sites_text(self._sites_at_cutoff))
        return "not touched" if self._bosons else None

    @property
    def floating_top_weights(self) -> dict[int, float] | None:
        """The floating weight on each boson's top level, by site, or None if the summary has none."""
        weights = self._summary_weights() if self.touches_cutoff else None
        if not weights:
            return None
        return {weight.boson.number: weight.on_top for weight in weights}

    def _cutoff_sentence(self, sites: str) -> str:
        """What the cut-off of these sites means for this result."""
        levels = [boson.levels for boson in self._bosons]
        if len(set(levels)) == 1:
            return f"this is about {levels[0]} levels on {sites}, and the cut-off may decide it"
        return f"this is about the levels that were given to {sites}, and the cut-off may decide it"

    def _summary_weights(self) -> list[TopWeight] | None:
        """The weights at the cut-offs, for a result that is about one state and has worked them out."""
        return None

    def _caveats(self) -> dict[str, Any]:
        """The entries of the summary that every result has, where there is something to say."""
        caveats: dict[str, Any] = {}
        if self.fock_levels:
            caveats["fock_levels"] = self.fock_levels
        if self._bosons or self.touches_cutoff:
            caveats["touches_cutoff"] = self.touches_cutoff
        if self.touches_cutoff:
            caveats["cutoff"] = self.cutoff
        if weights := self.floating_top_weights:
            caveats["floating_top_weights"] = weights
        if self.notes:
            caveats["notes"] = list(self.notes)
        return caveats

    def summary(self) -> dict[str, Any]:
        """The main attributes by name. Then come `touches_cutoff` if there are bosons, and any `notes`."""
        return self._figures() | self._caveats()

    def _formula(self) -> str:
        """LaTeX that holds no text of the user's."""
        return ""

    def to_json(self) -> str:
        """The summary as JSON text. Integers keep all their digits, and other exact numbers are text."""
        return json_text(self.summary())

    def _quick_figures(self) -> dict[str, Any]:
        """The figures for a heading, in which None stands for one that would take long to work out."""
        return self._figures()

    def _figure_rows(self) -> dict[str, str]:
        """The figures as text. A result overrides this to word them better, or to show more."""
        return self._rows_of(self._figures())

    @staticmethod
    def _rows_of(figures: dict[str, Any]) -> dict[str, str]:
        return {
            key: shown(value)
            for key, value in figures.items()
            if not (isinstance(value, FloatRecord) and value._is_blank())
        }

    def _printed_cutoff(self) -> str | None:
        """`cutoff`, unless that would take long to work out."""
        return self.cutoff

    def _caveat_rows(self) -> dict[str, str]:
        """Sentences are never cut short, and each note has a line."""
        rows = {}
        if self.fock_levels:
            rows["fock_levels"] = (
                f"{self.fock_levels} are listed for each boson: all that are reached (proved), and any spare"
            )
        if sentence := self._printed_cutoff():
            rows["cutoff"] = sentence
        if untold := [sentence for sentence in self.notes if sentence not in self._told]:
            rows["notes"] = "\n".join(untold)
        return rows

    def _arranged(self, figures: dict[str, str]) -> dict[str, str]:
        """The whole table, with these rows of figures."""
        answer = self.answer
        rows = {"answer": answer} if answer else {}
        rows |= {key: text for key, text in figures.items() if key not in _BOOKKEEPING}
        # The rows that are there keep their places, so this adds the bookkeeping after them.
        rows |= figures
        if rows.get("method", "").startswith("counts of"):
            rows["method"] += "\nsome sites are alike, so only how many of them have each operator matters"
        return rows | self._caveat_rows()

    def _rows(self) -> dict[str, str]:
        return self._arranged(self._figure_rows())

    def __repr__(self) -> str:
        pairs = []
        for name, value in self._attributes(*self._brief).items():
            text = count_text(value) if type(value) is int else shorten(str(value))
            pairs.append(f"{name}={text}")
        return f"<{type(self).__name__} {' '.join(pairs)}>"

    def __str__(self) -> str:
        return table_text(self._rows())

    def _repr_html_(self) -> str:
        # The classes keep a notebook from typesetting a $ in a user's text.
        cell = '<{0} class="tex2jax_ignore mathjax_ignore"'
        cell += ' style="text-align:left;white-space:pre-wrap">{1}</{0}>'
        rows = "".join(
            f"<tr>{cell.format('th', html.escape(key))}{cell.format('td', html.escape(text))}</tr>"
            for key, text in self._rows().items()
        )
        formula = f" &emsp; ${html.escape(self._formula())}$" if self._formula() else ""
        return f"<p><b>{type(self).__name__}</b>{formula}</p><table>{rows}</table>"
