"""A basis of the conserved sums in which as many as can be are ones that a physicist has a name for.

The search gives an echelon basis, in which the total Sz, say, may be spread over several members. So familiar
operators are *offered*, one after another, and each is kept if it lies in the search's span and is
independent of those kept before. The search's own solutions are offered last, under whatever name fits.

Invariant: the sums that are kept are conserved and independent, as `_Namer.offer` tests both exactly. The
rest of this file only guesses what to offer, and a bad guess costs no more than a good name. Multiples of the
identity are ignored throughout.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from operator import matmul
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._arithmetic.binary import set_bits
from ..._arithmetic.coordinates import Coordinates
from ..._arithmetic.sparse_rows import RowSpan
from ..._base.text import plural, shorten
from ..._model.pauli import PauliSum
from ..._model.site_sums import Given, Symbolic
from ..._numbers.fields import RATIONALS
from ..._numbers.numbers import IMAGINARY, ONE, ZERO, Number, rational
from ..._operators import terms
from ..._operators.letters import local_product
from ..._operators.local import Letter, LocalMatrix
from ..._operators.sites import Sites
from ..._operators.spelling import linear_text, spelled_terms, with_lattice_sites
from ..._operators.strings import words_of
from .conserved_sums import SumSearch
from .symmetry_kinds import ConservedSum
from .wording import in_reading_order, listing, sites_text, subscript

_MOST_PRODUCTS = 300  # of sums of lower weight; past this, their products get names like any other sum
_LONGEST_SUMMAND = 30  # characters, for it to stand in a name
_MOST_ORDERS = 24  # of a term's sites that are tried against a pattern: all of them, for up to four sites
_SPINS = ("qubit", "spin")  # families of sites
_PARTICLES = ("boson", "fermion")
# For each power of the position j: the moment's name, its symbol, and that power as text.
_MOMENTS = {1: ("dipole moment", "P", "j"), 2: ("quadrupole moment", "P2", "j²")}

Spin: TypeAlias = tuple[Symbolic, Symbolic, Symbolic]  # Sx, Sy and Sz


class _Solution(NamedTuple):
    """A solution of the search: the coefficients of its summands, by their numbers, and their sum."""

    coefficients: dict[int, Number]
    operator: Symbolic


def primitive_factor(values: Sequence[Number]) -> Number:
    """The factor that makes the first value positive, and all whole and coprime if they can be."""
    inverse = values[0].inverse()
    ratios = Coordinates.of(values if values[0].is_rational else [value * inverse for value in values])
    if ratios.field != RATIONALS:
        return inverse
    numerators: list[int] = ratios.parts[0].tolist()
    return inverse * (abs(numerators[0]) // math.gcd(*numerators))


class _Namer:
    """The named basis, as it grows. Each `offer_...` method tries one family of familiar operators.

    Attributes:
        operators: The search's solutions.
        sums: The operators that have been kept, with their names.
        spin: The total Sx, Sy and Sz, once they are known to be conserved.
    """

    def __init__(self, search: SumSearch) -> None:
        self.search = search
        self.expansion = search.expansion
        self.sites = search.expansion.sites
        self.operators = [search.operator(solution) for solution in search.solutions]
        self._conserved = RowSpan(search.solutions)
        # The sums that are kept, as combinations of the solutions. Each solution goes by its last summand.
        self._named: RowSpan[int] = RowSpan()
        self.sums: list[ConservedSum] = []
        self.spin: Spin | None = None

    def _in_solutions(self, operator: Symbolic) -> dict[int, Number] | None:
        """The operator as a combination of the solutions, if it is one, apart from a constant."""
        in_summands = self.search.combination(operator)
        if in_summands is None:
            return None
        combination, left = self._conserved.reduce(in_summands)
        return combination if not left else None

    def conserves(self, operator: Symbolic) -> bool:
        """Whether the operator is a combination of the search's solutions."""
        return self._in_solutions(operator) is not None

    def offer(
        self,
        operator: Symbolic,
        name: str,
        symbol: str,
        formula: str = "",
        *,
        derived: bool = False,
        multiple_of: _Solution | None = None,
    ) -> None:
        """Keep the operator under this name if it is conserved and new. By default it is its own formula.

        An operator that was made as a `multiple_of` a solution, plus a constant, need not be taken apart.
        """
        if len(self.sums) == len(self.operators):
            return  # the basis is complete
        combination = {max(multiple_of.coefficients): ONE} if multiple_of else self._in_solutions(operator)
        if combination is not None and self._named.add(combination):
            # The summands are listed by ascending weight.
            weight = len(self.search.summands[max(combination)].choices)
            formula = formula or shorten(repr(operator), 90)
            self.sums.append(
                ConservedSum(operator, weight, name=name, symbol=symbol, formula=formula, is_derived=derived)
            )

    def one_site(self, letter: str, weights: Mapping[int, Number]) -> Symbolic:
        """Σ weight·letter over the sites that `weights` names.

        Besides a site's own operators, the letter may be "charge", which is Sz on a spin and n on any other
        site, or "level", which is Σ k·|k⟩⟨k|.
        """
        products = []
        for site, weight in weights.items():
            factor: Letter = letter
            if letter == "charge":
                factor = "Sz" if self.sites.kinds[site].family in _SPINS else "n"
            elif letter == "level":
                factor = LocalMatrix(
                    tuple((k, k, rational(k)) for k in range(1, self.sites.kinds[site].levels))
                )
            products.append(local_product([(site, factor)], self.sites, weight))
        return self.expansion.symbolic(terms.total(products))

    def total(self, letter: str, sites: Sequence[int]) -> Symbolic:
        """The plain sum of a letter over these sites."""
        return self.one_site(letter, dict.fromkeys(sites, ONE))

    def where(self, sites: Sequence[int]) -> str:
        """The end of a name, such as " on sites 0, 2". It is empty for all the sites."""
        return "" if len(sites) == len(self.sites) else " on " + sites_text(sites, self.sites)

    def family(self, *families: str) -> list[int]:
        """The sites of these families, ascending."""
        return [site for site, kind in enumerate(self.sites.kinds) if kind.family in families]

    def offer_totals(self) -> None:
        """The components of the total spin, and the numbers of bosons, of fermions and of both."""
        spins = self.family(*_SPINS)
        x, y, z = (self.total(axis, spins) for axis in ("Sx", "Sy", "Sz"))
        if len(spins) > 1:
            for axis, component in (("Sz", z), ("Sx", x), ("Sy", y)):
                self.offer(component, f"total {axis}", axis, f"Σ {axis}")
        if spins and self.conserves(x) and self.conserves(y):  # and so is Sz, their commutator
            self.spin = (x, y, z)
        particles = self.family(*_PARTICLES)
        for families in (("boson",), ("fermion",), _PARTICLES):
            sites = self.family(*families)
            if len(sites) <= 1:
                continue
            if len(sites) == len(particles):
                self.offer(self.total("n", sites), "particle number", "N", "Σ n")
            else:
                family = families[0]
                self.offer(self.total("n", sites), f"{family} number", "N" + family[0], "Σ n")
        if self.search.electrons and not spins:
            pairs = [(up, up + 1) for up in self.search.electrons]
            self.offer(self._spin_of_pairs(pairs)[2], "total Sz", "Sz", "Σ (n↑ − n↓)/2 over the electrons")

    def _level_classes(self, site: int, diagonal: Sequence[Symbolic]) -> list[list[int]]:
        """The site's levels, grouped by the values that these diagonal operators on it have there."""
        levels = range(self.sites.levels[site])
        states = np.array([level * self.sites.strides[site] for level in levels], dtype=object)
        # A column for each level, and a row for each operator and each power of its field's generator.
        table = np.concatenate([operator.row_entries(states)[1].parts.sum(axis=2) for operator in diagonal])
        classes = defaultdict(list)
        for level, values in enumerate(table.T.tolist()):
            classes[tuple(values)].append(level)
        return list(classes.values())

    def offer_on_site(self, site: int, solutions: list[_Solution]) -> None:
        """What is conserved on one site alone: its charge, then projectors onto levels, then the rest."""
        kind = self.sites.kinds[site]
        diagonal = [solution.operator for solution in solutions if solution.operator.is_diagonal]
        if not self.sites.unbounded and kind.levels > 2 and diagonal:
            classes = self._level_classes(site, diagonal)
            # If every level is conserved, the first solution is Sz or n, and the projectors follow from it.
            has_charge = len(classes) == kind.levels and kind.family != "qudit"
            if has_charge:
                self.offer_any(solutions[0])
            # The conserved operators of one site form an algebra, so it holds the projector onto each class.
            # The first is the identity less the others.
            for levels in classes[1:]:
                matrix = LocalMatrix(tuple((k, k, ONE) for k in levels))
                where = sites_text([site], self.sites)
                name = f"projector onto {plural('level', len(levels))} {listing(levels)} of {where}"
                projector = self.expansion.symbolic(local_product([(site, matrix)], self.sites))
                self.offer(projector, name, "", derived=has_charge)
        for solution in solutions:
            self.offer_any(solution)

    def offer_moments(self) -> None:
        """Σ j·q_j and Σ j²·q_j, for the charge q_j of the j-th spin or particle site."""
        for sites, letter in ((self.family(*_SPINS), "Sz"), (self.family(*_PARTICLES), "n")):
            for power, (name, symbol, factor) in _MOMENTS.items():
                if len(sites) > power + 1:  # on fewer sites, any weights are such a polynomial in j
                    weights = {site: rational(position**power) for position, site in enumerate(sites)}
                    self.offer(self.one_site(letter, weights), name, symbol, f"Σ {factor} {letter}_j")

    def _charge_weights(self, coefficients: dict[int, Number]) -> dict[int, Number]:
        """For a solution that is a sum of Sz and n, the weight of each site: whole numbers if possible."""
        weights = {}
        for number, value in sorted(coefficients.items()):
            ((site, _),) = self.search.summands[number].choices
            kind = self.sites.kinds[site]
            # On two levels the summand is Z, which is 2·Sz, or 1 − 2·n.
            if kind.level_count != 2:
                weights[site] = value
            elif kind.family in _SPINS:
                weights[site] = value * 2
            else:
                weights[site] = value * -2
        factor = primitive_factor(list(weights.values()))
        return {site: value * factor for site, value in weights.items()}

    def offer_charge(self, coefficients: dict[int, Number]) -> None:
        """A solution that is a sum of Sz and n, named for the pattern of its weights."""
        weights = self._charge_weights(coefficients)
        sites = list(weights)
        spins = [site for site in sites if self.sites.kinds[site].family in _SPINS]
        values = set(weights.values())
        operator = self.one_site("charge", weights)
        where = self.where(sites)

        if 0 < len(spins) < len(sites):  # spins and particles together, as for atoms in a cavity
            symbol = "" if where else "N"
            if all(value.is_rational and value.sign() > 0 for value in values):
                # Counted from the lowest state, as excitations are: Sz + S on each spin.
                offset = ZERO
                for site in spins:
                    offset += weights[site] * Fraction(self.sites.kinds[site].levels - 1, 2)
                self.offer(operator + offset, "excitation number" + where, symbol)
            else:
                self.offer(operator, "charge" + where, symbol)
            return

        letter = "Sz" if spins else "n"
        noun = "Sz" if spins else "particle number"
        if len(sites) == 1:
            name = with_lattice_sites(f"{letter}{sites[0]}", self.sites)
            self.offer(operator, name, name)
        elif values == {ONE}:
            symbol = ("Sz" if spins else "N") + subscript(sites, self.sites)
            self.offer(operator, noun + where, symbol, f"Σ {letter} over {sites_text(sites, self.sites)}")
        elif values == {ONE, -ONE} and not where:
            self.offer(operator, f"staggered {noun}", "")
        else:
            # Evenly spaced weights are positions. Their origin may be moved if the total is conserved too.
            alike = self.family(*_SPINS) if spins else self.family(*_PARTICLES)
            positions = _as_positions({site: weights.get(site, ZERO) for site in alike})
            if positions and self.conserves(self.total(letter, alike)):
                self.offer(self.one_site(letter, positions), "dipole moment", "P")
            else:
                self.offer(operator, "charge" + where, "")

    def _spin_of_pairs(self, pairs: Sequence[tuple[int, ...]]) -> Spin:
        """The total spin of these pairs of fermions, each taken as up and down."""
        hops = (local_product([(up, "cdag"), (down, "c")], self.sites) for up, down in pairs)
        x, y = _hermitian_parts(self.expansion.symbolic(terms.total(hops)))
        weights = {}
        for up, down in pairs:
            weights[up] = rational(1, 2)
            weights[down] = rational(-1, 2)
        return x, y, self.one_site("n", weights)

    def offer_spin_of_fermions(self) -> None:
        """If the fermions come in pairs that a conserved su(2) mixes, take each pair as up and down."""
        fermions = self.family("fermion")
        electrons: list[tuple[int, ...]] = [(up, up + 1) for up in sorted(self.sites.electrons)]
        # After the declared electrons, look for a solution whose terms hop within pairs.
        hopping = (sorted({tuple(set_bits(key.x)) for key in operator.terms}) for operator in self.operators)
        for pairs in itertools.chain([electrons] if electrons else [], hopping):
            # The pairs must cover each fermion once.
            if any(len(pair) != 2 for pair in pairs) or sorted(itertools.chain(*pairs)) != fermions:
                continue
            x, y, z = self._spin_of_pairs(pairs)
            if self.conserves(x) and self.conserves(y):
                self.spin = (x, y, z)
                where = f"over the pairs (↑, ↓) = {listing(pairs, ' ')}"
                if pairs == electrons:
                    where = "over the electrons"
                self.offer(x, "total Sx", "Sx", f"Σ (c†↑ c↓ + c†↓ c↑)/2 {where}")
                self.offer(y, "total Sy", "Sy", f"Σ (c†↑ c↓ − c†↓ c↑)/2i {where}")
                return

    def offer_eta_pairing(self) -> None:
        """The Hermitian parts of η† = Σ ± c†↑ c†↓ over the electrons, with the signs that a solution has."""
        creators = {}
        for up in self.search.electrons:
            creators[up] = local_product([(up, "cdag"), (up + 1, "cdag")], self.sites)
        for operator in self.operators:
            # Strings are orthogonal, so this is proportional to the coefficient of each c†↑ c†↓.
            overlaps = {}
            for up, creator in creators.items():
                parts = (value.conjugate() * operator.terms.get(key, ZERO) for key, value in creator.items())
                overlaps[up] = sum(parts, ZERO)
            if len(overlaps) < 2 or not all(overlaps.values()):
                continue
            first = overlaps[min(overlaps)]
            signs = {up: overlap / first for up, overlap in overlaps.items()}
            if not set(signs.values()) <= {ONE, -ONE}:
                continue
            pairs = (local_product([(up, "cdag"), (up + 1, "cdag")], self.sites, signs[up]) for up in signs)
            x, y = _hermitian_parts(self.expansion.symbolic(terms.total(pairs)))
            negative = [self.sites.places[up][0] for up in signs if signs[up] != ONE]
            total = "Σ ±" if negative else "Σ "
            where = f"with − on {sites_text(negative)}" if negative else "over the electrons"
            self.offer(x, "eta pairing x", "ηx", f"{total}(c†↑ c†↓ + c↓ c↑)/2 {where}")
            self.offer(y, "eta pairing y", "ηy", f"{total}(c†↑ c†↓ − c↓ c↑)/2i {where}")
            return

    def offer_products(self, weight: int) -> None:
        """The products of the sums so far whose weights add up to this one. They tell nothing new."""
        factors = [kept for kept in self.sums if not kept.is_derived and kept.weight < weight]
        if self.spin is not None and weight == 2:
            x, y, z = self.spin
            self.offer(x @ x + y @ y + z @ z, "total spin squared", "S²", "Sx² + Sy² + Sz²", derived=True)
        if math.comb(len(factors) + weight, weight) > _MOST_PRODUCTS:
            return
        for count in range(2, weight + 1):
            for chosen in itertools.combinations_with_replacement(factors, count):
                if sum(factor.weight for factor in chosen) == weight:
                    product = reduce(matmul, (factor.given for factor in chosen))
                    assert isinstance(product, Symbolic)
                    name = " × ".join(factor.name for factor in chosen)
                    # The factors need not commute, so we take the Hermitian part.
                    self.offer((product + product.adjoint()) / 2, name, "", derived=True)

    def offer_generators(self, generators: Mapping[str, Given], weight: int) -> None:
        """The model's own terms of this weight. `explaining.label_wording` knows them by their names."""
        for (name, generator), expanded in zip(generators.items(), self.expansion.generators):
            longest = max((len(self.expansion.support(product)) for product in expanded), default=0)
            if isinstance(generator, Symbolic) and longest == weight:
                self.offer(generator, f"the term {name}", name)

    def _tidied(self, operator: Symbolic) -> Symbolic:
        """The operator without its constant, and with whole coefficients in the sites' own operators."""
        if isinstance(operator, PauliSum):
            operator = in_reading_order(operator)
        constant = ZERO
        parts = []
        for value, text in self._written_terms(operator):
            if text:
                parts += [part for part in _real_parts(value) if part]
            else:
                constant += value
        if constant:
            operator += -constant
        return operator * primitive_factor(parts)

    def _written_terms(self, operator: Symbolic) -> list[tuple[Number, str]]:
        """The coefficient and the text of each term, as the operator is printed."""
        if self.expansion.is_pauli:
            return [(value, repr(string)) for string, value in operator.terms.items()]
        return spelled_terms(dict(operator.terms), self.sites)

    def offer_any(self, solution: _Solution) -> None:
        """One of the search's own solutions, under the most telling name that fits it."""
        summands = [self.search.summands[number].choices for number in solution.coefficients]
        factors = list(itertools.chain.from_iterable(summands))
        support = sorted({site for site, _ in factors})
        families = {self.sites.kinds[site].family for site in support}
        weight = max(map(len, summands))

        # The first choice on a site is its Z, Sz or n, unless it is a qudit. A lone Z keeps its own name.
        is_string = len(summands) == 1 and families == {"qubit"}
        is_charge = weight == 1 and "qudit" not in families and all(choice == 0 for _, choice in factors)
        if is_charge and not is_string:
            self.offer_charge(solution.coefficients)
            return

        operator = self._tidied(solution.operator)
        where = self.where(support)
        pattern = _pauli_pattern(operator) if families == {"qubit"} else None
        if pattern is not None:
            self.offer(operator * pattern.sign, pattern.name, "", pattern.formula)
        elif weight != 1:
            self.offer(operator, f"sum of weight {weight}{where}", "", multiple_of=solution)
        elif families == {"fermion"}:
            self.offer(operator, "Majorana mode" + where, "")
        else:
            summand = self._common_summand(solution.coefficients, operator, support)
            if not summand:
                self.offer(operator, f"sum of one-site operators{where}", "")
            elif len(support) == 1:
                self.offer(operator, f"operator on site {support[0]}", "")
            elif families == {"qudit"} and operator == self.total("level", support):
                self.offer(operator, f"total level{where}", "" if where else "level", "Σ level")
            else:
                noun = f"total {summand}" if len(summand) <= _LONGEST_SUMMAND else "sum of like operators"
                self.offer(operator, noun + where, "", f"Σ {summand}")

    def _common_summand(
        self, coefficients: dict[int, Number], operator: Symbolic, support: list[int]
    ) -> str | None:
        """For a sum of one-site operators that is the same on every site: that operator's text."""
        on_site = defaultdict(set)
        for number, value in coefficients.items():
            ((site, choice),) = self.search.summands[number].choices
            on_site[site].add((self.sites.kinds[site], choice, value))
        first = support[0]
        if any(on_site[site] != on_site[first] for site in support):
            return None
        # Write out the terms on the first site, and take its number off their names.
        on_first = {}
        for string, value in operator.terms.items():
            if (string.support >> first) & 1 or first in dict(words_of(string)):
                on_first[string] = value
        text = linear_text(spelled_terms(on_first, Sites(self.sites.kinds))).replace(f"|_{first}", "|")
        for name in ("Sx", "Sy", "Sz", "adag", "a", "n"):
            text = text.replace(f"{name}{first}", name)
        return shorten(text)


