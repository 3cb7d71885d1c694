"""Every public function and method, given each kind of exactred object in each argument, gives a result or
an `ExactredError`.

The calls are found by introspection, so a new one is tested as soon as it is in the API reference. Its other
arguments get the right values below, by name.
"""

import contextlib
import inspect
import warnings
from functools import cache

import numpy as np
import pytest
import sympy
from test_docstrings import CLASSES, FUNCTIONS, arguments, members, public_members, section

import exactred as er

AT = {"h": 1}


@cache
def objects():
    """One of each public class, by the name of the class."""
    model = er.Model.parse("h*X0 + Z0")
    system = er.Lindbladian(model, ["Sm0"], state="0")
    reduced, linear = er.reduce(model, "0"), er.reduce(system, "0")
    structure, sampling = er.decompose(model), er.sampling(model, "0", AT)
    ground = er.eigenstate(model, AT)
    matrix = er.pauli("X0").matrix()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        noisy = np.array([[0.8414709848078965, 3e-17], [3e-17, 0.3010299956639812]])
        rounded = er.Model({"h": noisy}, "Z0", floats="binary")
        nearby = [er.orbit(rounded, "0").nearby, er.decompose(rounded).nearby]
    found = [
        *nearby,
        reduced.levels(AT),
        er.deviation("X0"),
        er.coherent(1),
        er.correlation(system, "Z0", "Z0", "0"),
        er.correlation(system, "Z0", "Z0", "0").lines(AT),
        linear.modes(AT),
        er.reduce(er.Lindbladian(model, ["Sm0"]), observables="Z0"),
        er.reduce(er.Lindbladian(model, ["Sm0"])),
        *[model, system, reduced, reduced.orbit, linear, structure, sampling, ground, matrix],
        *[er.algebra(model), er.commutant(model), er.lie_algebra(model), er.symmetries(model)],
        *[er.pauli_tests(model), er.reducibility(model, "0"), er.cyclic_sum(model, "0")],
        *[er.observables(system, "Z0"), er.eigenstate(model, AT, within="0")],
        er.steady_states(er.Lindbladian("h*I0", ["I0"], state="0"), AT),  # which protects a qubit
        *[er.crosscheck(model, "0", basis=np.eye(2)), sampling.step(1), sampling.times([0, 1])],
        *[sampling.step(1).dt, sampling.bohr_frequencies()[0], sampling.forbidden_steps(1, 3)[0]],
        *[structure.blocks[0], structure.block_diagonal(), structure.perturb("0", "1")],
        *[reduced.certificate(), er.verify(reduced.certificate()), reduced.to_numpy(), linear.to_numpy()],
        *[er.number("sqrt(2)"), ground.energy, ground.energy.enclosure(), sampling.minimal_polynomial],
        *[er.pauli("X0"), next(iter(er.pauli("X0").terms)), er.operator("a0", ["boson-3"])],
        *[matrix.to_dense(), er.operator("a0", ["boson-8"]).matrix(), er.on_sites([[0, 1], [1, 0]], 0)],
        *[er.stabilizer_state(["Z"]), er.basis_state([0]), er.mixture({"0": 1}), system.states[0]],
        er.sector(model, {}),
        er.special_values(model, "h", "0"),
        *[er.lanczos(model, "0", AT), er.lanczos(model, "0", AT).transfer(), linear.steady_formula("Z0")],
        er.eigenstate_couplings(model, "0"),
        *[model.floats, reduced.orbit.words[1], er.lie_algebra(er.Model(["X0"])).obstruction],
        *[er.symmetries(er.models.ising(2)).permutations[0], er.Model(["Z0"], state="ground()").states[0]],
    ]
    return {type(value).__name__: value for value in found}


