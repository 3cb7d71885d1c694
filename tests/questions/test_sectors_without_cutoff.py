"""Sectors whose labels bound every boson that has no cut-off."""

import math

import numpy as np
import pytest

import exactred as er

TRANSMON = "w*n0 + v*n1 - a/2*adag0^2 a0^2 + g*(a0 adag1 + h.c.)"
JAYNES_CUMMINGS = "w*n0 + d*Sz1 + g*(a0 Sp1 + h.c.)"


def test_the_levels_of_a_transmon_and_a_resonator():
    model = er.Model.parse(TRANSMON, sites="boson*2")
    sector = er.sector(model, {"N": 2})
    assert (sector.dim, sector.ambient_dim) == (3, math.inf)
    g = 0.1 * np.sqrt(2)
    expected = np.linalg.eigvalsh([[9.7, g, 0], [g, 11, g], [0, g, 12]])
    at = {"w": 5, "v": 6, "a": 0.3, "g": 0.1}
    assert np.allclose(er.reduce(model, sector).levels(at, count=3).energies, expected)
    assert np.allclose(er.reduce(model, sector, at=at).levels({}, count=3).energies, expected)
    assert np.isclose(float(er.eigenstate(model, at, within=sector).energy), expected[0])
    assert "1,1" in sector and "9,0" not in sector
    with pytest.raises(er.InputError, match="does not lie in the sector"):
        er.reduce(model, sector, "9,0")


@pytest.mark.parametrize("labels", [{"N": 9}, {"N + Sz": "17/2"}, {"-n0 - Sp1 Sm1": -9}])
def test_a_rung_of_the_jaynes_cummings_ladder(labels):
    model = er.Model.parse(JAYNES_CUMMINGS, sites="boson,qubit")
    levels = er.reduce(model, er.sector(model, labels)).levels({"w": 1, "d": 1, "g": 1}, count=2)
    assert np.allclose(levels.energies, [8.5 - 3, 8.5 + 3])


@pytest.mark.parametrize(
    ("text", "sites", "labels", "dim"),
    [
        ("sum(adag_i a_{i+1} + h.c., i) + U*sum(n_i^2, i)", "boson*4", {"N": 4}, math.comb(7, 3)),
        ("((a0 adag1 + a1 adag2 + a2 adag0) + h.c.)", "boson*3", {"N": 3, "k": 0}, 4),
        ("a0 (Sp1 + Sp2) + h.c.", "boson,qubit*2", {"N": 2, "S": 1}, 3),
        ("a0 adag1 + h.c.", "boson*2", {"N": 3, "a0 adag1 + h.c.": 1}, 1),
        ("a0^2 adag1 + h.c.", "boson*2", {"n0 + 2*n1": 4}, 3),
        ("n0 n1", "boson*2", {"n1 - 2*n0": 3, "n0": 4}, 1),
    ],
)
def test_dimensions(text, sites, labels, dim):
    assert er.sector(text, labels, sites=sites).dim == dim


@pytest.mark.parametrize("labels", [{}, {"n0 - n1": 0}, {"n0": 1}, {"n0 + n1 - adag1^3 a1^3": 1}])
def test_labels_that_leave_a_boson_unbounded_are_refused(labels):
    with pytest.raises(er.InputError, match="no label bounds the quanta"):
        er.sector("n0 n1", labels, sites="boson*2")
