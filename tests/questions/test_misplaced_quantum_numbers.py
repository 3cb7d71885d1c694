"""Quantum numbers that are given as a state, or as keywords, draw an error that shows the right call."""

import pytest

import exactred as er

RING = er.models.heisenberg(4, periodic=True)
MODES = er.Model.parse("g*(a0 adag1 + h.c.)", sites="boson-3*2")


@pytest.mark.parametrize(
    "guess",
    [
        lambda: er.sector(RING, Sz=0),
        lambda: er.reduce(RING, {"Sz": 0}),
        lambda: er.reduce(MODES, {"N": 1}),
    ],
)
def test_the_error_shows_the_call(guess):
    with pytest.raises(er.InputError, match=r"er\.sector\(model, \{'Sz': 0\}\)"):
        guess()
