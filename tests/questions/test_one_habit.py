"""What one call takes, its siblings take too. The calls are found by introspection, so new ones are held."""

import inspect
import json
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from test_docstrings import CLASSES, FUNCTIONS, public_members
from test_wrong_objects import objects, right_arguments

import exactred as er
from exactred._cli.main import main
from exactred._questions.results import Result

X = np.array([[0, 1], [1, 0]])
Z = np.array([[1, 0], [0, -1]])
TEXT = "J*Z0 Z1 + h*(X0 + X1)"
COLLECTIVE = "J*sum(Z_i Z_j, i<j) + h*sum(X_i, i)"
AT = {"J": 1, "h": 2}

# A right value for an argument of a question, by the argument's name.
RIGHT = {"state": "+", "states": "+", "at": AT, "operators": "Z0", "dim": 2, "labels": {"X0 X1": 1}}
RIGHT |= {"A": "Z0", "B": "Z0"}


def first_argument(function):
    return next(iter(inspect.signature(function).parameters), None)


QUESTIONS = [function for function in FUNCTIONS if first_argument(function) in ("model", "system")]


def ask(question, model, **options):
    parameters = inspect.signature(er.crosscheck if question is er.assert_agrees else question).parameters
    positional = []
    named = {}
    for name, parameter in parameters.items():
        if name in RIGHT and parameter.kind == parameter.VAR_POSITIONAL:
            positional.append(RIGHT[name])
        elif name in RIGHT and not (name == "state" and positional):
            named[name] = RIGHT[name]
    if "parameter" in parameters:
        named |= {"parameter": "h", "at": {"J": 1}}
    return question(model, *positional, **named, **options)


@pytest.mark.parametrize("question", QUESTIONS, ids=lambda question: question.__name__)
def test_every_question_takes_text_and_terms(question):
    expected = ask(question, er.Model.parse(TEXT)).to_json()
    assert ask(question, TEXT).to_json() == expected
    assert ask(question, TEXT, sites=2, floats="auto").to_json() == expected
    assert ask(question, {"J": "Z0 Z1", "h": "X0 + X1"}).to_json() == expected
    with pytest.raises(er.InputError, match=r"er\.load\('ring.toml'\)"):
        ask(question, "ring.toml")
    with pytest.raises(TypeError, match="no argument 'site'"):
        ask(question, TEXT, site=2)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (X, er.Model({}, X)),
        ([[0, 1], [1, 0]], er.Model({}, X)),
        ([["0", "1"], ["1", "0"]], er.Model({}, X)),
        ({"XZ": 1, "ZZ": "1/2"}, er.Model.parse("X0 Z1 + Z0 Z1/2")),
        (er.pauli("X0 + Z1"), er.Model.parse("X0 + Z1")),
        ([["zz", [[1, 0, 1]]]], er.Model({}, [["zz", [[1, 0, 1]]]])),
        ([X, Z], er.Model({"p1": X, "p2": Z})),
        (np.array([X, Z]), er.Model({"p1": X, "p2": Z})),
        ([X.tolist()], er.Model({"p1": X})),
        (iter(["X0", "Z0"]), er.Model({"p1": X, "p2": Z})),
        ({"X": "Z0"}, er.Model({"X": Z})),
        (sympy.Matrix([[1, "g"], ["g", -1]]), er.Model({"g": X}, Z)),
    ],
)
def test_one_operator_is_the_constant_and_several_are_terms(given, expected):
    assert er.orbit(given, "0")._subject.model == expected


def test_qutip_operators_and_drives():
    qutip = pytest.importorskip("qutip")
    assert er.reduce(qutip.sigmax(), "0").parameters == ()
    assert er.reduce([qutip.sigmaz(), [qutip.sigmax(), "sin(t)"]], "0").parameters == ("p1",)
    assert er.lie_algebra([qutip.sigmaz(), qutip.sigmax()]).dim == 3


@pytest.mark.parametrize("name", ["ring.toml", "data/my ring.npz", Path("ring"), "FCIDUMP", "ising"])
def test_a_name_is_no_hamiltonian(name):
    with pytest.raises(er.InputError, match=r"er\.load"):
        er.algebra(name)


