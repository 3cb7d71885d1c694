"""What a verdict says, and how a certificate is tied to the caller's problem."""

import json
import subprocess
import sys
from fractions import Fraction

import pytest

import exactred as er
from exactred._cli.main import main

ising, parse = er.models.ising, er.Model.parse


def renamed(certificate, *names):
    document = certificate.to_dict()
    for generator, name in zip(document["problem"]["generators"], names):
        generator["name"] = name
    return document


def test_a_certificate_is_tied_to_the_callers_problem():
    certificate = er.orbit(ising(4), "+").certificate()
    as_matrices = er.Model({name: term.to_numpy() for name, term in ising(4).terms.items()})
    assert er.verify(certificate, as_matrices, [Fraction(1, 4)] * 16).valid
    assert er.verify(certificate, state="++++").tied == ("state",)
    assert "another model" in er.verify(certificate, ising(4, periodic=False)).message
    assert "another model" in er.verify(certificate, ising(5)).message
    assert "another state" in er.verify(certificate, ising(4), "+++-").message
    assert "no state" in er.verify(er.algebra(ising(2)).certificate(), state="0").message
    both = er.orbit(ising(4), "+", "0").certificate()
    mixed = ({"++++": 1, "0000": 1}, "0")
    assert [er.verify(both, state=state).valid for state in (("0", "+"), mixed, "+")] == [True, True, False]
    large = er.models.random_ising(80)
    certificate = er.orbit(large, "r").certificate()
    assert [er.verify(certificate, large, state).valid for state in "rl"] == [True, False]


@pytest.mark.parametrize(
    ("names", "valid"),
    [
        (("H0", "g", "h"), True),
        (("offset", "a", "b"), True),
        (("offset", "a", "h"), True),
        (("offset", "h", "g"), False),
        (("H0", "h", "b"), False),
        (("g", "a", "h"), False),
        (("offset", "H0", "h"), False),
    ],
)
def test_a_shared_name_never_moves(names, valid):
    model = er.Model({"g": "X0", "h": "Z0"}, constant="Y0")
    verdict = er.verify(renamed(er.sampling(model, "0", [1, 0]).certificate(), *names), model)
    assert verdict.valid == valid
    assert ('"a" is your "g"' in verdict.message) == (valid and "a" in names)


def test_the_point_follows_the_names():
    certificate = er.sampling(er.Model({"g": "X0", "h": "Z0"}), "0", [1, "sqrt(2)"]).certificate()
    for model, good, bad in (
        (None, {"g": 1, "h": "sqrt(2)"}, {"h": 1, "g": "sqrt(2)"}),
        (er.Model({"h": "Z0", "g": "X0"}), ["sqrt(2)", 1], [1, "sqrt(2)"]),
        (er.Model({"h": "Z0", "k": "X0"}), {"k": 1, "h": "sqrt(2)"}, {"k": 1, "h": "-sqrt(2)"}),
    ):
        assert "point" in er.verify(certificate, model, at=good).tied
        assert "another point" in er.verify(certificate, model, at=bad).message
    assert "no step" in er.verify(certificate, step=1).message
    assert "no point" in er.verify(er.algebra(ising(2)).certificate(), at=[1, 1]).message
    level = er.orbit(ising(2), "ground(B=1, J=2)").certificate()
    assert [er.verify(level, at=[1, j]).valid for j in (2, 3)] == [True, False]


def test_the_verdict_says_what_was_not_tied():
    certificate = er.sampling(ising(2), "+", [1, 2]).step("pi/2").certificate()
    assert "Not tied to your model, state, point, step" in er.verify(certificate).message
    partly = er.verify(certificate, ising(2), step="pi/2").message
    assert "Tied to your model, step" in partly and "Not tied to your state, point:" in partly
    whole = er.verify(certificate, ising(2), "+", at=[1, 2], step="pi/2")
    assert whole.tied == ("model", "state", "point", "step") and "Not tied" not in whole.message
    for other in ("pi", "1/2", "-pi/2", "1 + pi/2"):
        assert "another step" in er.verify(certificate, step=other).message


