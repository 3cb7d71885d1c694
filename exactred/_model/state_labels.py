"""What a label such as "01+" or "12,0" means on a model's space.

One text can have several meanings. "10" may be a state of two qubits, level 10 of one boson, or basis state
number 10. The model's `KnownSpace` decides, by these rules:

- On known sites, a label gives each site a level, or one level to all.
- Words such as "up", "↑↓" and "neel" are first turned into levels, by `with_levels`.
- With no sites, a size of 2ⁿ is taken for n qubits. In any other size, a ket's number is an index.
- Where a library's dims multiply to 2ⁿ, a label with more characters than sites is on the binary digits.

Where two ordinary meanings are left, one is taken, and a warning names the other.
"""

import re
from fractions import Fraction
from typing import Any

from .._base.errors import InputError, located
from .._base.notes import guess, note
from .._base.text import shorten
from .._operators.sites import QUBIT, SPIN_LEVELS, Kind, Sites
from .._text.tokens import plain
from .listed import require_sites, state_in
from .named_states import SiteStates
from .reading import OperatorReader
from .states import LABELS, ProductState, State

_ARROWS = str.maketrans("↑↓", "01")
_NUMERAL = re.compile("[0-9]{1,18}")
_SITE_STATE = re.compile("[0-9]{1,18}|[-+rl]")
_SPIN_WORD = re.compile("up|down|dn|[ud↑↓]")
_SPIN_WORDS = re.compile(f"(?:{_SPIN_WORD.pattern})++")
_UP = ("up", "u", "↑")
_PROJECTION = re.compile(r"m=([-+]?[0-9]{1,9}(?:/2)?)")
_NEEL = ("neel", "néel")
_ANY_LABEL = re.compile(f"{'|'.join(_NEEL)}|(?:{_SPIN_WORD.pattern}|{_PROJECTION.pattern}|[-+rl0-9, ])++")
_ELECTRON_LEVELS = {"0": ["0", "0"], "↑": ["1", "0"], "↓": ["0", "1"], "↑↓": ["1", "1"], "2": ["1", "1"]}
# A label with a maximally mixed site, or an operator with its site.
_LOOKS_MIXED = re.compile(r"^\|?[-+rlm01, ]*m[-+rlm01, ]*>?$|\b(?:[XYZ]|S[xyzpm]?)_?[0-9]")
_QUANTUM_NUMBER = re.compile(r"(?:S[xyz]?|N(?:up|down)?|k)(?: *=.*)?")
_SECTOR_CURE = "Quantum numbers name a sector, and no state: use er.sector(model, {'Sz': 0}), or --sector."
_MIXED_CURE = (
    "A mixed state is for er.reduce or er.correlation. It is one label such as '0mm', or an operator"
    " such as '1/4 - S0·S1', which is the singlet beside maximally mixed sites."
)


def _without_ket(text: str) -> str:
    return plain(text).strip().removeprefix("|").removesuffix(">")


def _bare(text: str) -> str:
    return text.strip("|> ")


def _electron_levels(word: str) -> list[str]:
    """The occupations of its two fermions."""
    arrows = _SPIN_WORD.sub(lambda spin: "↑" if spin[0] in _UP else "↓", word)
    if word == "d" or arrows not in _ELECTRON_LEVELS:  # papers write d for a doubly occupied site too
        raise InputError(
            f"an electron's state is 0, up, down or updown, and not {shorten(word)!r}. Write one for each"
            " site, as in 'up,down' or '↑↓,0'."
        )
    note(
        "a label's electrons are created in the order of the sites, with up before down:"
        " |↑,↓> is c†_{0↑} c†_{1↓}|0>, and |↑↓,0> is c†_{0↑} c†_{0↓}|0>."
    )
    return _ELECTRON_LEVELS[arrows]


def _spin_level(word: str, kind: Kind) -> str:
    """The level that "up", "down" or "m=-1" names. Any other word stays."""
    projection = _PROJECTION.fullmatch(word)
    if kind.family not in ("qubit", "spin") or not (projection or _SPIN_WORD.fullmatch(word)):
        return word
    highest = Fraction(kind.levels - 1, 2)
    if projection is None:
        note("up is level 0, with the largest Sz, and down is the last level.")
        return "0" if word in _UP else str(kind.levels - 1)
    level = highest - Fraction(projection[1])
    if level.denominator != 1 or not 0 <= level < kind.levels:
        raise InputError(f"a {kind.name} has no {word}: m runs from {highest} to {-highest}, in steps of 1")
    return str(level)