def _hermitian_parts(raising: Symbolic) -> tuple[Symbolic, Symbolic]:
    """The Hermitian x and y for which this is x + iy."""
    lowering = raising.adjoint()
    return (raising + lowering) / 2, (raising - lowering) / (2 * IMAGINARY)


def _real_parts(value: Number) -> tuple[Number, Number]:
    """The real part and the imaginary part."""
    if value.is_rational:
        return value, ZERO
    real = (value + value.conjugate()) / 2
    return real, (value - real) / IMAGINARY


def _as_positions(weights: dict[int, Number]) -> dict[int, Number] | None:
    """The weights moved to run through 0, 1, 2, ..., if they are three or more equally spaced values."""
    if not all(value.is_rational for value in weights.values()):
        return None
    values = sorted({value.to_fraction() for value in weights.values()})
    if len(values) < 3 or len({b - a for a, b in itertools.pairwise(values)}) > 1:
        return None
    # Count from the end that the first site is nearer to.
    if 2 * next(iter(weights.values())).to_fraction() > values[0] + values[-1]:
        values.reverse()
    return {site: (value - values[0]) / (values[1] - values[0]) for site, value in weights.items()}


class _Pattern(NamedTuple):
    """The name and the formula of a Pauli sum, once that is multiplied by `sign`."""

    sign: int
    name: str
    formula: str


