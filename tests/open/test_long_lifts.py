"""A closure whose lifting will take long says so after the first prime, and goes on."""

import pytest

import exactred as er
from exactred._closure import closure

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def slow_machine(monkeypatch):
    monkeypatch.setattr(closure, "_WORK_PER_SECOND", 0.1)


def test_long_entries_bring_a_warning_with_the_lower_bound():
    with pytest.warns(RuntimeWarning, match=r"at least 2 dimensions, on 3 coordinates.* expect 24 minutes"):
        # The spin turns about the axis (1, 0, 10¹²), and stays in the plane at right angles to that.
        space = er.observables("X0 + 10^12*Z0", "Y0")
    assert space.dim == 2


def test_entries_that_one_prime_gives_bring_none():
    assert er.observables("X0 + 2*Z0", "Y0").dim == 2