def _neel_words(sites: Sites) -> list[str]:
    has_spins = all(
        spin or kind.family in ("qubit", "spin") for (_, spin), kind in zip(sites.places, sites.kinds)
    )
    if not has_spins:
        raise InputError("neel is for spins and electrons. Give a level for each site, as in '1010'.")
    note("neel is up, down, up, ..., from the first site on.")
    return [("up", "down")[position % 2] for position in range(len(sites) - len(sites.electrons))]


def with_levels(text: str, sites: Sites) -> str:
    """A label with words in it, such as "up,down", "↑↓,0", "m=1,m=-1" or "neel", as one of levels.

    A label that has no such word stays as it is. So does one with a digit for each fermion.
    """
    bare = re.sub(" *= *", "=", _without_ket(text).strip().lower())
    are_pairs = sites.fermions.bit_count() == len(sites) and len(sites) % 2 == 0
    if (
        are_pairs and not sites.electrons and re.search("up|down|[↑↓]", bare)
    ):  # as in the gallery's Hubbard model
        sites = Sites(sites.kinds, range(0, len(sites), 2))
    starts = [site for site in range(len(sites)) if site - 1 not in sites.electrons]
    words = _neel_words(sites) if bare in _NEEL else re.findall("[^ ,]+", bare)
    if len(words) != len(starts) and "," not in bare and not _PROJECTION.search(bare):
        words = re.findall(f"{_SPIN_WORD.pattern}|[^ ]", bare)
    if {"g", "e"} & set(words) and QUBIT in sites.kinds:
        raise InputError(
            f"in the label {shorten(text)!r}, g and e have two ordinary meanings. Level 0 has Z = +1, so"
            " under +Z write 0 for e and 1 for g. Under -Z or n, write 0 for g and 1 for e."
        )
    has_words = any(_SPIN_WORDS.fullmatch(word) or _PROJECTION.fullmatch(word) for word in words)
    counts_electrons = bool(sites.electrons) and len(words) == len(starts) > 1
    if not (has_words or counts_electrons or (sites.electrons and words == ["2"])):
        return text
    if len(words) == 1:
        words *= len(starts)
    if len(words) != len(starts):
        raise InputError(
            f"the label {shorten(text)!r} names {len(words)} states, but the model has {len(starts)} sites."
            " Give one for each site between commas, or one for all."
        )
    levels = []
    for word, site in zip(words, starts):
        levels += (
            _electron_levels(word) if site in sites.electrons else [_spin_level(word, sites.kinds[site])]
        )
    return ",".join(levels)


def may_be_label(text: str) -> bool:
    """Whether it is spelled as a label, of some sites or other."""
    return bool(_ANY_LABEL.fullmatch(text.lower()))


