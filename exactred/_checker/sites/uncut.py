"""Claims about a state's orbit, where some bosons have no cut-off.

The problem names a working `cutoff` N, and the method is run with N levels on each such boson. Suppose that
no product, applied factor by factor, lifts a boson by more than r levels. On a basis state whose bosons are
all below level N − r it then never meets the cut-off, and acts as it does with none. The method proves that
some invariant space holds the states. If that space has only such basis states, it is invariant without the
cut-off too, the generators act on it alike, and the claim holds as it stands.
"""

from collections import Counter
from typing import Any

from ..budget import Budget
from ..document import require
from ..lemmas.spaces import space_basis
from ..problem import Method, Problem
from .products import factors_of
from .space import Space

# Each of these claims depends only on how the generators act on one invariant space.
_METHODS = ("closure", "graded", "krylov", "chains")
TOO_NEAR = "the space comes too near the working cutoff"
_RISES = {"adag": 1, "a": -1, "n": 0}


def _greatest_rise(entry: dict[str, Any], bosons: set[int]) -> int:
    """The r of the proof. The last factor of a product acts first."""
    greatest = 0
    for generator in entry["generators"]:
        for written, _ in generator["terms"]:
            rises: Counter[int] = Counter()
            for operator, site, power in reversed(factors_of(written)):
                if site in bosons:
                    require(operator in _RISES, "a boson with no cut-off has a matrix as a factor")
                    rises[site] += _RISES[str(operator)] * power
                    greatest = max(greatest, rises[site])
    return greatest


def _watched_sites(frame: dict[str, Any], bosons: set[int], budget: Budget) -> set[int]:
    """The bosons, and every site whose level the frame's symmetries can move onto one."""
    watched = set(bosons)
    while True:
        count = len(watched)
        for images in frame.get("permutations", ()):
            budget.spend(len(images))
            watched |= {images[site] for site in watched}
        for sites in frame.get("classes", ()):
            if not watched.isdisjoint(sites):
                watched.update(sites)
        if len(watched) == count:
            return watched


def _support(problem: Problem, witness: dict[str, Any]) -> list[int]:
    """The members of the frame at which the invariant space is not zero."""
    space = witness.get("space", witness)
    labels = space["partition"]
    used = set(map(abs, labels)) - {0}
    if witness["method"] in ("closure", "graded"):
        _, values = space_basis(problem.field, witness)
        used = {number + 1 for number, value in values.items() if value}
    members = witness["frame"].get("members", range(len(labels)))
    return [member for member, label in zip(members, labels) if abs(label) in used]


def prove_uncut(
    read: dict[str, Any], method: Method, reader: type[Problem], budget: Budget
) -> dict[str, Any]:
    """What the method proves at the working cut-off, if that cannot have been felt."""
    entry, witness = read["problem"], read["witness"]
    bosons = {site for site, name in enumerate(entry.get("kinds", ())) if name == "boson"}
    require(bosons and entry.get("cutoff", 0) > 2, "bosons with no cut-off go with a working cutoff above 2")
    is_about_orbit = "states" in entry and witness["method"] in _METHODS
    require(is_about_orbit and "weights" not in entry, "this claim or method needs a finite space")
    require(
        all("kets" in state for state in entry["states"]), "a state with no cut-off must be given by kets"
    )

    kinds = [f"boson-{entry['cutoff']}" if name == "boson" else name for name in entry["kinds"]]
    problem = reader(entry | {"kinds": kinds}, budget)
    facts = method.prove(problem, witness)

    limit = entry["cutoff"] - _greatest_rise(entry, bosons)
    watched = _watched_sites(witness["frame"], bosons, budget)
    space = Space(problem.field, {"kinds": kinds})
    for member in _support(problem, witness):
        budget.compute(3 * len(kinds), space.bits)
        levels = space.levels(member)
        require(all(levels[site] < limit for site in watched), TOO_NEAR)
    return facts
