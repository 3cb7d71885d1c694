"""QuTiP takes a function that returns the Hamiltonian. exactred cannot, and says what to write."""

import pytest

import exactred as er


def test_a_function_is_refused_with_its_cure():
    with pytest.raises(er.InputError, match=r"a function cannot be split.*\[H0, \[H1, f\]\]"):
        er.Lindbladian(lambda t: [[0, t], [t, 0]], ["Sm0"])
