"""The products of one-site unitaries that commute with a model: flips, and level maps.

Every flip takes each product of the expansion to plus or minus itself, and the products are independent. So
a flip is conserved exactly when it changes the sign of none of them. The products whose sign it changes are
its *syndrome*. Syndromes add over GF(2) when flips are multiplied, so the conserved flips are a null space.

On n sites a flip is held as a vector of 2n bits: bit s is (−1)^level on site s, and bit n + s is the reversal
of its levels. On qubits these are Z and X.

Level maps are Z_m charges, and permutations of a qudit's levels. Only a few familiar ones are tried.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from ..._arithmetic.binary import BinarySpan, set_bits
from ..._model.moves import telling_cutoff
from ..._model.site_sums import Given, SiteSum, Symbolic
from ..._numbers.numbers import ZERO, Number
from ..._operators.local import word_adjoint
from ..._operators.sites import Sites
from ..._operators.spelling import with_lattice_sites
from ..._operators.strings import PauliString, SiteString, words_of
from ..._operators.terms import Terms
from .product_expansion import Expansion, LetterProduct
from .symmetry_kinds import ConservedSum, Flip, LevelMap
from .wording import listing, sites_text, subscript

_MOST_SHORTENED = 200  # generators: each is tried against each
_LARGEST_MODULUS = 60  # of a Z_m charge: its root of unity has a degree of at most 58
_LONGEST_SYMBOL = 4  # sites of a Pauli string that serves as its own symbol

# For each family: the reversal of the levels, (−1)^level, and their product.
_FACTORS = {
    "qubit": ("X", "Z", "Y"),
    "spin": ("(m → −m)", "(−1)^(S − Sz)", "(m → −m)(−1)^(S − Sz)"),
    "boson": ("(n → 1 − n)", "(−1)^n", "(n → 1 − n)(−1)^n"),
    "fermion": ("X", "(−1)^n", "Y"),
    "qudit": ("(levels reversed)", "(−1)^level", "(levels reversed)(−1)^level"),
}


def flip_syndromes(expansion: Expansion, products: Iterable[LetterProduct]) -> dict[int, int]:
    """For the bit of each one-site flip, the mask of the products whose sign it changes.

    A product may have several letters on one site, whose signs multiply.
    """
    count = len(expansion.sites)
    changed = defaultdict(list)
    for number, (x, z, letters) in enumerate(products):
        # On two levels, Z changes the sign of a string with X there, and X that of one with Z.
        for bit in set_bits(x | (z << count)):
            changed[bit].append(number)
        for site, letter in letters:
            if letter.is_odd:
                changed[site].append(number)
            if letter.sign < 0:
                changed[count + site].append(number)
    bits = list(range(count))
    for site, kind in enumerate(expansion.sites.kinds):
        if kind.level_count == 2 or expansion.alphabet(site).is_reversible:
            bits.append(count + site)
    syndromes = {}
    for bit in bits:
        syndromes[bit] = 0
        for number in changed[bit]:
            syndromes[bit] ^= 1 << number
    return syndromes


def dependencies(syndromes: dict[int, int]) -> Iterator[int]:
    """A basis of the sets of keys whose vectors add up to 0 over GF(2). Each set is a mask."""
    span = BinarySpan()
    independent = []
    for bit, syndrome in syndromes.items():
        combination = span.combination(syndrome)
        if combination is None:
            span.add(syndrome)
            independent.append(bit)
        else:
            # This vector is a sum of earlier ones, so together they add up to 0.
            yield (1 << bit) | sum(1 << independent[k] for k in set_bits(combination))


def _shortened(vectors: list[int], count: int) -> list[int]:
    """A basis of the same flips on `count` sites, in which they tend to have few sites, the shortest first.

    Each vector is replaced, in place, by its sum with another for as long as that has fewer sites.
    """
    all_sites = (1 << count) - 1

    def length(vector: int) -> int:
        return ((vector | (vector >> count)) & all_sites).bit_count()

    improved = len(vectors) <= _MOST_SHORTENED
    while improved:
        improved = False
        for k, vector in enumerate(vectors):
            sums = [vector ^ other for other in vectors if other != vector]
            shortest = min([vector, *sums], key=length)
            if shortest != vector:
                vectors[k] = shortest
                improved = True
    return sorted(vectors, key=length)


def _particle_hole_formula(flip: Flip) -> str:
    """What a flip that reverses every site does to the annihilators, if all sites are fermions."""
    # The annihilator of site k has k Jordan-Wigner factors Z, which change sign. A Z on k changes it too.
    negative = [site for site in range(len(flip.sites)) if (site + (flip.z >> site & 1)) % 2]
    if not negative:
        return "c → c†"
    if len(negative) == len(flip.sites):
        return "c → −c†"
    return f"c → ±c† with − on {sites_text(negative, flip.sites)}"


def _formula(flip: Flip) -> str:
    """Such as "ΠX", "X0 Z2" or "(−1)^n on site 0 times Z on site 1"."""
    if flip.sites.electrons and flip.x == flip.sites.fermions == (1 << len(flip.sites)) - 1:
        return _particle_hole_formula(flip)
    string = PauliString(flip.x, flip.z)
    groups = defaultdict(list)  # the sites that have each factor
    for site, letter in string.letters():
        factors = _FACTORS[flip.sites.kinds[site].family]
        groups[factors["XZY".index(letter)]].append(site)
    if len(groups) == 1 and string.support.bit_count() == len(flip.sites) > 1:
        return "Π" + next(iter(groups))
    if set(groups) <= set("XYZ"):
        return listing(with_lattice_sites(repr(string), flip.sites).split(), " ")
    return " times ".join(f"{factor} on {sites_text(sites, flip.sites)}" for factor, sites in groups.items())


def _name(flip: Flip, fermions: int) -> tuple[str, str]:
    """A name, and a symbol, which may be empty. `fermions` is the mask of the sites that count as such."""
    x = flip.x
    z = flip.z
    sites = flip.sites
    support = list(set_bits(x | z))
    families = {sites.kinds[site].family for site in support}
    where = "" if len(support) == len(sites) else " on " + sites_text(support, sites)
    suffix = subscript(support, sites) if where else ""

    if families == {"fermion"}:
        if not x and z == sites.fermions:
            return "fermion parity", "(−1)^N"
        if not x:
            return "fermion parity" + where, "(−1)^N" + suffix
        if x == fermions and len(support) > 1:
            return "particle-hole flip", "PH"
        return f"Jordan-Wigner string {flip.formula}", ""

    if families == {"qubit"}:
        if len(support) == 1:
            return flip.formula, flip.formula
        if x and z and x != z:  # its letters differ
            return "string " + flip.formula, flip.formula if len(support) <= _LONGEST_SYMBOL else ""
        symbol = "Π" + PauliString(bool(x), bool(z)).label(1) + suffix
    else:
        symbol = ("flip" if x else "parity") + suffix

    if not x:
        name = "parity"
    elif families <= {"qubit", "spin"} and z in (0, x):
        name = "spin flip about y" if z else "spin flip"
    elif families == {"qudit"} and not z:
        name = "level reversal"
    else:
        name = "product of flips"
    return name + where, symbol


def uniform_flips(sites: Sites) -> list[int]:
    """The flips that a physicist tries first: alike on all sites, or on all of one family."""
    masks: dict[str, int] = defaultdict(int)
    for site, kind in enumerate(sites.kinds):
        masks[kind.family] |= 1 << site
    count = len(sites)
    vectors = []
    for mask in (*masks.values(), (1 << count) - 1):
        reversal = mask << count
        vectors += [reversal, mask, reversal | mask]  # on qubits: X, Z and Y
    return vectors


def named_flip(expansion: Expansion, vector: int) -> Flip:
    """The flip with these bits."""
    x, z = divmod(vector, 1 << len(expansion.sites))
    flip = Flip(expansion.sites, x, z, expansion.is_pauli)
    flip.formula = _formula(flip)
    flip.name, flip.symbol = _name(flip, expansion.fermions)
    return flip


def find_flips(expansion: Expansion, products: Iterable[LetterProduct] | None = None) -> list[Flip]:
    """Independent generators of all the flips that keep the sign of each product, with names.

    The products are by default those of the generators, so that the flips are conserved.
    """
    if products is None:
        products = expansion.products()
    sites = expansion.sites
    count = len(sites)
    syndromes = flip_syndromes(expansion, dict.fromkeys(products))
    basis = list(dependencies(syndromes))
    conserved = BinarySpan(basis)
    short = _shortened(basis, count)
    # A flip of one site says more than a product that holds it.
    single = [vector for vector in short if PauliString.from_vector(vector, count).support.bit_count() == 1]

    # Take the most telling candidates first. The last are a basis, so the chosen ones generate all.
    chosen = BinarySpan()
    flips = []
    for vector in (*single, *uniform_flips(sites), *short):
        if conserved.combination(vector) is None or not chosen.add(vector):
            continue
        # Add up its syndrome again, so that the proof does not rest on the elimination.
        changed = 0
        for bit in set_bits(vector):
            changed ^= syndromes[bit]
        assert not changed, "a flip changes the sign of a term"
        flips.append(named_flip(expansion, vector))
    return flips


def _odd_sites(charge: Symbolic) -> int:
    """The mask of a parity that is a function of a diagonal sum of one-site operators, or 0.

    If each level of site s adds q_s to a multiple of the sum, for whole q_s, it is the sites with odd q_s.
    """
    steps: dict[int, Number] = defaultdict(lambda: ZERO)
    # One level up, Z falls by 2, Sz falls by 1 and n rises by 1.
    for string, value in charge.terms.items():
        for site in set_bits(string.z):
            steps[site] -= 2 * value
        for site, word in words_of(string):
            if word not in (("n",), ("Sz",)):
                return 0
            steps[site] += value if word == ("n",) else -value
    if not steps or not all(step.is_rational for step in steps.values()):
        return 0
    fractions = [step.to_fraction() for step in steps.values()]
    # The largest unit of which every step is a whole multiple.
    numerator = math.gcd(*(fraction.numerator for fraction in fractions))
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    unit = Fraction(numerator, denominator)
    return sum(1 << site for site, step in zip(steps, fractions) if step / unit % 2)


def mark_derived(expansion: Expansion, flips: list[Flip], sums: list[ConservedSum], has_spin: bool) -> None:
    """Mark the parities of conserved charges, and the half turns of a conserved total spin."""
    parities = BinarySpan()
    for conserved in sums:
        charge = conserved.given
        if conserved.weight == 1 and isinstance(charge, Symbolic) and charge.is_diagonal:
            parities.add(_odd_sites(charge))
    electrons = expansion.sites.electrons
    if 2 * len(electrons) == len(expansion.sites) and {"N", "Sz"} <= {total.symbol for total in sums}:
        parities.add(sum(1 << up for up in electrons))  # N/2 + Sz is the number of spins ↑
    spins = sum(1 << s for s, kind in enumerate(expansion.sites.kinds) if kind.family in ("qubit", "spin"))
    for flip in flips:
        # Up to a phase, the reversal of all spins is exp(iπ·Sx).
        is_reversal_derived = not flip.x or (has_spin and flip.x == spins)
        flip.is_derived = is_reversal_derived and parities.combination(flip.z) is not None


def _commutes(expansion: Expansion, generators: Sequence[SiteSum], symmetry: LevelMap, levels: int) -> bool:
    """Whether U·H·U† = H for the level map U and every generator H, where large sites have these levels."""
    before = (symmetry.factor(levels),)
    after = word_adjoint(before)
    for generator, expanded in zip(generators, expansion.generators):
        conjugated: Terms = {}
        for string, value in generator.terms.items():
            # A product of unitaries conjugates a term factor by factor.
            words = tuple((site, before + word + after) for site, word in words_of(string))
            conjugated[SiteString(string.x, string.z, words) if words else string] = value
        if expansion.expand(SiteSum(conjugated, expansion.sites)) != expanded:
            return False
    return True


def find_level_maps(expansion: Expansion, operators: Sequence[Given]) -> Iterator[LevelMap]:
    """A Z_m charge, and the shift and the exchange of qudits' levels, where a model of sums keeps them."""
    sites = expansion.sites
    generators = [operator.on(sites) for operator in operators if isinstance(operator, SiteSum)]
    if len(generators) < len(operators) or sites.are_two_level:
        return

    # A generator is a sum of independent pieces, each of which moves every large site by a fixed step.
    # So the sum of the levels is conserved modulo whatever divides the total step of every piece.
    finite = generators
    if sites.unbounded:
        telling = telling_cutoff(generators, sites)
        finite = [generator.cut_off(telling) for generator in generators]
    modulus = 0
    for generator in finite:
        for piece in generator.shifts.pieces:
            modulus = math.gcd(modulus, sum(shift.step for shift in piece.shifts))
    yield from charge_maps(sites, modulus)
    for candidate in level_permutations(sites):
        if _commutes(expansion, generators, candidate, len(candidate.images)):
            yield candidate


