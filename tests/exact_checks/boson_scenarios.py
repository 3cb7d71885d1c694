"""Bosons with no cut-off, whose searches go wrong. Each scenario returns what was found, and what is so."""

import exactred as er
from exactred._methods.orbits import finite_orbits
from exactred._numbers.fields import GAUSSIANS
from exactred._numbers.primes import places


def weights_that_bound_nothing(patch):
    patch.setattr(finite_orbits, "_proposed_weights", lambda moves, sites: [1, 1])
    down_conversion = er.Model.parse("adag1^2 a0 + h.c.", sites="boson*2")
    return er.orbit(down_conversion, "5,0").dim, 6


def a_drive_that_the_walk_does_not_see(patch):
    prime = next(places(GAUSSIANS)).prime
    cavity = er.Lindbladian(f"{prime}*(a0 + adag0)", {"k": "a0"}, sites="boson")
    return er.observables(cavity, "n0").dim, 3


def _average_photons(system):
    try:
        return er.reduce(system, "0", observables="n0").average("n0")
    except er.InputError:
        return None


def an_amplifier_whose_equations_have_a_solution(patch):
    return _average_photons(er.Lindbladian(None, ["adag0"], sites="boson")), None


def a_squeezer_whose_equations_have_a_solution(patch):
    return _average_photons(er.Lindbladian("a0^2 + adag0^2", ["a0"], sites="boson")), None
