"""A LaTeX command that is not read gets a cure that fits it, and only a misspelling gets a suggestion."""

import pytest

import exactred as er


@pytest.mark.parametrize(
    ("command", "cure"),
    [
        ("int", "put it on a lattice"),
        ("partial", "put it on a lattice"),
        ("infty", "needs a last value"),
        ("coth", "it is a parameter"),
        ("ln", "it is a parameter"),
        ("ket", "|0><1|_2"),
        ("min", "expand any macro"),
        ("oplus", "expand any macro"),
        ("sigam", r"Did you mean \sigma?"),
        ("lamda", r"Did you mean \lambda?"),
        ("daggr", r"Did you mean \dagger?"),
    ],
)
def test_the_cure_fits_the_command(command, cure):
    with pytest.raises(er.InputError) as refusal:
        er.Model.parse(f"\\{command} X_0")
    assert cure in str(refusal.value)


def test_the_cure_for_a_ket_is_read():
    assert er.pauli(r"\frac{1}{2} |0><1|_2") == er.pauli("Sp2/2")
