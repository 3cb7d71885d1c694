"""From the labels that a user gives to conditions, each of which is proved to be conserved.

A label's key is an operator, or text. Text is looked up in this order:

1. the headings that results print, which are those of the symmetries that `Visible` finds;
2. a total spin or a total such as Sz, N or ΠX, on all sites or on some as in S[0..3], or a term's name;
3. an operator, written out;
4. the headings of the conserved sums of two-site operators, which take longer to find.

What `Visible` finds is conserved already. Anything else is checked here, and refused with its commutator.
"""

import cmath
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ..._adapters.scalars import read_number
from ..._arithmetic.sparse import SparseMatrix
from ..._base.deadlines import require_time
from ..._base.errors import InputError, LimitError, WrongTypeError, located
from ..._base.notes import note
from ..._base.text import brief, shorten
from ..._frames.occupation_frames import interchangeable_sites
from ..._model.model import Model
from ..._model.site_sums import Given, Symbolic
from ..._model.state_input import split_arguments
from ..._model.times import read_time
from ..._numbers.numbers import ONE, Number, root_of_unity
from ..._operators.parameters import CONSTANT_NAME
from ..explaining.label_wording import phase_label, settle_headings, spin_heading
from ..explaining.legends import headed_symmetries, legend, legend_lines
from ..explaining.shared_eigenvalues import Composite
from ..symmetries.symmetry_kinds import ConservedSum, Flip, MonomialMatrix, Move, Symmetry
from ..symmetries.visible_symmetries import Visible
from .conditions import (
    Condition,
    OperatorCondition,
    PhaseCondition,
    SpinCondition,
    commutator,
    commutator_text,
    pauli_string,
)
from .joint_eigenspaces import sites_of
from .named_totals import PAIRED_FERMIONS, TOTAL, named_total

_MOMENTUM = re.compile(r"k([0-9]*)(?:/π)?")
_ANGLE = re.compile(r"arg (.+)/π")
_POWER = re.compile(r"(.+)\^(-?[0-9]{1,9})")
_INVERSION = re.compile(r"I[0-9]*")  # as an operator it would be read as the identity
_BARE_TOTAL = re.compile(r"\b(N|Sx|Sy|Sz)\b(?!\s*[\[({_])")
_SPIN_COUNT = re.compile(r"N_?(up|down|dn|↑|↓)")
# A float this near to π·p/q, with q up to this, is so by chance less than once in 10^8 times.
_LONGEST_RING = 1000
_FEW_ROUNDINGS = 1e-15
_SIGNS = {"even": 1, "+": 1, "odd": -1, "-": -1}
_LISTED_WIDTH = 200  # characters
_FORMS = "a dict such as {'Sz': 0, 'k': 0}, or a list of (operator, value) pairs"


def written_labels(text: str) -> list[tuple[str, str]]:
    """From text as results print it, such as "S[0,1] = 1, k/π = 0". A heading may hold commas."""
    pairs = []
    waiting: list[str] = []  # the pieces of a label that has not reached its = yet
    for piece in split_arguments(text):
        waiting.append(piece)
        key, equals, value = ",".join(waiting).rpartition("=")
        if equals and key.count("(") == key.count(")"):
            pairs.append((key.strip(), value.strip()))
            waiting = []
    if waiting or not pairs:
        raise InputError(f"cannot read the labels {shorten(text.strip())!r}. Write them as in Sz=0,k=1/2.")
    return pairs


def _label_pairs(labels: Any) -> list[tuple[Any, Any]]:
    """The keys with their values."""
    if isinstance(labels, str) and "=" in labels:
        return list(written_labels(labels))
    if isinstance(labels, Mapping):
        return list(labels.items())
    if isinstance(labels, Iterable) and not isinstance(labels, str | bytes | np.ndarray):
        pairs = list(labels)
        if all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
            return [(key, value) for key, value in pairs]
    raise WrongTypeError(f"the labels must be {_FORMS}, not {brief(labels)}")


