"""All the symmetries that can be seen in a model's operators. No matrix is made of a symbolic one.

`Visible` expands the generators into products once, and runs the search for each kind of symmetry on that
expansion when it is first asked for. Each search proves that what it returns commutes with every generator.
Nothing here claims that there are no other symmetries: `explaining.symmetry_algebra` decides that.
"""

from collections import Counter
from functools import cached_property

from ..._arithmetic.components import linked_coordinates
from ..._arithmetic.radicals import RadicalMatrix
from ..._arithmetic.sparse import SparseMatrix
from ..._base.jobs import without_cycle_collection
from ..._groups.permutation_groups import PermutationGroup
from ..._model.model import Model
from ..._model.operators import Operator, as_radical
from ..._model.site_sums import Symbolic
from ..._operators.sites import Sites
from .conserved_sums import SumSearch
from .flips import find_flips, find_level_maps, mark_derived
from .product_expansion import expand_model
from .site_permutations import basis_moves, site_moves
from .sum_names import Spin, named_sums
from .symmetry_kinds import ConservedSum, Flip, LevelMap, MonomialMatrix, Move, Symmetry

_LONGEST_SYMBOL = 16  # a longer name is no heading for a quantum number, and Q stands for it
_MOST_MOVED_ENTRIES = 50_000  # of matrices whose basis states are permuted: a few seconds' work


def _sector_numbers(matrices: list[RadicalMatrix]) -> list[ConservedSum]:
    """The diagonal operator that numbers the sets of basis states which the matrices connect, if several."""
    labels = linked_coordinates([matrix.coefficients for matrix in matrices])
    count = int(labels.max()) + 1
    if count == 1:
        return []
    formula = f"the number of a basis state's sector, of the {count} that no term connects"
    return [ConservedSum(SparseMatrix.diagonal(labels), 0, name="sector", symbol="sector", formula=formula)]


def number_repeats(symmetries: list[Symmetry], attribute: str, separator: str) -> None:
    """Where several have the same text as this attribute, append 1, 2, ... to tell them apart."""
    totals = Counter(getattr(symmetry, attribute) for symmetry in symmetries)
    seen: Counter[str] = Counter()
    for symmetry in symmetries:
        text = getattr(symmetry, attribute)
        if totals[text] > 1:
            seen[text] += 1
            setattr(symmetry, attribute, f"{text}{separator}{seen[text]}")


class Visible:
    """A model's visible symmetries, with conserved sums of products on up to `weight` sites.

    A model of matrices without sites has no `expansion`. Its sum is the number of a basis state's sector,
    and its moves permute the basis states. A search that is not `thorough` tries only the named and the
    diagonal operators of a site with many levels, which are all that quantum numbers need. At weight 1 it
    also leaves out the products of an electron's two fermions.
    """

    def __init__(self, model: Model, weight: int = 1, *, thorough: bool = True) -> None:
        self._thorough = thorough
        self.model = model
        self.weight = weight
        self.expansion = expand_model(model)
        self._has_tried_all = False
        self.notes: list[str] = []  # what was not searched

    @cached_property
    def _matrices(self) -> list[RadicalMatrix]:
        return [as_radical(generator) for generator in self.model.generators.values()]

    @cached_property
    def flips(self) -> list[Flip]:
        """Independent generators of the conserved products of one-site flips. They need not commute."""
        return [] if self.expansion is None else find_flips(self.expansion)

    @cached_property
    def level_maps(self) -> list[LevelMap]:
        """Z_m charges, and permutations of the levels of qudits."""
        generators = list(self.model.generators.values())
        return [] if self.expansion is None else list(find_level_maps(self.expansion, generators))

    @cached_property
    def _sums(self) -> tuple[list[ConservedSum], Spin | None]:
        if self.expansion is None:
            if self.model.sites and not self.model.nodes:
                self.notes.append("the matrices were not taken apart into sites: too many entries or roots")
            return _sector_numbers(self._matrices), None
        weight = min(self.weight, len(self.expansion.sites))
        with without_cycle_collection():
            search = SumSearch(self.expansion.for_products(), weight, thorough=self._thorough)
            named = named_sums(search, self.model.generators)
        self._has_tried_all = weight == len(self.expansion.sites) and not search.restricted
        for kind in search.restricted:
            tried = "polynomials up to degree 2" if kind.is_unbounded else "named and of diagonal operators"
            self.notes.append(f"on {kind.name}, sums were sought only of {tried}")
        return named

    @property
    def sums(self) -> list[ConservedSum]:
        """A basis of the conserved sums, leaving out the identity."""
        return self._sums[0]

    @property
    def spanned_dim(self) -> int | None:
        """The commutant's dimension, if all operators were tried: the sums and the identity span it."""
        count = len(self.sums) + 1
        return count if self._has_tried_all else None

    @property
    def spin(self) -> Spin | None:
        """The total Sx, Sy and Sz, if they are all conserved."""
        return self._sums[1]

    @cached_property
    def _group(self) -> tuple[list[Move], PermutationGroup]:
        if self.expansion is not None:
            return site_moves(self.expansion)
        entries = sum(len(matrix.radicands) for matrix in self._matrices)
        if entries + self.model.dim > _MOST_MOVED_ENTRIES:
            self.notes.append("permutations of the basis states were not sought: too many entries")
            return [], PermutationGroup.trivial(self.model.dim)
        return basis_moves(self._matrices)

    @property
    def moves(self) -> list[Move]:
        """Generators of `group`, the translations first. Those commute with each other."""
        return self._group[0]

    @property
    def group(self) -> PermutationGroup:
        """The permutations of the sites, or else of the basis states, that commute with every generator."""
        return self._group[1]

    @cached_property
    def conserved(self) -> list[ConservedSum | MonomialMatrix]:
        """The sums, the flips that are not among them, and the level maps.

        Reading this also settles the names and the symbols, of the moves too, so that no two are alike.
        """
        # A conserved Pauli string may be found twice: as a sum with one term, and as a flip.
        lone_strings = set()
        for conserved in self.sums:
            if isinstance(conserved.given, Symbolic) and len(conserved.given.terms) == 1:
                lone_strings.add(next(iter(conserved.given.terms)))
        listed: list[ConservedSum | MonomialMatrix] = [*self.sums]
        for flip in self.flips:
            if not flip.has_operator or next(iter(flip.operator.terms)) not in lone_strings:
                listed.append(flip)
        listed += self.level_maps
        if self.expansion is not None:
            has_spin = self.spin is not None and not self.expansion.fermions
            mark_derived(self.expansion, self.flips, self.sums, has_spin)

        everything: list[Symmetry] = [*listed, *self.moves]
        number_repeats(everything, "name", " #")
        for symmetry in everything:
            if not symmetry.symbol:
                symmetry.symbol = symmetry.name if len(symmetry.name) <= _LONGEST_SYMBOL else "Q"
        number_repeats(everything, "symbol", "#")
        for flip in self.flips:  # those that were left out of the list need a symbol too
            flip.symbol = flip.symbol or flip.formula
        return listed

    def scaled(self, symmetry: Symmetry, model: Model | None = None) -> Operator:
        """The symmetry in the model's scaled basis, or in that of the same model as a problem rescaled it."""
        model = model or self.model
        if isinstance(symmetry, MonomialMatrix) and isinstance(model._scaled.metric, Sites):
            return symmetry.cheapest  # it only ever moves a state to one of the same weight
        return model._scaled.operator(symmetry.cheapest)
