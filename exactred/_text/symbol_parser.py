"""The parser's rules for names with subscripts and superscripts: operators on sites, and indexed parameters.

atom := ... | symbol | symbol "·" symbol

Past the end of an open chain an operator is *outside*. So is a product with such a factor, and a bracket in
which no other operator is left. A sum leaves out what is outside. A bracket that has lost only some of its
terms is *cut*, and a power of it is outside.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from .._base.errors import InputError
from .._base.notes import note
from .._base.text import shorten
from .._numbers.numbers import Number, rational
from .._operators.lattice import SPINS, Lattice, Numbering
from .._operators.letters import require_operator
from .._operators.sites import Sites
from .._operators.wires_and_nodes import Wires
from . import indices, names, symbols
from .indices import AXES, Item, Scope, Subscripts
from .parser import Parser
from .printed import has_fermions
from .symbols import LADDER_FAMILIES, PaperSymbol, split_symbol
from .tokens import Token, position, tokens, without_heading
from .typography import greek_name, typed
from .values import CONSTANT, Affine

_NAMES_SPINS = re.compile(r"[↑↓]|[,_{ ](?:up|down|dn)\b|[cdfn][†^{} ]*_ *\{[^{}]*(?:σ|sigma)")
# An operator with its site in plain text, such as n0, n0↑, c†1, Z(2) or |0><1|3.
_PLAIN_FACTOR = re.compile(
    r"(?:Pauli)?(S[xyzpm]|adag|cdag|[acnXYZxyz]|\|[0-9]+><[0-9]+\|)\^?(†?)[_{(\[ ]*([0-9]+)[ \])}]*"
    r"(?:_?(up|down|dn|↑|↓))?"
)
_LOST_SHIFT = re.compile(r"_([i-n])([-+][0-9])(?![0-9./])( +[^\W\d]\w*_)?")
_NEEDS_SITE = (
    "this operator needs its site, as in σ^z_0, σ_z^{(0)} or a_0. For all sites, write sum(Sz_i, i)."
)
_DECLARE = {
    "n": 'sites="qubit*8", "boson-4*8" or "fermion*8"',
    "boson": 'sites="boson*8" or, with a cut-off, "boson-4*8"',
    "fermion": 'sites="fermion*8" or "electron*4"',
}


def outside() -> Affine:
    return Affine({CONSTANT: {}}, is_outside=True)


class SymbolParser(Parser):
    """Its tokens are in a list, so that they can be read again. `scope` has the indices' values."""

    def __init__(
        self,
        text: str,
        mode: str,
        wires: Wires,
        kinds: Sites | None,
        lattice: Lattice,
        *,
        is_even: bool = False,
    ) -> None:
        self._typed = typed(text)
        self._list: list[Token] = []
        self._place = 0  # of the next token in the list
        super().__init__(text, mode, wires, kinds=kinds, is_even=is_even, lattice=lattice)
        names_spins = bool(_NAMES_SPINS.search(self._plain))
        self.numbering = Numbering(lattice, kinds, wires.names, names_spins=names_spins)
        self._subscripts = Subscripts(self.numbering, is_uniform=not kinds or len(set(kinds.kinds)) == 1)
        self.scope: Scope = {}
        self._has_own_numbers = True
        self._lone: Token | None = None  # an operator with no site, where the sites are not declared
        self._lettered: dict[str, Token] = {}  # the parameters' subscripts that are letters, but no indices
        self._families = {kind.family for kind in kinds.kinds} if kinds else set()
        self._operators_read = 0
        self._ladder_letters: dict[int, str] = {}
        self._daggered_letters = self._letters_with_daggers()

    def _read_tokens(self) -> Iterator[Token]:
        self._plain = without_heading(self._typed.text) if self._is_even else self._typed.text
        ladders = has_fermions(self._plain)
        self._list = list(tokens(self._plain, ladders=ladders, kinds=self._kinds is not None, paper=True))
        return iter(self._list)

    def _letters_with_daggers(self) -> set[str]:
        daggered = (token.text for token in self._list if token.kind == "symbol" and "†" in token.text)
        return {re.findall(r"[^\W_]+", text)[0] for text in daggered} & LADDER_FAMILIES.keys()

    def position(self, start: int) -> str:
        return position(self.text, self._typed.origins[start])

    def _take(self) -> Token:
        self._last = self._next
        self._go_to(self._place + 1)
        return self._last

    def _go_to(self, place: int) -> None:
        end = len(self._list) - 1
        self._place = min(place, end)
        self._next = self._list[self._place]
        self._after_next = self._list[min(place + 1, end)]

    def _whole(self) -> Affine:
        self._go_to(0)
        self._depth = 0
        value = super()._whole()
        if self._lone and self.sites > 1:
            self._last = self._lone
            raise InputError(_NEEDS_SITE)
        return value

    # What is outside the lattice

    def _note_sites(self, count: int) -> int:
        self._operators_read += 1
        return super()._note_sites(count)

    def _product(self) -> Affine:
        before = self._operators_read
        value = super()._product()
        value.has_operator = self._operators_read > before
        return value

    def _total(self, values: list[Affine], width: int = 0) -> Affine:
        inside = [value for value in values if not value.is_outside]
        if len(inside) < len(values) and all(value.is_scalar and not value.has_operator for value in inside):
            return outside()
        is_cut = len(inside) < len(values) or any(value.is_cut for value in inside)
        total = super()._total(inside, width)
        total.is_cut = is_cut
        return total

    def _times(self, left: Affine, sign: str, right: Affine) -> Affine:
        if left.is_outside or right.is_outside:
            return outside()
        product = super()._times(left, sign, right)
        product.is_cut = left.is_cut or right.is_cut
        return product

    def _power(self, base: Affine, exponent: Number) -> Affine:
        return outside() if base.is_outside or base.is_cut else super()._power(base, exponent)

    def _daggered(self, value: Affine) -> Affine:
        if value.is_outside:
            self._take()
            return value
        return replace(super()._daggered(value), is_cut=value.is_cut)

    # Symbols

    def _atom(self) -> Affine:
        token = self._next
        if self.numbering.electrons and token.text and not _PLAIN_FACTOR.sub("", token.text):
            return self._on_lattice(self._take().text)
        if token.kind == "symbol" or (token.kind == "name" and self._is_symbol(token.text)):
            return self._symbol(split_symbol(self._take().text))
        return super()._atom()

    def _on_lattice(self, text: str) -> Affine:
        """Among electrons, n0 is n_0: the number counts the lattice's sites, and not their fermions."""
        product = Affine.scalar(rational(1))
        for letter, dagger, number, spin in _PLAIN_FACTOR.findall(text):
            symbol = split_symbol(f"{letter}{dagger}_{{{number},{spin}}}")
            product = self._times(product, "*", self._symbol(symbol))
        return product

    def _is_symbol(self, name: str) -> bool:
        """Whether a name with no subscript is an operator that plain text does not have, as σz and S0 are."""
        if indices.index_name(name) in self.scope or name in self._bare:
            return False
        if spin := symbols.SPIN_NAME.fullmatch(name):
            return bool(spin[2] or spin[3]) and not names.SPIN.fullmatch(name)
        return name in self._daggered_letters

    def _symbol(self, symbol: PaperSymbol) -> Affine:
        if not symbols.is_operator(symbol, self._kinds, self._daggered_letters):
            return self._indexed_parameter(symbol)
        if symbol.primes or (symbol.component and not symbol.is_spin):
            raise InputError(f"the operator {symbol.base} takes no prime or component")
        self._require_braces()
        symbol = self._with_axis(symbol)
        if symbol.is_spin and not symbol.component:
            return self._dot_product(symbol)
        value = self._operator(symbol)
        if symbol.is_daggered and not value.is_outside:
            value = value.adjoint()
        return self._power(value, rational(symbol.power))

    def _with_axis(self, symbol: PaperSymbol) -> PaperSymbol:
        """A superscript is the axis, as in S^α_i, or else the site, as in σ_z^{(i)}."""
        if not symbol.raised:
            return symbol
        binding = self.scope.get(indices.index_name(symbol.raised))
        if symbol.is_spin and not symbol.component and binding and binding.value in AXES:
            return symbol._replace(component=str(binding.value), raised="")
        if symbol.subscripts:
            raise InputError(
                "a superscript is x, y, z, + or -, or an index as in \\sum_{α=x,y,z} S^α_i S^α_j"
            )
        return symbol._replace(subscripts=(symbol.raised,), raised="")

    def _dot_product(self, left: PaperSymbol) -> Affine:
        origin = self._typed.origins[self._next.start]
        is_dot = self._next.text in ("*", ".") and not self.text.startswith(("×", "\\times"), origin)
        is_symbol = self._after_next.kind == "symbol" or symbols.SPIN_NAME.fullmatch(self._after_next.text)
        right = split_symbol(self._after_next.text) if is_symbol else None
        if not (is_dot and right and right.is_spin and not right.component):
            raise InputError(
                f"{left.base} is a vector here. Write a component, as in {left.base}^z_i, or the product"
                f" {left.base}_i·{left.base}_j. The square of the total spin is sum(S_i·S_j, i, j)."
                " A cross product is written (S_i × S_j)_z or S_i·(S_j × S_k)."
            )
        self._take()
        self._take()
        if self._next.text in ("^", "**") or left.is_daggered or right.is_daggered or right.primes:
            raise InputError("put the product in parentheses, as in (S_i·S_j)^2")
        products = []
        for axis in AXES:
            first, second = (
                self._operator(self._with_axis(s)._replace(component=axis)) for s in (left, right)
            )
            products.append(self._times(first, "*", second))
        return self._total(products)

    def _operator(self, symbol: PaperSymbol) -> Affine:
        items = self._subscripts.items(symbol.subscript, self.scope)
        spins = [item for item in items if item.value in SPINS]
        spin = str(spins[0].value) if spins else None
        if spins:
            items.remove(spins[0])
        if symbol.base.startswith("|") and len(items) > 1:
            return self._outer_on_several(symbol.base, items)
        is_total = (
            symbol.base == "S" and not (items or self.scope) and len(self._sites_of("qubit", "spin")) > 1
        )
        if is_total and (total := self._total_spin("S", symbol.component)):
            return total
        if len(items) > 1 or (items and not isinstance(items[0].value, int)):
            raise InputError(
                "an operator has one site, and on an electron a spin too, as in c_{i,up}. Number the sites"
                " of a ladder or a plane in one row, as in c_{2i+1}, or give its bonds with edges=."
            )
        site = self._site_of(items[0]) if items else self._only_site(symbol)
        if site is None:
            return outside()
        if symbol.base == "n" and self._has_qubits and spin is None:
            return self._qubit_number(site)
        letter = self._letter(symbol, site)
        if self._kinds and site in self.numbering.electrons:
            self._note_sites(site + 2)
            if letter == "n" and not (spin or self._kinds.electrons or self.scope):
                self._guesses.append(
                    "here n with no spin counts both spins of a site. But the sites are declared as fermions,"
                    " so in plain text n0 and n_0 are one fermion. Write n_{0,up} + n_{0,down}, or declare"
                    f' sites="electron*{len(self.numbering.electrons)}".'
                )
            return Affine({CONSTANT: symbols.electron_operator(letter, spin, site, self._kinds)})
        if spin is not None:
            raise InputError(
                'only an electron has the spins up and down. Declare it, as in sites="electron*4".'
            )
        if letter.startswith("|"):
            row, column = map(int, re.findall("[0-9]{1,9}", letter)[:2])
            return self._outer_product(row, column, site)
        if letter in AXES:
            self._note_style("lower")
        return self._site_operator(letter.upper() if letter in AXES else letter, site, symbol)

    def _outer_on_several(self, outer: str, items: list[Item]) -> Affine:
        """|01><10|_{i,j} is |0><1|_i |1><0|_j."""
        rows, columns = re.findall("[0-9]+", outer)
        are_sites = all(isinstance(item.value, int) for item in items)
        if not (are_sites and len(rows) == len(columns) == len(items)) or self.numbering.electrons:
            raise InputError(
                "an outer product has one digit for each of its sites, as in |01><10|_{1,2}. For higher"
                " levels, write a product such as |10><9|_1 |0><1|_2, and on electrons use c and n."
            )
        sites = [self._site_of(item) for item in items]
        product = Affine.scalar(rational(1))
        for row, column, site in zip(rows, columns, sites):
            if site is None:
                return outside()
            if sites.count(site) > 1:
                raise InputError(f"this outer product has the site {site} twice")
            product = self._times(product, "*", self._outer_product(int(row), int(column), site))
        return product

    def _require_braces(self) -> None:
        """Refuse Z_i Z_i+1, where the operator that was just taken has lost a part of its subscript."""
        shift = _LOST_SHIFT.match(self._plain, self._last.start + len(self._last.text) - 2)
        if not shift or shift[1] not in self.scope:
            return
        before = self._plain[max(self._last.start - 20, 0) : self._last.start]
        if shift[3] or re.search(rf"(?:[XYZ†]|\bS[xyzpm]|dag|\b[acn])_{shift[1]}[ *]*$", before):
            raise InputError(
                f"a subscript with arithmetic needs braces, as in Z_{{{shift[1]}{shift[2]}}}. To add a"
                " number, put blanks round the sign."
            )

    def _site_operator(self, letter: str, site: int, symbol: PaperSymbol) -> Affine:
        if symbol.base not in (*AXES, "I"):
            self._note_style("upper")
        self._note_sites(site + 1)
        if self._kinds:
            self._require_operator("Z" if symbol.base == "σ" else letter, site, self._kinds)
        if symbol.base == "σ" and symbol.component in ("p", "m"):
            note("σ^± is (X ± iY)/2, so σ^+ takes level 1 (down) to level 0 (up).")
        is_qubit = not self._kinds or self._kinds.kind(site).level_count == 2
        if symbol.base == "S" and symbol.component in AXES and is_qubit:
            note("on a qubit, S is σ/2.")
        return Affine({CONSTANT: self._product_of([(site, letter)])})

    def _require_operator(self, letter: str, site: int, kinds: Sites) -> None:
        try:
            require_operator(letter, site, kinds)
        except InputError as error:
            if self.scope and len(self._families) > 1:
                raise InputError(
                    f"{error} To sum over some of the sites, give a range, as in i=1..3."
                ) from None
            if self.mode == "model" and letter in ("a", "c") and letter not in self._daggered_letters:
                raise InputError(f"{error} {names.renaming(f'{letter}_{site}')}") from None
            raise

    def _letter(self, symbol: PaperSymbol, site: int) -> str:
        """The operator's name in plain text, without its adjoint."""
        base = symbol.base
        if base == "σ" and symbol.component in AXES:
            return symbol.component.upper()
        if symbol.is_spin:
            return f"S{symbol.component}"
        family = LADDER_FAMILIES.get(base.removesuffix("dag"))
        if (family or base == "n") and not self._kinds:
            raise InputError(
                f"{base} needs the kinds of the sites. Declare them, as in {_DECLARE[family or 'n']}."
            )
        if family is None:
            return base
        if (other := self._ladder_letters.setdefault(site, base[0])) != base[0]:
            raise InputError(f"{other} and {base[0]} would be one mode. Give each a site of its own.")
        # Papers name fermions a, too. The letter tells the family only where the model has both.
        families = self._families & {"boson", "fermion"}
        if len(families) == 1:
            (family,) = families
        return ("a" if family == "boson" else "c") + base[1:]

    def _only_site(self, symbol: PaperSymbol) -> int:
        """An operator needs no site if only one site has it."""
        if not self._kinds and len(self.numbering.numbers) < 2 and self._next.text != "^":
            self._lone = self._last
            self._note_sites(1)
            return 0
        families = {LADDER_FAMILIES.get(symbol.base[0], "qubit")}
        if symbol.base in ("S", "n"):
            families = {"qubit", "spin"} if symbol.base == "S" else {"boson", "fermion"}
        kinds = self._kinds.kinds if self._kinds else ()
        found = [site for site in self.numbering.starts if kinds and kinds[site].family in families]
        if len(self.numbering.starts) == 1 and kinds:
            return 0
        if len(found) != 1:
            raise InputError(_NEEDS_SITE)
        return found[0]

    def _wrapped(self, item: Item) -> int:
        number = int(item.value)
        if not (self.numbering.lattice.is_periodic and item.indices):
            return number
        size = len(self._subscripts.sites())
        spans = [self.scope[index].span for index in item.indices]
        if item.is_scaled and not all(spans):
            raise InputError("on a ring, a multiple of an index would go round twice. Give the sum a range.")
        if item.is_bare and spans[0] > size:
            raise InputError(
                f"the range has {spans[0]} values, with both its ends, but the ring has {size} sites"
            )
        if size == 2 and not item.is_bare and self.numbering.wrapped(number) != number:
            note(indices.RING_OF_TWO)
        return self.numbering.wrapped(number)

    def _site_of(self, item: Item) -> int | None:
        """None if the site is outside, and the term is to be left out."""
        site = self.numbering.start(self._wrapped(item))
        if site is not None:
            return site
        if not item.indices or item.is_bare or not self.numbering.numbers:
            raise InputError(
                f"there is no site {item.value}: the sites are {self.numbering}. A range includes both its"
                " ends. To count the sites from 1, give wires=[1, 2, ...] or --wires 1..8."
            )
        if all(self.scope[index].span for index in item.indices):
            self._guesses.append(
                f"a sum's range reaches past the sites {self.numbering}, and those terms are left out."
                " Shorten it, close the chain with periodic=True, or count the sites from 1 with wires=."
            )
        else:
            self.numbering.lattice.say_open(
                "the chain is open, so terms that reach past its ends are left out."
            )
        return None

    def _indexed_parameter(self, symbol: PaperSymbol) -> Affine:
        """h_i is h_0, h_1, ..., and J_{ij} is J_0_1, .... A subscript with no index is part of the name."""
        token = self._last
        parts = [symbols.parameter_stem(symbol)]
        is_indexed = False
        for subscript in filter(None, (*symbol.subscripts, symbol.raised.strip("()"))):
            pieces = indices.pieces_of(subscript)
            letters = [piece for piece in pieces if indices.is_index(piece)]
            is_word = indices.is_word(subscript) and not self.scope.keys() >= set(letters)
            if is_word or not self.scope.keys() & set(letters):
                if len(letters) == 1 or set(letters) == {"i", "j"}:
                    self._lettered.setdefault(letters[0], token)
                parts.append(self._label(subscript, letters))
                continue
            is_indexed = True
            for item in self._subscripts.items(subscript, self.scope):
                value = item.value if item.is_bare or isinstance(item.value, str) else self._wrapped(item)
                if isinstance(value, int) and value < 0:
                    return self._negative_subscript(item)
                parts.append(str(value))
        name = "_".join(parts) + symbol.primes
        if shorthand := self._shorthand(name):
            return shorthand
        if self.mode != "model":
            raise InputError(
                f"{shorten(name)!r} is no known operator. {names.KNOWN_OPERATORS} Use Model.parse for text"
                " with parameters."
            )
        if is_indexed and symbol.base in ("delta", "δ") and len(parts) > 2:
            raise InputError(
                "this may be Kronecker's delta, which is not read. Write its terms apart or, if it is a"
                " parameter, give it another name."
            )
        if is_indexed:
            self.indexed.add(name)
        return self._parameter(name)

    def _label(self, subscript: str, letters: list[str]) -> str:
        label = "".join(subscript.split()).replace("↑", "up").replace("↓", "down")
        if label in ("+", "-"):
            return "plus" if label == "+" else "minus"
        if not label.isalnum():
            raise (
                indices.unbound(letters[0])
                if letters
                else InputError("a name's subscript is a word or a number")
            )
        return label

    def _negative_subscript(self, item: Item) -> Affine:
        if item.is_bare:
            raise InputError(f"a parameter's subscript would be {item.value}. Start the range at 0 or later.")
        return outside()

    def _may_be_operator(self, name: str) -> bool:
        return super()._may_be_operator(name) and not names.NUMBER_SYMBOL.match(name)

    def _may_be_parameter(self) -> bool:
        return super()._may_be_parameter() and not any(token.text[:2] == "n_" for token in self._list)

    def _spelling_key(self, name: str) -> str:
        return greek_name(name)
