"""The kinds of site, and a row of them as the space of a model.

The space is the tensor product of its sites, and a basis state gives each site a level, counted from 0. Its
index has those levels as digits, with site 0 the most significant, as in a Kronecker product.

Each kind has weights for its levels: the squared lengths of a basis in which its ladder operators have whole
entries (`local.py`). The weight of a basis state is the product of its levels' weights. So `Sites` is also
the `Metric` of that scaled basis, and works out any weight without listing them all.

A boson may have no cut-off. Such a site is *unbounded*: it has no number of levels, and its row has no
dimension, indices or weights. To ask for any of these raises `InfiniteSpaceError`, so no result can rest on a
cut-off that nobody chose.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, groupby
from operator import mul
from typing import Any

import numpy as np

from .._arithmetic.metrics import Metric
from .._base.errors import InputError, LimitError, choices
from .._base.limits import require_sites
from .._base.text import brief, shorten, whole_number
from .._numbers import integers
from .._numbers.integers import Array

MAX_LEVELS = 10_000  # the weights of a boson with this many levels take 100 MB
SPIN_LEVELS = "A spin's level k has m = S − k, so 0 is the highest."
_SPIN = ("Sx", "Sy", "Sz", "Sp", "Sm")
# The named operators of each family of sites. A qudit has none, and takes matrices or units such as |0><1|.
OPERATORS = {
    "qubit": ("X", "Y", "Z", *_SPIN, "n"),
    "spin": _SPIN,
    "boson": ("a", "adag", "n"),
    "fermion": ("c", "cdag", "n"),
    "qudit": (),
}
_SUGGESTED_LEVELS = 20  # in a message, as an example of a cut-off
_KIND = re.compile(r"(qubit|fermion)|(boson|qudit)-([0-9]{1,18})|spin-([0-9]{1,18}(?:/2|\.5)?)")
_EXAMPLES = ("qubit", "spin-1", "spin-3/2", "boson", "boson-10", "fermion", "electron", "qudit-3")


class InfiniteSpaceError(InputError):
    """Something needs a finite space, and a boson has no cut-off. `Sites.refusal` words it."""


@dataclass(frozen=True)
class Kind:
    """A family of `OPERATORS`, and a number of levels. A qudit may be given weights to suit its matrices.

    The number is None for a boson with no cut-off.
    """

    family: str
    level_count: int | None
    chosen_weights: tuple[int, ...] | None = None

    @property
    def is_unbounded(self) -> bool:
        return self.level_count is None

    @cached_property
    def levels(self) -> int:
        """The number of levels. An unbounded site refuses."""
        if self.level_count is None:
            raise Sites([self]).refusal()
        return self.level_count

    @property
    def name(self) -> str:
        """As `sites=` takes it, such as spin-3/2."""
        if self.family == "spin":
            return f"spin-{Fraction(self.levels - 1, 2)}"
        if self.family in ("qubit", "fermion") or self.is_unbounded:
            return self.family
        return f"{self.family}-{self.levels}"

    @cached_property
    def weights(self) -> Array:
        """The squared norms of (a†)ᵏ|0⟩, or of (S⁻)ᵏ|S⟩/k!, in which ladder operators have whole entries."""
        if self.family == "boson":
            factorials = accumulate(range(1, self.levels), mul, initial=1)
            return integers.integer_array(factorials)
        if self.family == "spin":
            # The binomial coefficients C(2S, k), each from the one before.
            top = self.levels - 1
            binomials = accumulate(range(top), lambda weight, k: weight * (top - k) // (k + 1), initial=1)
            return integers.integer_array(binomials)
        return integers.integer_array(self.chosen_weights or [1] * self.levels)


QUBIT = Kind("qubit", 2)
BOSON = Kind("boson", None)


def qudit(levels: int) -> Kind:
    """A site of which only the number of levels is known."""
    return QUBIT if levels == 2 else Kind("qudit", levels)


def read_kind(name: Any) -> Kind:
    """One kind, from its name. A spin 1/2 is a qubit."""
    match = None
    if isinstance(name, str):
        if name.strip().lower() == BOSON.name:
            return BOSON
        match = _KIND.fullmatch(name.strip().lower().replace("qutrit", "qudit-3"))
    if match is None:
        raise InputError(
            f"{brief(name)} is no kind of site. The kinds are qubit, spin-S, boson, boson-N (N levels),"
            f" fermion, electron and qudit-N. {choices(name if isinstance(name, str) else '', _EXAMPLES)}"
        )
    two_level_family, counted_family, count, spin = match.groups()
    family = two_level_family or counted_family or "spin"
    if two_level_family:
        levels = 2
    elif counted_family:
        levels = int(count)
    else:
        levels = int(2 * Fraction(spin)) + 1
    if levels < 2:
        raise InputError(f"{name} has fewer than two levels. Leave the site out, or give it more.")
    if levels > MAX_LEVELS:
        raise LimitError(f"{name} has more than {MAX_LEVELS} levels, a fixed limit")
    return QUBIT if (family, levels) == ("spin", 2) else Kind(family, levels)


class Sites(Metric):
    """The kind of each site. Site 0 is the most significant digit of a basis state's index.

    An electron is two fermions, up and then down. `electrons` has the first site of each. `unbounded` has the
    sites that are bosons with no cut-off. Users count an electron as one site: `numbers` has what they call
    the sites so counted, if that is not 0, 1, ....
    """

    def __init__(
        self, kinds: Iterable[Kind], electrons: Iterable[int] = (), numbers: Iterable[int] = ()
    ) -> None:
        self.electrons = frozenset(electrons)
        self.numbers = tuple(numbers)
        self.kinds = tuple(kinds)
        require_sites(len(self.kinds))
        self.unbounded = tuple(site for site, kind in enumerate(self.kinds) if kind.is_unbounded)
        self.is_trivial = not self.unbounded and all((kind.weights == 1).all() for kind in set(self.kinds))

    @cached_property
    def levels(self) -> tuple[int, ...]:
        """The number of levels of each site. Unbounded sites refuse."""
        self.require_finite()
        return tuple(kind.levels for kind in self.kinds)

    @cached_property
    def dim(self) -> int:  # type: ignore[override]
        """The number of basis states. Unbounded sites refuse."""
        # By runs, since one power is much quicker than thousands of products of long integers.
        return math.prod(levels ** len(list(run)) for levels, run in groupby(self.levels))

    def cut_off(self, levels: int | Mapping[int, int]) -> "Sites":
        """The same row, in which every unbounded site has this many levels, or as many as a dict gives it."""
        if not isinstance(levels, Mapping):
            levels = dict.fromkeys(self.unbounded, levels)
        bosons = {count: read_kind(f"boson-{count}") for count in set(levels.values())}
        kinds = list(self.kinds)
        for site in self.unbounded:
            kinds[site] = bosons[levels[site]]
        return Sites(kinds, self.electrons, self.numbers)

    def cutoff_advice(self, quanta: int = 0) -> str:
        """The argument that gives these sites a cut-off well above `quanta`, such as sites="boson-20"."""
        levels = max(_SUGGESTED_LEVELS, 2 * quanta)
        names = []
        for site, kind in enumerate(self.kinds):
            if site in self.electrons:
                names.append("electron")
            elif site - 1 not in self.electrons:
                names.append(f"boson-{levels}" if kind.is_unbounded else kind.name)
        return f'sites="{shorten(_with_counts(names), 200)}"'

    def refusal(self, what: str = "this") -> InfiniteSpaceError:
        """The error for something that these sites cannot have, as some are unbounded."""
        if len(self.unbounded) == 1:
            cause = f"site {self.places[self.unbounded[0]][0]} is a boson with no cut-off. Give it one"
        else:
            numbers = shorten(", ".join(str(self.places[site][0]) for site in self.unbounded))
            cause = f"sites {numbers} are bosons with no cut-off. Give them one"
        return InfiniteSpaceError(f"{what} needs a finite space, but {cause}, as in {self.cutoff_advice()}.")

    def require_finite(self, what: str = "this") -> None:
        """Refuse `what`, such as "er.algebra", if some site is unbounded."""
        if self.unbounded:
            raise self.refusal(what)

    def __len__(self) -> int:
        return len(self.kinds)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(kind.name for kind in self.kinds)

    @cached_property
    def places(self) -> tuple[tuple[int, str], ...]:
        """What users call each site: a number and, on an electron, "up" or "down"."""
        places = []
        position = -1
        for site in range(len(self)):
            if site - 1 in self.electrons:
                spin = "down"
            else:
                spin = "up" if site in self.electrons else ""
                position += 1
            places.append((self.numbers[position] if self.numbers else position, spin))
        return tuple(places)

    def numbered(self, number: int, spin: str = "") -> list[int]:
        """The sites that a user means by this number: both fermions of an electron, or that of `spin`."""
        found = [site for site, place in enumerate(self.places) if place[0] == number]
        if spin:
            found = [site for site in found if self.places[site][1] == spin]
        if not found:
            numbers = [place[0] for place in self.places]
            raise InputError(
                f"there is no site {brief(number)}{spin}: the sites are {min(numbers)} to {max(numbers)}"
                f" ({shorten(str(self))})"
            )
        return found

    @property
    def are_two_level(self) -> bool:
        """Whether every operator on them is a Pauli sum."""
        return not self.unbounded and self.dim == 1 << len(self)

    def _mask(self, chosen: Iterable[bool]) -> int:
        """The bit mask of the chosen sites, in which site 0 is the lowest bit."""
        bits = "".join("1" if is_chosen else "0" for is_chosen in chosen)
        return int(bits[::-1], 2)

    @cached_property
    def fermions(self) -> int:
        """The mask of the fermions' sites."""
        return self._mask(kind.family == "fermion" for kind in self.kinds)

    @cached_property
    def two_level(self) -> int:
        """The mask of the sites with two levels."""
        return self._mask(kind.level_count == 2 for kind in self.kinds)

    @cached_property
    def strides(self) -> list[int]:
        """What one level of each site adds to the index."""
        from_the_right = accumulate(reversed(self.levels[1:]), mul, initial=1)
        return list(from_the_right)[::-1]

    def kind(self, site: int) -> Kind:
        """The kind of a site that the user has named. Raises InputError if there is no such site."""
        if site >= len(self):
            cure = f'. Give a kind for each site, as in "{self.names[0]}*4".' if len(self) == 1 else ""
            raise InputError(
                f"it acts on site {brief(site)}, but the model's sites are 0 to {len(self) - 1}{cure}"
            )
        return self.kinds[site]

    def require_level(self, site: int, level: int) -> None:
        kind = self.kind(site)
        if not kind.is_unbounded and level >= kind.levels:
            cure = " Raise the cut-off." if kind.family == "boson" else ""
            bound = "past the cut-off" if kind.family == "boson" else "past the last one"
            raise InputError(
                f"level {brief(level)} is {bound}: site {site} is a {kind.name}, with levels 0 to"
                f" {kind.levels - 1}.{cure}"
            )

    def levels_at(self, site: int, indices: Array) -> Array:
        """The site's level in each of these basis states."""
        return np.asarray(indices // self.strides[site] % self.levels[site]).astype(np.intp)

    def levels_of(self, index: int) -> list[int]:
        """Each site's level in one basis state."""
        return [index // stride % levels for stride, levels in zip(self.strides, self.levels)]

    def at(self, indices: Array) -> Array:
        """The weights of these basis states."""
        weights = np.ones(len(indices), dtype=np.int64)
        for site, kind in enumerate(self.kinds):
            if (kind.weights != 1).any():
                factors = integers.narrow(kind.weights[self.levels_at(site, indices)])
                weights = integers.times(weights, factors)
        return weights

    def __eq__(self, other: object) -> bool:
        return self.kinds == other.kinds if isinstance(other, Sites) else super().__eq__(other)

    def __hash__(self) -> int:
        return hash(self.kinds if self.unbounded else self.dim)

    def __str__(self) -> str:
        """As the command takes them, such as boson-50,qubit*3."""
        starts = (site for site in range(len(self)) if site - 1 not in self.electrons)
        return _with_counts("electron" if site in self.electrons else self.names[site] for site in starts)


def _with_counts(names: Iterable[str]) -> str:
    runs = ((name, len(list(run))) for name, run in groupby(names))
    return ",".join(name if count == 1 else f"{name}*{count}" for name, count in runs)


def read_sites(value: Any) -> Sites | int | None:
    """Kinds, from a list of names or from text such as "boson-50,qubit*3"; or else a number of qubits."""
    if value is None or isinstance(value, Sites):
        return value
    if isinstance(value, str):
        value = int(value) if re.fullmatch(r" *[0-9]{1,18} *", value) else value.split(",")
    if not isinstance(value, Sequence | np.ndarray) or getattr(value, "ndim", 1) != 1:
        count = whole_number(value, "sites", 1)
        require_sites(count)
        return count
    kinds: list[Kind] = []
    known: dict[Kind, Kind] = {}
    electrons: list[int] = []
    for entry in value:
        name, star, copies = entry.partition("*") if isinstance(entry, str) else (entry, "", "")
        if star and not re.fullmatch(r" *[1-9][0-9]{0,17} *", copies):
            raise InputError(f"cannot read the sites {shorten(entry)!r}. Repeat a kind as in spin-1*8.")
        count = int(copies or 1)
        require_sites(len(kinds) + count)
        if isinstance(name, str) and name.strip().lower() == "electron":
            name = "fermion"  # two for each electron
            count *= 2
            electrons += range(len(kinds), len(kinds) + count, 2)
        kind = read_kind(name)
        # One object for each kind, so that its weights are worked out once.
        kinds += [known.setdefault(kind, kind)] * count
    if not kinds:
        raise InputError("sites= is empty. Give a kind for each site, as in ['boson-10', 'qubit'].")
    return Sites(kinds, electrons)