def _qubit_label(text: str, dim: int) -> str:
    """One of the characters 0 1 + - r l for each qubit, from that many or from one for all."""
    sites = dim.bit_length() - 1
    if dim.bit_count() != 1 or not sites:
        raise InputError(
            f"labels are for qubits, and this model has dimension {dim}."
            " Declare its sites with sites=, or give a vector, or a dict from index to amplitude such as"
            " {0: 1}."
        )
    levels = with_levels(text.translate(_ARROWS), Sites([QUBIT] * sites))
    label = re.sub(r"[ ,]", "", _without_ket(levels)).lower()
    wrong = next((character for character in label if character not in LABELS), None)
    if wrong is not None or not label:
        cure = f" {_MIXED_CURE}" if _LOOKS_MIXED.search(text) else ""
        if _QUANTUM_NUMBER.fullmatch(text):
            cure = f" {_SECTOR_CURE}"
        raise InputError(
            f"the label {shorten(text)!r} has {wrong or 'nothing'!r} in it. Use 0 1 + - r l.{cure}"
        )
    if len(label) not in (1, sites):
        raise InputError(
            f"the label {shorten(text)!r} has {len(label)} characters, but the model has {sites} sites."
            " Give one for each site, or one for all."
        )
    return label * (sites // len(label))


def _no_level(text: str, word: str, sites: Sites) -> InputError:
    """The error for a label such as "ud", with the conventions of the sites that it was meant for."""
    message = f"the label {shorten(text)!r} has {word!r} in it. Use levels, or + - r l on qubits."
    if _QUANTUM_NUMBER.fullmatch(text):
        return InputError(f"{message} {_SECTOR_CURE}")
    if any(kind.family == "spin" for kind in sites.kinds):
        message += f" {SPIN_LEVELS}"
    if sites.fermions:
        message += " A fermion is 0 or 1, and one with spin is two sites: up, then down."

    return InputError(message)


def _require_levels(text: str, words: list[str], sites: Sites) -> None:
    """Refuse a level that its site does not have, and say in which column of the text it stands."""
    lowered = plain(text).lower()
    columns = []
    end = 0
    for word in words:
        start = lowered.index(word, end)
        columns.append(start + 1)
        end = start + len(word)
    for site in range(len(sites)):
        position = site if len(words) > 1 else 0
        word = words[position]
        with located(f"column {columns[position]} of {shorten(text)!r}"):
            sites.require_level(site, int(word) if word.isdigit() else 0)


def site_levels(text: str, sites: Sites) -> SiteStates:
    """From a character for each site, one for all, or levels between commas such as "12,0"."""
    if set(sites.kinds) == {QUBIT}:
        text = text.translate(_ARROWS)
    text = with_levels(text, sites)
    bare = _without_ket(text).strip().lower()
    words = [word for word in re.split(r"[ ,]+", bare) if word]
    if len(words) != len(sites) and "," not in bare:
        words = list("".join(words))  # spaces only group the characters
    for word in words:
        if not _SITE_STATE.fullmatch(word):
            raise _no_level(text, word, sites)
    if len(words) not in (1, len(sites)):
        raise InputError(
            f"the label {shorten(text)!r} has {len(words)} levels, but the model has {len(sites)} sites."
            " Give one for each site, or one for all. Levels above 9 need commas, as in '12,0'."
        )
    _require_levels(text, words, sites)
    factors = [int(word) if word.isdigit() else word for word in words]
    return SiteStates(factors * (len(sites) // len(words)))


def _on_qubits(text: str, dim: int, reader: OperatorReader) -> State:
    """A label on the qubits that a size of 2ⁿ was taken for."""
    space = reader.space
    label = _qubit_label(text, dim)
    if _bare(text) == "1" and space.rival and ("|" in text or space.has_lone_dims or space.denial):
        guess(
            f"{text!r} is read as 1 on each of {len(label)} qubits, the last basis state, but may mean level"
            f" 1 of one site with {dim} levels. Write {label!r} or {{1: 1}}, or declare the sites."
        )
    elif set(label) != {"0"}:  # which is the first basis state in any reading
        space.doubt_qubits(f"the label {shorten(text)!r}", dim)
    return ProductState([LABELS[name] for name in label])


def labelled_state(text: str, dim: int, reader: OperatorReader) -> State:
    """The product state that a label names, in the model's basis."""
    space = reader.space
    bare = _bare(text)
    if reader.qiskit_levels and bare != bare[::-1]:
        note(
            "a label has site 0, which is Qiskit's qubit 0, on the left. Qiskit's own labels have it on"
            " the right."
        )
    if space.basis and not space.basis.may_be_qubits:
        sites = require_sites(space.basis)
        return state_in(space.basis, site_levels(text, sites).on(sites))
    if space.sites is None:
        return _on_qubits(text, dim, reader)
    if space.is_one_site:
        # A numeral is a level, unless it is exactly one 0 or 1 for each digit.
        is_on_digits = not bare.isdecimal() or (len(bare) == space.digits and not bare.strip("01"))
    else:
        is_on_digits = "," not in text and space.counts_digits(len(bare))
    if is_on_digits:
        return _on_qubits(text, dim, reader)
    return site_levels(text, space.sites).on(space.sites)


def is_level_of_lone_dims(key: Any, dim: int, reader: OperatorReader) -> bool:
    """Whether dims such as [4] must be one site, because this ket is a level and no label of qubits."""
    numeral = _bare(key) if isinstance(key, str) else ""
    if not reader.space.has_lone_dims or not _NUMERAL.fullmatch(numeral):
        return False
    return 1 < int(numeral) < dim and not numeral.startswith("0")


def level_or_key(key: Any) -> Any:
    """A ket such as |3> as the number 3. Any other key, |01> among them, stays as it is."""
    is_level = isinstance(key, str) and re.fullmatch("0|[1-9][0-9]{0,17}", _bare(key))
    return int(_bare(key)) if is_level else key


def as_index(key: str, dim: int, reader: OperatorReader) -> int | None:
    """Where no sites are declared and there are no qubits, a ket such as |5> is basis state 5. Else None."""
    space = reader.space
    numeral = key.removeprefix("|").removesuffix(">")
    if not _NUMERAL.fullmatch(numeral):
        return None
    index = int(numeral)
    if space.basis:
        return index if numeral == str(index) else None
    if dim.bit_count() == 1:
        return None
    sites = space.sites
    if sites is None:
        return index
    if not space.has_dims or index >= dim:
        return None
    # A library's dims give the sites, so the digits could also be a level for each.
    levels = [int(digit) for digit in numeral]
    if len(levels) == 1:
        levels *= len(sites)
    fit_the_sites = all(level < count for level, count in zip(levels, sites.levels))
    if len(levels) == len(sites) > 1 and fit_the_sites and levels != sites.levels_of(index):
        guess(
            f"{key!r} is read as basis state number {index}. For a level on each site, write"
            f" |{','.join(map(str, levels))}>."
        )
    return index