def charge_maps(sites: Sites, modulus: int) -> list[LevelMap]:
    """The Z_m charge with this modulus, if it is one to list: 2 would be a flip, and 0 a conserved sum."""
    if not 2 < modulus <= _LARGEST_MODULUS:
        return []
    formula = f"Π exp(2πi level/{modulus})"
    return [LevelMap(sites, (), modulus, name=f"Z_{modulus} charge", symbol=f"Z_{modulus}", formula=formula)]


def level_permutations(sites: Sites) -> list[LevelMap]:
    """Those to try. There are none unless all large sites are qudits of one kind, without weights."""
    kind, *others = {kind for kind in sites.kinds if kind.level_count != 2}
    if others or kind.family != "qudit" or not sites.is_trivial:
        return []
    levels = kind.levels
    cycle = LevelMap(sites, (*range(1, levels), 0), name="cyclic shift of the levels", symbol="shift")
    cycle.formula = f"Π(k → k + 1 mod {levels})"
    candidates = [cycle]
    if levels > 3:  # on three levels, the shift and the reversal generate the exchange
        swap = LevelMap(sites, (1, 0, *range(2, levels)), name="exchange of two levels", symbol="exchange")
        swap.formula = "Π(0 ↔ 1)"
        candidates.append(swap)
    return candidates
