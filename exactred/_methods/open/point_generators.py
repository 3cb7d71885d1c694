"""A Lindbladian at one point, its interchangeable sites, and as much of its expansion as those leave needed.

A jump that sums over n sites expands into some n² sandwiches. If the sites are interchangeable, a search for
strings reads only the sandwiches on the first few sites of each class. So for such jumps the classes are
found from the operators themselves, and the other sandwiches are never made.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

from ..._arithmetic.sparse_rows import add_entry
from ..._groups.site_classes import SiteClasses, find_site_classes
from ..._numbers.numbers import IMAGINARY, ONE, Number, rational
from ..._superoperators.operands import Operand
from ..._superoperators.operator_strings import swapped_sites
from ..._superoperators.sandwiches import (
    Generator,
    Jump,
    ProductSum,
    SiteProduct,
    Superoperator,
    multiply,
    superoperator,
)
from .open_problem import OpenProblem
from .operator_closures import interchangeable_sites

# A jump's products with their coefficients, as a key.
_JumpKey: TypeAlias = frozenset[tuple[SiteProduct, Number]]

# Up to this many pairs of products in all jumps, L is expanded whole. Its sandwiches show more symmetries,
# such as a swap that changes a jump's sign. 40 atoms that decay together have 6400 pairs, which take 0.4 s.
_FEW_PAIRS = 1000


def _mask(product: SiteProduct) -> int:
    return sum(1 << site for site, _ in product)


def _jump_mask(key: _JumpKey) -> int:
    mask = 0
    for product, _ in key:
        mask |= _mask(product)
    return mask


def _swapped_jump(key: _JumpKey, first: int, second: int) -> _JumpKey:
    pair = 1 << first | 1 << second
    moved = [(product, value) for product, value in key if _mask(product) & pair]
    return key.difference(moved).union(
        (swapped_sites(product, first, second), value) for product, value in moved
    )


def _inside(operator: ProductSum, region: int) -> ProductSum:
    """The products whose sites are all in a bit mask."""
    return {product: value for product, value in operator.items() if not _mask(product) & ~region}


def _square_inside(jump: Jump, region: int) -> ProductSum:
    """The products of A†A within a region. Their two factors must have the same sites outside it."""
    pairs: dict[int, tuple[ProductSum, ProductSum]] = defaultdict(lambda: ({}, {}))
    for side, operator in enumerate((jump.adjoint, jump.operator)):
        for product, value in operator.items():
            pairs[_mask(product) & ~region][side][product] = value
    total: ProductSum = {}
    for left, right in pairs.values():
        for product, value in _inside(multiply(left, right), region).items():
            add_entry(total, product, value)
    return total


class PointGenerator:
    """The terms of L, added up with their coefficients.

    Attributes:
        layout: The sites.
        hamiltonian: H at the point.
        jumps: The jumps whose rates are not 0, by their first positions in `OpenProblem.jumps_at`.
            One that several terms share has its whole rate as its weight.
    """

    def __init__(self, problem: OpenProblem, coefficients: Mapping[str, Number]) -> None:
        self.layout = problem.layout
        self.hamiltonian: ProductSum = {}
        first_of: dict[_JumpKey, tuple[int, Jump]] = {}
        self._rates: dict[_JumpKey, Number] = {}
        for name, generator in problem.generators.items():
            for product, value in generator.hamiltonian.items():
                add_entry(self.hamiltonian, product, value * coefficients[name])
        for position, jump in enumerate(problem.jumps_at(coefficients)):
            key = frozenset(jump.operator.items())
            first_of.setdefault(key, (position, jump))
            add_entry(self._rates, key, jump.weight)
        self.jumps: dict[int, Jump] = {}
        for key, (position, jump) in first_of.items():
            if key in self._rates:
                self.jumps[position] = jump._replace(weight=self._rates[key])

    @property
    def pair_count(self) -> int:
        """How many pairs of products the jumps multiply out to."""
        return sum(len(jump.operator) ** 2 for jump in self.jumps.values())

    def drift(self) -> ProductSum:
        """K = iH + ½ Σ γ·A†A."""
        total = {product: value * IMAGINARY for product, value in self.hamiltonian.items()}
        for jump in self.jumps.values():
            factor = jump.weight * rational(1, 2)
            for product, value in multiply(jump.adjoint, jump.operator).items():
                add_entry(total, product, value * factor)
        return total

    @cached_property
    def whole(self) -> Superoperator:
        """All sandwiches of L."""
        return superoperator(Generator(self.hamiltonian, list(self.jumps.values())))

    def classes(self, operands: Sequence[Operand]) -> SiteClasses:
        """Classes of sites whose exchange keeps L and these operands."""
        if self.pair_count <= _FEW_PAIRS:
            return interchangeable_sites(self.layout, [self.whole], operands)

        def support(term: Any) -> int:
            return _jump_mask(term) if isinstance(term, frozenset) else _mask(term)

        def swapped(term: Any, first: int, second: int) -> Any:
            return (_swapped_jump if isinstance(term, frozenset) else swapped_sites)(term, first, second)

        def allows(first: int, second: int) -> bool:
            return all(operand.is_fixed_by(first, second) for operand in operands)

        # A term is a product of H, or a whole jump.
        sums: list[Mapping[Any, Number]] = [self.hamiltonian, self._rates]
        classes = find_site_classes(
            sums, self.layout.sites.kinds, support=support, swapped=swapped, allows=allows
        )
        assert classes is not None  # as there is no limit on their number
        return classes

    def for_strings(self, classes: SiteClasses) -> Superoperator:
        """Sandwiches of L, among them all that act on the first sites of some classes and on no others."""
        if self.pair_count <= _FEW_PAIRS or not classes.shared:
            return self.whole
        # No sandwich has more sites than a product of H, or than two products of a jump.
        width = max(map(len, self.hamiltonian), default=0)
        for jump in self.jumps.values():
            width = max(width, 2 * max(map(len, jump.operator), default=0))
        region = 0
        for members in classes:
            region |= sum(1 << site for site in members[:width])

        # Cutting a jump down to the region is right for AρA†, but loses some of A†A, which is put back.
        cut_jumps = []
        lost: ProductSum = {}
        for jump in self.jumps.values():
            cut = Jump(jump.weight, _inside(jump.operator, region), _inside(jump.adjoint, region))
            cut_jumps.append(cut)
            for square, sign in (
                (_square_inside(jump, region), ONE),
                (multiply(cut.adjoint, cut.operator), -ONE),
            ):
                for product, value in square.items():
                    add_entry(lost, product, value * sign * jump.weight)
        total = superoperator(Generator(_inside(self.hamiltonian, region), cut_jumps))
        for product, value in lost.items():
            add_entry(total, tuple((site, (local, None)) for site, local in product), value * rational(-1, 2))
            add_entry(total, tuple((site, (None, local)) for site, local in product), value * rational(-1, 2))
        return total
