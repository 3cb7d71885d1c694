"""Bosons with no cut-off, whose searches go wrong. Each scenario returns what was found, and what is so."""

import exactred as er
from exactred._numbers.fields import GAUSSIANS
from exactred._numbers.primes import places


def a_drive_that_the_walk_does_not_see(patch):
    prime = next(places(GAUSSIANS)).prime
    cavity = er.Lindbladian(f"{prime}*(a0 + adag0)", {"k": "a0"}, sites="boson")
    return er.observables(cavity, "n0").dim, 3
