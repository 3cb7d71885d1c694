"""What a newcomer types first either works, or draws an error that says what to type."""

import json
import re

import numpy as np
import pytest

from exactred._cli.shell_wording import in_shell_words, shell_message

PYTHON = re.compile(
    r"\ber\.\w|Model[.(]|Lindbladian|\b(sites|at|of|floats|observables|wires|within)=|=True|\(at\)"
)
ATOM = '"O*X0/2" --jump g=Sm0'


def test_a_current_holds_its_rate(run):
    dot = '0 --sites qudit-3 --jump "GL=|2><0|" --jump "GR=|0><2|" --observable "I=GR*|2><2|" --state 0'
    assert "GL*GR/(GL + GR)" in run(f"formula {dot}")
    assert "3*GL/(GL + 3)" in run(f"formula {dot} --at GR=3")
    assert "6/5" in run(f"steady {dot} --at GL=2,GR=3")
    assert "I = 1.2" in run(f"evolve {dot} --at GL=2,GR=3 --average")
    table = np.loadtxt(run(f"evolve {dot} --at GL=2,GR=3 --times 0,0.3").splitlines())
    assert table[1, 1] == pytest.approx(1.2 * (1 - np.exp(-1.5)))


def test_each_level_has_a_row(run):
    lines = run('levels "Z0 + h*X0" --at h=3/4 --count 2 --observable Z0 --observable H').splitlines()
    assert [line.split() for line in lines[:3]] == [
        ["energies", "energy", "Z0", "H"],
        ["-1.25", "-0.8", "-1.25"],
        ["1.25", "0.8", "1.25"],
    ]


@pytest.mark.parametrize(
    "words",
    [
        "--at w=-2,g=1,k=3 --jump g=Sm0 --jump k=Z0 --observable X0 --observable Z0",
        "--at w=-2 g=1 k=3 --jump g=Sm0 k=Z0 --observable X0,Z0",
        "--params 'w=-2 g=1; k = 3' --jump g=Sm0,k=Z0 --observable X0=X0 Z0=Z0",
    ],
)
def test_several_values_after_one_option(run, words):
    found = json.loads(run(f"evolve -w*Z0/2 --state + {words} --times 0.1 --json"))["floating_expectations"]
    assert found["X0"] == pytest.approx([np.exp(-0.65) * np.cos(0.2)])
    assert found["Z0"] == pytest.approx([np.exp(-0.1) - 1])


@pytest.mark.parametrize("edges", ["0-1,1-2", "0-1 1-2", "'0-1 1-2'", "'[(0, 1), (1, 2)]'"])
def test_bonds(run, edges):
    found = json.loads(run(f"levels --model 'sum(Z_i Z_j, <i,j>)' --edges {edges} --json"))
    assert found["energies"] == pytest.approx([-2])


def test_a_gallery_model_takes_periodic(run):
    assert run("reduce heisenberg:4 --periodic --state 0101") == run(
        "reduce heisenberg:4,periodic --state 0101"
    )


