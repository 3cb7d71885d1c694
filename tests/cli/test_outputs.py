"""Saving, evolving and drawing from the command."""

import csv
import json

import numpy as np
import pytest

import exactred as er
from exactred._base import jobs
from exactred._cli.examples import EXAMPLES
from exactred._cli.pictures import PICTURES
from exactred._text.time_functions import read_value

RABI = 'evolve "h*X0" --state 0 --at h=1'


def test_one_command_reduces_an_inline_hamiltonian_to_a_file(run):
    run('reduce "J*(Z0 Z1 + Z1 Z2) + h*(X0 + X1 + X2)" --state + -o small.toml')
    small = er.load("small.toml")
    assert (small.dim, small.parameters) == (3, ("J", "h"))
    assert np.allclose(np.linalg.eigvalsh(small.hamiltonian([0, 1]).to_numpy()), [-1, -1, 3])
    run('reduce "h*(X0 + X1)" --state 0 -o small.npz --observable "m=Z0 + Z1" --isometry')
    with np.load("small.npz") as saved:
        assert np.allclose(saved["observables"], [np.diag([2, 0, -2])])
        assert (saved["observable_names"].tolist(), saved["isometry"].shape) == (["m"], (4, 3))


def test_reduce_prints_the_hermitian_matrices(run):
    assert "sqrt(2)*h" in run('reduce "h*(X0 + X1)" --state 0')
    found = json.loads(run("reduce Sx0 --sites spin-9 --state 0 --matrices --json"))
    assert found["orthonormal_terms"]["H0"][1][:3] == ["3*sqrt(2)/2", "0", "sqrt(34)/2"]
    assert found["constant"][0][1] == "3*sqrt(2)/2"
    assert "gram" in found["note"]


def test_evolve_prints_and_saves_a_rabi_oscillation(run):
    times = np.linspace(0, np.pi, 5)
    expected = np.column_stack([times, np.cos(2 * times), 0 * times, -np.sin(2 * times) / 2])
    line = f"{RABI} --observable Z0 --observable Sp0 --times 0:pi:5"
    assert np.allclose(np.loadtxt(run(line).splitlines()), expected)
    for name in ("table.csv", "table.npz", "table.json"):
        run(f"{line} -o {name}")
    assert np.allclose(np.loadtxt("table.csv", delimiter=",", skiprows=1), expected)
    with np.load("table.npz") as saved:
        assert saved["names"].tolist() == ["Z0", "Re Sp0", "Im Sp0"]
        assert np.allclose(saved["values"], expected[:, 1:])
    with open("table.json") as file:
        assert json.load(file) == json.loads(run(f"{line} --json"))


def test_evolve_takes_a_drive_and_an_observable_in_a_file(run):
    np.save("z.npy", np.diag([1, -1]))
    table = np.loadtxt(
        run('evolve "h*X0" --state 0 --at h=3*t^2 --observable z.npy --times 1,-2').splitlines()
    )
    assert np.allclose(table[:, 1], np.cos([2, 16]))


def test_names_stay_text_in_csv(run):
    run(
        f"{RABI} --times 0 --observable '=SUM(A1,A2)=Z0' --observable -Z0 --observable 'a;@b=Z0' -o table.csv"
    )
    with open("table.csv", newline="") as file:
        names, values = csv.reader(file)
    assert names == ["t", "'=SUM(A1,A2)", "'-Z0", "a;@b"]
    assert [*map(float, values)] == pytest.approx([0, 1, -1, 1])


@pytest.mark.parametrize(
    "text", ["t.real", "open(t)", "2t", "[t]", "t*'a'", "t if t else 1", "t+" * 300 + "t"]
)
def test_a_drive_is_arithmetic_alone(text):
    with pytest.raises(er.InputError):
        read_value(text)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{RABI} --times 0:1", "START:STOP:COUNT"),
        (f"{RABI} --times 0:1:99999999999999", "memory"),
        (f"{RABI} --times 1 --observable Z5", "observable 'Z5'"),
        (f"{RABI} --times 1 --observable t=Z0", "two columns"),
        (f"{RABI} --times 1 --state 1", "one state"),
        ('evolve "h*X0" --state 0 --times 1 --at h=1/t', "no real value at t = 0"),
        ('evolve "h*X0" --state 0 --times 1', "no value is given for h"),
        ("reduce ising:2 --state + -o small.txt", ".npz"),
        ("reduce ising:2 --state + -o missing/small.npz", "no such folder"),
        ("reduce ising:2 --state + --isometry", "-o FILE.npz"),
        ("reduce ising:2 --state + -o a.toml --certificate a.toml", "the same file"),
        ("reduce ising:2 --state + --plot picture", ".png"),
        ("reduce own.toml --state + -o own.toml", "the model's own file"),
        ("reduce random_ising:30 --state + -o small.toml", "too large to be useful"),
    ],
)
def test_refusals_name_the_cause_and_write_nothing(run, tmp_path, line, cause):
    er.models.ising(2).save("own.toml")
    assert cause in run(line, status=2)
    assert [file.name for file in tmp_path.iterdir()] == ["own.toml"]


def test_each_command_draws_its_picture(run, tmp_path):
    pytest.importorskip("matplotlib")
    np.save("basis.npy", np.eye(4))
    options = {
        "reduce": "--state +",
        "evolve": r"--state + --at B=1,J=1 --times 0:1:9 --observable '$\bad{$=X0'",
        "sampling": "--state + --at B=1,J=1",
        "lanczos": "--state + --at B=1,J=1",
        "crosscheck": "--state 00 --state 01 --basis basis.npy",
        "correlation": "-A X0 --at B=1,J=1 --omegas -4:4:5",
        "levels": "--state + --at B=1,J=1",
        "modes": "--state + --at B=1,J=1",
        "special": "--state + --vary B --at J=1",
    }
    models = {"modes": "ising:2 --jump Sm0", "correlation": "ising:2 --jump Sm0"}
    for command in PICTURES:
        run(f"{command} {models.get(command, 'ising:2')} {options.get(command, '')} --plot {command}.svg")
        assert "<svg" in (tmp_path / f"{command}.svg").read_text()


def test_every_help_has_examples_that_run(run):
    pytest.importorskip("matplotlib")
    assert EXAMPLES["reduce"][0] in run("--help")
    for command, examples in EXAMPLES.items():
        for example in examples:
            assert example in run(f"{command} --help")
            run(example.removeprefix("exactred"))


def test_the_bar_speaks_plainly(capsys, monkeypatch):
    import tqdm

    at_once = tqdm.tqdm
    monkeypatch.setattr(tqdm, "tqdm", lambda **options: at_once(**options | {"delay": 0, "mininterval": 0}))
    with jobs.job(True, None):
        jobs.report("spinning", 7)
        jobs.report("checking", 2, 5)
    shown = capsys.readouterr().err
    assert "finding independent vectors: 7 so far" in shown
    assert "checking the answer exactly: 2 of 5" in shown
