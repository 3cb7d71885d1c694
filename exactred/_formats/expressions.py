"""Hamiltonians written out as sums, as OpenFermion and PennyLane print them."""

import re
from itertools import pairwise
from typing import Any

from .._base.errors import InputError, located
from .._base.notes import note
from .._base.text import shorten
from .._operators.forms import Products
from .._operators.letters import ANNIHILATION, BOSONIC, CREATION, QUADRATURES, UNDECLARED_BOSONS
from .._text.names import SPIN, looks_like_operator
from .._text.parser import parse_number
from .._text.printed import has_fermions, is_printed
from .._text.tokens import FACTOR, plain, tokens
from .._text.typography import is_paper
from .file_content import Context, without_comments

_HEADER = re.compile(r"\s*(?:(Qubit|Fermion|Boson|Quad)Operator:|(?:H|Hamiltonian)\s*=)", re.IGNORECASE)
_LADDERS = re.compile(r"\s*+\+?([^\[\]]*+)\[((?:\s*+[0-9]{1,9}(?![0-9])\^?)*+)\s*\]\s*+\+?\s*")
_PRINTED_TERM = re.compile(r"\[[0-9XYZ^ ]*\]|^\s*Hamiltonian\s*=", re.IGNORECASE)
_WORDS = re.compile(r"""[^\W\d]\w*+|[\s,;:|"'.()=]""")


def _ladders(lines: list[str], are_bosons: bool) -> Products:
    """One term a line, with a number for its coefficient."""
    raising, lowering = BOSONIC if are_bosons else (CREATION, ANNIHILATION)
    terms: list[tuple[Any, Any]] = []
    for number, line in enumerate(lines, start=1):
        if line.strip():
            with located(f"line {number}"):
                match = _LADDERS.fullmatch(line)
                if match is None:
                    raise InputError(
                        f"expected one term such as 0.5 [1^ 0], and found {shorten(line.strip())!r}"
                    )
                found = re.findall(r"([0-9]+)(\^?)", match[2])
                ladders = [(int(mode), raising if mark else lowering) for mode, mark in found]
                terms.append((ladders, parse_number(match[1].strip() or "1")))
    return Products(terms)


def _require_terms(text: str) -> None:
    """Refuse a text that has only words, none of which is an operator."""
    if not _WORDS.sub("", text) and not any(
        token.kind in ("pauli", "spin", "identity")
        or re.fullmatch(f"[IXYZ]+|{SPIN.pattern}", token.text)
        or looks_like_operator(token.text)
        for token in tokens(text)
    ):
        found = f"only the heading {shorten(' '.join(text.split()))!r}" if text.strip() else "only a heading"
        raise InputError(f"the file holds no Hamiltonian, {found}. Put the terms below it.")


def read_expression(text: str, context: Context) -> str | Products:
    """The text without its headings, with every line and column where it was."""
    typed = "\n".join(without_comments(text))
    if is_paper(typed, has_parameters=True) and not _PRINTED_TERM.search(typed):
        return typed
    lines = without_comments(plain(text))
    filled = [index for index, line in enumerate(lines) if line.strip()]
    if not filled:
        raise InputError("the file holds no Hamiltonian")
    bracketed = "[" in lines[filled[-1]]
    for index in filled[:-1]:
        line = lines[index]
        if (
            not bracketed
            or _HEADER.match(line)
            or re.search(r"[\[\]]|^\s*[-+(.0-9]|[-+*]\s*$", line)
            or FACTOR.search(line)
            or SPIN.search(line)
        ):
            break
        note(f"line {index + 1} is taken to be a heading: {shorten(line.strip())!r}")
        lines[filled.pop(0)] = ""
    header = _HEADER.match(lines[filled[0]])
    if header:
        lines[filled[0]] = " " * header.end() + lines[filled[0]][header.end() :]
    kind = (header[1] or "").lower() if header else ""
    sites = context.reader.sites
    if kind == "quad" or (kind == "boson" and not sites):
        raise InputError(QUADRATURES if kind == "quad" else UNDECLARED_BOSONS)
    _require_terms("\n".join(lines))
    joined = list(lines)
    for index, following in pairwise(filled):
        # A closing bracket ends a term, with or without the plus sign.
        if lines[index].rstrip().endswith("]") and lines[following].lstrip()[:1] not in "+-*@)":
            joined[index] += " +"
    expression = "\n".join(joined)
    context.check_order_of_text(expression)
    if kind not in ("fermion", "boson") and not has_fermions(expression):
        return expression
    if kind not in ("fermion", "boson"):
        if sites and any(each.family == "boson" for each in sites.kinds):
            return expression  # in which each site's kind says what its ladder operators are
        note("numbers in brackets are taken to be fermions' modes, as OpenFermion prints them.")
    try:
        # This keeps the coefficients as they were stored, so that near-ties among them are seen.
        return _ladders(lines, kind == "boson")
    except InputError:
        if is_printed(expression) or not all(_LADDERS.fullmatch(line) for line in lines if "[" in line):
            return expression
        raise
