"""How names are spelled: those of operators, and those of parameters.

Any unknown name in a Hamiltonian is a parameter, so an operator that the parser does not know would become
a multiple of the identity. What is all but sure to be an operator is told here, by its spelling alone.
`coefficients.py` judges the other names, by where they stand.
"""

import re
import unicodedata
from collections.abc import Iterable

from .._base.errors import InputError
from .._base.notes import guess
from .._base.text import shorten
from .._operators.sites import OPERATORS, Sites

SPIN_FACTOR = re.compile(r"(S[xyzpm])_?([0-9]+)")
SPIN = re.compile(f"(?:{SPIN_FACTOR.pattern})++")
LOCAL_FACTOR = re.compile(r"(S[xyzpm]|adag|cdag|[acnXYZ])_?([0-9]+)")  # where the kinds of site are declared
LOCAL = re.compile(f"(?:{LOCAL_FACTOR.pattern})++")
# Names that are operators in text without parameters, but may be a model's parameters too.
SHORTHAND = re.compile(r"[JS]_?(?:[xyzpm]|plus|minus)|I[xyzpm]_?[0-9]+|n_?[0-9]*|a|adag")
KNOWN_OPERATORS = (
    "The operators are X Y Z and Sx Sy Sz Sp Sm, each with its site, as in X0 or Sz1. Where sites="
    ' names bosons or fermions, there are a adag c cdag and n too, as with sites="boson" or "boson-20,qubit".'
)

_AXIS = "(?:[xyzpm]|plus|minus)"
_SITES = r"(?:_?[0-9]+|_[ijk])*+"
# Names that are all but sure to mean an operator.
_OPERATOR = re.compile(
    rf"""(?:(?i:(?:s|sig|sigma|σ|pauli|spin)_?(?:[0-9]+_?)?{_AXIS})
        |(?i:[abcdf]_?(?:dag|dg|dagger)|create|destroy|hadamard|cnot|c?swap|toffoli|h_?c)
        |C[XYZ](?=_?[0-9])
        ){_SITES}
    |(?:S[xyzpm]|[XYZ]+)_?[0-9]\w*
    |[XYZ]_[ijk]""",
    re.VERBOSE,
)
# Names that may mean an operator, if they multiply none.
_MAY_BE_OPERATOR = re.compile(rf".*[0-9]|[HNSnσ]|sigma|[JL]_?{_AXIS}|(?:tau|τ)_?{_AXIS}|[abcn]d?_[ijk]")
# How the name of a number starts. Sigma, tau and pi are missing, since they name operators as often.
NUMBER_SYMBOL = re.compile(
    r"""(?i:alpha|beta|gamma|delta|(?:var)?eps|zeta|eta|(?:var)?theta|kappa|lam|mu|nu(?![mp])|xi(?![a-z])|rho
        |(?:var)?phi|chi|omega|amp|coef|coupling|detuning|drive|field|freq|rabi|rate)
    |(?![σΣτπΠ])[α-ωϵϑϕΓΔΘΛΞΦΩ]
    |[eghjkmrtuvwABCDEFGHJKMRTUVWℏħ]""",
    re.VERBOSE,
)
_UNKNOWN_FUNCTION = re.compile(
    r"(?i:adjoint|dag|dagger|conj|conjugate|transpose|tensor|kron|sum|prod|expm|trace|abs|sign|re|im"
    r"|real|imag|floor|ceil|float|complex|rational|fraction|log2|log10|cot|sec|csc|sinh|cosh|tanh"
    r"|a(?:rc)?(?:sin|cos|tan)h?)"
)
_PLACED_SPIN = re.compile(
    r"(?<![^\W\d])(?:[XYZ]|[xyz]_?[0-9]|σ|sigma|S[xyzpm]?(?:\^\S+?)?[_(\[]?[0-9i-l{])|><"
)
_SITE_ARGUMENTS = re.compile(r"""[(\[] *+(?:wires *=|['"\[]|[0-9]++ *+[,)\]])""")


def normal_name(name: str) -> str:
    """One spelling for characters that are the same letter, as the micro sign and the Greek mu are."""
    return unicodedata.normalize("NFC", name).replace("\N{MICRO SIGN}", "\N{GREEK SMALL LETTER MU}")


def warn_of_twins(keys: Iterable[str]) -> None:
    """The keys of one table are distinct parameters, even two that print alike."""
    first_spelling: dict[str, str] = {}
    for key in keys:
        if first_spelling.setdefault(normal_name(key), key) != key:
            guess(
                f"the name {shorten(key)!r} is given in two different encodings, such as the micro sign and"
                " mu. They are read as two parameters. If one is meant, add their operators."
            )