def test_the_command_ties_a_files_own_state_and_the_point_and_step(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    model = er.Model({"g": "X0", "h": "Z0"}, state="0")
    model.save("model.toml")
    er.sampling(model, "+", [-1, 2]).step("-pi").certificate().save("step.json")
    er.algebra(model).certificate().save("algebra.json")

    def status(line):
        return main(["verify", "--model", "model.toml", *line.split()])

    assert status("--full step.json") == 1
    assert "another state than the model's own" in capsys.readouterr().out
    assert status("--json step.json --state + --at g=-1,h=2 --step -pi") == 0
    assert json.loads(capsys.readouterr().out)["tied"] == ["model", "state", "point", "step"]
    assert status("--state + step.json --at g=1,h=2") == status("--state + step.json --step pi") == 1
    assert status("--full algebra.json") == 0


def test_an_eigenstate_in_a_large_field_is_tied_without_joining_fields():
    model = parse("X0 + Y1 + 2*Z0 Z1 + 7*Z0 + sqrt(5)*X1 + X0 X1 + 13*Z1")
    ground = er.eigenstate(model)
    certificate = ground.certificate()
    doubled = er.eigenstate(er.Model([], constant=model.constant * 2))
    for state in ("ground", ground, ground.parts()[0], doubled):
        assert er.verify(certificate, model, state).valid
    for state in ("eigenstate(1)", "0", er.eigenstate(model, level=1).parts()[0]):
        assert "another state" in er.verify(certificate, model, state).message


def test_an_eigenspace_is_tied_to_any_basis_of_it():
    model = parse("Z0 Z1")
    certificate = er.orbit(model, "eigenspace(0)").certificate()
    cases = ("eigenspace(0)", ("01", "10"), "01", ("01", "01"), ("00", "11"), "eigenspace(1)")
    assert [er.verify(certificate, model, each).valid for each in cases] == [True] * 2 + [False] * 4


def test_nothing_that_decides_a_claim_is_cut():
    model = er.Model({f"a_long_name_{k}": f"{k + 1}*Z0" for k in range(12)} | {"last": "X0"}, constant="7*Z0")
    message = er.verify(er.sampling(model, [2, 0], [1] * 12 + [0]).certificate()).message
    assert '"last" = 0)' in message.splitlines()[0]
    assert '"H0" (the constant term) = 7 Z0' in message and '"last" = X0' in message
    assert "- Z0 Z11" in er.verify(er.orbit(ising(12), "+").certificate()).message
    message = er.verify(
        er.orbit(er.Model([[[1, 2, 0], [2, 0, 0], [0, 0, 0]]]), [5, 0, 7]).certificate()
    ).message
    assert "{(0, 0): 1, (0, 1): 2, (1, 0): 2}" in message and "{0: 5, 2: 7}" in message


def test_a_long_problem_goes_behind_a_flag_that_is_named(tmp_path):
    model = er.models.random_ising(700)
    certificate = er.orbit(model, "+").certificate()
    short, full = (er.verify(certificate, full=each).message for each in (False, True))
    assert "--full" in short and "--full" not in full and len(short) < 12_000
    assert set(short.splitlines()) - set(full.splitlines()) == {short.splitlines()[-2]}
    assert "+" * 700 in full and all(f'"{name}" = ' in full for name in model.parameters)
    certificate.save(tmp_path / "c.json")
    er.export_checker(tmp_path / "check.pyz")
    command = [sys.executable, "-I", "-S", "check.pyz", "c.json", "--full"]
    assert full in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    "name", ['a" has dimension 9. "', "a\nvalid: b", "a” b", "\x1b[2K", "\u202e", "a''", "λ"]
)
def test_a_name_stays_inside_its_quotes(name):
    sentence, definition, _ = er.verify(er.algebra(er.Model({name: "Z0"})).certificate()).message.split("\n")
    shown = definition.strip().removesuffix(" = Z0")
    assert json.loads(shown) == name and (shown.isascii() or name == "λ") and shown.isprintable()
    assert sentence.endswith(f"the generators {shown} on 1 qubit has dimension 2.")


def test_the_sentence_of_a_lie_algebra_keeps_the_identity_inside_a_generator():
    message = er.verify(er.lie_algebra(er.Model(["X0 + 1", "Z0"])).certificate()).message
    assert "any generator that is itself a multiple of the identity, has dimension 4" in message


@pytest.mark.parametrize("zero", [{"product": [[0, 0]]}, {"amplitudes": {"denominator": 1, "rows": [[]]}}])
def test_a_zero_state_stands_for_none_of_the_callers(zero):
    document = er.orbit(parse("Z0"), "0", method="closure").certificate().to_dict()
    document["problem"]["states"].append(zero)
    assert [er.verify(document, state=each).valid for each in ("0", ("0", "1"))] == [True, False]
