"""A cut-off that damps a cat qubit is pointed out, and a physical decay is not."""

import warnings

import pytest

import exactred as er


def cat(levels, *more_jumps, **options):
    system = er.Lindbladian("i*(adag0^2 - a0^2)", ["a0^2", *more_jumps], sites=f"boson-{levels}")
    return er.steady_states(system, **options)


@pytest.mark.parametrize("levels", [20, 21, 30])
def test_a_cat_qubit_has_four_steady_states(levels):
    steady = cat(levels)
    with pytest.warns(er.CutoffWarning, match="2 more modes .* 2.6.* probably 4 steady states"):
        assert steady.dim == 2
    with pytest.warns(er.CutoffWarning, match="probably 4"):
        assert [kept for _, kept in steady.protected] == [1, 1]
    with pytest.warns(er.CutoffWarning):
        lines = str(steady).split("\n")
    assert "probably 4" in lines[1] and "with this cut-off, nothing but" in lines[4]


def test_a_cat_with_four_legs_has_sixteen():
    steady = er.steady_states(er.Lindbladian(None, ["a0^4 - 4"], sites="boson-28"))
    with pytest.warns(er.CutoffWarning, match="probably 16 steady states"):
        assert steady.dim == 4


def test_a_cat_that_is_held_by_a_lossy_buffer():
    system = er.Lindbladian("(a0^2 - 1) adag1 + h.c.", ["a1"], sites="boson-15,boson-4")
    with pytest.warns(er.CutoffWarning, match="probably 4 steady states"):
        assert er.steady_states(system).dim == 2


def test_a_lost_coherence_draws_the_warning():
    with pytest.warns(er.CutoffWarning, match="probably 4"):
        cat(12).expectation("a0", "|0> + |1>")
    with pytest.warns(er.CutoffWarning, match="probably 4"):
        cat(12, state="|0> + |1>").expectation("a0")


def test_no_warning_where_the_cut_off_decides_nothing():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert cat(20, "a0/1000").dim == 1
        assert cat(24, "n0/1000").dim == 2  # dephasing flips the cat, slowly
        assert cat(20).floating_expectation("n0", "0") > 1
