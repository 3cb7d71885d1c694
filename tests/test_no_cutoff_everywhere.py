"""Every public call and command, given bosons with no cut-off, works or refuses with the cut-off to write.

The calls are those that test_wrong_objects.py finds by introspection, so a new one is tested at once.
"""

import inspect
import pickle
import shlex
from functools import cache

import numpy as np
import pytest
from test_docstrings import CLASSES, public_members
from test_wrong_objects import call, public_calls, right_arguments

import exactred as er
from exactred._cli.main import _QUESTIONS, main

TEXT = "h*(adag0 Sm1 + a0 Sp1) + n0 + Z1/2"
SITES = "boson,qubit"
STATE = "1,0"
AT = {"h": 1}


@cache
def objects():
    """The models, and what can be asked about them."""
    model = er.Model.parse(TEXT, sites=SITES, state=STATE)
    system = er.Lindbladian(model, ["a0"])
    reduced = er.reduce(model)
    linear = er.reduce(system)
    chain = er.lanczos(model, STATE, AT)
    sampling = er.sampling(model, STATE, AT)
    return [
        *[model, system, model.states[0], system.states[0], model.terms["h"]],
        *[reduced, reduced.orbit, reduced.levels(AT), er.eigenstate(model, AT, within=STATE)],
        *[linear, linear.modes(AT), er.orbit(system), er.steady_states(system, AT, within=STATE)],
        *[chain, chain.transfer("2,1"), sampling, sampling.step(1), sampling.times([0, 1])],
        *[er.cyclic_sum(model, STATE), er.special_values(model, "h", STATE)],
    ]


def arguments_for(name, parameters, model):
    ours = {
        **dict.fromkeys(["model", "system"], model),
        **dict.fromkeys(["state", "states", "perturbation", "vector"], STATE),
        **dict.fromkeys(["operator", "operators", "value", "A", "B"], "n0"),
        "reduced": objects()[5],
        "result": objects()[6],
    }
    return {key: ours.get(key, value) for key, value in right_arguments(name, parameters).items()}


def attempt(ask, *arguments):
    """A raw error is let through. One about the space has to show the user's sites with a cut-off."""
    try:
        result = ask(*arguments)
    except er.ExactredError as error:
        if "finite space" in str(error):
            assert 'sites="boson-20,qubit"' in str(error)
        return None
    return result


def try_call(name, function, model):
    parameters = inspect.signature(er.crosscheck if function is er.assert_agrees else function).parameters
    values = arguments_for(name, parameters, model)
    if name.endswith("to_qutip"):
        pytest.importorskip("qutip")
    if "ax" in parameters:
        values["ax"] = pytest.importorskip("matplotlib.figure").Figure().subplots()
    attempt(call, function, parameters, values)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "kind", "target"), public_calls(), ids=[name for name, *_ in public_calls()]
)
def test_every_call(name, kind, target, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model, system, *_ = objects()
    if kind is None:
        if {"model", "system", "reduced", "result"} & set(inspect.signature(target).parameters):
            try_call(name, target, model)
            try_call(name, target, system)
        return
    for value in objects():
        if isinstance(value, kind):
            try_call(name, getattr(value, target), model)


@pytest.mark.parametrize("kind", CLASSES, ids=lambda kind: kind.__name__)
def test_every_member_with_no_argument(kind):
    for value in objects():
        if not isinstance(value, kind):
            continue
        for name in [*public_members(kind), "__str__", "__repr__", "_repr_html_"]:
            member = attempt(getattr, value, name, None)
            if inspect.ismethod(member) and not inspect.signature(member).parameters:
                attempt(member)
        assert repr(pickle.loads(pickle.dumps(value))) == repr(value)
        assert getattr(value, "ambient_dim", np.inf) == np.inf
        assert not getattr(value, "touches_cutoff", False)


# The options that each command needs beside the model. All others need none.
OPTIONS = {
    "reduce": ["--state 1,0", "--state 1,0 --jump a0 --matrices", "--state 1,0 --jump a0 --observable n0"],
    "evolve": [f"--state 1,0 --at h=1 --observable n0 --times 0,1{jump}" for jump in ("", " --jump a0")],
    "sector": ["--sector N=1"],
    "levels": ["--at h=1", "--at h=1 --state 1,0 --observable n0"],
    "modes": ["--at h=1 --jump a0 --state 1,0"],
    "observables": ["--observable 'n0 + Sz1'"],
    "steady": ["--at h=1 --jump a0", "--at h=1 --jump a0 --state 1,0 --within --observable n0"],
    "correlation": ["--at h=1 --jump a0 --state 1,0 -A adag0 -B a0 --times 0,1"],
    "special": ["--state 1,0 --vary h"],
    "crosscheck": ["--state 1,0 --dim 2"],
    **{command: ["--state 1,0 --at h=1"] for command in ("sampling", "lanczos")},
    **{command: ["--state 1,0"] for command in ("formula", "couplings")},
}


@pytest.mark.parametrize("command", _QUESTIONS)
def test_every_command(command, capsys):
    for options in OPTIONS.get(command, [""]):
        for form in ([], ["--json"]):
            status = main([command, TEXT, "--sites", SITES, *shlex.split(options), *form])
            printed = capsys.readouterr()
            assert status == 0 or '--sites "boson-20,qubit"' in printed.err, printed.err
