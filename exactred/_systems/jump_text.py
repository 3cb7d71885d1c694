"""Reading a jump's text, which may have parameters and a free index.

Text is first read as a plain operator. Only if that fails is it read as a Hamiltonian's is, with its unknown
names as parameters. So x0 stays a Pauli operator wherever it can be one.
"""

import re
from contextlib import suppress
from typing import Any

from .._base.errors import InputError, located
from .._model.lattices import for_each_site, values_for_each_site
from .._model.pauli import PauliSum
from .._model.reading import OperatorReader
from .._model.site_sums import SiteSum, Symbolic
from .._operators.parameters import Monomial
from .._operators.sites import Sites
from .._operators.terms import Terms
from .._text import functions, names
from .._text.coefficients import multiplies_operator
from .._text.hamiltonians import check_parameters
from .._text.paper_parser import parser_for
from .._text.parser import Parser, parse_number
from .._text.tokens import plain, tokens
from .._text.values import CONSTANT, PI, Affine
from .parametric_jumps import ParametricJump, converted

# The values of the free indices, if there are any, and the jump that they give.
NumberedJump = tuple[dict[str, str], Any]

_ROOT = re.compile(r" *(?:sqrt|√) *\(")
_OPERATOR_LETTER = re.compile("[a-dfnN]|[IXYZ]+")
_NUMBERED_OPERATOR = re.compile("[abcn]_?[0-9]+")


def _outside_brackets(text: str) -> str:
    """The text with a blank for each character inside brackets."""
    characters = []
    depth = 0
    for character in text:
        depth -= character in ")]}"
        characters.append(" " if depth > 0 else character)
        depth += character in "([{"
    return "".join(characters)


def _is_operator_name(name: str) -> bool:
    return names.looks_like_operator(name) or bool(_NUMBERED_OPERATOR.fullmatch(name))


def rate_under_root(text: str) -> tuple[str, str] | None:
    """For sqrt(RATE)*A, in which RATE has parameters and A is one product: the texts of RATE and of A."""
    text = plain(text)
    root = _ROOT.match(text)
    outside = _outside_brackets(text)
    if root is None or ")" not in outside or re.search("[-+]", outside):
        return None
    end = outside.index(")")
    rate = text[root.end() : end].strip()
    operator = text[end + 1 :].strip().removeprefix("*")
    if not operator or operator[0] in "*^/":
        return None
    with suppress(InputError):
        parse_number(rate)
        return None
    words = {token.text for token in tokens(rate) if token.kind != "number"}
    parameters = {word for word in words if word[:1].isalpha()} - {*functions.FUNCTIONS, PI, "π", "e", "i"}
    for name in parameters:
        if _is_operator_name(name) or _OPERATOR_LETTER.fullmatch(name):
            return None
    return (rate, operator) if parameters else None


def _as_jump(parser: Parser, value: Affine, sites: Sites | None) -> Any:
    """The parsed polynomial, with its operators not yet fitted to the space."""
    parts = dict(value.parts)
    if not parts.get(PI):
        parts.pop(PI, None)
    constant = parts.pop(CONSTANT, {})
    for name, start in parser.starts.items():
        # A forgotten sites= must not turn a0 into a number.
        acts = any(
            multiplies_operator(part) for term, part in parts.items() if name in parser.parameters_of(term)
        )
        if _is_operator_name(name) or (not acts and _OPERATOR_LETTER.fullmatch(name)):
            with located(parser.position(start)):
                raise names.unknown_operator(name)
    check_parameters(parser, parts, constant, sites, has_offsets=True)

    def as_sum(terms: Terms) -> Symbolic:
        return SiteSum(terms, sites) if sites else PauliSum(terms, parser.sites)

    if not parts:
        return as_sum(constant)
    summands: list[tuple[Monomial, Symbolic]] = [({}, as_sum(constant))] if constant else []
    summands += [(parser.monomials[name], as_sum(terms)) for name, terms in parts.items()]
    return ParametricJump(tuple(summands))


def _with_parameters(text: str, reader: OperatorReader) -> list[NumberedJump] | None:
    """The text as polynomials. None if it has no operator at all, and so is no such thing."""
    if numbered := values_for_each_site(text, "model", reader):
        parser, values = numbered
        return [(indices, _as_jump(parser, value, reader.sites)) for indices, value in values]

    def read(sites: Sites | None) -> list[NumberedJump] | None:
        parser = parser_for(text, "model", reader.wires, sites, reader.space.lattice)
        value = parser.parse()
        if not any(map(multiplies_operator, value.parts.values())):
            return None
        reader.note_names(text, sites)
        return [({}, _as_jump(parser, value, sites))]

    return reader.on_first_fit(read)


def read_jump_text(text: str, reader: OperatorReader) -> list[NumberedJump]:
    """The jump, or with a free index one for each site. It is not yet fitted to the space."""
    try:
        if numbered := for_each_site(text, reader):
            return [(indices, reader.operator(jump)) for indices, jump in numbered]
        return [({}, reader.operator(text))]
    except InputError as error:
        as_operator = error
    jumps = None if reader.nodes else _with_parameters(text, reader)
    if jumps is None:
        raise as_operator
    return [(indices, converted(jump, reader.operator)) for indices, jump in jumps]