@pytest.mark.parametrize(
    ("guess", "cure"),
    [
        (lambda: er.reduce("+", TEXT), "model comes first"),
        (lambda: er.reduce(TEXT, "+", jumps=["Sm0"]), "er.Lindbladian"),
        (lambda: er.eigenstate(TEXT, AT, state="+"), "within="),
        (lambda: er.symmetries(er.reduce(TEXT, "+")), "as_model"),
        (lambda: er.algebra("Sp0.dag"), "column"),
    ],
)
def test_an_argument_in_the_wrong_place_is_told_the_cure(guess, cure):
    with pytest.raises(er.InputError, match=cure):
        guess()


def test_options_for_reading_apply_to_text_alone():
    assert er.orbit("F*(a0 + adag0)", "0", sites="boson-5").dim == 5
    with pytest.raises(er.InputError, match="sites= says how to read"):
        er.orbit(er.Model.parse("X0"), "0", sites=3)


def test_a_certificate_is_tied_to_text():
    certificate = er.orbit(TEXT, "+").certificate()
    assert er.verify(certificate, TEXT, "+").tied == ("model", "state")
    assert not er.verify(certificate, "J*Z0 Z1 + h*X0", "+").valid


@pytest.mark.parametrize("model", ["h*X0", er.Lindbladian("h*X0", [])], ids=["closed", "open"])
def test_expectation_answers_in_the_shape_that_it_is_asked_in(model):
    reduced = er.reduce(model, "0")
    times = np.array([0, 0.3, 0.7])
    z = np.cos(2 * times)
    y = -np.sin(2 * times)
    np.testing.assert_allclose(reduced.expectation(["Z0", "Y0", "Z0"], [1], times), [z, y, z], atol=1e-9)
    np.testing.assert_allclose(reduced.expectation([Z], [1], times), [z], atol=1e-9)
    for one in (Z.tolist(), {"Z": 1}, ["z", [[1, 0]]]):
        np.testing.assert_allclose(reduced.expectation(one, [1], times), z, atol=1e-9)
    named = reduced.expectation({"Z": "Z0", 2: "Y0"}, [1], times)
    assert list(named) == ["Z", 2]
    np.testing.assert_allclose(named[2], y, atol=1e-9)


def methods_with(argument):
    """Each public method of a result that has an argument of this name, as (class, name)."""
    found = []
    for kind in CLASSES:
        for name, member in public_members(kind).items():
            is_method = member is not None and name in vars(kind) and issubclass(kind, Result)
            if is_method and argument in inspect.signature(member).parameters:
                found.append((kind, name))
    return found


def example_of(kind):
    return next(value for value in objects().values() if isinstance(value, kind))


def call_method(kind, name, **given):
    method = getattr(example_of(kind), name)
    needed = right_arguments(f"{kind.__name__}.{name}", inspect.signature(method).parameters)
    return method(**needed | given)


@pytest.mark.filterwarnings("ignore::exactred.RoundingWarning")
@pytest.mark.parametrize(("kind", "name"), methods_with("operator"))
def test_whatever_takes_an_observable_takes_a_list_and_a_dict(kind, name):
    alone = [str(call_method(kind, name, operator=operator)) for operator in ("Z0", "X0")]
    assert alone[0] != alone[1] or name == "expectation"
    assert list(map(str, call_method(kind, name, operator=["Z0", "X0"]))) == alone
    named = call_method(kind, name, operator={"z": "Z0", "x": "X0"})
    assert [str(named["z"]), str(named["x"])] == alone


def test_at_puts_values_into_exact_and_floating_matrices():
    model = er.Model.parse("J*Z0 + J*h*X0")
    expected = sympy.Matrix([[3, 6], [6, -3]])
    assert model.to_sympy([3, 2]) == model.to_sympy({"h": 2, "J": 3}) == expected
    assert model.to_sympy({"h": 2}) == expected * model.to_sympy()[0, 0] / 3
    reduced = er.reduce(model, "0")
    assert reduced.hamiltonian([3, 2]) == reduced.hamiltonian([3, 2], orthonormal=True) == expected
    assert "3 & 6" in reduced.to_latex([3, 2])
    matrix, state = reduced.to_numpy({"J": 3, "h": 2.0})
    np.testing.assert_allclose(matrix, 3 * Z + 6 * X)
    np.testing.assert_allclose(state, [1, 0])
    np.testing.assert_allclose(reduced.to_scipy([3, 2])[0].toarray(), matrix)


def test_at_puts_values_into_generators():
    system = er.Lindbladian("w*Z0/2", {"gamma": "Z0"})
    linear = er.reduce(system, "+", observables="X0")
    assert linear.generator({"w": 3, "gamma": "1/2"}) == sympy.Matrix([[-1, -3], [3, -1]])
    assert er.observables(system, "X0").generator([3, "1/2"]) == sympy.Matrix([[-1, 3], [-3, -1]])
    generator, _ = linear.to_numpy([3, 0.5])
    np.testing.assert_allclose(sorted(np.linalg.eigvals(generator), key=np.imag), [-1 - 3j, -1 + 3j])


