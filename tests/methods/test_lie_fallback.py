"""A Lie algebra whose Pauli strings do not fit is closed on matrix entries."""

import pytest

import exactred as er
from exactred._base.limits import require_memory
from exactred._methods.lie import lie_methods


def test_entries_serve_where_the_strings_do_not_fit(monkeypatch):
    bonds = [(site, (site + 1) % 6) for site in range(6)]
    hopping = " + ".join(f"cdag{a} c{b} + cdag{b} c{a}" for a, b in bonds)
    ring = er.Model([hopping, " + ".join(f"n{a} n{b}" for a, b in bonds)], sites=["fermion"] * 6)
    expected = er.lie_algebra(ring, method="sums").dim
    monkeypatch.setattr(lie_methods, "_by_sums", lambda *_: require_memory(2**60, "the strings"))
    found = er.lie_algebra(ring)
    assert (found.dim, found.method) == (expected, "closure")
    assert er.verify(found.certificate(), ring).valid
    monkeypatch.setattr(lie_methods, "_FEW_ENTRY_CLASSES", 0)
    with pytest.raises(er.LimitError, match="the strings"):
        er.lie_algebra(ring)