@cache
def right_values():
    """A right value for an argument, by its name. A key that begins with a call's name goes first."""
    known = objects()
    return {
        "model": known["Model"],
        "system": known["Lindbladian"],
        "reduced": known["ReducedModel"],
        "result": known["Orbit"],
        "structure": known["Structure"],
        "sampling": known["Sampling"],
        "low": known["Levels"],
        "slow": known["Modes"],
        "report": known["CrossCheck"],
        "certificate": known["Certificate"],
        **dict.fromkeys(["state", "states", "perturbation", "vector"], "0"),
        **dict.fromkeys(["operator", "operators", "value", "text"], "Z0"),
        **dict.fromkeys(["start", "dt", "size", "order", "atoms", "rows", "columns"], 1),
        **dict.fromkeys(["stop", "sites", "edges", "levels"], 3),
        **dict.fromkeys(["path", "paths"], "saved.toml"),
        "at": AT,
        "correlation": known["Correlation"],
        **dict.fromkeys(["A", "B"], "Z0"),
        "omegas": [0, 1],
        "values": AT,
        "times": [0, 1],
        "word": ["h"],
        "block": 0,
        "factor": 0,
        "Lanczos.moments.count": 3,
        "chain": known["Lanczos"],
        "chosen": [0],
        "coordinates": [1, 0],
        "terms": ["Z0"],
        "weights": {"0": 1},
        "factors": ["+"],
        **dict.fromkeys(["amplitude", "mean_number"], 1),
        "generators": ["Z"],
        "function": lambda string: 0,
        "samples": [([0], "Z0"), ([1], "X0")],
        **dict.fromkeys(["matrix", "other", "right", "vectors"], known["ExactMatrix"]),
        "sector.labels": {},
        "special_values.at": {},
        "parameter": "h",
        "found": known["SpecialValues"],
        "crosscheck.dim": 2,
        "dynamics.at": AT,
        "dynamics.times": [0, 1],
        "assert_agrees.dim": 2,
        "number.value": 1,
        "Enclosure.__contains__.value": 1,
        "basis_state.levels": [0],
        "on_sites.sites": 0,
        **{
            f"{kind}.marginal.sites": [0] for kind in ("Levels", "ReducedModel", "LinearModel", "NearbyOrbit")
        },
        "Model.from_sympy.matrix": sympy.eye(2),
        "NearbyOrbit.lift.coordinates": [1],
        "Polynomial.gcd.other": known["Polynomial"],
        "SparseMatrix.kron.other": known["SparseMatrix"],
        "ExactMatrix.reshape.rows": 4,
    }


def public_calls():
    """Each function, constructor and method that takes an argument, as (name, class or None, attribute)."""
    calls = [(function.__name__, None, function) for function in FUNCTIONS]
    for kind in CLASSES:
        if section(kind, "Args"):
            calls.append((kind.__name__, None, kind))
        # A method that documents its arguments is public, though a base class may call its own internal.
        documented = {name: method for name, method in members(kind).items() if section(method, "Args")}
        special = {name: getattr(kind, name, None) for name in ("__contains__", "__call__")}
        for name, method in (public_members(kind) | documented | special).items():
            if inspect.isfunction(method) and arguments(method) and not inspect.isabstract(kind):
                calls.append((f"{kind.__name__}.{name}", kind, name))
    return calls


def needs_state_and_point(name, parameters):
    """Not where they are optional: for a model's constructor, a plot of a result, or beside `*states`."""
    return name != "verify" and not parameters.keys() & {"terms", "samples", "states", "ax"}


def right_arguments(name, parameters):
    """Those that are needed: each without a default, and the states and the point."""
    table = right_values()
    values = {}
    for parameter in parameters.values():
        is_needed = parameter.default is parameter.empty and parameter.kind != parameter.VAR_KEYWORD
        if f"{name}.{parameter.name}" in table:
            values[parameter.name] = table[f"{name}.{parameter.name}"]
        elif is_needed or (parameter.name in ("state", "at") and needs_state_and_point(name, parameters)):
            assert parameter.name in table, f"right_values() needs a value for {parameter.name!r}"
            values[parameter.name] = table[parameter.name]
    return values


def call(function, parameters, values):
    named = dict(values)
    positional = []
    if any(parameter.kind == parameter.VAR_POSITIONAL for parameter in parameters.values()):
        leading = [
            name for name, parameter in parameters.items() if parameter.kind <= parameter.VAR_POSITIONAL
        ]
        positional = [named.pop(name) for name in leading]
    result = function(*positional, **named)
    if isinstance(result, contextlib.AbstractContextManager):
        with result:
            pass


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "kind", "target"), public_calls(), ids=[name for name, *_ in public_calls()]
)
def test_a_wrong_object_gives_a_result_or_a_clear_error(name, kind, target, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    objects()["Model"].save("saved.toml")
    function = target
    if kind is not None:
        examples = [value for value in objects().values() if isinstance(value, kind)]
        assert examples, f"objects() needs a {kind.__name__}"
        function = getattr(examples[0], target)
    # assert_agrees passes its keywords on.
    parameters = inspect.signature(er.crosscheck if target is er.assert_agrees else function).parameters
    right = right_arguments(name, parameters)
    if target == "to_qutip":
        pytest.importorskip("qutip")
    if "ax" in parameters:
        right["ax"] = pytest.importorskip("matplotlib.figure").Figure().subplots()
    call(function, parameters, right)  # the right values must be right, or a wrong one might never be read
    faults = {}
    for parameter in parameters.values():
        # A flag takes any object as true or false, and then does all its work.
        is_flag = isinstance(parameter.default, bool)
        for wrong in list(objects().values())[:: 8 if is_flag else 1]:
            try:
                call(function, parameters, right | {parameter.name: wrong})
            except er.ExactredError:
                pass
            except Exception as error:
                is_disagreement = target is er.assert_agrees and isinstance(error, AssertionError)
                if not is_disagreement:
                    faults.setdefault(parameter.name, []).append(f"{type(wrong).__name__}: {error!r}")
    assert faults == {}