def loose_name(name: str) -> str:
    """The same for names that may be meant as one: Omega(t) and Omega, or the two forms of epsilon.

    Python's keyword arguments, as in `dict(ϵ=1)`, lose the difference between such forms.
    """
    return unicodedata.normalize("NFKC", name).removesuffix("(t)")


def looks_like_operator(name: str) -> bool:
    return bool(_OPERATOR.fullmatch(name))


def may_be_operator(name: str) -> bool:
    return looks_like_operator(name) or bool(_MAY_BE_OPERATOR.fullmatch(name))


def renaming(name: str) -> str:
    """The cure for a parameter that is spelled as an operator."""
    other = name.capitalize() if name[0] in "ac" else f"g{name}"
    return f"If {shorten(name)} is a parameter, give it another name, such as {shorten(other)}."


def spin_cure(name: str) -> str:
    """What to write for a spin that has no site, such as Jz. It is empty for any other name."""
    if not re.fullmatch(rf"[SJ](?:_?{_AXIS})?", name):
        return ""
    letter = "Sz" if len(name) == 1 else "S" + name.replace("_", "")[1]
    return (
        f"One spin's operator has its site, as in {letter}0. With sites= given, the total is"
        f" sum({letter}_i, i), and the total spin's square is sum(S_i·S_j, i, j)."
        f" The jump {letter}_i is one for each site."
    )


def unknown_operator(name: str) -> InputError:
    if re.fullmatch(r"(?:[XYZacn]|S[xyzpm]|[ac]dag)_[ijk]", name):
        return InputError(
            f"{name!r} looks like an operator, but it is no known one, as no sum runs over its index."
            f" Write sum({name}, {name[-1]})."
        )
    if cure := spin_cure(name):
        return InputError(
            f"{name!r} looks like an operator, but it is no known one. {cure} If it is a parameter, give it"
            f" another name, such as g{name}."
        )
    return InputError(
        f"{shorten(name)!r} looks like an operator, but it is no known one. {KNOWN_OPERATORS}"
        f" If it is a parameter, give it another name, such as g{shorten(name)}."
    )


def require_no_call(name: str, text: str, end: int) -> None:
    """Refuse H(0), J[1] and sinh(1), which would be products. The name stops at `end` in the text."""
    if _UNKNOWN_FUNCTION.fullmatch(name) and text.startswith("(", end):
        raise InputError(
            f"{name} is not a function that text may use. Write out its value, or, if {name} is a parameter,"
            " put * after it."
        )
    if _SITE_ARGUMENTS.match(text, end):
        raise InputError(
            f"{shorten(name)!r} is followed by a site or an index, but it is no known operator."
            f" {KNOWN_OPERATORS} Number a parameter like J1, and write a product with *."
        )


def shorthands(text: str) -> dict[str, re.Pattern[str]]:
    """The names that may stand for operators, since this text has none of their kind written in full."""
    patterns = {}
    has_total = re.search(r"\bS_?[xyzpm]\b", text)
    has_square = re.search(
        r"\bJ *(?:\^|\*\*) *\{?2", text
    )  # it would stay a parameter beside the operator Jz
    if not _PLACED_SPIN.search(text):
        patterns["total"] = re.compile(f"{'S' if has_total or has_square else '[SJ]'}_?({_AXIS})")
        if not has_total:  # or else S and I are two species
            patterns["nucleus"] = re.compile("I([xyzpm])_?([0-9]+)")
    if not re.search(r"\b(?:a|adag|n)[_(\[]?[0-9i-n{]", text):
        has_ladders = "adag" in text or text.strip() == "a"
        patterns["mode"] = re.compile("a|adag|n" if has_ladders else "n")
    return patterns


def bare_operators(text: str, kinds: Sites | None) -> frozenset[str]:
    """The names that are operators with no site after them: a lone site's, unless the text numbers any."""
    if kinds is None or len(kinds) > 1:
        return frozenset()
    own = OPERATORS[kinds.kinds[0].family]
    numbered = (
        rf"(?<![^\W\d])(?:{'|'.join(own)})(?:\^?†)?(?:_?\{{?[0-9]|[(\[] ?0 ?[)\]])|><[0-9]+\|_?[0-9({{\[]"
    )
    return frozenset() if re.search(numbered, text) else frozenset(own) - {"X", "Y", "Z"}