def _composed(moves: Sequence[tuple[Move, int]]) -> Move:
    """The product of powers of some moves, of which the last acts first."""
    first = moves[0][0]
    images = np.arange(len(first.images))
    for move, exponent in moves:
        for _ in range(exponent % move.order):
            images = images[list(move.images)]
    return Move(tuple(images.tolist()), first.sites, first.fermions)


def _as_move(operator: Given) -> Move | None:
    """A permutation matrix that is not diagonal, as a permutation of the basis states."""
    if (
        not isinstance(operator, SparseMatrix)
        or (np.diff(operator.starts) != 1).any()
        or operator.is_diagonal
    ):
        return None
    rows = np.argsort(operator.indices)
    is_permutation = (operator.indices[rows] == np.arange(len(rows))).all()
    values = operator.values.simplified()
    has_ones = values.field.degree == 1 and (values.parts == values.denominator).all()
    return Move(tuple(rows.tolist()), None) if is_permutation and has_ones else None


def _is_parity(condition: Condition) -> bool:
    """Whether it is on the eigenvalue of a permutation, a flip or a Pauli string."""
    if isinstance(condition, PhaseCondition):
        return condition.shown_as == "eigenvalue"
    return pauli_string(condition) is not None


class _Headings:
    """The symmetries of a model up to some weight, under the headings that results give them."""

    def __init__(self, model: Model, weight: int) -> None:
        self.found = Visible(model, weight, thorough=False)
        settle_headings(self.found)
        self._listed: list[Symmetry] = [*self.found.conserved, *self.found.moves]
        self._by_heading: dict[str, Symmetry] = {}
        # A symbol wins over a name in words, which `er.symmetries` prints, and that over a formula.
        for flip in self.found.flips:
            self._by_heading[flip.formula] = flip
        for symmetry in self._listed:
            self._by_heading[symmetry.name] = symmetry
        for symmetry in (*self.found.flips, *self._listed):
            self._by_heading.setdefault(symmetry.symbol, symmetry)
        for symmetry in self._listed:
            self._by_heading[symmetry.symbol] = symmetry

    def printed(self) -> list[str]:
        """The headings, for a message."""
        headings = [] if self.found.spin is None else [spin_heading(self.found)]
        for symmetry in self._listed:
            if isinstance(symmetry, MonomialMatrix):
                headings.append(phase_label(symmetry, Fraction(0))[0])
            else:
                headings.append(symmetry.symbol)
        return headings

    def symmetry(self, text: str) -> Symmetry | None:
        """The symmetry with this heading, or the product that it spells, such as "T^2 R ΠX"."""
        if text in self._by_heading:
            return self._by_heading[text]
        words = text.split(" ")
        moves = []
        while words:
            power = _POWER.fullmatch(words[0])
            move = self._by_heading.get(power[1] if power else words[0])
            if not isinstance(move, Move):
                break
            moves.append((move, int(power[2]) if power else 1))
            words = words[1:]
        flips = self._flips(words)
        if flips is None or not (moves or flips):
            return None
        factors: list[MonomialMatrix] = [_composed(moves), *flips] if moves else [*flips]
        return factors[0] if len(factors) == 1 else Composite(factors)

    def _flips(self, words: list[str]) -> list[Flip] | None:
        """The flips whose headings these words spell. One heading may have several words."""
        flips = []
        while words:
            for length in range(len(words), 0, -1):
                flip = self._by_heading.get(" ".join(words[:length]))
                if isinstance(flip, Flip):
                    break
            else:
                return None
            flips.append(flip)
            words = words[length:]
        return flips


