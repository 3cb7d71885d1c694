"""One expression as a term for each monomial in the parameters, and a constant."""

from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from .._base.errors import InputError, located
from .._operators.lattice import Lattice
from .._operators.parameters import Monomial
from .._operators.sites import Sites
from .._operators.strings import IDENTITY
from .._operators.terms import Terms
from .._operators.wires_and_nodes import Wires
from . import names
from .coefficients import Coefficients, multiplies_operator
from .paper_parser import PaperParser, needs_paper
from .parser import Parser
from .tokens import plain, without_heading
from .values import CONSTANT, PI


def _spins_as_coefficients(text: str, wires: Wires) -> set[str]:
    """The names such as Sx0 that stay parameters.

    Those are the coefficients of Pauli operators, in a text that is valid with all such names as parameters.
    Version 1 of the model file gives such a text that meaning.
    """
    spins = {match[0] for match in names.SPIN.finditer(text)}
    if not spins:
        return set()
    try:
        parser = Parser(text, "model", wires, spins)
        parts = parser.parse(is_trial=True).parts
    except InputError:
        return set()
    if parser.monomials.keys() - parser.starts.keys() - {PI} or PI in parts:
        return set()  # version 1 has no products of parameters
    return {name for name in spins if multiplies_operator(parts.get(name, {}))}


class Hamiltonian(NamedTuple):
    """What each monomial multiplies, the constant part, and the number of sites that are named."""

    parts: dict[str, Terms]
    monomials: dict[str, Monomial]
    constant: Terms
    sites: int


def check_parameters(
    parser: Parser,
    parts: dict[str, Terms],
    constant: Terms,
    kinds: Sites | None,
    *,
    has_offsets: bool = False,
    known: Collection[str] = (),
) -> None:
    """Refuse the names that are surely meant as operators, and warn of those that may be.

    With `has_offsets` the text is a jump, in which a number by itself is ordinary, as in a0^2 - alpha^2.
    The `known` names are parameters of the system already, and so are in no doubt.
    """
    parameters = {term: parser.parameters_of(term) for term in parts}
    coefficients = Coefficients(
        parts, parameters, constant, parser.trailing, parser.sites, kinds, parser.indexed, has_offsets
    )
    for term, part in parts.items():
        is_product = sum(parser.monomials[term].values()) > 1
        for name in () if multiplies_operator(part) else parameters[term]:
            is_suspect = (
                name not in known and names.may_be_operator(name) and coefficients.is_unexplained(name)
            )
            if names.looks_like_operator(name) or (is_suspect and (kinds or is_product or has_offsets)):
                with located(parser.position(parser.starts[name])):
                    raise names.unknown_operator(name)
        is_mistyped = list(part) == [IDENTITY] and not term.strip("ixyzIXYZ0123456789_")
        if not parser.sites or is_mistyped:
            cure = (
                names.spin_cure(term.removesuffix("^2")) or "Write operators with their sites, as in X0 Z1."
            )
            raise InputError(f"{term!r} is read as a parameter, but it multiplies no Pauli operator. {cure}")
    coefficients.warn(known)


def split_hamiltonian(
    text: str,
    wires: Wires,
    kinds: Sites | None,
    lattice: Lattice,
    *,
    is_hermitian: bool = True,
    known: Collection[str] = (),
) -> Hamiltonian:
    """Without `is_hermitian` the text is an observable, which need not be.

    The `known` names are parameters of its system.
    """
    with suppress(InputError):
        return _split(_parser(text, wires, kinds, lattice, is_hermitian), kinds, known)
    # Names such as Jz and Iz0 are operators only in a text that makes no sense with them as parameters.
    parser = _parser(text, wires, kinds, lattice, is_hermitian)
    parser.reads_shorthand = True
    return _split(parser, kinds, known)


def _parser(text: str, wires: Wires, kinds: Sites | None, lattice: Lattice, is_hermitian: bool) -> Parser:
    parser: Parser
    if needs_paper(text, "model", kinds, lattice):
        parser = PaperParser(text, "model", wires, kinds, lattice, is_even=True)
    else:
        spins = set() if kinds else _spins_as_coefficients(without_heading(plain(text)), wires)
        parser = Parser(text, "model", wires, spins, kinds=kinds, is_even=True, lattice=lattice)
    parser.is_hermitian = is_hermitian
    return parser


def _split(parser: Parser, kinds: Sites | None, known: Collection[str]) -> Hamiltonian:
    parts = parser.parse().parts
    if not parts.get(PI):
        parts.pop(PI, None)
    constant = parts.pop(CONSTANT, {})
    check_parameters(parser, parts, constant, kinds, known=known)
    return Hamiltonian(parts, {term: parser.monomials[term] for term in parts}, constant, parser.sites)