def _pauli_pattern(operator: Symbolic) -> _Pattern | None:
    """A name such as Σ(XY − YX), if the sum has the same terms on each set of sites that it acts on."""
    groups: dict[int, list[tuple[dict[int, str], Number]]] = defaultdict(list)  # by the mask of their sites
    for string, value in operator.terms.items():
        groups[string.support].append((dict(string.letters()), value))
    if len(groups) == 1:
        return _Pattern(1, shorten(repr(operator)), "")

    def read_in(order: tuple[int, ...], support: int) -> dict[str, Number]:
        """The terms on these sites as words such as XY, with the sites in this order."""
        words = {}
        for letters, value in groups[support]:
            words["".join(letters[site] for site in order)] = value
        return words

    # The first set of sites gives the pattern. Each set must show it in some order of its sites.
    first = next(iter(groups))
    pattern = read_in(tuple(set_bits(first)), first)
    orders = []
    for support in groups:
        for order in itertools.islice(itertools.permutations(set_bits(support)), _MOST_ORDERS):
            if read_in(order, support) == pattern:
                orders.append(order)
                break
        else:
            return None
    orders.sort()

    sign = pattern[min(pattern)].sign()
    text = linear_text([(pattern[word] * sign, word) for word in sorted(pattern)])
    name = f"Σ{text}" if len(pattern) == 1 else f"Σ({text.replace(' - ', ' − ')})"
    if len(orders[0]) == 1:
        return _Pattern(sign, name, f"{name} over {sites_text([site for (site,) in orders])}")
    return _Pattern(sign, name, f"{name} over the sites {listing(orders, ' ')}")


