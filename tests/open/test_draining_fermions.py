"""A proof by draining looks past the strings of signs that fermions carry."""

import random
from itertools import pairwise

import pytest

import exactred as er


@pytest.mark.parametrize("seed", range(4))
def test_a_wire_drains_in_any_order_of_its_sites(seed):
    sites = random.Random(seed).sample(range(6), 6)
    hops = " + ".join(f"cdag{a} c{b} + cdag{b} c{a}" for a, b in pairwise(sites))
    system = er.Lindbladian(hops, [f"cdag{sites[0]}", f"c{sites[-1]}"], sites="fermion*6")
    certificate = er.steady_states(system).certificate()
    assert certificate.to_dict()["witness"]["method"] == "drain"
    verdict = er.verify(certificate, system)
    assert verdict.valid and verdict.claim == {"dim": 1}


@pytest.mark.parametrize("factor", ["(1 - Z{})/2", "(1 + 2*X{})"])
def test_a_factor_that_is_no_string_of_signs_settles_nothing(factor):
    signed = er.steady_states(er.Lindbladian(None, ["Sm0 Z1", "Sm1 Z0"])).certificate().to_dict()
    other = er.Lindbladian(None, [f"Sm0 {factor.format(1)}", f"Sm1 {factor.format(0)}"])
    document = er.steady_states(other).certificate().to_dict()
    assert (signed["witness"]["method"], document["witness"]["method"]) == ("drain", "rank")
    forged = document | {"claim": {"dim": 1}, "witness": signed["witness"]}
    assert er.verify(forged).status == "invalid"
