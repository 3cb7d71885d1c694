"""The symmetries' algebra from their blocks, against the closure."""

from unittest import mock

import pytest

import exactred as er
from exactred._methods.explaining import symmetry_algebra


def test_the_blocks_need_no_closure(monkeypatch):
    """A central spin with a bath of three, whose spin 3/2 is once at 5 values of Sz, and 1/2 twice at 3."""
    exchange = " + ".join(f"X1 X{k} + Y1 Y{k} + Z1 Z{k}" for k in (0, 2, 3))
    model = er.Model([exchange, "Z1"])
    assert er.symmetries(model).explained_dim == 5 + 3 * 2**2
    monkeypatch.setattr(symmetry_algebra, "_ALWAYS_CLOSED", 0)
    with mock.patch.object(symmetry_algebra, "close", side_effect=AssertionError):
        assert er.symmetries(model).explained_dim == 5 + 3 * 2**2


def test_a_hidden_symmetry_stays_hidden(monkeypatch):
    model = er.models.ising(6)
    plain = er.symmetries(model).explained_dim
    monkeypatch.setattr(symmetry_algebra, "_ALWAYS_CLOSED", 0)
    found = er.symmetries(model)
    assert found.explained_dim == plain < found.commutant_dim


@pytest.mark.parametrize(
    ("text", "sites"),
    [
        ("J*sum(adag_i a_{i+1} + h.c., i) + U*sum(n_i^2, i)", "boson-3*3"),
        ("J*sum(Sx_i Sx_{i+1} + Sy_i Sy_{i+1}, i) + D*sum(Sz_i^2, i)", "spin-1*3"),
        ("t*sum(cdag_i c_{i+1} + h.c., i) + V*sum(n_i n_{i+1}, i)", "fermion*5"),
    ],
)
def test_on_other_kinds_of_site(text, sites, monkeypatch):
    model = er.Model.parse(text, sites=sites, periodic=True)
    plain = er.symmetries(model).explained_dim
    monkeypatch.setattr(symmetry_algebra, "_ALWAYS_CLOSED", 0)
    assert er.symmetries(model).explained_dim == plain
