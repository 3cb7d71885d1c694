"""A Hamiltonian as a `Model` and a `Lindbladian` print it: a term on each line, with long ones cut short."""

import itertools
import re
import textwrap
from collections.abc import Mapping

from .._arithmetic.display import SHOWN
from .._base.text import shorten
from .._operators.factors import Monomial, is_function
from .site_sums import Given, Symbolic

_SHOWN_TERMS = 12
_WIDTH = 100


def _coefficient_text(name: str, monomial: Monomial) -> str:
    """A name such as J*Delta^2 as it is. One such as "a + b" is quoted, or it would read as a sum."""
    if any(map(is_function, monomial)):
        return shorten(name)
    parts = re.split("[*^]", name)
    is_plain = all(part.rstrip("'").isidentifier() or part.isdigit() for part in parts)
    return shorten(name if is_plain else repr(name))


def _term_text(coefficient: str | None, operator: Given) -> str:
    """The coefficient times the operator. The constant has None."""
    factor = "" if coefficient is None else coefficient + "*"
    if not isinstance(operator, Symbolic):
        size = operator.shape[0]
        body = repr(operator) if size <= SHOWN else f"<{size} × {size} matrix>"
        return factor + body.replace("\n", "\n" + " " * len(factor))
    # A line may break between two summands, but not inside one. Until it is wrapped, \0 hides other spaces.
    body = repr(operator).replace(" ", "\0").replace("\0+\0", " +\0").replace("\0-\0", " -\0")
    lines = textwrap.wrap(
        f"{factor}({body})" if factor or body[0] == "-" else body,
        _WIDTH,
        subsequent_indent=" " * (len(factor) + 1),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(lines).replace("\0", " ")


def hamiltonian_lines(generators: Mapping[str, Given], terms: Mapping[str, Monomial]) -> str:
    """H = ..., with a term on each line. A generator that is not among `terms` is the constant."""
    first = itertools.islice(generators.items(), _SHOWN_TERMS)
    texts = []
    for name, operator in first:
        texts.append(_term_text(_coefficient_text(name, terms[name]) if name in terms else None, operator))
    if len(generators) > _SHOWN_TERMS:
        texts.append(f"... ({len(generators)} terms in all)")
    return "H = " + "\n  + ".join(text.replace("\n", "\n    ") for text in texts)
