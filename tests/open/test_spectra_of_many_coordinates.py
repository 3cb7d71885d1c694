"""Spectra with too many equations to diagonalise, at and beside a line that does not decay."""

import numpy as np
import pytest

import exactred as er
from exactred._questions.correlations import _MOST_EXAMINED

# A free qubit gives an undamped line at 3. Beside it is a driven cavity, which relaxes to the amplitude -i/2.
SYSTEM = er.Lindbladian("3*Sz0 + (a1 + adag1)/4", ["a1"], sites="qubit,boson-22")


def correlation(A):
    found = er.correlation(SYSTEM, A, "Sm0", "0,0")
    assert len(found._source.signal({}).start) > _MOST_EXAMINED
    return found


@pytest.mark.parametrize("detuning", [0, 1e-12, 1e-8, 1e-6])
def test_an_undamped_line_is_left_out_with_a_warning(detuning):
    omegas = np.array([2, 3 + detuning, 3.5])
    with pytest.warns(er.AmbiguityWarning, match="do not decay"):
        spectrum = correlation("Sp0 n1").spectrum({}, omegas)
    # The correlation is exp(3it)·(1 − exp(−t/2))²/4, whose decaying part is two Lorentzians.
    shifts = 1j * (omegas - 3)
    assert spectrum == pytest.approx((1 / (1 + shifts) - 2 / (0.5 + shifts)).real / 2, abs=1e-6)


@pytest.mark.filterwarnings("error")
def test_a_line_with_no_weight_draws_no_warning():
    omegas = np.array([0, 3, 4])
    spectrum = correlation("Sp0 (n1 - 1/4)").spectrum({}, omegas)
    shifts = 1j * (omegas - 3)
    assert spectrum == pytest.approx((1 / (1 + shifts) - 2 / (0.5 + shifts)).real / 2, abs=1e-6)
