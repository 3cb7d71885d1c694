"""A verdict states each convention on which its claim depends."""

import numpy as np
import pytest
from scipy.linalg import expm

import exactred as er


def test_the_verdict_says_which_level_of_a_qubit_is_up():
    cavity = er.Model.parse("g*(adag0 Sm1 + a0 Sp1)", sites=["boson-3", "qubit"])
    up, down = er.orbit(cavity, "0,0"), er.orbit(cavity, "0,1")
    assert (up.dim, down.dim) == (2, 1)
    assert "Level 0 of a qubit is up" in er.verify(up.certificate()).message


def test_a_minimal_model_is_minimal_only_among_those_for_time_dependent_coefficients():
    """Level 3 is reached by a and then b, and level 4 by b and then a. Constant rates fill them alike."""
    hops = {"a": [(1, 0), (4, 2), (5, 1)], "b": [(2, 0), (3, 1), (5, 2)]}
    rates = np.zeros((6, 6))
    for name, rate in (("a", 0.3), ("b", 1.7)):
        for target, source in hops[name]:
            rates[[target, source], source] += rate, -rate
    assert abs(np.subtract(*expm(rates)[3:5, 0])) < 1e-14

    jumps = {name: [f"|{target}><{source}|_0" for target, source in own] for name, own in hops.items()}
    system = er.Lindbladian(None, jumps, sites=["qudit-6"])
    minimal = er.reduce(system, "0", observables={"gap": "|3><3|_0 - |4><4|_0"})
    message = er.verify(minimal.certificate()).message
    assert "for all time-dependent coefficients of the generators, has dimension 4." in message


def test_the_verdict_defines_the_adjoint():
    """|0><1| commutes with itself, but not with |1><0|, which the adjoint for tr(O†r) would have."""
    document = er.observables(er.Lindbladian("w*Z0", {}), "Z0").certificate().to_dict()
    raising = [["|0><1|_0", 1]]
    document["problem"]["generators"][0]["hamiltonian"] = raising
    document["problem"]["observables"][0]["terms"] = raising
    document["witness"] |= {"letters": "units", "members": [[1]]}
    verdict = er.verify(document)
    assert verdict.valid
    assert "tr(G'(O) r) = tr(O G(r))" in verdict.message


def test_the_zero_vector_is_nobodys_state():
    model = er.Model({"g": "X0"})
    document = er.cyclic_sum(model, "0", [[0]]).certificate().to_dict()
    document["problem"]["states"] = [{"amplitudes": {"denominator": 1, "rows": [[]]}}]
    everything_is_zero = {"pivots": [], "free": [0], "denominator": 1, "rows": [[]]}
    document["witness"] |= {"frame": {}, "partition": [1, 0], "relations": [everything_is_zero], "words": []}
    document["claim"]["dim"] = 0
    assert er.verify(document, model).valid
    assert er.verify(document, model, "0").message == "the certificate is about another state"


@pytest.mark.parametrize(
    ("term", "written"),
    [
        ("-X0 - X1", "-X0 - X1"),
        ("X0 - 3*Z0 Z1/2", "X0 - 3/2 Z0 Z1"),
        ("-sqrt(2)*X0 + (1 - sqrt(2))*Z1", "-sqrt(2) X0 + (1 - sqrt(2)) Z1"),
        ("2^(1/3)*X0 + Z1", "t X0 + Z1"),
    ],
)
def test_sums_are_written_as_on_paper(term, written):
    lines = er.verify(er.algebra(er.Model({"h": term})).certificate()).message.split("\n  ")
    assert f'"h" = {written}' in lines
    assert any(line.startswith("t is the root of t^3 - 2 near") for line in lines) == ("1/3" in term)