def named_sums(search: SumSearch, generators: Mapping[str, Given]) -> tuple[list[ConservedSum], Spin | None]:
    """A basis of the search's solutions, by ascending weight, and the total spin if it is among them."""
    namer = _Namer(search)
    by_weight = defaultdict(list)
    for coefficients, operator in zip(search.solutions, namer.operators):
        longest = search.summands[max(coefficients)]  # the summands are listed by ascending weight
        by_weight[len(longest.choices)].append(_Solution(coefficients, operator))

    for weight, solutions in sorted(by_weight.items()):
        if weight == 1:
            # A site's own charge says more than a total that holds it.
            on_one_site = defaultdict(list)
            for solution in solutions:
                sites = {search.summands[number].choices[0][0] for number in solution.coefficients}
                if len(sites) == 1:
                    on_one_site[sites.pop()].append(solution)
            for site, found in sorted(on_one_site.items()):
                namer.offer_on_site(site, found)
            namer.offer_totals()
            namer.offer_moments()
        else:
            namer.offer_products(weight)
            if weight == 2 and namer.spin is None:
                namer.offer_spin_of_fermions()
            if weight == 2:
                namer.offer_eta_pairing()
            namer.offer_generators(generators, weight)
        # The solutions themselves complete the basis.
        for solution in solutions:
            namer.offer_any(solution)
    return namer.sums, namer.spin
