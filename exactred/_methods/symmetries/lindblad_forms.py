"""A term of a Lindbladian in a form that is unique, so that it can be compared with its image.

Jumps and Hamiltonians are not unique: jumps that share a rate may be mixed by any unitary, and a constant in
a jump can be traded for a part of H. So write D(A, B) for the map ρ ↦ AρB − ½{BA, ρ}, which is linear in A
and in B. A jump's dissipator is D(A, A†). Since D(A, 1) = ½[A, ·], the Hamiltonian's part is D(−2iH, 1).

For the products P and Q of an expansion, D(1, Q) = −D(Q, 1) and D(1, 1) = 0. The other D(P, Q) are linearly
independent, as the maps ρ ↦ PρQ are. A *form* holds their coefficients. A unitary U takes D(P, Q) to
D(UPU†, UQU†), so it commutes with the term exactly if that leaves the form as it is.

A strong symmetry keeps each operator X on its own. For the finite groups here, that is to keep D(X, 1).
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

from ..._arithmetic.sparse_rows import add_entry
from ..._base.limits import require_memory
from ..._groups.permutation_groups import Permutation
from ..._numbers.numbers import ONE, Number
from .flips import charge_maps, level_permutations
from .product_expansion import (
    BYTES_PER_PRODUCT,
    UNIT,
    Entries,
    Expanded,
    Expansion,
    LetterProduct,
    identity_entries,
)
from .symmetry_kinds import LevelMap

Pair: TypeAlias = tuple[LetterProduct, LetterProduct]
Form: TypeAlias = dict[Pair, Number]  # the coefficient of each D(P, Q), where P is never the identity
_Graded: TypeAlias = dict[int, Expanded]  # an operator's parts, by the step that each adds to Σ level

_BYTES_PER_PAIR = 4 * BYTES_PER_PRODUCT  # with its vertex in the search for permutations


def add_operators(form: Form, left: Expanded, right: Expanded, weight: Number) -> None:
    """Add weight·D(left, right)."""
    count = len(form) + len(left) * len(right)
    require_memory(count * _BYTES_PER_PAIR, "the pairs of products in a dissipator")
    for first, value in left.items():
        weighted = value * weight
        for second, other in right.items():
            if first != UNIT:
                add_entry(form, (first, second), weighted * other)
            elif second != UNIT:
                add_entry(form, (second, UNIT), -weighted * other)


def products_of(forms: Iterable[Form]) -> list[LetterProduct]:
    """The distinct products on either side."""
    pairs = itertools.chain.from_iterable(forms)
    return list(dict.fromkeys(itertools.chain.from_iterable(pairs)))


def joined_pairs(pairs: Iterable[Pair]) -> list[LetterProduct]:
    """For each pair, a product whose sign every flip changes as it does the pair's."""
    return [LetterProduct(p.x ^ q.x, p.z ^ q.z, p.letters + q.letters) for p, q in pairs]


def _mapped(
    expansion: Expansion, product: LetterProduct, on_site: Callable[[Entries], Mapping[int, Entries]]
) -> _Graded:
    """A product's image under a linear map on each large site, which gives a matrix's image by steps."""
    graded: _Graded = {0: {product._replace(letters=()): ONE}}
    for site, letter in product.letters:
        alphabet = expansion.alphabet(site)
        matrix, _ = alphabet.products(identity_entries(expansion.sites.kinds[site]), letter)
        longer: _Graded = defaultdict(dict)
        for step, part in on_site(matrix).items():
            for image, weight in alphabet.spell(part).items():
                added = () if image == alphabet.identity else ((site, image),)
                for earlier_step, terms in graded.items():
                    for earlier, value in terms.items():
                        key = earlier._replace(letters=earlier.letters + added)
                        add_entry(longer[earlier_step + step], key, value * weight)
        graded = dict(longer)
    return graded


def _by_steps(matrix: Entries) -> dict[int, Entries]:
    parts: dict[int, Entries] = defaultdict(dict)
    for (row, column), value in matrix.items():
        parts[row - column][row, column] = value
    return parts


def _modulus(expansion: Expansion, forms: Sequence[Form]) -> int:
    """The greatest common divisor of the steps by which the forms change Σ level, or 1 or 2 if it is less.

    A form's parts with opposite steps are adjoints, so only positive steps are tried.
    """
    parts = {product: _mapped(expansion, product, _by_steps) for product in products_of(forms)}
    longest = max(itertools.chain.from_iterable(parts.values()), key=abs, default=0)
    modulus = 0
    for step, form in itertools.product(range(1, 2 * abs(longest) + 1), forms):
        if modulus in (1, 2):
            break
        if modulus and step % modulus == 0:
            continue
        part: Form = {}
        for (left, right), value in form.items():
            for left_step, left_part in parts[left].items():
                add_operators(part, left_part, parts[right].get(step - left_step, {}), value)
        if part:
            modulus = math.gcd(modulus, step)
    return modulus


def _image(form: Form, images: Mapping[LetterProduct, Expanded]) -> Form:
    """The form with each product replaced by its image."""
    image: Form = {}
    for (left, right), value in form.items():
        add_operators(image, images[left], images[right], value)
    return image


def _keeps_forms(expansion: Expansion, forms: Sequence[Form], levels: Permutation) -> bool:
    """Whether this permutation of each large site's levels leaves every form as it is."""

    def permuted(matrix: Entries) -> dict[int, Entries]:
        return {0: {(levels[row], levels[column]): value for (row, column), value in matrix.items()}}

    images = {product: _mapped(expansion, product, permuted)[0] for product in products_of(forms)}
    # An image may be long. Its part among the forms' own products is short, and mostly shows a difference.
    shortened = {}
    for product, image in images.items():
        shortened[product] = {key: value for key, value in image.items() if key in images or key == UNIT}
    if any(_image(form, shortened) != form for form in forms):
        return False
    return all(_image(form, images) == form for form in forms)


def form_level_maps(expansion: Expansion, forms: Sequence[Form]) -> list[LevelMap]:
    """The Z_m charge, and the permutations of a qudit's levels, that keep the forms."""
    if expansion.sites.are_two_level:
        return []
    found = charge_maps(expansion.sites, _modulus(expansion, forms))
    for candidate in level_permutations(expansion.sites):
        if _keeps_forms(expansion, forms, candidate.images):
            found.append(candidate)
    return found
