"""The certificate of a list of special values.

The search has found the determinants that the checker needs, or nearly all of them. Here each is split into
powers of the listed polynomials and a cofactor. The checker shows that polynomials have no common root by a
gcd modulo one prime, so the groups that must be coprime are collected, and a prime is chosen that suits all.
"""

import itertools
from collections.abc import Sequence
from functools import partial, reduce
from typing import Any

from .._arithmetic.determinants import divided_out
from .._arithmetic.polynomials import Polynomial
from .._base.errors import LimitError
from .._methods.problem import Problem
from .._methods.special.closure_drops import ClosureDrops, Minor, minor_of, words_at_roots
from .._methods.special.cyclic_drops import CyclicDrops
from .._methods.special.families import ClosureFamily, Drops
from .._model.model import Model
from .._numbers.fields import Field
from .._numbers.primes import Place, places, split_places
from .certificate import Certificate
from .claims import states_and_levels
from .encoding import NeedsField, NeedsVersion3, encode_document
from .problems import problem_entry
from .witness_entries import coordinates_entry, words_entry

Coprime = list[Sequence[Polynomial]]  # groups of polynomials, each without a common root


def _common_factor(group: Sequence[Polynomial], place: Place) -> Any:
    """The gcd modulo the prime, or None if the first polynomial loses its degree there."""
    images = [polynomial.at(place) for polynomial in group if polynomial.coefficients]
    return reduce(lambda a, b: a.gcd(b), images) if images[0].degree() == group[0].degree else None


def _modular_entry(coprime: Coprime, field: Field, avoid: int) -> dict[str, Any]:
    for split in split_places(field, avoid):
        common = (_common_factor(group, place) for group, place in itertools.product(coprime, split))
        if all(factor is not None and factor.degree() == 0 for factor in common):
            return {"prime": split[0].prime, "roots": [place.root for place in split]}
    raise AssertionError


def _factored(determinant: Polynomial, found: Drops) -> dict[str, Any]:
    powers, cofactor = divided_out(determinant, [drop.polynomial for drop in found.drops])
    return {"powers": powers, "cofactor": cofactor}


def _cyclic_entry(found: CyclicDrops, drops: list[dict[str, Any]], coprime: Coprime) -> dict[str, Any]:
    sizes = {found.level}
    for drop in found.drops:
        sizes |= {drop.dim, drop.dim + 1}
    factored = {size: _factored(found.determinants[size], found) for size in sorted(sizes)}
    last = factored[found.level]["cofactor"]
    coprime.append([last, last.derivative()])
    coprime += [[drop.polynomial, factored[drop.dim]["cofactor"]] for drop in found.drops]
    return {
        "method": NeedsVersion3("hankel"),
        "weights": found.weights,
        "least": found.level,
        "drops": drops,
        "determinants": [{"size": size, **entry} for size, entry in factored.items()],
    }


def _minor_entry(minor: Minor, found: Drops) -> dict[str, Any]:
    words = minor.words
    return {
        "words": words_entry(words.steps),
        "columns": words.columns,
        **_factored(minor.determinant, found),
    }


def _generic_minors(family: ClosureFamily, found: ClosureDrops) -> list[dict[str, Any]]:
    """Minors whose cofactors have no common root. Each new one avoids a root that the others share."""
    entries = [_minor_entry(found.minor, found)]
    for place in places(family.field, family.denominators):
        common = _common_factor([entry["cofactor"] for entry in entries], place)
        if common is None:
            continue
        if common.degree() == 0:
            return entries
        roots = sorted(int(root) for root, _ in common.roots())
        words = family.words_at(roots[-1], place, found.level) if roots else None
        if words is not None and len(words.steps) == found.level:
            entries.append(_minor_entry(minor_of(family, words), found))
    raise AssertionError


def _closure_entry(
    family: ClosureFamily, found: ClosureDrops, drops: list[dict[str, Any]], coprime: Coprime
) -> dict[str, Any]:
    minors = _generic_minors(family, found)
    coprime.append([entry["cofactor"] for entry in minors])
    for entry, (factor, dim), closure in zip(drops, found.drops, found.closures):
        if closure is None:
            entry["span"] = {"basis": {"denominator": 1, "rows": []}, "pivots": []}
            continue
        entry["span"] = {"basis": closure.basis().T, "pivots": closure.original_pivots}
        words = next(words for words in words_at_roots(family, factor, dim) if len(words.steps) == dim)
        entry["minor"] = _minor_entry(minor_of(family, words), found)
        coprime.append([factor, entry["minor"]["cofactor"]])
    return {"method": NeedsVersion3("minors"), "drops": drops, "minors": minors}


def special_certificate(
    subject: Model | Problem, name: str, of: str, family: ClosureFamily, found: Drops
) -> Certificate:
    if family.loses_identity:
        raise LimitError(
            "a term is a multiple of the identity at some value, and the certificate has no place for that."
            " Certify er.lie_algebra at each value, or make the terms traceless."
        )
    roles = [(role.group, role.power) for role in family.roles]
    stated: dict[str, Any] = {"family": {"parameter": name, "roles": roles}}
    levels: dict[str, Any] = {}
    if isinstance(subject, Problem):
        stated["states"], levels = states_and_levels(subject)
    model = subject.model if isinstance(subject, Problem) else subject

    factors = [drop.polynomial for drop in found.drops]
    coprime: Coprime = [[factor, factor.derivative()] for factor in factors]
    coprime += itertools.combinations(factors, 2)
    drops = [{"polynomial": drop.polynomial, "dim": drop.dim} for drop in found.drops]
    most = family.split.dim
    if isinstance(found, CyclicDrops):
        witness = _cyclic_entry(found, drops, coprime) | {"ends": found.most < most}
        most = found.most
    else:
        assert isinstance(found, ClosureDrops)
        witness = _closure_entry(family, found, drops, coprime)
    witness |= coordinates_entry(family.frame, family.split.partition) | levels
    witness["span"] = {"basis": family.split.class_basis.T, "pivots": family.split.pivots}
    witness["modular"] = NeedsField(partial(_modular_entry, coprime))
    claim = {"least": found.level, "most": most, "values": found.drops}
    problem = problem_entry(model, subject.floats, **stated)
    return Certificate(encode_document(f"special {of}", claim, problem, witness, needs_phases=True))
