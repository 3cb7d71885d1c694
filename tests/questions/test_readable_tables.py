"""What a newcomer sees first: tables that do not bury the answer, and errors that give the convention."""

import math

import numpy as np
import pytest

import exactred as er


def test_decimals_are_displayed_as_decimals_and_lose_no_digit():
    operator = er.pauli("0.171201 Z0 - 0.0123*sqrt(2) X0 + Y0/128 + 0.14")
    assert repr(operator) == "0.171201*Z0 + (-0.0123*sqrt(2))*X0 + Y0/128 + 7/50"
    assert er.pauli(repr(operator)) == operator == er.pauli(str(operator))
    model = er.Model.parse("0.171201*n0 + g*0.0123*(a0 + adag0)", sites="boson-3")
    assert "0.171201*n0" in str(model)
    assert "0.0123*sqrt(2)*g" in str(er.reduce(model, "0"))


def test_a_table_lists_few_sure_changes_and_the_record_more():
    lower = np.diag(np.sqrt(np.arange(1, 12)), 1)
    sure, snapped = (er.orbit(er.Model([lower + lower.T], floats=rule), {0: 1}) for rule in ("auto", "snap"))
    assert [str(each).count(" -> ") for each in (sure, sure.floats, snapped)] == [3, 8, 8]


@pytest.mark.parametrize("label", ["+0-", "1,0,-1"])
def test_a_spin_labelled_by_m_is_told_the_convention(label):
    with pytest.raises(er.InputError, match="level k has m = S − k"):
        er.orbit(er.models.xxz(3, spin=1), label)


@pytest.mark.parametrize(
    ("guess", "cure"),
    [
        (lambda: er.orbit(er.models.hubbard(2), "xy"), "two sites: up, then down"),
        (lambda: er.Model.parse("Sx0 Sx1", sites="spin-1"), r'as in "spin-1\*4"'),
        (lambda: er.orbit("ring.toml", "0"), "er.load"),
    ],
)
def test_a_natural_first_guess_is_told_the_cure(guess, cure):
    with pytest.raises(er.InputError, match=cure):
        guess()


@pytest.mark.parametrize("call", [er.Model, er.algebra])
def test_a_graph_is_sent_to_the_gallery(call):
    with pytest.raises(er.InputError, match="quantum_walk"):
        call(pytest.importorskip("networkx").path_graph(3))


def test_a_walk_on_eight_nodes_is_not_taken_for_three_qubits():
    star = er.models.quantum_walk([(0, leaf) for leaf in range(1, 8)])
    found = er.symmetries(star, compare=False)
    assert found.group_order == math.factorial(7)
    assert "not_searched" not in found.summary()
    assert er.orbit(star, 0).sector_dim() == 2


def test_a_curve_is_named_on_its_axis():
    reduced = er.reduce(er.Model(["X0"]), "0")
    assert er.plots.dynamics(reduced, "Z0", [1], [0, 1]).get_ylabel() == "⟨Z0⟩ (floating point)"
