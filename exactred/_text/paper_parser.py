"""The parser's rules for paper notation: sums, and LaTeX's fractions, roots and phases.

atom := ... | ("sum(" | "prod(") sum ("," ranges)? ")" | ("∑" | "∏") ("_" ranges ("^" end)?)? product
      | "{" sum "}" | frac "{" sum "}" "{" sum "}" | sqrt atom | "e^" atom

A sum is expanded by reading its tokens again for each value of its indices.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from .._base.errors import InputError, LimitError
from .._base.limits import require_memory
from .._base.notes import guess, note
from .._base.text import shorten
from .._numbers.numbers import IMAGINARY, ONE, Number, rational
from .._operators import terms
from .._operators.lattice import Lattice
from .._operators.sites import Sites
from .._operators.wires_and_nodes import Wires
from . import indices
from .functions import CIRCULAR, HYPERBOLIC
from .index_or_unit import CLOSING, INDEX, OPENING, UNIT, MeantValue, is_combined, is_surely_index, sensible
from .indices import Scope, Summation, UnknownSizeError
from .names import LOCAL
from .parser import Parser
from .printed import has_fermions, is_printed
from .symbol_parser import SymbolParser, outside
from .symbols import is_operator, split_symbol
from .tokens import SIGMA_SCRIPT, Token
from .typography import is_paper
from .values import Affine

_MOST_OPEN = 5  # letters i whose meaning is open; each doubles the times that the text is read
_FAR_SITE = 97  # stands for the index 0 while readings are compared; no likely divisor is 0 there
_SUM_WORDS = ("sum", "Sum", "prod")
_SIGMA_SCRIPT = re.compile(SIGMA_SCRIPT, re.VERBOSE)


class _OpenMeaningError(Exception):
    """The token that was just taken is an i that may be the index or the imaginary unit."""


def _indices_in(term: list[Token]) -> set[str]:
    """The letters in the subscripts, before any sum of the term's own."""
    letters: set[str] = set()
    for token in term:
        if token.kind == "sigma" or token.text in _SUM_WORDS:
            break
        for subscript in split_symbol(token.text).subscripts if token.kind == "symbol" else ():
            if not indices.is_word(subscript):
                letters.update(filter(indices.is_index, indices.pieces_of(subscript)))
    return letters