def test_help_is_a_command(run):
    assert run("help levels") == run("levels --help")
    assert "example" in run("", 2)


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("reduc ising:4", "Did you mean `reduce`?"),
        ("spectrum ising:4", "`levels` for energies"),
        ("'X0 + Z0'", "The first word is one of reduce"),
        ("reduce ising:4", "--state +"),
        ("reduce ising:4 +", "such as --state"),
        ("reduce ising:4 --sates +", "Did you mean --"),
        ("levels X0 --jump Sm0", "It is for reduce, evolve"),
        ("evolve --jump Sm0 --times 1", "For none, write 0"),
        ("evolve X0 --state 0 --observable Z0 X0 --times 1", '--observable "Z0" --observable "X0"'),
        ("evolve X0 --state 0 --times 0 10 101", "START:STOP:COUNT"),
        ("evolve X0 --state 0 --observable 'Z0 + 0,5*X0' --times 1", "decimals with a point"),
        ("evolve ising:4 --state + --observable X0 --times 1", "--at B=1,J=1"),
        ("evolve h*X0 --state 0 --at h=1 --observable q*Z0 --times 1", "a model's parameter"),
        ("levels X0 + Z0", 'in quotes, as in "X0 + Z0"'),
        ("--json levels X0", "after the command"),
        (f"reduce {ATOM}", "name the observables, with --observable"),
        (f"formula {ATOM} --jump k=Sm1 --jump k=Z2 --observable Z2", "as in --state 0"),
        ("lie a*X0 b*Z0", '"a*X0 + b*Z0"'),
        ("algebra Sp0", "--adjoints"),
        ("evolve 'Z0 - i*Sp0 Sm0' --state 0 --times 1", "For loss, use --jump"),
        ("reduce 'g*(adag0 Sm1 + h.c.)' --state 1,0", '--sites "boson"'),
        ("reduce 'sum(Z_i Z_{i+1}, i)' --periodic --state 0", "as in --sites 8"),
        ("reduce 'sum(Z_i, i)' --state 0", "--sites"),
        ("decompose n0 --sites boson", "`exactred decompose` needs"),
        ("reduce 'a0 + adag0' --sites boson --state 0", "--sites"),
        ("reduce ising:4 --state 'ground(B=0, J=1)'", "--state 'eigenspace(...)'"),
        ("reduce ising:4 --state + --max-memory 1kB", "--max-memory"),
        ("reduce 123456789*X0 --state 0 --max-digits 5", "--max-digits"),
        ("special ising:4 --vary B --state +", "--of orbit"),
        ("correlation X0 -A Z0 --omegas 1 --state 0", "--broadening"),
        ("lanczos X0 --state m", "A mixed state"),
        ("steady h*X0 --jump Sm0 --at h=t", "`exactred evolve`"),
        ("evolve heisenberg:4 --sector Sz=0 --at J=1 --times 1", "with --state"),
    ],
)
def test_an_error_names_its_cure_in_the_words_of_the_shell(run, line, cure):
    message = run(line, 2)
    assert cure in message
    assert not PYTHON.search(message)


def test_notes_and_results_speak_of_flags_too(run):
    printed = run("steady 'a0 + adag0' --sites boson --jump a0 --observable n0")
    assert "--observable gives steady values" in printed


def test_the_users_own_text_is_left_alone():
    message = "column 1, near 'sites=2 at=': it is wrong. Give sites=4. Or call er.on_sites(matrix, 0)."
    assert shell_message(message) == "column 1, near 'sites=2 at=': it is wrong. Give --sites 4."
    assert in_shell_words("floats=auto, 2 changed") == "floats=auto, 2 changed"


def test_a_unique_steady_value_and_a_gap_need_no_state(run):
    assert "-g**2/(2*O**2 + g**2)" in run(f"formula {ATOM} --observable Z0")
    assert "O**2*g/(2*O**2 + g**2)" in run(f"formula {ATOM} --observable 'g*Sp0 Sm0'")
    assert "--state" in run("formula w*Z0 --jump g=Z0 --observable Z0", 2)
    assert "E**2 - h**2 - 1" in run("formula 'Z0 + h*X0'")
    for seen in ("", "--observable X0"):
        assert json.loads(run(f"modes {ATOM} --at O=2*pi,g=0.4 {seen} --json"))["gap"] == pytest.approx(0.2)


def test_all_modes_of_a_cavity_are_qutips(run):
    qutip = pytest.importorskip("qutip")
    a = qutip.destroy(12)
    liouvillian = qutip.liouvillian(a + a.dag() + 0.3 * a.dag() ** 2 * a**2, [0.7**0.5 * a])
    expected = np.sort(np.linalg.eigvals(liouvillian.full()).real)[::-1][:6]
    model = "'a0 + adag0 + U*adag0^2 a0^2' --sites boson-12 --jump k=a0 --at U=0.3,k=0.7"
    found = json.loads(run(f"modes {model} --json"))
    assert found["real_parts"] == pytest.approx(expected, abs=1e-8)
    assert found["touches_cutoff"]
    assert "--observable" in run("modes ising:14 --jump Sm0 --at B=1,J=1", 2)


def test_a_chain_says_what_its_certificate_leaves_out(run):
    printed = run("lanczos X0 --state 0 --target 1 --certificate proof.json")
    assert "first at t = pi/2" in printed
    assert "the certificate proves the dimension alone" in printed
    assert "transfer()" not in printed


def test_a_list_of_levels_says_that_it_was_cut(run):
    assert "the lowest level; for more, give --count" in run('levels "Z0 + X0"')
    assert "for more" not in run('levels "Z0 + X0" --count 2')
