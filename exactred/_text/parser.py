"""A recursive-descent parser for expressions in operators and parameters.

sum     := product (("+" | "-") (product | "h.c."))*
product := signed (("*" | "/" | "@" | "⊗" | nothing) signed)*
signed  := ("+" | "-")* power
power   := atom "†"? (("^" | "**") signed)?
atom    := numeral | factors | label | ket | name "(t)"? | function "(" sum ("," sum)* ")" | "(" sum ")"
factors := Pauli operators, as X0 Z1 | other operators of a site, as Sx0, adag1 or |0><1|_2
         | fermions' ladder operators, as [1^ 0]
"""

import itertools
import re
from collections.abc import Container, Iterable, Iterator
from fractions import Fraction
from functools import cached_property

from .._arithmetic.radicals import FEW_ROOTS
from .._base.errors import ExactredError, InputError, LimitError
from .._base.limits import MAX_NESTING, require_memory, require_sites
from .._base.notes import guess, note
from .._base.text import digits, integer, shorten
from .._numbers.numbers import IMAGINARY, ONE, POWERS_OF_I, ZERO, Number, rational
from .._operators import terms
from .._operators.factors import PI_FACTOR, Summands, applied, is_function, names_in, power_of, product
from .._operators.lattice import Lattice
from .._operators.letters import (
    ANNIHILATION,
    BOSONIC,
    CREATION,
    ODD_TERM,
    is_odd,
    letter_product,
    local_product,
    require_operator,
)
from .._operators.local import LocalMatrix
from .._operators.parameters import MAX_POWER, Monomial, monomial_name
from .._operators.sites import QUBIT, Sites
from .._operators.strings import IDENTITY, PauliString, multiply_letters
from .._operators.terms import Terms
from .._operators.wires_and_nodes import Wires
from . import functions, names
from .printed import operator_tokens
from .tokens import FACTOR, NUMERAL, Token, numeral, plain, position, tokens, without_heading
from .values import CONSTANT, PI, Affine, added, joint_width

PHASED_LABEL = re.compile("i[IXYZ]+")  # as Qiskit and Stim write i times a label

_LABEL = re.compile("[IXYZ]+")
_POSITION = re.compile(r"(?:[XYZxyzacn]|S[xyzpm]|adag|cdag|\|[0-9><]+\|)†?_?([0-9]+)")
_OF_TIME = re.compile(r" *(?:\( *t *\)|\[ *t *\])")
_SIGNED_NUMERAL = re.compile(f"([-+]?)({NUMERAL})")
_BYTES_PER_MONOMIAL = 20_000  # with a margin for time: each is a term of the model
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_OPERATOR_TOKENS = {"pauli", "spin", "local", "outer", "identity"}
_STARTS_ATOM = {"number", "imaginary", "ladders", "ket", "name", "symbol", "sigma", *_OPERATOR_TOKENS}


