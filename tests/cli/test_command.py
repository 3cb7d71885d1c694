import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import exactred as er
from exactred._cli.main import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(line, *words):
        status = main([*line.split(), *words])
        printed = capsys.readouterr()
        return status, json.loads(
            printed.out
        ) if "--json" in line and status < 2 else printed.out + printed.err

    return call


def test_reduce(run):
    status, text = run("reduce ising:12 --state +")
    assert status == 0
    assert {"dim          64", "ambient_dim  4096"} <= set(text.splitlines())
    _, found = run("reduce ising:2 --state + --json --matrices --words")
    assert (found["dim"], found["is_proper"], found["words"]) == (2, True, [[], ["J"]])
    assert found["terms"]["J"] == [["-2", "0"], ["0", "2"]]
    assert "[-2, 0]" in run("reduce ising:2 --state + --matrices")[1]


@pytest.mark.parametrize(
    "words", [["--state", "-"], ["--state", "--"], ["--state=--"], ["--state", "-r"], ["--state", "|-+⟩"]]
)
def test_states_that_look_like_options(run, words):
    expected = er.orbit(er.models.ising(2), words[-1].removeprefix("--state=")).dim
    assert run("reduce ising:2 --json", *words)[1]["dim"] == expected


def test_large_dimensions_print_as_powers_of_two_with_the_method(run):
    _, text = run("algebra random_ising:20")
    assert "2^39 = 549755813888" in text
    assert "pauli" in text
    assert run("algebra random_ising:20 --json")[1]["dim"] == 2**39


def test_a_model_file_with_an_eigenstate(run, tmp_path):
    text = 'sites = 3\nstate = { at = { B = "1/20", J = 1 } }\n'
    text += 'hamiltonian = "-B*(X0 + X1 + X2) - J*(Z0 Z1 + Z1 Z2 + Z2 Z0)"'
    (tmp_path / "ring.toml").write_text(text)
    assert run("reduce ring.toml --json --certificate c.json")[1]["dim"] == 2
    assert run("verify c.json --model ising:3 --state", "ground(B=0.05, J=1)")[0] == 0
    assert run("verify c.json --model ising_chain:3") == (
        1,
        "invalid: the certificate is about another model\n",
    )
    assert run("verify ring.toml")[0] == 2
    assert run("verify c.json --json")[1]["valid"] is True
    assert run("algebra ring.toml --certificate ring.toml")[0] == 2
    assert run("export-checker check.pyz")[0] == 0


def test_decompose_lie_and_pauli(run):
    _, found = run("decompose collective_rotation:4 --state 1000 --json")
    assert found["blocks"] == [
        {"size": 5, "multiplicity": 1},
        {"size": 3, "multiplicity": 3},
        {"size": 1, "multiplicity": 2},
    ]
    assert (found["ranks"], found["orbit_dim"], found["generic_orbit_dim"]) == ([1, 1, 0], 8, 15)
    assert "size 2, multiplicity 1  × 2" in run("decompose ising:4")[1]
    assert run("lie ising:4 --json")[1]["dim"] == 11
    lie = run("lie ising:4 --each-string --method sums --words --json")[1]
    assert (lie["type"], lie["is_controllable"], len(lie["words"])) == ("so(8) ⊕ so(8)", False, 56)
    assert run("pauli ising:3 --json")[1]["symmetries"] == ["X0 X1 X2"]


def test_sampling(run):
    line = "sampling collective_rotation:4 --state 0 --at x=-1 --at y=0,z=0"
    line += " --step pi/2 --times 0,1 --forbidden 1,2 --suggest"
    _, found = run(line + " --json --certificate c.json")
    assert (found["dim"], found["fills_orbit"], found["spans"], found["rank"]) == (5, True, False, 2)
    assert found["times"]["verdict"] == "does not span"
    assert [step["approximately"] for step in found["forbidden_steps"]] == pytest.approx(
        [np.pi * k for k in (1 / 3, 1 / 2)]
    )
    assert "rank 2" in run("verify c.json")[1]
    assert "(-4, 0, 4), (-2, 2)" in run(line)[1]


def test_crosscheck(run, tmp_path):
    basis = er.reduce(er.models.ising(4), "+").isometry()
    np.save(tmp_path / "phi.npy", basis)
    np.savetxt(tmp_path / "short.csv", basis[:, 1:], delimiter=",")
    np.save(tmp_path / "state.npy", np.ones(16))
    assert run("crosscheck ising:4 --state state.npy --basis phi.npy --json")[1]["agrees"] is True
    status, text = run("crosscheck ising:4 --state + --basis short.csv")
    assert (status, "missing: 1" in text) == (1, True)
    assert run("crosscheck ising:4 --state + --dim 5")[0] == 1


def test_notes_and_warnings_are_printed(run, tmp_path):
    (tmp_path / "h.csv").write_text("ZI,0.17218393261915566\nIZ,0.1721839326191557\n")
    _, text = run("algebra h.csv")
    assert "note: the file does not record its site order" in text
    assert "warning: " in text
    assert run("algebra h.csv --floats snap --json")[1]["dim"] == 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("reduce isng:4 --state +", "Did you mean 'ising'"),
        ("reduce ising --state +", "ising:8"),
        ("reduce ising:4", "no state is given"),
        ("reduce ising:4 --state 2", "Use 0 1"),
        ("algebra absent.toml", "cannot read absent.toml"),
        ("algebra .", "cannot read"),
        ("algebra mixed_field_ising:40", "--max-memory"),
        ("algebra ising:4 --max-memory lots", "16GiB"),
        ("algebra ising:2 --certificate no/such/folder.json", "cannot write"),
        ("sampling ising:2 --state + --at B", "B=1/20"),
    ],
)
def test_mistakes_get_a_message_and_status_2(run, line, message):
    status, text = run(line)
    assert (status, message in text) == (2, True), text


def test_import_and_help_load_nothing_slow():
    script = (
        "import sys\nfrom exactred._cli.main import main\n"
        "try: main(['--help'])\n"
        "except SystemExit: print({'galois', 'sympy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.endswith(
        "set()\n"
    )


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_stops_the_work():
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    with subprocess.Popen(
        [sys.executable, "-m", "exactred", "algebra", "ising:13"], stderr=theirs
    ) as process:
        os.close(theirs)
        shown = b""
        while b"[00:0" not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait() == -signal.SIGINT
    os.close(ours)
    assert b"Traceback" not in shown
