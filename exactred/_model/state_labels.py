"""What a label such as "01+" or "12,0" means on a model's space.

One text can have several meanings. "10" may be a state of two qubits, level 10 of one boson, or basis state
number 10. The model's `KnownSpace` decides, by these rules:

- On known sites, a label gives each site a level, or one level to all.
- With no sites, a size of 2ⁿ is taken for n qubits. In any other size, a ket's number is an index.
- Where a library's dims multiply to 2ⁿ, a label with more characters than sites is on the binary digits.

Where two ordinary meanings are left, one is taken, and a warning names the other.
"""

import re
from typing import Any

from .._base.errors import InputError, located
from .._base.notes import guess, note
from .._base.text import shorten
from .._operators.sites import QUBIT, SPIN_LEVELS, Sites
from .._text.tokens import plain
from .listed import require_sites, state_in
from .named_states import SiteStates
from .reading import OperatorReader
from .states import LABELS, ProductState, State

_ARROWS = str.maketrans("↑↓", "01")
_NUMERAL = re.compile("[0-9]{1,18}")
_SITE_STATE = re.compile("[0-9]{1,18}|[-+rl]")
# A label with a maximally mixed site, or an operator with its site.
_LOOKS_MIXED = re.compile(r"^\|?[-+rlm01, ]*m[-+rlm01, ]*>?$|\b(?:[XYZ]|S[xyzpm]?)_?[0-9]")
_MIXED_CURE = (
    "A mixed state is for er.reduce or er.correlation. It is one label such as '0mm', or an operator"
    " such as '1/4 - S0·S1', which is the singlet beside maximally mixed sites."
)


def _without_ket(text: str) -> str:
    return plain(text).strip().removeprefix("|").removesuffix(">")


def _bare(text: str) -> str:
    return text.strip("|> ")


def _qubit_label(text: str, dim: int) -> str:
    """One of the characters 0 1 + - r l for each qubit, from that many or from one for all."""
    label = re.sub(r"[ ,]", "", _without_ket(text)).lower().translate(_ARROWS)
    sites = dim.bit_length() - 1
    if dim.bit_count() != 1 or not sites:
        raise InputError(
            f"labels are for qubits, and this model has dimension {dim}."
            " Declare its sites with sites=, or give a vector, or a dict from index to amplitude such as"
            " {0: 1}."
        )
    wrong = next((character for character in label if character not in LABELS), None)
    if wrong is not None or not label:
        cure = f" {_MIXED_CURE}" if _LOOKS_MIXED.search(text) else ""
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
    bare = _without_ket(text).strip().lower()
    if set(sites.kinds) == {QUBIT}:
        bare = bare.translate(_ARROWS)
        text = text.translate(_ARROWS)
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
