"""The permutations of sites that leave a model unchanged, as automorphisms of a coloured graph.

BLISS, through igraph, proposes generators, and each is then checked exactly. So every element of a returned
group is a symmetry. That there are no others rests on BLISS, and no dimension depends on it.
"""

import sys
import threading
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from .permutation_groups import Permutation, PermutationGroup

_MOST_ROUNDS = 64  # of telling sites apart by their neighbours: enough for a chain that fits a machine word
_MOST_TERM_VISITS = _MOST_ROUNDS**3  # over all rounds, so a model with very many terms gets fewer rounds
_digits_lock = threading.Lock()


class ColouredTerm(NamedTuple):
    """A product of `factors`, pairs (site, letter). It may only be moved onto a term of the same `colour`.

    A colour is typically the generator's number and the coefficient. Letters and colours are any hashables.
    """

    colour: Hashable
    factors: frozenset[tuple[int, Hashable]]

    def moved(self, permutation: Permutation) -> "ColouredTerm":
        """The term with the letter of each site s on site permutation[s]."""
        factors = frozenset((permutation[site], letter) for site, letter in self.factors)
        return ColouredTerm(self.colour, factors)


def _group_order(graph: Any, colours: list[int]) -> int:
    """igraph hands the order over as text, and 1600! has more digits than Python converts by default."""
    with _digits_lock:
        most_digits = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(0)
        try:
            return int(graph.count_automorphisms(color=colours))
        finally:
            sys.set_int_max_str_digits(most_digits)


def _proposals(site_colours: Sequence[Hashable], terms: Counter[ColouredTerm]) -> tuple[list[list[int]], int]:
    """Generators and the order of the automorphism group of a graph whose first vertices are the sites.

    A site is joined to a vertex for each letter that it carries, and a term to those of its factors. No two
    terms have the same colour and neighbours, so an automorphism is determined by what it does to the sites.
    """
    import igraph

    colours: list[Hashable] = [("site", colour) for colour in site_colours]
    factor_vertices: dict[tuple[int, Hashable], int] = {}
    edges = []
    for term, count in terms.items():
        term_vertex = len(colours)
        colours.append(("term", term.colour, count))
        # Sorted, because the order of a set of strings differs from run to run, and the result must not.
        for site, letter in sorted(term.factors, key=lambda factor: (factor[0], repr(factor[1]))):
            if (site, letter) not in factor_vertices:
                factor_vertices[site, letter] = len(colours)
                edges.append((site, len(colours)))
                colours.append(("letter", letter))
            edges.append((term_vertex, factor_vertices[site, letter]))
    numbers = {colour: number for number, colour in enumerate(dict.fromkeys(colours))}
    numbered = [numbers[colour] for colour in colours]  # igraph takes colours as integers
    graph = igraph.Graph(len(colours), edges)
    return graph.automorphism_group(color=numbered), _group_order(graph, numbered)


def _twins(site_colours: Sequence[Hashable], terms: Counter[ColouredTerm]) -> list[int]:
    """The sites that look like another, even by their surroundings. No symmetry moves any other site.

    This is colour refinement. A colour is a hash of what any symmetry preserves, so a symmetry takes each
    site to one of its own colour. A collision, or stopping early, can only make sites look alike.
    """
    colours = [hash(colour) for colour in site_colours]
    distinct = 0
    hashed_terms = [(hash((term.colour, copies)), term.factors) for term, copies in terms.items()]
    rounds = min(_MOST_ROUNDS, _MOST_TERM_VISITS // (len(hashed_terms) + 1) + 1)
    for _ in range(rounds):
        # A site's surroundings are a sum over its terms, so the order of the terms does not matter.
        surroundings = [0] * len(colours)
        for term_colour, factors in hashed_terms:
            term_hash = hash((term_colour, frozenset((colours[site], letter) for site, letter in factors)))
            for site, letter in factors:
                surroundings[site] += hash(frozenset([(term_hash, letter)]))
        colours = [hash(pair) for pair in zip(colours, surroundings)]
        distinct_before = distinct
        distinct = len(set(colours))
        if distinct in (distinct_before, len(colours)):
            break
    counts = Counter(colours)
    return [site for site, colour in enumerate(colours) if counts[colour] > 1]


def site_group(site_colours: Sequence[Hashable], terms: Iterable[ColouredTerm]) -> PermutationGroup:
    """The permutations that keep each site's colour, and take the terms, as a multiset, to themselves."""
    sites = len(site_colours)
    counted = Counter(terms)

    def is_symmetry(generator: Permutation) -> bool:
        return (
            sorted(generator) == list(range(sites))
            and all(site_colours[image] == colour for image, colour in zip(generator, site_colours))
            and all(counted[term.moved(generator)] == count for term, count in counted.items())
        )

    # igraph is slow to load, and is not needed if there is at most one permutation to try.
    twins = _twins(site_colours, counted)
    if len(twins) <= 2:
        images = dict(zip(twins, reversed(twins)))
        swap = tuple(images.get(site, site) for site in range(sites))
        if twins and is_symmetry(swap):
            return PermutationGroup(sites, (swap,), 2)
        return PermutationGroup.trivial(sites)

    proposed, order = _proposals(site_colours, counted)
    # The sites are the graph's first vertices.
    generators = tuple(tuple(automorphism[:sites]) for automorphism in proposed)
    if not all(map(is_symmetry, generators)):
        raise AssertionError("igraph proposed a permutation that is no symmetry")
    return PermutationGroup(sites, generators, order)