def test_at_fixes_parameters_before_a_question_about_all_of_them(capsys):
    text = "J*(X0 X1 + Y0 Y1 + Delta*Z0 Z1)"
    # At Delta = 1 the Hamiltonian is a swap, up to the identity. Otherwise it has three eigenspaces.
    assert (er.algebra(text).dim, er.algebra(text, at={"Delta": 1}).dim) == (3, 2)
    assert er.reduce(er.Model.parse(text), "01", at={"Delta": 0.5}).parameters == ("J",)
    assert er.cyclic_sum(TEXT, "+", at=AT).dims == er.cyclic_sum(TEXT, "+", at=[AT]).dims == [2]
    assert main(["algebra", text, "--at", "Delta=1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["dim"] == 2


@pytest.mark.parametrize("model", ["h*X0", er.Lindbladian("h*X0", [])], ids=["closed", "open"])
def test_text_may_be_a_function_of_time(model):
    reduced = er.reduce(model, "0")
    times = np.array([0.4, 1.1])
    angles = 1 - np.cos(2 * times)  # twice the integral of the drive
    np.testing.assert_allclose(reduced.expectation("Z0", {"h": "sin(2*t)"}, times), np.cos(angles), atol=1e-7)
    with pytest.raises(er.InputError, match="as a function of time"):
        reduced.evolve({"h": "__import__('os').getpid()*t"}, 1)
    with pytest.raises(er.InputError, match="not a function of time"):
        reduced.to_numpy({"h": "t"})
    with pytest.raises(er.InputError, match="needs a number"):
        er.steady_states(model, {"h": "t"})


def test_time_beside_a_parameter_named_t_draws_a_warning():
    with pytest.warns(er.AmbiguityWarning, match="t is read as the time"):
        er.reduce("t*X0 + U*Z0", "0").evolve({"t": 1, "U": "4*t"}, 1)


def results_with_caveats():
    """Results that print the rows which those of `objects` do not."""
    boson = er.Model.parse("n0 + a0 + adag0", sites="boson-3")
    rounded = objects()["NearbyOrbit"]._subject.model
    return [
        er.eigenstate(boson),
        er.steady_states(er.Lindbladian(boson, ["a0"])),
        er.orbit("n0", "1", sites="boson-3"),
        er.reduce(er.models.ising(4), "+"),
        er.reduce(objects()["Lindbladian"], observables="Z0"),
        er.reduce(COLLECTIVE, er.deviation("sum(Z_i, i)"), sites=16),  # whose values come from blocks
        er.symmetries(np.diag([1, 2, 3])),
        er.crosscheck(rounded, "0", spectrum=[1], at=[1]),
        *[question(rounded, "0") for question in (er.orbit, er.reduce)],
        *[question(rounded) for question in (er.algebra, er.commutant, er.decompose)],
    ]


@pytest.mark.filterwarnings("ignore")
def test_what_a_result_prints_is_an_attribute_of_it():
    results = [value for value in objects().values() if isinstance(value, Result)] + results_with_caveats()
    missing = set()
    for result in results:
        summary = result.summary()
        printed = re.findall(r"^(\w+)  ", str(result), re.MULTILINE)
        assert printed
        for key in {*summary, *printed, *result._rows()}:
            # The class is asked first, as a property may do work that the summary left out.
            if not hasattr(type(result), key) and not hasattr(result, key):
                missing.add(f"{type(result).__name__}.{key}")
            elif isinstance(summary.get(key), int | str) and isinstance(getattr(result, key), int | str):
                assert getattr(result, key) == summary[key]
    assert missing == set()
    for kind in CLASSES:
        if issubclass(kind, Result):
            assert any(isinstance(result, kind) for result in results), f"objects() needs a {kind.__name__}"


def test_one_state_may_be_given_by_name_wherever_several_are_taken():
    calls = [*FUNCTIONS, *(getattr(kind, name) for kind, name in methods_with("states"))]
    for call in calls:
        parameters = inspect.signature(call).parameters
        assert "state" in parameters or "states" not in parameters or call is er.assert_agrees, call
    assert er.orbit(TEXT, state="01").dim == er.reduce(TEXT, state="01").dim == 3
    assert er.assert_agrees(TEXT, state="+", dim=2).agrees
    structure = er.decompose(TEXT)
    assert structure.orbit_dim(state="00") == structure.certificate(state="00").to_dict()["claim"]["dim"] == 3
    with pytest.raises(er.InputError, match="once"):
        er.orbit(TEXT, "+", state="+")


def test_plots_take_models_and_lists():
    figure = pytest.importorskip("matplotlib.figure").Figure

    def axes():
        return figure().subplots()

    lines = er.plots.dynamics("h*X0", ["Z0", "Y0"], {"h": 1}, [0, 1], state="0", ax=axes()).lines
    assert [line.get_label() for line in lines] == ["⟨Z0⟩, h = 1", "⟨Y0⟩, h = 1"]
    np.testing.assert_allclose(lines[0].get_ydata(), np.cos([0, 2]))
    assert er.plots.growth(TEXT, state="+", ax=axes()).lines[0].get_label() == "dimension 2"
    assert er.plots.growth(TEXT, ax=axes()).lines[0].get_label() == "dimension 6"
    assert er.plots.blocks(TEXT, ax=axes()).get_title() == "3 blocks in dimension 4"
    steps = er.plots.forbidden_steps("h*X0", 1, 4, state="0", at=[1], ax=axes())
    np.testing.assert_allclose(steps.lines[0].get_xdata(), [np.pi])
    with pytest.raises(er.InputError, match="state= is for a model"):
        er.plots.growth(er.orbit(TEXT, "+"), state="0")


def test_the_command_takes_the_names_that_python_has(capsys):
    words = ["steady_states", "0", "--jumps", "Sm0", "--observables=Z0", "--json"]
    assert main(words) == 0
    assert json.loads(capsys.readouterr().out)["expectations"] == {"Z0": "-1"}


MAKERS = [er.Model, er.Model.parse, er.Model.from_sympy, er.Model.from_samples, er.Lindbladian, er.load]


@pytest.mark.parametrize("reader", [*MAKERS, er.pauli, er.operator], ids=lambda reader: reader.__name__)
def test_whatever_reads_operators_takes_the_same_options(reader):
    options = {"sites", "floats", "wires", "periodic", "edges"}
    if reader in MAKERS:
        options.add("state")
    assert options <= inspect.signature(reader).parameters.keys()


def test_whatever_reads_a_state_takes_floats():
    methods = [getattr(kind, name) for kind, name in methods_with("state")]
    for call in [*QUESTIONS, *methods]:
        parameters = inspect.signature(call).parameters
        assert parameters.keys() & {"floats", "reading", "claims"}, call


def test_the_shared_options_have_one_meaning(tmp_path):
    ring = "sum(Z_i Z_{i+1}, i)"
    expected = er.pauli("Z0 Z1 + Z1 Z2 + Z0 Z2")
    assert er.pauli(ring, 3, periodic=True) == er.pauli(er.operator(ring, 3, periodic=True)) == expected
    assert er.pauli("sum(Z_i Z_j, <i,j>)", edges=[(0, 1), (1, 2), (0, 2)]) == expected
    assert er.pauli("X_1", wires=[1, 2]) == er.pauli(er.operator("X_1", 2, wires=[1, 2])) == er.pauli("XI")
    assert er.orbit(f"J*{ring} + h*sum(X_i, i)", "+", sites=12, periodic=True).dim == 64
    samples = [([0], "Z0"), ([1], "Z0 + X0")]
    er.Model.from_samples(samples, 2, state="00").save(tmp_path / "pair.toml")
    models = [
        er.Model.from_samples(samples, 2, state="1+", wires=["a", "b"]),
        er.Model.from_sympy(sympy.diag(1, 2, 3, "g"), state="1+", wires=["a", "b"]),
        er.load(tmp_path / "pair.toml", state="1+", wires=["a", "b"]),
    ]
    for model in models:
        assert model.wires == ("a", "b")
        np.testing.assert_allclose(er.reduce(model).expectation(["Z0", "X1"], [1], 0), [[-1], [1]])


def test_a_steady_value_follows_the_state_and_the_rule_for_floats():
    dephasing = er.Lindbladian(None, ["Z0"])
    assert er.steady_states(dephasing, state="1").expectation(["Z0", "X0"]) == [-1, 0]
    steady = er.steady_states(dephasing)
    assert steady.expectation(0.1 * Z, "0") == Fraction(1, 10)
    assert steady.expectation(0.1 * Z, "0", floats="binary") == Fraction(0.1)
