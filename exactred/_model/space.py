"""What is known of a model's space, and how it is known.

A space of size 8 may be three qubits, a cavity of 8 levels, or a sector of a larger space. "Sz0" and "|1>"
mean something else in each. So a model keeps a `KnownSpace`, and all that is read later asks it. What the
user declares comes first, then what another library's objects say of themselves, and a guess comes last.

Some words for the cases in between:

- *Dims* are a library's numbers of levels, such as QuTiP's [4, 2]. They give the sites, but not their kinds.
- The *digits* are the n binary digits of an index, taken as qubits, in a space of size 2ⁿ that has dims.
- The *rival* of a space that was guessed to be n qubits is its other ordinary meaning: one site of 2ⁿ levels.
- A site is *recognised* if its matrices have the entries of a boson's or a spin's ladder operators.
- A *denial* is a reason to think that a space of size 2ⁿ is not made of qubits.
"""

from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import Any

from .._base.notes import guess
from .._base.text import shorten
from .._operators.lattice import Lattice
from .._operators.layouts import Layout, ListedBasis
from .._operators.sites import MAX_LEVELS, QUBIT, Kind, Sites, qudit
from .._operators.wires_and_nodes import Nodes
from .ladders import ladder_among_digits, ladder_families


class Source(Enum):
    """How a space is known."""

    DECLARED = auto()  # by sites=, as kinds or as a number of qubits
    DESCRIBED = auto()  # by another library's objects: their dims, or their basis
    COUNTED = auto()  # as many qubits as Pauli operators name
    GUESSED = auto()  # from the size of matrices: 2ⁿ is taken for n qubits