class Parser:
    """`mode` is "scalar", "state" (with kets), "operator", or "model" (with parameters).

    A name such as Sx0 is an operator, unless it is among `parameters`. `kinds` are the sites, if they are
    declared. With `is_even`, a term with an odd number of fermions' operators is refused.
    """

    def __init__(
        self,
        text: str,
        mode: str,
        wires: Wires | None = None,
        parameters: Container[str] = (),
        *,
        kinds: Sites | None = None,
        is_even: bool = False,
        lattice: Lattice | None = None,
    ) -> None:
        self.text, self.mode, self.wires = text, mode, wires or Wires()
        self.sites = 0
        self.is_hermitian = is_even  # whether the text is meant to be, as a Hamiltonian is
        self._has_wires = bool(self.wires.names)
        self._has_doubted_position = False
        self.starts: dict[str, int] = {}  # where each parameter first stands
        self.monomials: dict[str, Monomial] = {PI: {PI_FACTOR: 1}}
        self.trailing: set[str] = set()  # the parameters that follow an operator in some product
        self.indexed: set[str] = set()  # the parameters that a sum has numbered
        self._has_own_numbers = lattice is not None and lattice.has_own_numbers
        self._has_qubits = kinds is None and lattice is not None and lattice.has_qubits
        self._site_count = len(kinds) if kinds else (lattice and lattice.size) or 0
        self.reads_shorthand = mode == "operator"  # in a model, such a name is first tried as a parameter
        self._spellings: dict[str, str] = {}  # how each parameter was first spelled
        self._of_time: list[str] = []  # the parameters that were written as Omega(t)
        self._guesses: list[str] = []
        self._kinds, self._is_even = kinds, is_even
        self._parameters, self._plain = parameters, plain(text)
        self._has_operators = mode in ("operator", "model")
        self._tokens = self._read_tokens()
        self._bare = names.bare_operators(self._plain, kinds)
        self._last = self._next = next(self._tokens)
        self._after_next = next(self._tokens, self._next)
        self._depth = 0
        self._styles: set[str] = set()

    def _read_tokens(self) -> Iterator[Token]:
        if not self._has_operators:
            return tokens(self.text)
        if self._is_even:
            self._plain = without_heading(self._plain)
        return operator_tokens(self._plain, kinds=self._kinds is not None)

    def parameters_of(self, term: str) -> list[str]:
        """The names in a term's coefficient, inside its functions too."""
        return names_in(self.monomials.get(term, ()))

    def summands(self, value: Affine) -> Summands:
        """A value that has no operators, as a sum of monomials."""
        pairs = ((self.monomials.get(name, {}), value.coefficient(name)) for name in value.parts)
        return [(monomial, weight) for monomial, weight in pairs if weight]

    def position(self, start: int) -> str:
        """Where a token starts, for a message."""
        return position(self.text, start)

    def parse(self, *, is_trial: bool = False) -> Affine:
        """The text's value. What was assumed is said too, unless this reading is only tried."""
        try:
            value = self._whole()
        except ExactredError as error:
            error.args = (f"{self.position(self._last.start)}: {error}",)
            raise
        if not is_trial:
            self._tell_assumptions()
        return value

    def operator_of(self, value: Affine) -> Terms:
        """The terms of a value that has no parameters."""
        if value.parts.get(PI):
            raise functions.transcendental("pi")
        return value.parts.get(CONSTANT, {})

    def _whole(self) -> Affine:
        value = self._sum()
        if self._next.kind != "end":
            raise self._unexpected("an operator such as + or *")
        return value

    def _tell_assumptions(self) -> None:
        for name in self._of_time:
            note(f"{shorten(name)}(t) is the parameter {shorten(name)}, whose value may depend on time.")
        for sentence in dict.fromkeys(self._guesses):
            guess(sentence)

    def _take(self) -> Token:
        self._last, self._next = self._next, self._after_next
        self._after_next = next(self._tokens, self._next)
        return self._last

    def _accept(self, *signs: str) -> str:
        return self._take().text if self._next.kind == "sign" and self._next.text in signs else ""

    def _unexpected(self, wanted: str) -> InputError:
        token = self._take()
        found = "the text ends" if token.kind == "end" else f"found {token.text[:30]!r}"
        hint = " Write decimals with a point." if token.text == "," else ""
        return InputError(f"expected {wanted}, but {found}.{hint}")

    def _term(self) -> Affine:
        first, value = self._next, self._product()
        is_outermost = self._is_even and not self._depth
        if is_outermost and self._kinds and any(is_odd(part, self._kinds) for part in value.parts.values()):
            unsigned = self._plain[first.start :].lstrip("+- \n")
            self._last = first._replace(start=len(self._plain) - len(unsigned))
            raise InputError(ODD_TERM)
        return value

    def _conjugate(self, summands: list[Affine]) -> Affine:
        """What h.c. stands for: the adjoint of all that is before it within its parentheses."""
        self._take()
        if not self._has_operators or not summands:
            raise InputError("h.c. must be added to an operator, as in (cdag0 c1 + h.c.)")
        if len(summands) > 1 and not self._depth:
            raise InputError(
                "it is not clear which terms h.c. conjugates. Put it in parentheses with them, as in"
                " g*(adag0 a1 + h.c.)."
            )
        if self._next.kind != "end" and self._next.text not in ("+", "-", ")", "]", "}", ","):
            raise self._unexpected("+, - or ')' after h.c.")
        keys = dict.fromkeys(name for value in summands for name in value.parts)
        parts = {name: terms.total(value.parts.get(name, {}) for value in summands) for name in keys}
        summands.clear()
        return Affine(parts).adjoint()

    def _sum(self) -> Affine:
        values = [self._term()]
        unconjugated = list(values)
        shape = Affine(
            values[0].parts, values[0].width
        )  # the first term with operators, and the width so far
        while self._next.kind == "sign" and self._next.text in ("+", "-"):
            if self._after_next.kind == "conjugate":
                sign = Affine.scalar(ONE if self._take().text == "+" else -ONE)
                values.append(self._times(sign, "*", self._conjugate(unconjugated)))
                continue
            values.append(value := self._term())
            unconjugated.append(value)
            if shape.width != value.width and not (shape.is_scalar or value.is_scalar):
                raise InputError(f"labels of lengths {shape.width} and {value.width} are added. Pad with I.")
            shape = Affine(value.parts if shape.is_scalar else shape.parts, joint_width(shape, value))
        return self._total(values, shape.width)

    def _total(self, values: list[Affine], width: int = 0) -> Affine:
        if len(values) == 1:
            return values[0]
        if len(values) > FEW_ROOTS:
            terms.require_summable([value.parts.get(CONSTANT, {}) for value in values])
        return added(values, width)

    def _product(self) -> Affine:
        factors = [("*", self._signed())]
        while True:
            sign, token = self._accept("*", "/", "@", "⊗"), self._next
            if not sign:
                if token.kind not in _STARTS_ATOM and token.text not in ("(", "[", "{", "√", "⅟"):
                    break
                if token.starts_line or token.kind in ("number", "imaginary"):
                    raise self._unexpected("+, - or * between two terms")
            if sign == "/" and token.kind == "imaginary":
                raise InputError(f"a/{token.text} is ambiguous. Add parentheses.")
            before = self._last
            factors.append((sign, self._signed()))
            if not sign and before.kind == "name" and token.text in _CLOSING:
                self._check_argument(before, factors[-2][1], factors[-1][1])
        if len(factors) > 1:
            self._record_trailing([value for _, value in factors])
            terms.require_product([max(value.parts.values(), key=len) for _, value in factors])
        result = factors[0][1]
        for sign, value in factors[1:]:
            result = self._times(result, sign, value)
        return result

    def _record_trailing(self, factors: list[Affine]) -> None:
        if self.mode != "model":
            return
        has_operator = False
        for factor in factors:
            if not factor.is_scalar:
                has_operator = True
            elif has_operator:
                for term in factor.names:
                    self.trailing.update(self.parameters_of(term))

    def _check_argument(self, name: Token, left: Affine, bracket: Affine) -> None:
        """A name and a bracket are read as a product, though the bracket may hold a site or an argument."""
        if not bracket.is_scalar or PI in bracket.names or self.mode not in ("operator", "model"):
            return
        written = shorten(self._plain[name.start : self._last.start + len(self._last.text)], 30)
        lacks_site = not left.is_scalar and name.text.isalpha()
        if not bracket.names:
            number = bracket.coefficient(CONSTANT)
            is_whole = number.is_rational and number.to_fraction().denominator == 1
            if lacks_site and (is_whole or number == IMAGINARY):
                raise InputError(
                    f"in {written!r}, the bracket is no site. A site is one whole number, from 0, as in Z1 or"
                    " Z(1). For a product, write *."
                )
            return
        # J(1 + delta) is a product, but A(s) and f(t - 1) are functions.
        has_time = any("t" in self.monomials[term] for term in bracket.names)
        is_call = name.text != "i" and (has_time or len(bracket.parts) == 1)
        if lacks_site or is_call:
            self._guesses.append(
                f"{written!r} is read as a product, and not as a function or an index. For a product, write"
                " *. Give a function one name, and a site its number."
            )

    def _check_superscript(self, base: Token, exponent: Number) -> None:
        """Papers write a site as a superscript, as in X^1, where nobody means a power."""
        if base.kind != "name" or not _LABEL.fullmatch(base.text.upper()):
            return
        cure = f"Write a site as in {base.text[0].upper()}1, and a power with **."
        if exponent in (ZERO, ONE):
            raise InputError(f"{shorten(base.text)}^{exponent} looks like an operator on a site. {cure}")
        self._guesses.append(f"{shorten(base.text)}^{exponent} is read as a power, and not as a site. {cure}")

    def _times(self, left: Affine, sign: str, right: Affine) -> Affine:
        width = joint_width(left, right)
        if sign == "/" and self._has_parameters(right):
            right = self._applied("inverse", right, "a divisor")
        elif sign == "/":
            right = Affine.scalar(functions.reciprocal(self._number(right, "a divisor")))
        elif sign == "⊗" and bool(left.width) != bool(right.width) and Affine.scalar(ONE) in (left, right):
            raise InputError("1 is a number, and takes no site in a product with ⊗. Write I.")
        elif left.width and right.width:
            if sign == "⊗":
                width = self._note_sites(left.width + right.width)
                for name, part in right.parts.items():
                    right.parts[name] = {
                        PauliString(s.x << left.width, s.z << left.width): c for s, c in part.items()
                    }
            elif sign != "*" or left.width != right.width:
                raise InputError("this product of labels is ambiguous. Write XZ, X ⊗ Z, or X0 Z1.")
        if left.names and right.names:
            self._require_product_of_names(left, sign, right)
        parts: dict[str, Terms] = {}
        for (first, p), (second, q) in itertools.product(left.parts.items(), right.parts.items()):
            operator = terms.multiply(p, q)
            coefficients = self._monomials(first, second)
            for name, weight in coefficients:
                part = operator
                if len(coefficients) > 1 or weight is not ONE:
                    part = {string: value * weight for string, value in operator.items()}
                if parts.setdefault(name, part) is not part:
                    for string, coefficient in part.items():
                        terms.add_term(parts[name], string, coefficient)
        return Affine(parts, width)

    def _require_product_of_names(self, left: Affine, sign: str, right: Affine) -> None:
        if PI in left.names + right.names and self.mode != "model":
            raise functions.transcendental("pi")
        if self.mode != "model":
            raise InputError("two kets cannot be multiplied. Write one ket for all sites, as in |01>.")
        require_memory(len(left.parts) * len(right.parts) * _BYTES_PER_MONOMIAL, "a product of polynomials")
        for name in {name for term in left.names + right.names for name in self.parameters_of(term)}:
            if names.looks_like_operator(name):
                raise names.unknown_operator(name)
            if not sign and self._may_be_operator(name) and PI not in left.names + right.names:
                raise InputError(
                    f"{name[:30]!r} is no known operator. {names.KNOWN_OPERATORS}"
                    " If it is a parameter, write * between it and another."
                )

    def _may_be_operator(self, name: str) -> bool:
        return names.may_be_operator(name)

    def _monomials(self, first: str, second: str) -> list[tuple[str, Number]]:
        """The product of two terms' coefficients, as names with their weights."""
        if not (first and second):
            return [(first or second, ONE)]
        summands = product(self.monomials[first], self.monomials[second])
        return [(self._named(monomial), weight) for monomial, weight in summands]

    def _named(self, monomial: Monomial) -> str:
        if not monomial:
            return CONSTANT
        plain_names = [factor for factor in monomial if not is_function(factor)]
        order = sorted(plain_names, key=lambda factor: (self.starts[factor], factor))
        name = monomial_name(dict(sorted(monomial.items())), order)
        self.monomials[name] = dict(monomial)
        return name

    def _has_parameters(self, value: Affine) -> bool:
        """In a model, pi counts as one."""
        return self.mode == "model" and bool(value.names)

    def _applied(self, function: str, value: Affine, role: str) -> Affine:
        """A function of a value with parameters."""
        if not value.is_scalar:
            raise InputError(f"{role} must be a number or a function of parameters, and no operator")
        if value.width and function != "inverse":
            raise InputError(f"I in {role} is the identity. Write i for the imaginary unit.")
        inside = [name for term in value.names for name in self.parameters_of(term)]
        for name in filter(names.looks_like_operator, inside):
            raise names.unknown_operator(name)
        if "t" in inside and function not in ("inverse", "sqrt"):
            raise InputError(
                f"t in {function}(...) looks like the time. Give the drive a name, as in f*X0, and then its"
                " value, as in f = 'cos(2*t)'. If t is a parameter, give it another name."
            )
        return self._from_summands(applied(function, self.summands(value)), value.width)

    def _from_summands(self, summands: Summands, width: int = 0) -> Affine:
        parts = {self._named(monomial): {IDENTITY: weight} for monomial, weight in summands}
        return Affine(parts or {CONSTANT: {}}, width)

    def _root(self, value: Affine) -> Affine:
        if self._has_parameters(value):
            return self._applied("sqrt", value, "a radicand")
        return Affine.scalar(self._number(value, "a radicand").nth_root(2))

    def _number(self, value: Affine, role: str) -> Number:
        if PI in value.names:
            raise functions.transcendental(f"{role} with pi in it")
        if not value.is_scalar:
            raise InputError(f"{role} must be a number, as only polynomials in operators are read")
        if value.names:
            raise InputError(
                f"{role} must be a number. A coefficient may hold quotients, sqrt, exp, cos, sin, tan, cosh,"
                " sinh and tanh of parameters, and a number to their power. Give any other function a name of"
                " its own."
            )
        return value.coefficient(CONSTANT)

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise LimitError(f"the text is nested more than {MAX_NESTING} deep, a fixed limit")

    def _signed(self) -> Affine:
        self._descend()
        negative = False
        while sign := self._accept("+", "-"):
            negative ^= sign == "-"
        value = self._atom()
        if self._next.kind == "dagger":
            value = self._daggered(value)
        base = self._last
        if sign := self._accept("^", "**"):
            value = self._raised(value, base, sign, self._signed())
        self._depth -= 1
        if negative:
            value.parts = {name: {s: -c for s, c in part.items()} for name, part in value.parts.items()}
        return value

    def _raised(self, value: Affine, base: Token, sign: str, power: Affine) -> Affine:
        """`base` is the value's last token. An e is Euler's number in e^(i*phi), and a charge in e^2."""
        if base.text == "e" and self._has_parameters(power):
            if self.starts.get("e") == base.start:
                del self.starts["e"]
            return self._circular("exp", power)
        if self._has_parameters(power) and power.is_scalar and value.is_scalar and not value.names:
            return self._from_summands(power_of(value.coefficient(CONSTANT), self.summands(power)))
        exponent = self._number(power, "an exponent")
        if sign == "^" and not value.is_scalar:
            self._check_superscript(base, exponent)
        return self._power(value, exponent)

    def _daggered(self, value: Affine) -> Affine:
        operand = self._last
        self._take()
        if operand.kind == "pauli":
            return value  # the dagger belongs to the last factor, which is Hermitian
        if value.is_scalar or (operand.kind == "name" and len(names.LOCAL_FACTOR.findall(operand.text)) > 1):
            raise InputError(f"† must follow one operator, or parentheses. {names.KNOWN_OPERATORS}")
        return value.adjoint()

    def _power(self, base: Affine, exponent: Number) -> Affine:
        if exponent == 1:
            return base
        if not self._has_parameters(base) and (base.is_scalar or base.names):
            value = functions.raised(self._number(base, "the base of a power"), exponent)
            return Affine(Affine.scalar(value).parts, base.width)
        count = exponent.to_fraction() if exponent.is_rational else Fraction(-1)
        if base.names and base.is_scalar:
            if not exponent.is_rational or count.denominator > 2:
                raise InputError(
                    "a parameter's exponent must be a whole number or half of one. Give the power a name of"
                    " its own."
                )
            if count.denominator == 2:
                base = self._root(base)
            if count < 0:
                base = self._applied("inverse", base, "the base of a power")
            count = Fraction(abs(count.numerator))
            if count > MAX_POWER:
                raise LimitError(f"a parameter's power passes {MAX_POWER}, a fixed limit")
        if count < 0 or count.denominator > 1:
            raise InputError("an operator's exponent must be a whole number")
        if not base.names:
            return Affine({CONSTANT: terms.power(base.parts[CONSTANT], count.numerator)}, base.width)
        result = Affine.scalar(ONE)
        for _ in range(count.numerator):
            result = self._times(result, "*", base)
        return result

    def _atom(self) -> Affine:
        if opening := self._accept("(", "[", "{"):
            if opening == "[" and self._accept("]"):
                return Affine.scalar(ONE)
            value = self._sum()
            if not self._accept(_CLOSING[opening]):
                raise self._unexpected(repr(_CLOSING[opening]))
            return value
        if self._accept("√"):
            if self._next.text == "√":
                raise self._unexpected("a number or '('")
            return self._root(self._atom())
        kind = self._next.kind
        operators = self.mode in ("operator", "model")
        refused = (kind == "ket" and self.mode != "state") or (kind in _OPERATOR_TOKENS and not operators)
        if kind == "ket" and operators and self._after_next.text == "<":
            self._take()
            raise InputError(
                "an outer product has the numbers of levels, and its site: for |e><g|, write |1><0|_0 if g is"
                " level 0. For |+><+| on a qubit, write (1 + X0)/2."
            )
        if kind not in _STARTS_ATOM or refused:
            raise self._unexpected("a number, a name or a Pauli operator" if operators else "a number")
        text = self._take().text
        if self._has_wires and not self._has_doubted_position:
            self._check_position(text)
        if kind == "number":
            return Affine.scalar(numeral(text))
        if kind == "imaginary":
            return Affine.scalar(numeral(text[:-1]) * IMAGINARY)
        if kind == "identity":
            self._note_sites(max((integer(site) + 1 for site in re.findall(r"[0-9]+", text)), default=0))
            return Affine.scalar(ONE)
        if kind == "pauli":
            return self._pauli(text)
        if kind in ("spin", "local"):
            letter, place = re.split(r"(?=[_(\[0-9])", re.sub(r"\^?†", "dag", text, count=1), maxsplit=1)
            return self._letters([(digits(self._site(place)), letter)])
        if kind == "outer":
            row, column, place = re.split(r"><|\|", text[1:], maxsplit=2)
            return self._outer_product(integer(row), integer(column), self._site(place))
        if kind == "ladders":
            found = re.findall(r"([0-9]+)(\^?)", text)
            return self._letters([(mode, self._ladders(integer(mode))[not mark]) for mode, mark in found])
        return Affine({text: {IDENTITY: ONE}}) if kind == "ket" else self._name(text)

    def _check_position(self, text: str) -> None:
        """Z1 is on the second site whatever the wires are. Warn if the user counts the sites otherwise."""
        found = _POSITION.match(text) if self._has_own_numbers or text[1:2] == "_" else None
        wires = self.wires.names
        if found and (site := integer(found[1])) in wires and wires.index(site) != site:
            self._has_doubted_position = True
            self._guesses.append(
                f"in {shorten(found[0])}, the number counts the sites from 0, as models are printed,"
                f" and is no wire. For the wire {site}, write it in parentheses, as in Z({site})."
            )

    def _site(self, place: str) -> int:
        """From what follows an operator's name. Parentheses hold a wire, as they do after X."""
        if not place:
            if self._kinds is None or len(self._kinds) > 1:
                raise InputError(
                    "this operator needs its site, as in |0><1|_2, or |01><10|_{0,1} on two sites"
                )
            return 0
        if not place.startswith("("):
            return integer(place.strip("_{}[]"))
        wire = place[1:-1].strip()
        return self.wires.site(integer(wire) if wire.isdigit() else wire[1:-1])

    def _ladders(self, site: int) -> tuple[str, str]:
        """What [0^] and [0] stand for: a fermion's operators, unless the site is a boson."""
        is_boson = self._kinds and self._kinds.kind(site).family == "boson"
        return BOSONIC if is_boson else (CREATION, ANNIHILATION)

    def _note_sites(self, count: int) -> int:
        require_sites(count)
        if self._kinds and count:
            self._kinds.kind(count - 1)
        self.sites = max(self.sites, count)
        return count

    def _note_style(self, style: str) -> None:
        self._styles.add(style)
        if "label" in self._styles and len(self._styles) > 1:
            raise InputError(
                "labels (such as X or XIZ) and numbered sites (such as X0) are mixed. Use one kind."
                " If X, Y or Z is a parameter, give it another name, such as hx."
            )
        if self.mode == "model" and self._styles >= {"lower", "upper"}:
            raise InputError(
                "Pauli operators appear in both cases, so a name such as x1 may be meant as a parameter."
                " Write operators in one case, and name parameters like hx1."
            )

    def _pauli(self, text: str) -> Affine:
        factors = []
        for letter, *spellings in FACTOR.findall(text):
            wire = "".join(spellings)
            if spellings[2]:
                site = self.wires.site(integer(wire) if wire.isdigit() else wire[1:-1])
            else:
                site = integer(wire)
            factors.append((site, letter[0]))
        for is_lower in {letter.islower() for _, letter in factors}:
            self._note_style("lower" if is_lower else "upper")
        self._note_sites(max(factors)[0] + 1)
        self._require_qubits(factors)
        phase, string = multiply_letters((site, letter.upper()) for site, letter in factors)
        return Affine({CONSTANT: {string: POWERS_OF_I[phase]}})

    def _letters(self, factors: list[tuple[str, str]]) -> Affine:
        """The product of operators other than Pauli's, from pairs (the site's digits, the letter)."""
        placed = [(integer(site), letter) for site, letter in factors]
        self._note_style("upper")
        self._note_sites(max(placed)[0] + 1)
        return Affine({CONSTANT: self._product_of(placed)})

    def _product_of(self, placed: list[tuple[int, str]]) -> Terms:
        return local_product(placed, self._kinds) if self._kinds else letter_product(placed)

    def _require_qubits(self, paulis: Iterable[tuple[int, str]]) -> None:
        if self._kinds:
            for site, letter in paulis:
                require_operator(letter.upper(), site, self._kinds)

    def _outer_product(self, row: int, column: int, site: int) -> Affine:
        """|row⟩⟨column| on the site."""
        self._note_style("upper")
        kinds = self._kinds or Sites([QUBIT] * self._note_sites(site + 1))
        kinds.require_level(site, max(row, column))
        if kinds.kind(site).family == "fermion" and row != column:
            raise InputError(f"site {site} is a fermion. Write c{site} or cdag{site}, which have its signs.")
        self._note_sites(site + 1)
        return Affine({CONSTANT: local_product([(site, LocalMatrix.unit(row, column))], kinds)})

    def _name(self, name: str) -> Affine:
        lower = name.lower()
        is_hyperbolic = self.mode == "model" and self._plain.startswith(f"{name}(", self._last.start)
        is_hyperbolic = is_hyperbolic and lower in functions.HYPERBOLIC
        if (lower in functions.FUNCTIONS or is_hyperbolic) and self._next.text == "(":
            return self._call(lower)
        if name == "i" or (name == "I" and self.mode in ("scalar", "state")):
            return Affine.scalar(IMAGINARY)
        if name == "I" and self.mode == "model" and _OF_TIME.match(self._plain, self._last.start + 1):
            return self._parameter(name)  # a current or a quadrature, since the identity does not vary
        if lower in (PI, "π"):
            return Affine({PI: {IDENTITY: ONE}})
        if lower in ("nan", "inf", "infinity"):
            raise InputError(f"{name} is not a finite number. Replace it with the value that was meant.")
        if self.mode in ("operator", "model"):
            if name in self._bare:
                return self._letters([("0", name)])
            if self._kinds and names.LOCAL.fullmatch(name):
                return self._local(name)
            if self._has_qubits and re.fullmatch("n_?[0-9]+", name) and not self._may_be_parameter():
                return self._qubit_number(integer(name.lstrip("n_")))
            if names.SPIN.fullmatch(name) and name not in self._parameters:
                return self._letters([(site, letter) for letter, site in names.SPIN_FACTOR.findall(name)])
            if shorthand := self._shorthand(name):
                return shorthand
            if PHASED_LABEL.fullmatch(name) and self.mode == "operator":
                raise InputError(f"{name[:30]} is ambiguous. Write i*{name[1:30]}, or I{name[1:30]}.")
        if self.mode in ("operator", "model") and _LABEL.fullmatch(
            name if self.mode == "model" else name.upper()
        ):
            if name != "I":
                self._note_style("label")
            self._require_qubits(enumerate(name))
            return Affine(
                {CONSTANT: {PauliString.from_label(name.upper()): ONE}}, self._note_sites(len(name))
            )
        if self.mode == "model" and lower not in functions.FUNCTIONS:
            return self._parameter(name)
        if lower == "e":
            raise functions.transcendental("e")
        cure = " Use Model.parse for text with parameters." if self.mode == "operator" else ""
        if self.mode == "operator" and (names.looks_like_operator(name) or name[-1].isdigit()):
            cure = f" {names.KNOWN_OPERATORS}" + cure * (not names.looks_like_operator(name))
        if self.mode == "operator" and names.spin_cure(name):
            cure = f" {names.spin_cure(name)}"
        raise InputError(f"{name[:30]!r} is not a number, a known operator or a function call.{cure}")

    @cached_property
    def _shorthands(self) -> dict[str, re.Pattern[str]]:
        return names.shorthands(self._plain)

    def _sites_of(self, *families: str) -> list[int]:
        if self._kinds:
            return [site for site, kind in enumerate(self._kinds.kinds) if kind.family in families]
        return list(range(self._site_count)) if self._has_qubits and "qubit" in families else []

    def _shorthand(self, name: str) -> Affine | None:
        """The operator, if the name is NMR's Iz0, the only boson's adag, or a total spin such as Jz."""
        for meaning, pattern in self._shorthands.items() if self.reads_shorthand else ():
            if not (found := pattern.fullmatch(name)):
                continue
            if meaning == "nucleus":
                note("Ix, Iy and Iz are the spin operators Sx, Sy and Sz of their site.")
                return self._letters([(found[2], f"S{found[1]}")])
            if meaning == "total":
                return self._total_spin(name[0], found[1][0])
            if len(bosons := self._sites_of("boson")) == 1:
                return self._letters([(digits(bosons[0]), name)])
        return None

    def _total_spin(self, letter: str, axis: str) -> Affine | None:
        """None if there is no spin, or if a jump such as Sm may be one for each spin."""
        sites = self._sites_of("qubit", "spin")
        if not sites or (len(sites) > 1 and letter == "S" and not self.is_hermitian):
            return None
        if len(sites) > 1 or letter == "J":
            note(
                f"{letter}x, {letter}y and {letter}z, with no site, are the total spin. On a qubit, S is σ/2."
            )
        return added(self._letters([(digits(site), f"S{axis}")]) for site in sites)

    def _may_be_parameter(self) -> bool:
        """Whether n0 is one, where the sites are only counted. Model files rely on that."""
        return self.mode == "model"

    def _qubit_number(self, site: int) -> Affine:
        note(
            "the sites are qubits, so n is (1 - Z)/2. It counts level 1, which is down, so Sm raises it. For"
            ' other sites, write as in sites="boson-4*8" or "fermion*8".'
        )
        return self._letters([(digits(site), "n")])

    def _local(self, name: str) -> Affine:
        """Operators such as a1 on declared sites. If the site has no such operator, it may be a parameter."""
        try:
            return self._letters([(site, letter) for letter, site in names.LOCAL_FACTOR.findall(name)])
        except InputError as error:
            if self.mode != "model" or not re.fullmatch("[acn]_?[0-9]+", name):
                raise
            raise InputError(f"{error} {names.renaming(name)}") from None

    def _parameter(self, name: str) -> Affine:
        """The name that was just taken. A following (t) says only that it varies with time."""
        start = self._last.start
        end = start + len(self._last.text)
        name = self._spellings.setdefault(self._spelling_key(name), name)
        names.require_no_call(name, self._plain, end)
        if _OF_TIME.match(self._plain, end) and self._after_next.text == "t":
            for _ in "(t)":
                self._take()
            self._of_time.append(name)
        self.starts.setdefault(name, start)
        self.monomials[name] = {name: 1}
        return Affine({name: {IDENTITY: ONE}})

    def _spelling_key(self, name: str) -> str:
        """The same for all spellings of one parameter."""
        return names.normal_name(name)

    def _arguments(self) -> list[Affine]:
        """Those of a function, after its opening parenthesis."""
        arguments = [self._sum()]
        while self._accept(","):
            arguments.append(self._sum())
        if not self._accept(")"):
            raise self._unexpected("')'")
        return arguments

    def _call(self, name: str) -> Affine:
        self._take()
        arguments = self._arguments()
        if len(arguments) == 1 and name == "sqrt":
            return self._root(arguments[0])
        if len(arguments) == 1 and name in (*functions.CIRCULAR, *functions.HYPERBOLIC):
            return self._circular(name, arguments[0])
        numbers = [self._number(argument, f"the argument of {name}") for argument in arguments]
        return Affine.scalar(functions.apply(name, numbers))

    def _circular(self, name: str, angle: Affine) -> Affine:
        role = f"the argument of {name}"
        if name in functions.HYPERBOLIC or (self.mode == "model" and set(angle.names) - {PI}):
            return self._applied(name, angle, role)
        multiple = Affine({CONSTANT: angle.parts.pop(PI, {})})
        angle.parts.setdefault(CONSTANT, {})
        if self._number(angle, role) != rational(0):
            raise functions.transcendental(f"{name} of a number that is no multiple of pi")
        return Affine.scalar(functions.circular(name, self._number(multiple, role)))


def parse_number(text: str) -> Number:
    if match := _SIGNED_NUMERAL.fullmatch(text):
        return -numeral(match[2]) if match[1] == "-" else numeral(match[2])
    value = Parser(text, "scalar").parse()
    if value.coefficient(PI):
        raise functions.transcendental(repr(text))
    return value.coefficient(CONSTANT)
