"""Applying a rule for floats to the numbers of a term, a state or a single value.

`FloatReader.tidy` takes all the numbers of one term or state, and goes one of three ways:

1. Under "snap", they are moved within rounding to numbers with more structure.
2. Under "auto", long floats are read if each is a simple number or comes from decimal couplings, if the whole
   is one float times such numbers, or if it is the state of a Clifford circuit. Any other long double is
   refused, unless it is in a state. Under "strict" every one is.
3. Otherwise each float is read as it is given: as its shortest decimal, or as its binary value.

Invariant: a number that comes out differs from the one that went in only if a `Change` says so, and a place
that may still hold rounding error has a `Doubt`. Results warn of those. The reader itself warns only where no
later search could tell, or where there is no record, as in arithmetic.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from .._base.errors import InputError, NearTieWarning, require_choice
from .._base.text import decimal_text, fraction_text, shorten
from .._base.warning import RoundingWarning, warn
from .._numbers.integers import to_fraction
from .._numbers.numbers import ZERO, Number, rational
from .circuit_states import has_hidden_dust, stabilizer_amplitudes
from .decimal_couplings import TWO_PI, Decimals, from_decimals, without_residues
from .float_record import (
    DEFAULT_RULE,
    CancellationDoubt,
    Change,
    Doubt,
    FloatRecord,
    LargeFloatDoubt,
    OnlyResiduesDoubt,
    exact_form,
    is_state,
)
from .hidden_noise import is_beyond_search, is_lone_residue, largest_residue, noisy_whole
from .rounded import (
    DOUBLE,
    HALF,
    SINGLE,
    Pair,
    Part,
    Rounded,
    looks_rounded,
    nonzero_parts,
    odd_part,
    parts_of,
)
from .simple_numbers import Complex, combined, common_scale, is_plain, simple_pair
from .snapping import SNAP_DISTANCE, dust_level, is_long_decimal, near_ties, snap

__all__ = ["RULES", "FloatReader", "FloatRecord"]

RULES = ("auto", "strict", "decimal", "binary", "snap")
_REFUSING_RULES = ("auto", "strict")

_LONG_BITS = 38  # no decimal of more than 12 digits is held in fewer
_FRACTION_BITS = 20  # a number with more is recorded as a decimal, which is then easier to read
_SMALL_RATIO = 1000  # the most for p·q in a ratio p/q that two floats, even singles, do not have by accident
_EXAMPLE_LENGTH = 30  # characters

_Name = Callable[[int], str]  # where the number of an index stands, such as "entry (0, 1)"


def _precision(parts: Iterable[Part]) -> int:
    """The fewest bits among the floats that have no clear value."""
    rounded = [part for part in parts if not part.is_clear]
    if not rounded:
        return DOUBLE
    # Doubles that all fit a single were widened from singles, and are no more precise than those.
    is_widened = all(odd_part(part.binary).bit_length() <= SINGLE for part in rounded)
    return min(SINGLE if is_widened else DOUBLE, *(part.bits for part in rounded))


def _is_narrow(part: Part) -> bool:
    """Whether it is a single or less. Its digits are never refused, as they are few enough to be typed."""
    return 0 < part.bits <= SINGLE


def _coefficients(numbers: Iterable[Number]) -> Iterator[Fraction]:
    """The rational coordinates of each number in its field."""
    for number in numbers:
        yield from map(to_fraction, number.element.coeffs())


def _needs_no_rule(number: Number) -> bool:
    """Whether it is exact, and holds no long decimal that could be a printed float."""
    if isinstance(number, Rounded):
        return False
    return number.bits < _LONG_BITS or not any(map(is_long_decimal, _coefficients([number])))


def _is_bare_tie(pairs: Sequence[Pair]) -> bool:
    """Whether unequal sizes merely agree closely. With no other sign of a pattern, that is for "snap"."""
    parts = nonzero_parts(pairs)
    for part in parts[1:]:
        size = abs(part.binary)
        if abs(size - abs(parts[0].binary)) > SNAP_DISTANCE * size:
            return False
    return len({abs(part.binary) for part in parts}) > 1


def _is_small_ratio(ratio: Fraction) -> bool:
    return abs(ratio.numerator) * ratio.denominator <= _SMALL_RATIO


class _FloatBatch:
    """The numbers of one term or state that lie in ℚ(i). No float is among the others.

    `pairs[k]` has the real and imaginary parts of the number that was given at `indices[k]`. A *position* is
    such a k. `parts` lists the parts that are not 0, and `bits` is the precision of the whole.
    """

    def __init__(self, numbers: Sequence[Number], name: _Name) -> None:
        self.indices: list[int] = []
        self.pairs: list[Pair] = []
        self.others: list[Number] = []
        for index, number in enumerate(numbers):
            if pair := parts_of(number):
                self.indices.append(index)
                self.pairs.append(pair)
            else:
                self.others.append(number)
        self.parts = nonzero_parts(self.pairs)
        self.bits = _precision(self.parts)
        self._name = name

    def name(self, position: int) -> str:
        return self._name(self.indices[position])

    def readings(self, used: Sequence[Complex]) -> Iterator[tuple[int, Part, Number]]:
        """Each part that is not 0, with its position and the number that `used` has for it."""
        for position, (pair, numbers) in enumerate(zip(self.pairs, used)):
            for part, number in zip(pair, numbers):
                if part.binary:
                    yield position, part, number


class _CommonFactor(NamedTuple):
    """A long float that was taken for a factor of a whole term, and the error to raise if it is none."""

    value: Number
    refusal: InputError | None


class FloatReader:
    """Applies one rule to the numbers of one call, and keeps the record.

    The caller sets `where` to the name of what is being read, such as "term 'J'". It stays empty in
    arithmetic, whose record nobody keeps.
    """

    def __init__(self, rule: str | None = None) -> None:
        self.rule = DEFAULT_RULE if rule is None else rule
        require_choice("floats= rule", self.rule, RULES)
        self.where = ""
        self._changes: dict[tuple[str, str], Change] = {}  # by place and given number
        self._doubts: dict[tuple[str, bool], Doubt] = {}  # by place, and whether it is a common factor
        self._factors: dict[str, _CommonFactor] = {}  # by place
        self._is_beyond_strict = False
        self._warned: set[str] = set()  # the places of which a warning was given

    @property
    def record(self) -> FloatRecord:
        """What has been changed and doubted so far."""
        changes = tuple(self._changes.values())
        doubts = tuple(self._doubts.values())
        return FloatRecord(self.rule, changes, doubts, self._is_beyond_strict)

    @property
    def takes_any_floats(self) -> bool:
        """Whether a state is being read under "auto". Most states have no exact form to ask for."""
        return self.rule == "auto" and is_state(self.where)

    def tidy(
        self, numbers: Sequence[Number], name: _Name, *, alone: bool = False, nested: bool = False
    ) -> list[Number]:
        """The coefficients of one operator or state under the rule. Their fields are never joined.

        `name` says where the number of an index stands. `alone` marks a value whose size matters, which
        cannot pass as a common factor. `nested` marks coefficients that are yet to be multiplied together:
        `require_common_scale` must then see the outcome.
        """
        if all(map(_needs_no_rule, numbers)):
            return list(numbers)
        batch = _FloatBatch(numbers, name)
        self.note_long_decimals(number for number in batch.others if number.field.degree == 2)

        if not batch.parts:
            used = [(ZERO, ZERO)] * len(batch.pairs)
        elif self.rule == "snap":
            used = self._snapped(batch, may_scale=not alone and not batch.others)
        else:
            used = self._recognised(batch, alone, nested) or self._as_given(batch, alone)

        for position, part, number in batch.readings(used):
            self._note_reading(part, number, batch, position)
        self._look_for_hidden_noise(batch, used, alone)
        results = list(numbers)
        for index, (real, imaginary) in zip(batch.indices, used):
            results[index] = combined(real, imaginary)
        return results

    def require_common_scale(self, numbers: Iterable[Number]) -> None:
        """Check that a float which was taken for a factor of the whole term divides these coefficients."""
        factor = self._factors.pop(self.where, None)
        if factor is None:
            return
        inverse = factor.value.inverse()
        if any((number * inverse).bits >= _LONG_BITS for number in numbers):
            if factor.refusal:
                raise factor.refusal
            self._note_doubt(factor.value, DOUBLE)

    # The record

    def note_change(self, position: str, given: str, used: str) -> None:
        """Record that the number at this position of what is being read was changed."""
        place = ", ".join(filter(None, [self.where, position]))
        self._changes[place, given] = Change(place, given, used)

    def note_long_decimals(self, numbers: Iterable[Number]) -> None:
        """Doubt exact multiples of square roots if a coefficient looks rounded. They are never changed."""
        if example := next(filter(looks_rounded, _coefficients(numbers)), None):
            self._note_doubt(rational(example), DOUBLE)

    def _note_reading(self, part: Part, used: Number, batch: _FloatBatch, position: int) -> None:
        """Record a change, unless the part was read as exactly what it is."""
        fraction = used.to_fraction() if used.is_rational else None
        if fraction == part.given:
            return
        if fraction == part.value and part.typed is None:
            # 0.1 is read as 1/10 wherever it stands, so it is listed once, without a position.
            self.note_change("", part.text, fraction_text(part.value))
            return
        text = decimal_text(fraction) if fraction and used.bits > _FRACTION_BITS else str(used)
        self.note_change(batch.name(position), part.text, text)
        if fraction != part.value:
            self._is_beyond_strict = True

    def _note_doubt(self, example: Number, bits: int, *, is_scale: bool = False) -> None:
        """Record that the place holds long decimals. Its first example is kept."""
        text = decimal_text(example.to_fraction()) if example.is_rational else str(complex(example))
        doubt = Doubt(self.where, shorten(text, _EXAMPLE_LENGTH), bits, is_scale)
        self._doubts.setdefault((self.where, is_scale), doubt)

    def _note_common_factor(self, factor: Number, bits: int, refusal: InputError | None = None) -> None:
        """Record that what is being read is this long decimal times simple numbers."""
        first = self._factors.setdefault(self.where, _CommonFactor(factor, refusal))
        # Two pieces of one term, each with a factor of its own, have none in common.
        is_common = (factor / first.value).bits < _LONG_BITS
        self._note_doubt(factor, bits, is_scale=is_common)

    def _warn_once(self, message: str) -> None:
        """Warn while reading, once for each place."""
        if self.where not in self._warned:
            self._warned.add(self.where)
            warn(f"rounding may decide results: {message}", RoundingWarning)

    # "snap"

    def _snapped(self, batch: _FloatBatch, *, may_scale: bool) -> list[Complex]:
        snapped = snap(batch.pairs, batch.bits, may_scale=may_scale)
        if snapped.unknowns:
            example = rational(snapped.unknowns[0])
            has_floats = any(part.bits for part in batch.parts)
            if snapped.is_scale:
                self._note_common_factor(example, batch.bits)
            elif has_floats or any(map(looks_rounded, snapped.unknowns)):
                self._note_doubt(example, batch.bits)
        return snapped.numbers

    # "auto" and "strict"

    def _recognised(self, batch: _FloatBatch, alone: bool, nested: bool) -> list[Complex] | None:
        """The numbers, if "auto" recognises their long floats. None if they are to be read as given.

        Raises InputError for a long float that is not recognised, and may not be read as given.
        """
        if self.rule not in _REFUSING_RULES:
            return None
        has_long_floats = any(part.is_long for part in batch.parts)
        may_be_circuit = self.takes_any_floats and not (alone or nested or batch.others)
        found = None
        if may_be_circuit and has_hidden_dust(batch.parts, batch.bits):
            found = self._circuit_state(batch)
        if not found and not has_long_floats:
            return None

        refusal = None
        if self.rule == "strict":
            refusal = self._first_refusal(batch, start=0)
        elif not found:
            found, refusal = self._automatic(batch, alone, nested)
        if not found and may_be_circuit:
            found = self._circuit_state(batch)
        if found or self.takes_any_floats:
            self._is_beyond_strict = True
            return found
        if refusal:
            raise refusal
        self._warn_of_narrow_floats(batch)
        return None

    def _automatic(
        self, batch: _FloatBatch, alone: bool, nested: bool
    ) -> tuple[list[Complex] | None, InputError | None]:
        """The likeliest reading of "auto" that suits every number, or else the error that names one."""
        # A residue has few bits, and would pass for a simple number.
        cancelled = None if alone else without_residues(batch.pairs)
        if cancelled and (found := from_decimals(cancelled).numbers):
            return found, None
        simple: list[Complex | None] = []
        for pair in batch.pairs:
            simple.append(simple_pair(pair))
            if simple[-1] is None and not nested:
                break  # only a nested sum can use the rest
        if None not in simple:
            return [number for number in simple if number], None

        # The error should name a float that is at fault, and not one that is a simple number.
        refusal = self._first_refusal(batch, start=simple.index(None))
        # A common factor that was typed is exact. One that is long may be a decimal times a root.
        is_factor_typed = not (alone or nested) and any(map(is_plain, batch.parts))
        if is_factor_typed and (found := self._scaled(batch, simple, nested, refusal)):
            return found, None
        is_tie = _is_bare_tie(batch.pairs)
        decimals = Decimals() if is_tie else from_decimals(batch.pairs, alone=alone)
        found = decimals.numbers
        if not (found or alone or is_factor_typed):
            found = self._scaled(batch, simple, nested, refusal)
            if not (found or is_tie or batch.others):
                found = self._angular(batch, refusal)
        if not found and decimals.stray is not None:
            refusal = self._first_refusal(batch, start=decimals.stray)
        return found, refusal

    def _circuit_state(self, batch: _FloatBatch) -> list[Complex] | None:
        """The amplitudes of a stabiliser state, or None. Its global phase may be any float."""
        found = stabilizer_amplitudes(batch.pairs, batch.bits)
        if found is None:
            return None
        if found.factor is not None:
            self._note_common_factor(found.factor, batch.bits)
        return found.numbers

    def _angular(self, batch: _FloatBatch, refusal: InputError | None) -> list[Complex] | None:
        """The numbers as 2π times those of decimal couplings, as when frequencies are in hertz; or None."""
        pairs = without_residues(batch.pairs, TWO_PI) or batch.pairs
        found = from_decimals(pairs, unit=TWO_PI).numbers
        if found:
            self._note_common_factor(rational(TWO_PI), batch.bits, refusal)
        return found

    def _scaled(
        self, batch: _FloatBatch, simple: list[Complex | None], nested: bool, refusal: InputError | None
    ) -> list[Complex] | None:
        """The numbers as one float times simple ones, or None."""
        positions = list(range(len(batch.pairs)))
        attempts = []  # the positions that may share the factor
        if not batch.others:
            attempts.append(positions)
        if nested:
            # In g·(A + 0.5·B), only some coefficients hold the factor: the floats, or the unrecognised ones.
            attempts.append([k for k in positions if batch.pairs[k][0].bits or batch.pairs[k][1].bits])
            attempts.append([k for k in positions if simple[k] is None])
        for chosen in attempts:
            pairs = [batch.pairs[k] for k in chosen]
            found = None if _is_bare_tie(pairs) else common_scale(pairs)
            if found is None:
                continue
            factor, multiples = found
            if factor.bits >= _LONG_BITS or batch.bits < DOUBLE:
                self._note_common_factor(factor, batch.bits, refusal)
            scaled = dict(zip(chosen, multiples))
            return [number for k in positions if (number := scaled.get(k) or simple[k])]
        return None

    def _is_refused(self, part: Part) -> bool:
        """Whether a part that was not recognised is an error. A numeral can always be read as it is typed."""
        if not part.is_long or _is_narrow(part):
            return False
        # A wide float of sympy's only may have been a numeral, which is not enough for "strict".
        return part.typed is None or (part.bits > DOUBLE and self.rule == "strict")

    def _first_refusal(self, batch: _FloatBatch, start: int) -> InputError | None:
        """The error for the first part that is refused, looking from this position on and then before it."""
        for position in (*range(start, len(batch.pairs)), *range(start)):
            for part in batch.pairs[position]:
                if self._is_refused(part):
                    return self._refusal(batch.name(position), part)
        return None

    def _refusal(self, name: str, part: Part) -> InputError:
        prefix = f"{name}: " if name else ""
        automatic = ' floats="auto" (read it if it is beyond doubt),' if self.rule == "strict" else ""
        return InputError(
            f"{prefix}the float {shorten(part.text)} has no clear exact value. It is best to"
            f" {exact_form(self.where)} such as '1/3' or 'sqrt(2)/2'. Or choose a rule,"
            f' under which rounding may hide a symmetry:{automatic} floats="decimal" (these digits),'
            ' floats="binary" (its exact value) or floats="snap" (recognise more numbers, and merge'
            " near-ties). In arithmetic, write er.number(x, floats=...)."
        )

    def _warn_of_narrow_floats(self, batch: _FloatBatch) -> None:
        """Say so if singles or halves that have no clear value are read as their digits."""
        for part in batch.parts:
            if part.is_long and _is_narrow(part):
                precision = {SINGLE: "single", HALF: "half"}.get(part.bits, "low")
                self._warn_once(
                    f"{self.where or 'the input'} holds {precision}-precision floats with no clear exact"
                    f" value, which are read as their digits ({part.text}). It is best to"
                    f' {exact_form(self.where)}. To accept the digits, pass floats="decimal".'
                )
                return

    # Reading as given: "decimal" and "binary", and what the other two let through

    def _as_given(self, batch: _FloatBatch, alone: bool) -> list[Complex]:
        """Each float as its decimal or its binary value, with a doubt if any may be rounded."""
        # Where the same doubles in an array would have been refused, a file's numerals are read as typed.
        keeps_numerals = self.rule in _REFUSING_RULES and any(part.is_long for part in batch.parts)
        dust = dust_level(batch.parts, batch.bits)

        def read(part: Part) -> Fraction:
            is_wide_binary = self.rule == "binary" and part.bits > DOUBLE
            if part.typed is not None and (keeps_numerals or is_wide_binary):
                return part.typed
            return part.binary if self.rule == "binary" else part.value

        def may_be_rounded(part: Part) -> bool:
            if not part.bits:
                return looks_rounded(part.binary)
            is_dust = not part.is_short and abs(part.binary) <= dust
            return not part.is_clear or is_dust or read(part) != part.value

        if example := next(filter(may_be_rounded, batch.parts), None):
            ratios = (read(part) / read(example) for part in batch.parts)
            if not batch.others and not alone and all(map(_is_small_ratio, ratios)):
                self._note_common_factor(rational(read(example)), batch.bits)
            else:
                self._note_doubt(rational(example.value), min(batch.bits, example.bits or DOUBLE))
        values = [(read(real), read(imaginary)) for real, imaginary in batch.pairs]
        if not (self.takes_any_floats and (self.where, False) in self._doubts):  # then results speak of it
            self._warn_of_ties(values, batch)
        return [(rational(real), rational(imaginary)) for real, imaginary in values]

    def _warn_of_ties(self, values: Sequence[tuple[Fraction, Fraction]], batch: _FloatBatch) -> None:
        """Warn if two sizes differ only in their last digits, since they were most likely meant alike."""
        first_position: dict[Fraction, int] = {}
        for position, pair in enumerate(values):
            for value in filter(None, pair):
                first_position.setdefault(abs(value), position)
        ties: list[tuple[Fraction, Fraction]] = []
        for run in near_ties(first_position):
            if len(run) > 1 and any(map(is_long_decimal, run)):
                ties += pairwise(run)
        if not ties:
            return

        def described(size: Fraction) -> str:
            return f"{batch.name(first_position[size])} ({shorten(decimal_text(size))})"

        first, second = map(described, ties[0])
        more = f", and so do {len(ties) - 1} more pairs" if len(ties) > 1 else ""
        warn(
            f"{self.where}: the sizes of {first} and {second} differ only in their last digits{more}."
            ' They are kept apart, which may break a symmetry; floats="snap" merges them.',
            NearTieWarning,
        )

    # Every rule

    def _look_for_hidden_noise(self, batch: _FloatBatch, used: Sequence[Complex], alone: bool) -> None:
        """Doubt floats that were read as exact, but look like noise beside the others."""
        has_long_decimals = not all(part.is_clear for part in batch.parts)
        if has_long_decimals and (self.where, False) in self._doubts:
            return  # the place is in doubt already
        kept = []  # the parts that the rule has not dropped
        wholes = []  # the whole numbers that it has not moved
        for _, part, number in batch.readings(used):
            if number:
                kept.append(part)
            if part.binary.denominator == 1 and number == part.binary:
                wholes.append(part)
        if alone:
            self._look_at_lone_value(kept)
        elif kept and (residue := largest_residue(kept)):
            self._note_residue(residue, kept)
        elif whole := noisy_whole(wholes):
            self._note_noise(LargeFloatDoubt(self.where, whole.text, DOUBLE), warns_at_once=True)

    def _look_at_lone_value(self, parts: Sequence[Part]) -> None:
        is_arithmetic = not self.where
        for part in parts:
            if is_lone_residue(part, is_physical=not is_arithmetic):
                doubt = CancellationDoubt(self.where, part.text, DOUBLE)
                self._note_noise(doubt, warns_at_once=is_arithmetic and self.rule in _REFUSING_RULES)

    def _note_residue(self, residue: Part, parts: Sequence[Part]) -> None:
        if is_beyond_search(residue, parts):
            # Its own few bits are all the precision there is. No search can see past it, so results warn.
            bits = max(odd_part(residue.binary).bit_length(), 2)
            is_all = abs(residue.binary) == max(abs(part.binary) for part in parts)
            kind = OnlyResiduesDoubt if is_all else CancellationDoubt
            self._note_noise(kind(self.where, residue.text, bits), warns_at_once=True)
        else:
            doubt = CancellationDoubt(self.where, residue.text, min(residue.bits, DOUBLE))
            self._note_noise(doubt, warns_at_once=not self.where)

    def _note_noise(self, doubt: Doubt, *, warns_at_once: bool) -> None:
        self._doubts[self.where, False] = doubt
        if warns_at_once:
            self._warn_once(f"{doubt.finding()}. {doubt.cure(self.rule)}")