@dataclass(frozen=True, eq=False)
class KnownSpace:
    """A model's space. A reader replaces its own with a fuller one as it learns more.

    Attributes:
        source: How the space is known.
        sites: The kind of each site. Qubits need none. Described sites are qudits, as dims give no kinds.
        layouts: The ways in which other libraries' objects have divided it into sites. They all agree.
        nodes: The names of the basis states, if they have any.
        basis: Another library's basis that the matrices are in, if it is not our product basis.
        matrices: The operators that were given as matrices, whose entries may show what the sites are.
        has_plain_arrays: Whether some operator was a NumPy or SciPy array, which has no order of sites.
        qubit_names: Which of the names n, Sp and Sm have been used on qubits.
        is_settled: Whether the model has been read, so that later input has to fit the space.
        lattice: How the sites are arranged, for sums over them.
        uncut: The user's sites, if they had no cut-off and `sites` has one that is proved to hold an orbit.
            States and operators are then still read as on those.
    """

    source: Source = Source.GUESSED
    sites: Sites | None = None
    layouts: tuple[Layout, ...] = ()
    nodes: Nodes = field(default_factory=Nodes)
    basis: ListedBasis | None = None
    matrices: tuple[Any, ...] = ()
    has_plain_arrays: bool = False
    qubit_names: frozenset[str] = frozenset()
    is_settled: bool = False
    lattice: Lattice = field(default_factory=Lattice)
    uncut: Sites | None = None

    @property
    def has_kinds(self) -> bool:
        """Whether the kind of each site was declared."""
        return self.sites is not None and self.source is Source.DECLARED

    @property
    def unbounded(self) -> tuple[int, ...]:
        """The sites that are bosons with no cut-off."""
        return self.sites.unbounded if self.sites else ()

    def require_finite(self, what: str) -> None:
        """Refuse `what` if a boson has no cut-off."""
        if self.sites:
            self.sites.require_finite(what)

    @property
    def has_dims(self) -> bool:
        """Whether `sites` says only how many levels each site has, as QuTiP's dims do."""
        return self.sites is not None and self.source is Source.DESCRIBED

    @property
    def digits(self) -> int | None:
        """If dims multiply to 2ⁿ, that n. Input may then be about the n binary digits of an index."""
        if self.sites is None or not self.has_dims or self.sites.dim.bit_count() != 1:
            return None
        return self.sites.dim.bit_length() - 1

    @property
    def is_one_site(self) -> bool:
        """Whether dims say that it is one site, with 2ⁿ levels."""
        return self.digits is not None and len(self.sites or ()) == 1

    def counts_digits(self, count: int) -> bool:
        """Whether something on this many qubits is about binary digits, as there are fewer sites."""
        return self.digits is not None and count > len(self.sites or ())

    @cached_property
    def rival(self) -> Sites | None:
        """Where a size was taken for several qubits, its other meaning: one site with all the levels."""
        if self.source is not Source.GUESSED or self.nodes or not self.matrices:
            return None
        dim = int(self.matrices[0].shape[0])
        return Sites([qudit(dim)]) if dim.bit_count() == 1 and 2 < dim <= MAX_LEVELS else None

    @property
    def has_lone_dims(self) -> bool:
        """Whether the rival is what a library's dims say. QuTiP says so of any bare matrix on qubits, too."""
        return self.rival is not None and bool(self.layouts)

    @cached_property
    def recognised(self) -> Sites | None:
        """The sites of the dims, or the rival, with each evident boson or spin as such. None if none is."""
        sites = self.sites if self.has_dims else self.rival
        if sites is None:
            return None
        if any(layout.are_spins and layout.levels == sites.levels for layout in self.layouts):
            families: tuple[str | None, ...] = ("spin",) * len(sites)
        else:
            families = ladder_families(self.matrices, sites)
        if not any(families):
            return None
        pairs = zip(families, sites.kinds)
        return Sites(Kind(family, kind.levels) if family else kind for family, kind in pairs)

    def lists_otherwise(self, levels: tuple[int, ...]) -> bool:
        """Whether an array on sites with these levels has its states in another order than the model's."""
        if self.basis:
            return len(levels) > 1 or (self.basis.sites is not None and self.basis.sites.levels == levels)
        # A model file keeps only the names of a listed basis, which are the sites' levels.
        names = self.nodes.names
        if not all(isinstance(name, str) and name.replace(",", "").isdecimal() for name in names):
            return False
        # Our order starts with the state in which every level is 0.
        return bool(names) and bool(str(names[0]).strip("0,"))

    def sites_for(self, dim: int, count: int | None = None) -> Sites:
        """The sites of a product state with this many factors.

        With no other knowledge they are qubits, or else one site with all the levels.
        """
        if self.basis and self.basis.sites:
            return self.basis.sites
        if self.rival and count == 1:
            return self.rival
        if self.sites and (count is None or count != self.digits):
            return self.sites
        if dim.bit_count() != 1:
            return Sites([qudit(dim)])
        return Sites([QUBIT] * (dim.bit_length() - 1))

    @cached_property
    def denial(self) -> str | None:
        """What says that the space is not made of qubits, though its size may be a power of 2."""
        # Nodes that were given to a model of Pauli operators only name the states of its qubits.
        if self.nodes and self.source is not Source.COUNTED:
            return "the basis states are named nodes"
        if self.rival:
            likeness = ladder_among_digits(self.matrices, self.rival.dim.bit_length() - 1)
        else:
            likeness = self.recognised
        if likeness:
            return f"the operators look like those of {shorten(str(likeness))}"
        if self.is_one_site:
            return f"the model is one site, a {self.sites}"
        return None

    def doubt_qubits(self, what: str, dim: int) -> None:
        """Warn that something is read on qubits, if the model gives a reason to think that it has none."""
        if self.denial is None:
            return
        count = dim.bit_length() - 1
        if self.nodes:
            cure = "Name the nodes, as in |a> or |a><b|, or give a vector or a matrix."
        else:
            cure = f"Declare the sites with sites=, as kinds or as sites={count}."
        guess(f"{what} is read on {count} qubits, the binary digits of an index, but {self.denial}. {cure}")
