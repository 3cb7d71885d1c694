"""FCIDUMP, HamLib's JSON, labels on alternate lines, and printed bosons."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactred as er

HEADER = "&FCI NORB=2,NELEC=2,MS2=0,\n ORBSYM=1,1,\n ISYM=1,\n&END\n"
DIMER = "4.0 1 1 1 1\n4.0 2 2 2 2\n-1.0 2 1 0 0\n0.0 0 0 0 0\n"


@pytest.fixture
def load(tmp_path):
    def call(text, **options):
        (tmp_path / "file").write_text(text, encoding="utf-8")
        return er.load(tmp_path / "file", **options)

    return call


@pytest.mark.parametrize(
    "text",
    [
        HEADER + DIMER,
        " &fci norb = 2, nelec = 2, uhf=.FALSE. /\n" + DIMER.replace("4.0", "0.4D+01"),
        "A dimer\n$FCI NORB=2 NELEC=2 ! two sites\n$END\n" + DIMER + "-1.0 1 2 0 0\n9.5 1 0 0 0\n",
    ],
)
def test_the_hubbard_dimer(load, text):
    model = load(text)
    hops = "cdag0 c2 + cdag2 c0 + cdag1 c3 + cdag3 c1"
    assert model == er.Model({}, f"4*(n0 n1 + n2 n3) - ({hops})", "fermion*4")
    assert (model.kinds, model.states[0].label, er.orbit(model).dim) == (("fermion",) * 4, "1100", 3)


@settings(max_examples=6)
@given(seed=st.integers(0, 1000), orbitals=st.integers(1, 3))
def test_integrals_in_any_order_give_the_textbook_hamiltonian(tmp_path, seed, orbitals):
    random = np.random.default_rng(seed)
    one, two = random.integers(-3, 4, (orbitals,) * 2), random.integers(-1, 2, (orbitals,) * 4)
    one, two = one + one.T, two + two.transpose(1, 0, 2, 3)
    two = two + two.transpose(0, 1, 3, 2)
    two = two + two.transpose(2, 3, 0, 1)
    lines, seen = ["5 0 0 0 0"], set()
    for array in (one, two):
        for index in random.permutation(np.argwhere(array)).tolist():
            pairs = frozenset([frozenset(index[:2]), frozenset(index[2:])])
            if pairs not in seen or random.random() < 0.3:
                lines.append(" ".join(map(str, [array[*index], *(k + 1 for k in index), 0, 0][:5])))
            seen.add(pairs)
    (tmp_path / "FCIDUMP").write_text(f"&FCI NORB={orbitals} /\n" + "\n".join(lines))

    def lowering(site):
        earlier = np.diag([(-1) ** k.bit_count() for k in range(2**site)])
        return np.kron(np.kron(earlier, [[0, 1], [0, 0]]), np.eye(2 ** (2 * orbitals - site - 1)))

    c = [[lowering(2 * k), lowering(2 * k + 1)] for k in range(orbitals)]
    expected = 5 * np.eye(4**orbitals)
    for (p, q), s in itertools.product(np.argwhere(one), (0, 1)):
        expected += one[p, q] * c[p][s].T @ c[q][s]
    for (p, q, r, u), s, t in itertools.product(np.argwhere(two), (0, 1), (0, 1)):
        expected += two[p, q, r, u] / 2 * c[p][s].T @ c[r][t].T @ c[u][t] @ c[q][s]
    assert np.array_equal(er.load(tmp_path / "FCIDUMP").constant.to_numpy(), expected)


def test_the_hartree_fock_state(load):
    assert load("&FCI NORB=3,NELEC=3,MS2=1/\n" + DIMER).states[0].label == "111000"
    assert load("&FCI NORB=2,NELEC=2,MS2=-2/\n" + DIMER).states[0].label == "0101"
    assert load(HEADER + DIMER + "0.5 1 0 0 0\n-0.5 2 0 0 0").states[0].label == "0011"
    assert not load("&FCI NORB=2/\n" + DIMER).states


def test_a_repeat_that_differs_by_noise_is_noted(load):
    model = load(HEADER + DIMER + "-1.0000000000000002 1 2 0 0")
    assert model == load(HEADER + DIMER) and "other last digits" in model.notes[0]


def test_hamlib_json(load):
    model = load('[[{}, 2.0], [{"0": "X", "1": "X"}, 0.5], [{"0": "Z"}, 1.0]]')
    assert model == er.Model({}, "2 + X0 X1/2 + Z0") and er.orbit(model, "00").dim == 2
    assert load('[[{"real": 1}, {"imag": 1}], [{"imag": -1}, 0]]').constant.shape == (2, 2)


@pytest.mark.parametrize(
    "text",
    [
        "ZI\n(0.25+0j)\nXX\n(-1+0j)\n",
        "Terms of H\n0.25\nZI\n\n-1\nXX",
        '"Z0"\n"0,25"\n"X0 X1"\n"-1"',
    ],
)
def test_labels_on_alternate_lines(load, text):
    assert load(text) == er.Model({}, "Z0/4 - X0 X1")


def test_a_sum_over_lines_is_still_a_sum(load):
    assert load("ZI\n-0.5") == er.Model({}, "ZI - 0.5")
    assert load("0.5 *\nZI +\n2") == er.Model({}, "ZI/2 + 2")


@pytest.mark.parametrize("header", ["BosonOperator:\n", ""])
def test_printed_bosons(load, header):
    model = load(header + "2.0 [0^ 0] +\n1.0 [0^ 1] +\n1.0 [0 1^]", sites="boson-3*2")
    assert model == er.Model({}, "2*n0 + adag0 a1 + a0 adag1", "boson-3*2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("&FCI NORB=2\n" + DIMER, "must end with"),
        ("&FCI NELEC=2 /\n" + DIMER, "number of orbitals"),
        ("&FCI NORB=2,IUHF=1 /\n" + DIMER, "unrestricted"),
        ("&FCI NORB=2,NELEC=5 /\n" + DIMER, "does not fit"),
        (HEADER, "no integrals"),
        (HEADER + "1.0 3 1 0 0", "line 5: orbital 3"),
        (HEADER + "1.0 1 0 1 0", "line 5: the indices"),
        (HEADER + "1,5 1 1 0 0", "line 5: expected a value"),
        (HEADER + "(1.0,2.0) 1 1 0 0", "complex"),
        (HEADER + DIMER + "2.0 1 2 0 0", "line 9: .*another value on line 7"),
        ('[[{"0": "W"}, 1]]', "term 1: .*not a site"),
        ('[[{"0": "X"}, 1], [{"0": "X"}]]', "term 2: expected a pair"),
        ('[[{"0": "X", "0": "Z"}, 1]]', "named twice"),
        ("ZI\n0.5\nXX\nYY\n1", "line 4: .*expected a coefficient"),
        ("ZI\n0.5\nXX", "line 3: .*cut short"),
        ("BosonOperator:\n1.0 [0^ 0]", "need their sites declared"),
    ],
)
def test_bad_files_are_refused_with_their_line(load, text, message):
    with pytest.raises(er.InputError, match=message):
        load(text)