class LabelReader:
    """Reads labels for one model. `numbers.record` says how floats were read, and `legend` the headings."""

    def __init__(self, model: Model, weight: int, floats: str | None) -> None:
        self._model = model
        self._weight = weight
        self.numbers = model._reader(floats)
        self.legend: dict[str, str] = {}

    def conditions(self, labels: Any) -> list[Condition]:
        """One for each label, in order."""
        conditions = []
        for position, (key, value) in enumerate(_label_pairs(labels)):
            where = f"the label {shorten(key)!r}" if isinstance(key, str) else f"label {position}"
            self.numbers.where = where
            with located(where):
                key = self._as_heading(key)
                is_sign = isinstance(value, str) and value in _SIGNS
                number = self._number(_SIGNS[value] if is_sign else value, key)
                if isinstance(key, str):
                    condition = self._from_text(" ".join(key.split()), number)
                else:
                    condition = self._from_object(key, number, position)
                if is_sign and not _is_parity(condition):
                    raise InputError(f"{value!r} is for a parity or a reflection. Give this label a number.")
                conditions.append(condition)
        return conditions

    def _as_heading(self, key: Any) -> Any:
        """The heading for a word that other codes use, such as momentum or Nup. Any other key stays."""
        if not isinstance(key, str) or key in self._model.terms:
            return key
        if key == "momentum":
            return "k"
        count = _SPIN_COUNT.fullmatch(key)
        sites = sites_of(self._model)
        if count is None or sites is None:
            return key
        offset = 0 if count[1] in ("up", "↑") else 1
        if sites.electrons:
            return f"N[{'↑↓'[offset]}]"
        fermions = [site for site, kind in enumerate(sites.kinds) if kind.family == "fermion"]
        if not fermions or len(fermions) % 2:
            raise InputError("it is for electrons. For spins give Sz, which is half of Nup − Ndown.")
        note(PAIRED_FERMIONS)
        return "N[" + ",".join(map(str, fermions[offset::2])) + "]"

    # ---- Values

    def _number(self, value: Any, key: Any) -> Number:
        if isinstance(value, tuple | list | set):
            raise InputError(f"a sector has one value of each label, and this is {brief(value)}. Choose one.")
        if isinstance(value, str) and re.search("pi|π", value):
            angle = read_time(value, self.numbers)
            if isinstance(key, str) and re.fullmatch("k[0-9]*", key.strip()) and not angle.plain:
                return angle.pi_multiple  # k = π/2 can only mean k/π = 1/2
            raise InputError("an angle or a momentum is given in units of π, so write 1/2 for π/2")
        if (
            isinstance(value, float)
            and isinstance(key, str)
            and re.fullmatch("k[0-9]*", key)
            and math.isfinite(value)
        ):
            multiple = Fraction(value / math.pi).limit_denominator(_LONGEST_RING)
            if math.isclose(value, multiple * math.pi, rel_tol=_FEW_ROUNDINGS):
                return ONE * multiple  # as in k = 2 * np.pi / 6
        return read_number(value, self.numbers)

    def _phase(self, heading: str, symmetry: MonomialMatrix, value: Number) -> Condition:
        """For a unitary whose eigenvalue itself is given."""
        # Floating point proposes which root of unity it is, and the exact comparison confirms it.
        angle = cmath.phase(complex(value)) if value * value.conjugate() == ONE else 0
        turn = Fraction(round(angle / math.tau * symmetry.order), symmetry.order) % 1
        if value == root_of_unity(turn):
            return PhaseCondition(heading, symmetry, turn, "eigenvalue")
        if symmetry.order == 2:
            raise InputError(f"it has no eigenvalue {value}. Its values are 1 and -1.")
        raise InputError(
            f"it has no eigenvalue {value}, as its eigenvalues are roots of unity. Their angle is given under"
            f" {phase_label(symmetry, turn)[0] if symmetry.symbol else f'arg {heading}/π'!r}."
        )

    def _angle(
        self, heading: str, symmetry: MonomialMatrix, value: Number, shown_as: Literal["angle", "momentum"]
    ) -> Condition:
        if not value.is_rational:
            raise InputError(f"it is given in units of π, so it must be a fraction, and not {value}")
        turn = value.to_fraction() / 2
        return PhaseCondition(heading, symmetry, (turn if shown_as == "angle" else -turn) % 1, shown_as)

    def _spin(self, heading: str, axes: Sequence[Given], value: Number) -> SpinCondition:
        if not value.is_rational or value.sign() < 0:
            raise InputError(f"a total spin is one of 0, 1/2, 1, 3/2 and so on, and not {value}")
        x, y, z = (axis for axis in axes if isinstance(axis, Symbolic))
        return SpinCondition(heading, (x, y, z), value.to_fraction())

    # ---- Operators that must be checked

    def _require_conserved(self, operator: Given) -> None:
        for name, term in self._model.generators.items():
            difference = commutator(operator, term)
            if not difference.is_zero:
                which = "the Hamiltonian's constant part" if name == CONSTANT_NAME else f"the term {name}"
                if not self._model.parameters:
                    which = "the Hamiltonian"
                cure = " A label must commute with each term." if len(self._model.generators) > 1 else ""
                raise InputError(
                    f"it is not conserved: its commutator with {which} {commutator_text(difference)}.{cure}"
                )

    def _checked(self, heading: str, operator: Given, value: Number) -> Condition:
        self._require_conserved(operator)
        move = _as_move(operator)
        if move is not None:
            move.symbol = heading
            with suppress(InputError):  # any other value is left to the search for those that exist
                return self._phase(heading, move, value)
        return OperatorCondition(heading, operator, value)

    def _from_object(self, key: Any, value: Number, position: int) -> Condition:
        move = getattr(key, "_move", None)
        if isinstance(move, Move):
            # A permutation from `er.symmetries` needs no matrix, if it is one of this model's.
            for known in self._headings.found.moves if self._headings else ():
                if known.images == move.images and known.dim == move.dim:
                    return self._phase(known.symbol, known, value)
            key = move.operator
        operator = self._model._operator(key, self.numbers)
        heading = shorten(repr(operator)) if isinstance(operator, Symbolic) else f"operator {position}"
        return self._checked(heading, operator, value)

    # ---- Text

    def _searched(self, weight: int) -> _Headings | None:
        """None if the search is past a limit. An operator that is written out does without it."""
        try:
            return _Headings(self._model, weight)
        except LimitError:
            require_time()
            return None

    @cached_property
    def _headings(self) -> _Headings | None:
        return self._searched(self._weight)

    @cached_property
    def _longer_headings(self) -> _Headings | None:
        return self._searched(2) if self._weight == 1 else None

    def _from_heading(self, text: str, value: Number, headings: _Headings | None) -> Condition | None:
        if headings is None:
            return None
        condition = self._look_up(text, value, headings)
        if condition is not None:
            self.legend |= legend([condition.heading], headed_symmetries(headings.found))
        return condition

    def _look_up(self, text: str, value: Number, headings: _Headings) -> Condition | None:
        found = headings.found
        if found.spin is not None and text == spin_heading(found):
            return self._spin(text, found.spin, value)
        if found.spin is not None and text == "Sz" and spin_heading(found) == "S":
            # The spin of fermions has no such heading, as Sz follows from the numbers of up and down.
            return OperatorCondition(text, found.spin[2], value)
        symmetry = headings.symmetry(text)
        if isinstance(symmetry, ConservedSum):
            # Sums of longer products are often swaps of sites, which are labels as permutations are.
            return OperatorCondition(text, symmetry.given, value, need_not_commute=symmetry.weight > 1)
        if isinstance(symmetry, MonomialMatrix):
            return self._phase(text, symmetry, value)

        with_pi = re.sub("/pi$", "/π", text)
        if momentum := _MOMENTUM.fullmatch(with_pi):
            translation = headings.symmetry("T" + momentum[1])
            if isinstance(translation, Move):
                return self._angle(f"k{momentum[1]}/π", translation, value, "momentum")
        if angle := _ANGLE.fullmatch(with_pi):
            unitary = headings.symmetry(angle[1])
            if isinstance(unitary, MonomialMatrix):
                return self._angle(with_pi, unitary, value, "angle")
        return None

    def _from_total(self, text: str, value: Number) -> Condition | None:
        total = TOTAL.fullmatch(text)
        sites = sites_of(self._model)
        if total is None or sites is None:
            return None
        name, subscript = total.groups()
        if name != "S":
            operator = named_total(name, subscript, sites)
            if operator is None:
                return None
            self.legend |= legend([text], [])
            return self._checked(text, operator, value)
        x, y, z = (named_total(axis, subscript, sites) for axis in ("Sx", "Sy", "Sz"))
        if x is None or y is None or z is None:
            return None
        spin = self._spin(text, (x, y, z), value)
        # On qubits S² is a sum of swaps, so it is conserved if they are interchangeable.
        are_qubits = self._model.is_pauli and not sites.fermions
        classes = interchangeable_sites(self._model._scaled.pauli_sums()) if are_qubits else None
        if classes is None or len({classes.class_of[site] for (site,) in spin.carriers}) > 1:
            self._require_conserved(spin.operator)
        self.legend |= legend([text], [])
        return spin

    def _with_totals(self, text: str) -> str:
        """Text such as "N + Sz", with each total written out. This N counts bosons and fermions alone."""
        sites = sites_of(self._model)

        def written_out(match: re.Match[str]) -> str:
            total = None if sites is None else named_total(match[0], None, sites)
            if total is None:
                return match[0]
            note(f"in the label {shorten(text)!r}, {match[0]} was read as {shorten(str(total))}")
            return f"({total})"

        return _BARE_TOTAL.sub(written_out, text)

    def _from_text(self, text: str, value: Number) -> Condition:
        sites = sites_of(self._model)
        has_fermions = sites is not None and sites.fermions
        condition = None
        if text in ("Sx", "Sy", "Sz") and not has_fermions:
            condition = self._from_total(text, value)  # these can mean nothing else, and need no search
        condition = condition or self._from_heading(text, value, self._headings)
        if condition is None and has_fermions and TOTAL.fullmatch(text):
            # The spin of fermions is a sum of two-site operators.
            condition = self._from_heading(text, value, self._longer_headings)
        condition = condition or self._from_total(text, value)
        if condition is not None:
            return condition
        if text in self._model.terms:
            return self._checked(text, self._model.terms[text], value)

        reason = ""
        if not _INVERSION.fullmatch(text):
            try:
                operator = self._model._operator(self._with_totals(text), self.numbers)
            except InputError as error:
                reason = str(error).removeprefix("the operator: ")
            else:
                return self._checked(text, operator, value)
        condition = self._from_heading(text, value, self._longer_headings)
        if condition is None:
            raise self._unknown(text, reason)
        return condition

    def _unknown(self, text: str, reason: str) -> InputError:
        """`reason` says why the text is no operator."""
        printed = [] if self._headings is None else self._headings.printed()
        if self._longer_headings is not None and self._longer_headings.found.spin is not None:
            printed = list(dict.fromkeys([spin_heading(self._longer_headings.found), *printed]))
        known = (
            f"The headings are {shorten(', '.join(printed), _LISTED_WIDTH)}."
            if printed
            else "No symmetry was found."
        )
        explained = ""
        if self._headings is not None:
            meanings = legend(printed, headed_symmetries(self._headings.found))
            explained = "".join(f"\n  {line}" for line in legend_lines(meanings))
        if _MOMENTUM.fullmatch(re.sub("/pi$", "/π", text)):
            return InputError(
                f"the model has no such translation, and so no such momentum. {known}{explained}"
            )
        if text in ("S^2", "S2", "S**2", "S²") and "S" in printed:
            return InputError("give the total spin as 'S', so that S² is S(S + 1)")
        if text == "N" and "Sz" in printed:
            return InputError("spins are counted by Sz. With m of n qubits up, at level 0, Sz is m − n/2.")
        # Only text with a site's number, or with a sign of arithmetic, was meant as an operator.
        as_operator = f" As an operator: {reason}" if reason and re.search(r"[0-9+*]", text) else ""
        return InputError(f"it is no heading of this model. {known}{as_operator}{explained}")