class PaperParser(SymbolParser):
    """With `is_survey`, a sum over an unknown number of sites is passed over, and sets `needs_size`."""

    def __init__(
        self,
        text: str,
        mode: str,
        wires: Wires,
        kinds: Sites | None,
        lattice: Lattice,
        *,
        is_even: bool = False,
        is_survey: bool = False,
    ) -> None:
        super().__init__(text, mode, wires, kinds, lattice, is_even=is_even)
        self.needs_size = False
        self._is_survey = is_survey
        self._repeats = 1  # the product of the lengths of the sums that are open
        self._tried = 0  # the values of indices that all sums have run through
        self._summed: set[str] = set()  # every index that a sum has run over
        self._meanings: Mapping[int, str] = {}  # of each i that its brackets leave open, by its place
        self._is_comparing = False  # whether the text is read only to compare those meanings

    def _whole(self) -> Affine:
        scope = self.scope
        self._meanings = {}
        try:
            return self._with_meanings()
        except _OpenMeaningError:
            self._is_comparing = True
        try:
            readings = self._readings({}, scope)
        finally:
            self._is_comparing = False
            self.scope = scope
        self._meanings = self._choose(readings).meanings
        return self._with_meanings()

    def _readings(self, meanings: Mapping[int, str], scope: Scope) -> list[MeantValue]:
        """The valid readings that have these meanings. There is at least one, or else this raises."""
        self._meanings = meanings
        self.scope = scope
        try:
            return [MeantValue(meanings, self._with_meanings())]
        except _OpenMeaningError:
            place = self._place - 1
        if len(meanings) == _MOST_OPEN:
            raise LimitError(self._two_meanings())
        readings = []
        errors = []
        for meaning in (INDEX, UNIT):
            try:
                readings += self._readings({**meanings, place: meaning}, scope)
            except InputError as error:
                errors.append(error)
        if not readings:
            raise errors[-1]
        return readings

    def _choose(self, readings: list[MeantValue]) -> MeantValue:
        """Take the sensible reading, and say which it is."""
        chosen = sensible(readings, self._list, is_hamiltonian=self.is_hermitian)
        if chosen is None:
            for place in readings[0].meanings:
                if any(reading.meanings.get(place) != readings[0].meanings[place] for reading in readings):
                    self._last = self._list[place]
            raise InputError(self._two_meanings())
        tell = note if chosen.is_customary(self._list) else guess
        for place, meaning in chosen.meanings.items():
            cure = "For the imaginary unit, write 1j." if meaning == INDEX else self._index_cure()
            tell(f"i is read as {meaning} at {self.position(self._list[place].start)}. {cure}")
        return chosen

    def _index_cure(self) -> str:
        unused = (
            letter for letter in "jklmpqr" if not re.search(rf"(?<![a-z]){letter}|i{letter}\b", self._plain)
        )
        return f"For the index, use the letter {next(unused, 'u')} throughout."

    def _two_meanings(self) -> str:
        return (
            f"i may be {INDEX} or {UNIT} here. For the unit, write 1j or \\mathrm{{i}}. {self._index_cure()}"
        )

    def _with_meanings(self) -> Affine:
        self._repeats = 1
        self._tried = 0
        value = super()._whole()
        if late := self._subscripts.counts & self.starts.keys():
            # They were taken for parameters, before a range showed what they are.
            for letter in late:
                del self.starts[letter]
            return self._with_meanings()
        for letter, token in self._lettered.items():
            if letter in self._summed or (self._summed and letter in ("i", "j")):
                self._last = token
                raise indices.unbound(letter)
        if "N" in self.starts and self._summed:
            note("N is a parameter here, and not the number of sites. Give it a value, or write the number.")
        return value

    def has_summed(self, index: str) -> bool:
        return index in self._summed

    # Sums

    def _atom(self) -> Affine:
        """A fraction or a root may hold another at once, so each atom counts as a level."""
        self._descend()
        value = self._paper_atom()
        self._depth -= 1
        return value

    def _paper_atom(self) -> Affine:
        token = self._next
        if token.kind == "sigma":
            return self._sigma()
        if token.text in _SUM_WORDS and self._after_next.text == "(":
            return self._sum_call()
        if self._accept("⅟"):
            return self._fraction()
        if token.text == "sqrt" and self._after_next.text == "[":
            self._take()
            raise InputError("write a higher root as a power, as in 2^{1/3}")
        if token.text == "sqrt" and self._after_next.text != "(":
            self._take()
            return self._root(self._atom())
        if token.text == "e" and self._after_next.text == "^" and self._is_phase():
            self._go_to(self._place + 2)
            return self._circular("exp", self._atom())
        if self.mode == "model" and token.text in (*CIRCULAR, *HYPERBOLIC) and self._has_argument():
            return self._function()
        if token.kind == "imaginary" and token.text != "1j" and "j" in self.scope:
            self._take()
            raise InputError(
                f"{token.text} is an imaginary number. For the index, write {token.text[:-1]}*j."
            )
        return super()._atom()

    def _has_argument(self) -> bool:
        following = self._after_next
        is_typeset = self.text.startswith("\\", self._typed.origins[self._next.start])
        return is_typeset and (following.kind in ("name", "symbol") or following.text in ("(", "{", "^"))

    def _function(self) -> Affine:
        """As in \\cos\\theta and \\sin^2(2\\theta). Without brackets, the argument is one name."""
        name = self._take().text
        exponent = self._number(self._atom(), "an exponent") if self._accept("^") else ONE
        is_bare = self._next.kind in ("name", "symbol")
        if not (is_bare or self._next.text in ("(", "{")) or exponent == -ONE:
            raise InputError(f"write the argument in parentheses, and a power after it, as in {name}(2*x)^2")
        value = self._circular(name, self._atom())
        if is_bare and self._may_continue_argument():
            raise InputError(f"the argument of {name} is unclear. Put it in parentheses.")
        return self._power(value, exponent)

    def _may_continue_argument(self) -> bool:
        """As the t does in \\cos\\omega t. An operator or another function does not."""
        token = self._next
        if token.kind == "symbol" or (token.kind == "name" and self._is_symbol(token.text)):
            return not is_operator(split_symbol(token.text), self._kinds, self._daggered_letters)
        if token.kind == "name":
            is_function = token.text in (*CIRCULAR, *HYPERBOLIC, "e", "sqrt")
            return not (is_function or token.text in self._bare or LOCAL.fullmatch(token.text))
        return token.text in ("/", "^")

    def _is_phase(self) -> bool:
        """Whether the e that comes next is Euler's number, and not a charge as in e^2."""
        if self._list[self._place + 2].text not in OPENING:
            return False
        end = self._end_of_product(self._place + 3)
        return any(token.text in ("pi", "π") for token in self._list[self._place + 3 : end + 1])

    def _fraction(self) -> Affine:
        if re.fullmatch("[0-9]{2}", self._next.text):  # as in \frac12
            numerator, denominator = (Affine.scalar(rational(int(digit))) for digit in self._take().text)
        else:
            numerator = self._group()
            denominator = self._group()
        return self._times(numerator, "/", denominator)

    def _group(self) -> Affine:
        if self._next.text != "{":
            raise self._unexpected("'{', as in \\frac{J}{2}")
        return self._atom()

    def _outer_tokens(self, start: int) -> Iterator[int]:
        """The places from here on that are in no further bracket, up to the one that closes this bracket."""
        depth = 0
        for place in range(start, len(self._list)):
            token = self._list[place]
            if not depth:
                yield place
            if token.kind == "sign":
                depth += (token.text in OPENING) - (token.text in CLOSING)
            if depth < 0:
                return

    def _end_of_product(self, start: int) -> int:
        end = start
        for end in self._outer_tokens(start):
            follows_operand = end > start and self._list[end - 1].text not in ("*", "/", "^", "**", "+", "-")
            if self._list[end].text in ("+", "-", ",") and follows_operand:
                break
        return min(end, len(self._list) - 1)

    def _sum_call(self) -> Affine:
        word = self._take()
        self._take()
        places = list(self._outer_tokens(self._place))
        commas = [place for place in places if self._list[place].text in (",", "for")]
        closing = self._list[places[-1]]
        if closing.text != ")":
            self._last = word
            raise InputError("a sum has a term and its indices in parentheses, as in sum(Z_i Z_{i+1}, i)")

        end = commas[0] if commas else places[-1]

        def read_term() -> Affine:
            value = self._sum()
            if self._place != end:
                raise self._unexpected("',' and the sum's indices")
            return value

        comma = self._last = self._list[end]
        ranges = (
            self._plain[comma.start + len(comma.text) : closing.start] if commas else self._free_index(end)
        )
        value = self._expanded(read_term, ranges, None, is_product=word.text == "prod")
        self._go_to(places[-1])
        self._take()
        return value

    def _free_index(self, end: int) -> str:
        """The index of a sum that names none, whose term reaches from the next token to `end`."""
        free = sorted((_indices_in(self._list[self._place : end]) & set("ijklmn")) - self.scope.keys())
        if len(free) == 1:
            return free[0]
        if not free:
            raise InputError("a sum has a term and its indices in parentheses, as in sum(Z_i Z_{i+1}, i)")
        first, second = free[:2]
        raise InputError(
            f"say what the sum runs over, as in sum(..., {first}<{second}) for all pairs or"
            f" sum(..., <{first},{second}>) for neighbours"
        )

    def _sigma(self) -> Affine:
        is_product = self._next.text.startswith("∏")
        scripts = {"_": "", "^": ""}
        for mark, content in _SIGMA_SCRIPT.findall(self._take().text):
            scripts[mark] = content.removeprefix("{").removesuffix("}")
        start = self._place
        ends = [self._end_of_product(start)]
        scripts["_"] = scripts["_"] or self._free_index(ends[0])
        if not is_product:
            ends = self._reach(start, scripts["_"])

        def read_terms() -> Affine:
            values = [self._product()]
            while self._place in ends[:-1]:
                values.append(self._product())
            if len(values) > 1 and self._after_next.kind == "conjugate":
                raise InputError(
                    "it is not clear which terms h.c. conjugates. Put it in parentheses with them."
                )
            return self._total(values)

        value = self._expanded(read_terms, scripts["_"], scripts["^"], is_product=is_product)
        if self._place == start:
            self._go_to(ends[-1])
        return value

    def _reach(self, start: int, lower: str) -> list[int]:
        """Where each term of the ∑ before `start` ends.

        It has its own product. If nothing multiplies it, it also has the next terms while they use its index.
        """
        ends = [self._end_of_product(start)]
        before = [token.text for token in self._list[max(start - 3, 0) : start - 1]]
        if before[-1:] == ["+"] and before[0] not in ("*", "/", "-", "^", "**"):
            before = []
        if before and before[-1] not in OPENING:
            return ends
        letters = set(filter(indices.is_index, indices.pieces_of(lower))) - {*self.scope, *indices.COUNTS}
        while self._list[ends[-1]].text in ("+", "-"):
            end = self._end_of_product(ends[-1] + 1)
            if letters.isdisjoint(_indices_in(self._list[ends[-1] : end])):
                break
            ends.append(end)
        if len(ends) > 1:
            note("a \\sum with no parentheses is read to reach over the next terms that have its index.")
        return ends

    def _expanded(
        self, read_term: Callable[[], Affine], lower: str, upper: str | None, *, is_product: bool
    ) -> Affine:
        """The sum or the product of the term that starts at the next token."""
        heading, start = self._last, self._place
        outer, repeats = self.scope, self._repeats
        summation = Summation(self._subscripts, outer, repeats)
        try:
            summation.read(lower, upper)
        except UnknownSizeError:
            if not self._is_survey:
                raise
            self.needs_size = True
            return Affine.scalar(ONE)
        count = len(summation.summands)
        self._tried += summation.tried
        indices.require_summands(self._tried)
        # A string holds two bits for each site, and a term has a few of them.
        require_memory(count * repeats * (len(self.numbering.starts) or count), "the terms of a sum")
        self._summed.update(summation.indices)
        self._repeats *= count
        values = []
        for self.scope, weight in summation.summands:
            self._go_to(start)
            value = read_term()
            if not value.is_outside:
                values.append(value if weight is ONE else self._times(value, "*", Affine.scalar(weight)))
        self.scope, self._repeats = outer, repeats
        if not values and not outer:
            self._last = heading
            raise InputError(f"this sum has no terms, on the sites {self.numbering}")
        if is_product:
            return self._multiplied(values)
        return replace(super()._total(values), is_cut=False) if values else outside()

    def _multiplied(self, factors: list[Affine]) -> Affine:
        result = Affine.scalar(ONE)
        for factor in factors:
            terms.require_product([max(value.parts.values(), key=len) for value in (result, factor)])
            result = self._times(result, "*", factor)
        return result

    def _conjugate(self, summands: list[Affine]) -> Affine:
        """Papers often mean h.c. for the hopping alone, though a Hermitian term stands before it."""
        operators = [value for value in summands if not value.is_scalar]
        are_hermitian = {value.adjoint().parts == value.parts for value in operators if self._is_even}
        if self.scope and are_hermitian == {True, False}:
            self._guesses.append(
                "h.c. conjugates all that is before it within its parentheses, so a Hermitian term there"
                " counts twice. If it should not, put it after the h.c."
            )
        return super()._conjugate(summands)

    # Indices among the factors

    def _name(self, name: str) -> Affine:
        if name.startswith("_"):
            raise InputError("a subscript goes straight after a name, and before any power, as in J_i^2")
        index = indices.index_name(name)
        if name[:-1] in ("X", "Y", "Z", "Sx", "Sy", "Sz", "Sp", "Sm") and name[-1] in self.scope:
            raise InputError(f"write an index as a subscript, as in {name[:-1]}_{name[-1]}")
        if name == "abs" and self._next.text == "(":
            return self._absolute(self._atom())
        if name in ("min", "max") and self._accept("("):
            return self._extreme(name)
        if name in indices.COUNTS and name not in self.scope and self._is_count(name):
            count = self._subscripts.number(name, {})
            note(f"{name} is the number of sites, {count}.")
            return Affine.scalar(rational(count))
        if index not in self.scope:
            if index in self._summed and index not in ("i", "n"):
                raise indices.unbound(index)
            return super()._name(name)
        value = self.scope[index].value
        if isinstance(value, str):
            raise InputError(f"the index {index} is a spin or an axis, and no number. Write its terms apart.")
        place = self._place - 1
        if self.numbering.lattice.is_periodic and is_combined(self._list, place, {*self.scope} - {index}):
            self._note_plain_distance()
        if index != "i" or is_surely_index(self._list, place, {*self.scope, *indices.COUNTS} - {"i"}):
            return Affine.scalar(rational(value))
        if place not in self._meanings:
            raise _OpenMeaningError
        if self._meanings[place] == UNIT:
            return Affine.scalar(IMAGINARY)
        # A term that is 0 would hide whether it is Hermitian.
        return Affine.scalar(rational(value or (_FAR_SITE if self._is_comparing else 0)))

    def _note_plain_distance(self) -> None:
        """On a ring, |i - j| may mean the shorter way round, unless the text spells that out."""
        if all(token.text != "min" for token in self._list):
            note(
                "in a coefficient, indices do not wrap round the ring, so the end sites are far apart. For"
                " the distance on a ring, write min(|i-j|, N-|i-j|)."
            )

    def _is_count(self, letter: str) -> bool:
        """Whether the N that was just taken is in a range too, or beside an index of all sites."""
        if letter in self._subscripts.counts:
            return True
        of_all_sites = [index for index, binding in self.scope.items() if not binding.span]
        return letter == "N" and is_combined(self._list, self._place - 1, of_all_sites)

    def _extreme(self, name: str) -> Affine:
        """As in min(j - i, N - j + i), the distance on a ring."""
        numbers = [self._number(argument, f"an argument of {name}") for argument in self._arguments()]
        if not all(number.is_rational for number in numbers):
            raise InputError(f"{name} takes rational numbers")
        pick = min if name == "min" else max
        return Affine.scalar(pick(numbers, key=Number.to_fraction))

    def _absolute(self, value: Affine) -> Affine:
        if not value.is_scalar:
            raise InputError("abs and |...| take a number, as in |i-j|, and no operator")
        return self._root(self._times(value, "*", value.adjoint()))

    def _check_argument(self, name: Token, left: Affine, bracket: Affine) -> None:
        written = self._plain[name.start : self._last.start + 1]
        found = re.fullmatch(r"(\w+)[(\[]([^\W\d_](?:[-+,] ?\w|\s)*)[)\]]", written)
        if found and found[1] not in self.scope and found[2][0] in self.scope:
            cure = f"{found[1]}_{{{found[2]}}}"
            raise InputError(f"write an index as a subscript, as in {shorten(cure)}, and a product with *")
        super()._check_argument(name, left, bracket)


def parser_for(
    text: str, mode: str, wires: Wires, kinds: Sites | None, lattice: Lattice, *, is_even: bool = False
) -> Parser:
    """The parser of an operator or a Hamiltonian, in whichever notation it is."""
    if needs_paper(text, mode, kinds, lattice):
        return PaperParser(text, mode, wires, kinds, lattice, is_even=is_even)
    return Parser(text, mode, wires, kinds=kinds, is_even=is_even, lattice=lattice)


def needs_paper(text: str, mode: str, kinds: Sites | None, lattice: Lattice) -> bool:
    """On electrons any number is a site of the lattice, and so is a subscript if the user numbers them."""
    if lattice.has_own_numbers and "_" in text:
        return True
    if kinds and kinds.electrons and not (has_fermions(text) and is_printed(text)):
        return True
    return is_paper(text, has_parameters=mode == "model", has_one_site=kinds is not None and len(kinds) == 1)
