"""Open systems in model files, saved linear models, and the commands that take them."""

import json

import numpy as np
import open_cases as cases
import pytest

import exactred as er
from exactred._cli.main import main

ATOMS = """
hamiltonian = "w*(Z0 + Z1)"
state = "01"
observables = { excited = "Sp0 Sm0 + Sp1 Sm1" }

[jumps]
gamma = "Sm0 + Sm1"
kappa = ["Sm0", "Sm1"]
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "atoms.toml").write_text(ATOMS)


@pytest.fixture
def run(capsys):
    def call(*words, status=0):
        assert main(words) == status
        printed = capsys.readouterr()
        return printed.err if status == 2 else printed.out

    return call


def loaded(text):
    with open("typed.toml", "w") as file:
        file.write(text)
    return er.load("typed.toml")


def test_a_table_of_jumps_makes_a_lindbladian():
    system = er.load("atoms.toml")
    assert system == er.Lindbladian("w*(Z0 + Z1)", {"gamma": "Sm0 + Sm1", "kappa": ["Sm0", "Sm1"]})
    assert system != er.Lindbladian("w*(Z0 + Z1)", {"gamma": "Sm0 - Sm1", "kappa": ["Sm0", "Sm1"]})
    assert er.orbit(system).dim == er.orbit(system, "01").dim and list(system.observables) == ["excited"]
    assert loaded('[jumps]\n"0.1" = [[0, 0], [1, 0]]') == er.Lindbladian(None, {"1/10": "Sm0"})
    assert loaded('jumps = ["Sm0", { matrix = [[1, 0], [0, -1]], on = [1] }]') == er.Lindbladian(
        None, ["Sm0", "Z1"]
    )


@pytest.mark.parametrize(
    "state",
    [
        '"m0"',
        '"|00><00|/2 + |10><10|/2"',
        '{ mixture = { "00" = 0.5, "10" = "1/2" } }',
        "{ density = { size = 4, entries = [[0, 0, 1], [2, 2, 1]] } }",
        '"1 + Z1"',
    ],
)
def test_mixed_states_in_a_file(state):
    system = loaded(f'state = {state}\n[jumps]\ng = ["Sm0", "Sm1"]')
    assert np.array_equal(er.reduce(system).density([1], 0)[0], np.diag([0.5, 0, 0.5, 0]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('version = 1\n[jumps]\ng = "Z0"', "needs version = 2"),
        ('[jumps]\ng = "Z0"\nstate = "0"', "Move it above"),
        ('[jumps]\n0.1 = "Z0"', "needs quotes"),
        ('[jumps]\n"-1" = "Z0"', "is negative"),
        ("[jumps]\ng = [[[0, 0], [1, 0]], [[0, 1], [0, 0]]]", "could be two"),
        ('state = [[1, 0], [0, 0]]\n[jumps]\ng = "Z0"', "density ="),
        ('hamiltonian = "Z0"\nobservables = ["Z0"]', r"Add a table \[jumps\]"),
        ('version = 2\n[linear]\ndim = 1\ncount = 1\nambient_dim = "4"', "there must be terms"),
    ],
)
def test_bad_files(text, message):
    with pytest.raises(er.InputError, match=message):
        loaded(text)


@pytest.mark.parametrize(
    "system",
    [
        er.Lindbladian("J*D*Z0 Z1 + X0", {"g*(n + 1)": ["Sm0", "Sm1"], 0.25: "Z0"}, state="+m"),
        er.Lindbladian(
            None, ["a0"], ["boson-12", "qubit"], state=er.mixture({"11,m": 1, "|1,0> + |2,1>": 2})
        ),
        er.Lindbladian(er.models.spin(1)[2], {"g": er.models.spin(1)[0]}, state=np.ones((3, 3)) + np.eye(3)),
        er.Lindbladian(None, {"g": [[[0, 0], [1, 0]], [[0, 1], [0, 0]]]}, state=er.product_state([(3, 4)])),
    ],
    ids=["text", "cavity", "matrices", "two small matrices"],
)
def test_a_saved_system_loads_back(system):
    system.save("saved.toml")
    back = er.load("saved.toml")
    assert back == system and back.states[0].matrix() == system.states[0].matrix()


@pytest.mark.parametrize("method", ["strings", "units"])
def test_a_saved_linear_model_simulates_alike(method):
    system, state, _ = cases.driven_xx(3)
    reduced = er.reduce(system, state, observables={"edge": "Z0", "hop": "Sp0 Sm1"}, method=method)
    reduced.save("small.toml")
    reduced.save("small.npz")
    back, arrays, at = er.load("small.toml"), np.load("small.npz"), [1, 0.1, 0.2, 0.3, 0.4]
    assert (back.terms, back.state, back.outputs) == (reduced.terms, reduced.state, reduced.outputs)
    assert np.allclose(back.expectation("hop", at, [0, 2]), reduced.expectation("Sp0 Sm1", at, [0, 2]))
    generator = np.tensordot(at, arrays["terms"], 1)
    energies, vectors = np.linalg.eig(generator)
    final = vectors @ (np.exp(2 * energies) * np.linalg.solve(vectors, arrays["state"]))
    assert np.allclose(arrays["outputs"][0] @ final, reduced.expectation("edge", at, 2))
    with pytest.raises(er.InputError, match="never negative"):
        back.expectation("edge", [1, -1, 0, 0, 0], 1)
    with pytest.raises(er.InputError, match="no certificate"):
        back.certificate()


def test_reduce_and_verify(run):
    minimal = er.reduce(er.load("atoms.toml"), observables="Sp0 Sm0 + Sp1 Sm1")
    assert (
        json.loads(run("reduce", "atoms.toml", "--json", "--matrices", "--certificate", "p.json"))["dim"]
        == minimal.dim
    )
    assert "Tied to your model, state (the model's own), observables" in run(
        "verify", "p.json", "--model", "atoms.toml"
    )
    assert "other observables" in run(
        "verify", "p.json", "--model", "atoms.toml", "--observable", "Z0", status=1
    )
    assert "dim          5" in run("reduce", "0", "--jump", "g=Sm0+Sm1+Sm2+Sm3", "--state", "0", "--words")
    closed = ("reduce", "J*X0 X1 + h*(Z0 + Z1)", "--state", "+", "--observable", "X0", "--minimal", "--json")
    assert json.loads(run(*closed))["dim"] == 4


def test_observables_and_steady(run):
    printed = run("observables", "w*Z0", "--jump", "g=Z0", "--observable", "X0", "--matrices", "--json")
    assert (json.loads(printed)["dim"], json.loads(printed)["basis"]) == (2, ["X0", "Y0"])
    steady = json.loads(run("steady", "atoms.toml", "--at", "w=0,gamma=1,kappa=0", "--json", "--matrices"))
    assert (steady["dim"], steady["expectations"]) == (4, {"excited": "1/2"})
    assert "is -1" in run("steady", "atoms.toml", "--at", "w=0,gamma=-1,kappa=0", status=2)


def test_evolve_takes_a_system_or_its_saved_model(run):
    run("reduce", "atoms.toml", "-o", "small.toml")
    for file in ("atoms.toml", "small.toml"):
        printed = run("evolve", file, "--at", "w=1,gamma=0,kappa=2*t", "--times", "0:1:3")
        assert np.allclose(np.loadtxt(printed.splitlines())[:, 1], np.exp([0, -0.25, -1]))
    assert "only `exactred evolve`" in run("reduce", "small.toml", status=2)


@pytest.mark.parametrize("command", ["algebra", "lie", "decompose", "pauli", "sampling", "crosscheck"])
def test_the_other_commands_say_that_they_have_no_meaning(run, command):
    assert "no meaning for an open system" in run(command, "atoms.toml", status=2)
