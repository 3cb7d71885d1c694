"""The steady dimension of a system that only decays, against the kernel on all matrix units."""

import math
import random

import pytest
from shortcuts import BY_DARK_SPACE, eagerly

import exactred as er

pytestmark = pytest.mark.filterwarnings("ignore::exactred.CutoffWarning")

# Sites, terms that keep the number of excitations, and jumps that lower it.
FAMILIES = [
    (
        "qubit*3",
        ["Z0 Z1", "X0 X1 + Y0 Y1", "X0 Y1 - Y0 X1", "Z0 + Z1 + Z2", "sqrt(2)*Z2", "3"],
        ["Sm0 + Sm1 + Sm2", "Sm0 + i*Sm1", "Sm0 Sm1", "Sm0 Z2 - 2*Sm1"],
    ),
    ("spin-1*2", ["Sz0^2 + Sz1^2", "Sx0 Sx1 + Sy0 Sy1", "Sz0 Sz1"], ["Sm0 + Sm1", "Sm0^2", "Sm0 Sm1"]),
    ("boson-3*2", ["n0 + n1", "adag0 a1 + adag1 a0", "n0^2"], ["a0 + a1", "a0^2", "a0^2 - a1^2"]),
]


@pytest.mark.parametrize("seed", range(18))
def test_the_dark_space_gives_the_nullity(seed):
    draw = random.Random(seed)
    sites, terms, jumps = FAMILIES[seed % 3]
    hamiltonian = " + ".join(draw.sample(terms, draw.randint(0, 2))) or None
    rates = dict(zip(["g", "1 - g"], draw.choices(jumps, k=draw.randint(1, 2))))
    system = er.Lindbladian(hamiltonian, rates, sites=sites)
    with eagerly(BY_DARK_SPACE):
        steady = er.steady_states(system, ["1/3"])
    witness = steady.certificate().to_dict()["witness"]
    assert "dark" in witness or witness["method"] == "drain"
    verdict = er.verify(steady.certificate(), system, at=["1/3"])
    plain = er.steady_states(system, ["1/3"])
    assert verdict.valid and verdict.claim == {"dim": plain.dim}
    assert (steady.protected, steady.undamped) == (plain.protected, plain.undamped)


def test_atoms_that_decay_together_keep_a_state_of_each_multiplet():
    system = er.Lindbladian(None, [" + ".join(f"Sm{site}" for site in range(7))])
    steady = er.steady_states(system)
    assert steady.dim == math.comb(7, 3) ** 2
    assert er.verify(steady.certificate(), system).valid


def test_a_certificate_avoids_a_prime_that_divides_a_frequency():
    def certified(frequency):
        system = er.Lindbladian(f"{frequency}*(Z0 + Z1)/2", ["Sm0 + Sm1"])
        with eagerly(BY_DARK_SPACE):
            certificate = er.steady_states(system).certificate()
        assert er.verify(certificate, system).claim == {"dim": 2}
        return certificate.to_dict()["witness"]["modular"]["prime"]

    first = certified(1)
    assert certified(first) != first
