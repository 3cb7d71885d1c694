"""A name with subscripts, superscripts or primes, such as σ^z_{i+1} or J'_{ij}, and what it stands for."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from .._base.errors import InputError
from .._base.text import shorten
from .._numbers.numbers import IMAGINARY, rational
from .._operators import terms
from .._operators.lattice import SPINS
from .._operators.letters import local_product
from .._operators.sites import Sites
from .._operators.terms import Terms
from .indices import AXES
from .tokens import HAT, SCRIPT

SPIN_NAME = re.compile(r"(S|σ|sigma)([xyzpm]?)([0-9]*)")
LADDER_FAMILIES = {"a": "boson", "b": "boson", "c": "fermion", "d": "fermion", "f": "fermion"}
COMPONENTS = {"x": "x", "y": "y", "z": "z", "+": "p", "-": "m", "p": "p", "m": "m"}

_BASE = re.compile(rf"[{{ {HAT}]*(\|[0-9]+ *>< *[0-9]+\||[^\W_]+)(?: *\}})?")
_SCRIPT = re.compile(SCRIPT, re.VERBOSE)
# A coefficient and an operator with no blank between them, as in JZ_i, hSz_i and Un_i.
_RUN_TOGETHER = re.compile(r"(.+)([XYZS]|S[xyzpm])|([A-Zgtw])([abcn])")


class PaperSymbol(NamedTuple):
    """`component` is x, y, z, p or m. `raised` is any other superscript: a site, or an axis's index."""

    base: str
    subscripts: tuple[str, ...] = ()
    component: str = ""
    raised: str = ""
    primes: str = ""
    is_daggered: bool = False
    power: int = 1
    has_hat: bool = False

    @property
    def is_spin(self) -> bool:
        return self.base in ("S", "σ")

    @property
    def subscript(self) -> str:
        return ",".join(self.subscripts)


def _with_superscript(symbol: PaperSymbol, text: str) -> PaperSymbol:
    if not text:
        return symbol
    if set(text) == {"'"}:
        return symbol._replace(primes=symbol.primes + text)
    if text.startswith("†") and not symbol.is_daggered:
        return symbol._replace(is_daggered=True, power=int(text[1:].strip() or 1))
    if re.fullmatch("[-+]|[xyz]+", text) and not symbol.component:
        return symbol._replace(component=COMPONENTS.get(text, text))
    if symbol.raised or text.startswith("†"):
        raise InputError(f"{shorten(symbol.base)} has too many superscripts. Use parentheses.")
    return symbol._replace(raised=text)


@lru_cache(maxsize=1024)
def split_symbol(text: str) -> PaperSymbol:
    """From a token. A spin's component may stand anywhere: S^z_i, Sz_i, S_{z,i} and S_z^{(i)} are one."""
    base = _BASE.match(text)
    assert base is not None
    symbol = PaperSymbol(base[1], has_hat=HAT in text)
    subscripts: list[str] = []
    if spin := SPIN_NAME.fullmatch(base[1]):
        symbol = symbol._replace(base="S" if spin[1] == "S" else "σ", component=spin[2])
        subscripts += filter(None, [spin[3]])
    for script in _SCRIPT.finditer(text, base.end()):
        written = script[0].strip()
        content = written.lstrip("_^ ")
        if content.startswith("{") or (written.startswith("_") and content.startswith("(")):
            content = content[1:-1].strip()
        if written.startswith(("_", "↑", "↓")):
            subscripts += filter(None, (part.strip() for part in content.split(",")))
        else:
            symbol = _with_superscript(symbol, content)
    components = [part for part in subscripts if part in (*AXES, "+", "-")]
    if symbol.is_spin and components and not symbol.component:
        subscripts.remove(components[0])
        symbol = symbol._replace(component=COMPONENTS[components[0]])
    return symbol._replace(subscripts=tuple(subscripts))


def is_operator(symbol: PaperSymbol, kinds: Sites | None, daggered: Collection[str]) -> bool:
    """Whether it is meant as one. A letter such as b is, if the text has its adjoint too."""
    base = symbol.base
    if symbol.is_spin or base in ("X", "Y", "Z", "adag", "cdag") or base.startswith("|"):
        return True
    if base in daggered or (base == "n" and (symbol.subscripts or symbol.has_hat)):
        return True
    if base in ("x", "y", "z", "I") or (kinds and base in ("a", "c")):
        return any(part[0].isdigit() or part[0] in "ijklmn" for part in symbol.subscripts)
    return False


def parameter_stem(symbol: PaperSymbol) -> str:
    """A parameter's name without its subscripts and primes. J^z is Jz."""
    shown = shorten(symbol.base)
    if symbol.has_hat or symbol.is_daggered or (symbol.component and symbol.base in ("s", "tau", "τ")):
        raise InputError(
            f"{shown} is written as an operator or a vector, but it is no known one. The operators are X Y Z,"
            " σ^z, S^z, S^+, a, b, c and n, as in σ^z_i. A parameter is a real number, with no hat or dagger."
        )
    together = _RUN_TOGETHER.fullmatch(symbol.base)
    if together and (symbol.component or re.match("[0-9i-n]", symbol.subscript)):
        cure = " ".join(filter(None, together.groups()))
        raise InputError(f"{shown} is read as one name. For a product, write {shorten(cure)}, with a blank.")
    return symbol.base + symbol.component


def electron_operator(letter: str, spin: str | None, site: int, kinds: Sites) -> Terms:
    """An operator of the electron whose fermions are `site` and the next one."""

    def hop(to: int, start: int) -> Terms:
        return local_product([(site + to, "cdag"), (site + start, "c")], kinds)

    if spin is not None and letter in ("c", "cdag", "n"):
        return local_product([(site + SPINS.index(spin), letter)], kinds)
    half = rational(1, 2)
    one = rational(1)
    weights = {
        "n": {(0, 0): one, (1, 1): one},
        "Sx": {(0, 1): half, (1, 0): half},
        "Sy": {(0, 1): -half * IMAGINARY, (1, 0): half * IMAGINARY},
        "Sz": {(0, 0): half, (1, 1): -half},
        "Sp": {(0, 1): one},
        "Sm": {(1, 0): one},
    }
    if spin is not None or letter not in weights:
        raise InputError(
            "this site is an electron, whose operators are c_{i,up}, c†_{i,down} and n_{i,σ}, with a spin,"
            " and n_i and S^z_i, without. To number the spin orbitals one by one, declare them as fermions."
        )
    total: Terms = {}
    for (to, start), weight in weights[letter].items():
        for string, value in hop(to, start).items():
            terms.add_term(total, string, value * weight)
    return total
