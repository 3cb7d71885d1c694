"""Indices: the arithmetic in a subscript, and the values that a sum runs through.

An index is one letter, Latin or Greek, perhaps with primes. So `ij` and `iσ` are two indices, and `2i` is a
product. Its value is a whole number, a spin ("up" or "down") or an axis ("x", "y" or "z").
"""

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from .._base.errors import InputError, LimitError
from .._base.limits import MAX_NESTING
from .._base.notes import guess, note
from .._base.text import count_text, shorten
from .._numbers.numbers import ONE, Number
from .._operators.lattice import SPINS, Numbering
from .typography import GREEK

MAX_SUMMANDS = 250_000  # each takes a fraction of a millisecond, so this is about a minute
COUNTS = ("N", "L")  # in a range or a subscript, the number of sites
AXES = ("x", "y", "z")
SPIN_WORDS = {"up": "up", "↑": "up", "down": "down", "dn": "down", "↓": "down"}

_PIECE = re.compile(r"[0-9]+|[^\W\d_]+'*|\S")
_INDEX = re.compile(r"[^\W\d_]'*")
_BOND = re.compile(r" *<([^<>=]*)>(?![ ]*[<>]) *,?")
_PYTHON_RANGE = re.compile(r"(?:^|,|\bfor\b) *(\w+) +in +range\((?:([^(),]*),)?([^(),]*)\)")
_SYMPY_RANGE = re.compile(
    r"^ *\(? *(\w) *, *([0-9]+) *, *([-0-9NL ]+)\)? *$"
)  # as in (i, 0, 7), with both ends
_COMPARISON = re.compile(r"(<=|>=|!=|[<>≤≥≠])")
_TESTS: dict[str, Callable[[int, int], bool]] = {
    **dict.fromkeys(("<=", "≤"), operator.le),
    **dict.fromkeys((">=", "≥"), operator.ge),
    **dict.fromkeys(("!=", "≠"), operator.ne),
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_FORMS = "A sum runs over i, i=0..5, i<j, i≠j or <i,j>, or several of these. An index is one letter."


class UnboundIndexError(InputError):
    """A subscript has an index that no sum gives a value."""

    def __init__(self, message: str, index: str = "") -> None:
        super().__init__(message)
        self.index = index


class UnknownSizeError(InputError):
    """A text speaks of all sites, and their number is not known."""


def unbound(index: str) -> UnboundIndexError:
    return UnboundIndexError(
        f"no sum runs over the index {index} here. Write sum(..., {index}). After a coefficient or a minus,"
        " a \\sum reaches only to the next + or -, so use parentheses, as in"
        f" \\sum_{index} (X_{index} + Z_{index}).",
        index,
    )


class Binding(NamedTuple):
    """An index's value. `span` is the length of its range, or 0 if it runs over the sites."""

    value: int | str
    span: int = 0


Scope: TypeAlias = Mapping[str, Binding]


class Item(NamedTuple):
    """One entry of a subscript, with the indices that it depends on."""

    value: int | str
    indices: tuple[str, ...] = ()
    is_bare: bool = False  # it is an index alone
    is_scaled: bool = False  # it has a multiple of an index


def index_name(word: str) -> str:
    """The same for \\sigma and σ."""
    stem = word.rstrip("'")
    return GREEK.get(stem, stem) + word[len(stem) :]


def is_spin_index(index: str, numbering: Numbering) -> bool:
    return bool(numbering.electrons) and index[0] in "σs"


@lru_cache(maxsize=1024)
def pieces_of(text: str) -> tuple[str, ...]:
    """Numbers, signs, spins and single letters."""
    pieces: list[str] = []
    for word in _PIECE.findall(text):
        if word in SPIN_WORDS:
            pieces.append(SPIN_WORDS[word])
        elif word[0].isalpha() and word not in ("abs", "mod"):
            pieces += _INDEX.findall(index_name(word))
        elif word not in "{}":
            pieces.append(word)
    return tuple(pieces)


def is_index(piece: str) -> bool:
    return bool(_INDEX.fullmatch(piece))


def is_word(subscript: str) -> bool:
    """Whether it has three letters in a row, as min and drive do, which are then no indices."""
    pieces = pieces_of(subscript)
    return any(all(map(is_index, pieces[start : start + 3])) for start in range(len(pieces) - 2))


class Subscripts:
    """Works out subscripts and ranges on one lattice. `counts` gathers the letters used for its size."""

    def __init__(self, numbering: Numbering, *, is_uniform: bool) -> None:
        self.numbering = numbering
        self.counts: set[str] = set()
        self._is_uniform = is_uniform
        self._scope: Scope = {}
        self._rest: list[str] = []  # the pieces that are still to be read, last first

    def items(self, text: str, scope: Scope) -> list[Item]:
        """The entries of a subscript such as `i+1,σ` or `ij`."""
        self._scope = scope
        self._rest = list(reversed(pieces_of(text)))
        if self._rest.count("(") > MAX_NESTING:
            raise LimitError(f"a subscript has more than {MAX_NESTING} parentheses, a fixed limit")
        items = []
        while self._rest:
            if self._rest[-1] == ",":
                self._rest.pop()
            elif label := self._label():
                items.append(label)
            else:
                items.append(self._sum())
        return items

    def _label(self) -> Item | None:
        piece = self._rest[-1]
        if piece in self._scope:
            value = self._scope[piece].value
            return Item(value, (self._rest.pop(),), is_bare=True) if isinstance(value, str) else None
        return Item(self._rest.pop()) if piece in SPINS or piece in AXES else None

    def _accept(self, *signs: str) -> str:
        return self._rest.pop() if self._rest and self._rest[-1] in signs else ""

    def _sum(self) -> Item:
        total = Item(0) if self._rest and self._rest[-1] == "-" else self._product()
        while sign := self._accept("+", "-"):
            term = self._product()
            value = int(total.value) + int(term.value) if sign == "+" else int(total.value) - int(term.value)
            total = Item(value, total.indices + term.indices, is_scaled=total.is_scaled or term.is_scaled)
        if self._accept("%", "mod"):
            modulus = int(self._factor().value)
            if modulus < 1:
                raise InputError("a remainder needs a positive modulus, as in Z_{(i+1)%N}")
            return Item(int(total.value) % modulus, total.indices)
        return total

    def _product(self) -> Item:
        product = self._factor()
        while (sign := self._accept("*", "/")) or (not product.indices and self._is_factor_next()):
            factor = self._factor()
            left, right = int(product.value), int(factor.value)
            if sign == "/" and (not right or left % right):
                raise InputError(f"{left}/{right} is no whole number, so it is no site")
            indices = product.indices + factor.indices
            product = Item(left // right if sign == "/" else left * right, indices, is_scaled=bool(indices))
        return product

    def _is_factor_next(self) -> bool:
        """As in 2i and 2(i + 1), but not in 1σ."""
        piece = self._rest[-1] if self._rest else ""
        if piece in self._scope:
            return isinstance(self._scope[piece].value, int)
        return piece == "(" or piece in COUNTS

    def _factor(self) -> Item:
        piece = self._rest.pop() if self._rest else ""
        if piece.isascii() and piece.isdigit() and len(piece) < 19:
            return Item(int(piece))
        if piece in self._scope and isinstance(self._scope[piece].value, int):
            return Item(self._scope[piece].value, (piece,), is_bare=True)
        if piece == "abs":
            inner = self._factor()
            return Item(abs(int(inner.value)), inner.indices)
        if piece == "(":
            inner = self._sum()
            if self._accept(")"):
                return inner
        elif piece in COUNTS:
            return Item(self._count(piece))
        elif is_index(piece) and piece not in self._scope:
            raise unbound(piece)
        raise InputError("a subscript has whole numbers and indices, with + - * and /, as in Z_{2i+1}")

    def _count(self, letter: str) -> int:
        if not self._is_uniform:
            raise InputError(f"the sites are of several kinds, so {letter} could count any. Write its value.")
        self.counts.add(letter)
        return len(self.sites())

    def sites(self) -> Sequence[int]:
        if not self.numbering.numbers:
            raise UnknownSizeError(
                "the number of sites is not known. Give it, as in sites=8 or --sites 8, or give the sum a"
                " range of numbers, as in i=0..7."
            )
        return self.numbering.numbers

    def number(self, text: str, scope: Scope) -> int:
        items = self.items(text, scope)
        if len(items) != 1 or not isinstance(items[0].value, int):
            raise InputError(f"{shorten(text.strip())!r} is not one whole number. {_FORMS}")
        return items[0].value


class IndexedTerm(NamedTuple):
    """The indices of one term of a sum, and the weight of its edge."""

    scope: Scope
    weight: Number = ONE


def require_summands(count: int) -> None:
    if count > MAX_SUMMANDS:
        raise LimitError(
            f"the sums run through about {count_text(count)} values of their indices, and the fixed limit is"
            f" {MAX_SUMMANDS}. Use fewer sites, or list the pairs that interact with edges=."
        )


def _as_range(match: re.Match[str]) -> str:
    """Python's range leaves out its end."""
    return f",{match[1]}={match[2] or 0}..({match[3]})-1"


def _is_on_distance(clause: str) -> bool:
    """Whether it has the difference of two indices, as abs(i-j)=2 and j-i<3 do, and takes no remainder."""
    pieces = pieces_of(clause)
    if "mod" in pieces or "%" in pieces:
        return False
    for left, sign, right in zip(pieces, pieces[1:], pieces[2:]):
        if sign == "-" and all(is_index(piece) and piece not in COUNTS for piece in (left, right)):
            return True
    return False


def _clauses(text: str) -> list[str]:
    """Split at the commas, except those in a list of values such as α=x,y,z."""
    text = _PYTHON_RANGE.sub(_as_range, text).removeprefix(",")
    text = _SYMPY_RANGE.sub(r"\1=\2..\3", text).replace(" in ", "=").replace(" if ", ",")
    clauses: list[str] = []
    for part in re.sub(r", *(?:\.\.\.?|…) *,|\.\.\.|…", "..", text).split(","):
        is_value = all(piece.isdigit() or piece in (*SPINS, *AXES) for piece in pieces_of(part))
        if clauses and is_value and "=" in clauses[-1]:
            clauses[-1] += f",{part}"
        else:
            clauses.append(part)
    return clauses


class Summation:
    """The summands of one sum, built up clause by clause.

    `repeats` is how often the sum itself will be expanded, so that nested sums meet the limit at once.
    """

    def __init__(self, subscripts: Subscripts, scope: Scope, repeats: int) -> None:
        self.summands = [IndexedTerm(scope)]
        self.indices: list[str] = []
        self.tried = 0  # the values that were run through, before any condition
        self._bond: list[str] = []  # the two indices of <i,j>
        self._subscripts = subscripts
        self._outer = scope
        self._repeats = repeats

    def read(self, lower: str, upper: str | None = None) -> None:
        """From what stands under a Σ, and in LaTeX what stands above it, which may be empty."""
        if "<<" in lower.replace(" ", ""):
            raise InputError("only nearest neighbours are known. On a chain, write Z_i Z_{i+2} over i.")
        if bond := _BOND.match(lower):
            self._over_bonds([piece for piece in pieces_of(bond[1]) if piece != ","])
            lower = lower[bond.end() :]
        clauses = _clauses(lower) if lower.strip() else []
        if upper is not None:
            clauses = self._with_upper(clauses, upper)
        for clause in clauses:
            self._clause(clause)
        if not self.indices:
            raise InputError(f"this sum has no index of its own. {_FORMS}")

    def _with_upper(self, clauses: list[str], upper: str) -> list[str]:
        """In \\sum_{i,j=1}^N the range is that of both indices."""
        for place, clause in enumerate(clauses):
            _, equals, first = clause.partition("=")
            is_open = equals and not re.search(r"[<>!,↑↓]|\.\.", clause)
            if is_open and not upper:
                raise InputError("this sum needs its upper end, as in \\sum_{i=0}^{7}")
            if is_open:
                indices = [earlier.partition("=")[0] for earlier in clauses[: place + 1]]
                return [f"{index}={first}..{upper}" for index in indices] + clauses[place + 1 :]
        if upper and self._subscripts.number(upper, self._outer) != len(self._subscripts.sites()):
            raise InputError("this sum needs its lower end, as in \\sum_{i=0}^{7}")
        return clauses

    def _clause(self, clause: str) -> None:
        if self._subscripts.numbering.lattice.is_periodic and _is_on_distance(clause):
            guess(
                f"the condition {shorten(clause.strip())!r} does not wrap, so it leaves out the pairs that"
                " close the ring. For those, put the distance in the subscript, as in sum(Z_i Z_{i+2}, i)."
            )
        if _COMPARISON.search(clause) and self._bond and set(self._bond) <= set(pieces_of(clause)):
            self._orient(pieces_of(clause))
        elif _COMPARISON.search(clause):
            self._compare(_COMPARISON.split(clause))
        elif "abs" in pieces_of(clause) and "=" in clause:
            self._compare(list(clause.partition("=")))
        elif parity := re.fullmatch(r"(.*) (even|odd) *", clause):
            self._bind_free(parity[1])
            remainder = int(parity[2] == "odd")
            self._keep(lambda scope: self._subscripts.number(parity[1], scope) % 2 == remainder)
        elif "=" in clause:
            names, _, values = clause.partition("=")
            for index in self._new_indices(pieces_of(names)):
                self._bind(index, lambda scope: self._listed(values, scope))
        elif re.search(r"[^\W\d_]{3}", " ".join(map(index_name, clause.split()))) or not clause.strip():
            raise InputError(f"cannot sum over {shorten(clause.strip())!r}. {_FORMS}")
        else:
            for index in self._new_indices(pieces_of(clause)):
                self._bind_to_all(index)

    def _new_indices(self, pieces: Sequence[str]) -> Sequence[str]:
        for place, piece in enumerate(pieces):
            if not is_index(piece):
                raise InputError(f"{shorten(piece)!r} is no index. {_FORMS}")
            if piece in self._outer or piece in self.indices or piece in pieces[:place]:
                raise InputError(
                    f"a sum runs over {piece} already. Use another letter, or end the first sum with"
                    " parentheses."
                )
        return pieces

    def _listed(self, text: str, scope: Scope) -> Sequence[int | str]:
        first, dots, last = text.partition("..")
        if not dots:
            return [item.value for item in self._subscripts.items(text, scope)]
        values = range(self._subscripts.number(first, scope), self._subscripts.number(last, scope) + 1)
        require_summands(values.stop - values.start)
        return values

    def _grow(self, count: int) -> None:
        self.tried += count
        require_summands(self.tried * self._repeats)

    def _bind(
        self, index: str, values_in: Callable[[Scope], Sequence[int | str]], *, is_ranged: bool = True
    ) -> None:
        self.indices.append(index)
        choices = [values_in(summand.scope) for summand in self.summands]
        self._grow(sum(map(len, choices)))
        grown = []
        for (scope, weight), values in zip(self.summands, choices):
            span = len(values) if is_ranged else 0
            grown += [IndexedTerm({**scope, index: Binding(value, span)}, weight) for value in values]
        self.summands = grown

    def _bind_to_all(self, index: str) -> None:
        if is_spin_index(index, self._subscripts.numbering):
            self._bind(index, lambda _: SPINS, is_ranged=False)
        elif index[0] == "σ":
            raise InputError('a sum over the spin σ needs electrons, as in sites="electron*4"')
        else:
            self._bind(index, lambda _: self._subscripts.sites(), is_ranged=False)

    def _bind_free(self, text: str) -> None:
        for piece in pieces_of(text):
            if is_index(piece) and piece not in (*COUNTS, *self._outer, *self.indices):
                self._bind_to_all(piece)

    def _keep(self, holds: Callable[[Scope], bool]) -> None:
        self.summands = [summand for summand in self.summands if holds(summand.scope)]

    def _compare(self, parts: list[str]) -> None:
        """A chain such as 1 ≤ i < j, as its sides with the signs between them."""
        sides, signs = parts[::2], parts[1::2]
        for side in sides:
            self._bind_free(side)

        def holds(scope: Scope) -> bool:
            numbers = [self._subscripts.number(side, scope) for side in sides]
            return all(_TESTS[sign](*pair) for sign, pair in zip(signs, pairwise(numbers)))

        if sides[0].strip() == "1" and signs[0] in ("<=", "≤") and min(self._subscripts.sites()) == 0:
            raise InputError("the sites count from 0. Write 0 ≤ i, or count them from 1 with wires=.")
        self._keep(holds)

    def _orient(self, pieces: tuple[str, ...]) -> None:
        """<i,j>, i<j says that each bond counts once. It drops none, not even the last of a ring."""
        if len(pieces) != 3 or pieces[1] not in ("<", ">"):
            raise InputError("<i,j> counts each bond once. For both directions, add h.c. or the other term.")
        lower, higher = (pieces[0], pieces[2]) if pieces[1] == "<" else (pieces[2], pieces[0])
        oriented = []
        for scope, weight in self.summands:
            ends = sorted((scope[lower], scope[higher]))
            oriented.append(IndexedTerm({**scope, lower: ends[0], higher: ends[1]}, weight))
        self.summands = oriented

    def _over_bonds(self, pieces: list[str]) -> None:
        if len(pieces) != 2:
            raise InputError("a sum over bonds has two indices, as in <i,j>")
        self.indices += self._new_indices(pieces)
        self._bond = pieces
        size = len(self._subscripts.sites())
        lattice = self._subscripts.numbering.lattice
        bonds = self._subscripts.numbering.bonds()
        self._grow(len(bonds))
        if not all(bond.weight.is_real for bond in bonds):
            raise InputError("an edge has a complex weight. Write its phase in the text.")
        self.summands = [
            IndexedTerm({**self._outer, pieces[0]: Binding(first), pieces[1]: Binding(second)}, weight)
            for first, second, weight in bonds
        ]
        if lattice.edges is not None:
            weighted = ", times its weight" if any(bond.weight != ONE for bond in bonds) else ""
            note(f"<i,j> counts each of the {len(bonds)} edges once{weighted}.")
        elif lattice.is_periodic and size == 2:
            note(RING_OF_TWO)
        elif lattice.is_periodic:
            note("<i,j> counts each bond of a ring once.")
        else:
            lattice.say_open("<i,j> counts each bond of an open chain once.")


RING_OF_TWO = "a ring of 2 sites has two bonds, both between the same sites. For one, leave out periodic."
