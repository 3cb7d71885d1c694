"""Whatever was assumed in reading a question's input is in every form of its result."""

import json
import pickle

import pytest

import exactred as er
from exactred._base.notes import note
from exactred._cli.main import main

IDLE = "Z1 Z2 + u*X1 + v*X2"  # site 0 is idle
AT = {"u": 1, "v": 2}
QUESTIONS = {
    "orbit": lambda model: er.orbit(model, "0"),
    "reduce": lambda model: er.reduce(model, "0"),
    "minimal": lambda model: er.reduce(model, "0", observables="Z1"),
    "reachable": lambda model: er.orbit(er.Lindbladian(model, ["Sm1"]), "0"),
    "observables": lambda model: er.observables(model, "Z1"),
    "steady": lambda model: er.steady_states(er.Lindbladian(model, ["Sm1"]), AT),
    "eigenstate": lambda model: er.eigenstate(model, AT, eigenspace=True),
    "within": lambda model: er.eigenstate(model, AT, within="0"),
    "algebra": er.algebra,
    "commutant": er.commutant,
    "decompose": er.decompose,
    "lie": er.lie_algebra,
    "symmetries": er.symmetries,
    "pauli": er.pauli_tests,
    "reducibility": lambda model: er.reducibility(model, "0"),
    "sampling": lambda model: er.sampling(model, "0", AT),
    "step": lambda model: er.sampling(model, "0", AT).step(1),
    "times": lambda model: er.sampling(model, "0", AT).times([0, 1]),
    "cyclic_sum": lambda model: er.cyclic_sum(model, "0", [AT]),
    "crosscheck": lambda model: er.crosscheck(model, "0", dim=4),
}


@pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS)
def test_an_idle_site_is_in_every_form_of_every_result(question):
    model = er.Model.parse(IDLE)
    (sentence,) = model.notes
    result = pickle.loads(pickle.dumps(question(model)))
    assert "site 0" in sentence.lower() and result.notes == (sentence,)
    assert result.summary()["notes"] == json.loads(result.to_json())["notes"] == [sentence]
    assert sentence in str(result) and ">notes</th>" in result._repr_html_()


@pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS)
def test_plain_input_has_no_entry_for_notes(question):
    result = question(er.Model.parse("Z0 Z1 + u*X0 + v*X1"))
    assert result.notes == () and "notes" not in result.summary() and "notes" not in str(result)


class NotedList(list):
    """Input whose reading makes a note, as a reader that guesses would."""

    def __iter__(self):
        note("read as a list")
        return super().__iter__()


def test_notes_on_states_observables_and_points_are_kept():
    model, state = er.Model.parse("h*X0"), NotedList([1, 0])
    level = er.eigenstate(model, NotedList([1]))
    results = [
        er.orbit(model, state),
        er.reduce(er.Lindbladian(model, ["Sm0"]), state),
        er.reduce(model, "0", observables=NotedList(["Z0"])),
        er.sampling(model, "0", NotedList([1])).step(1),
        er.cyclic_sum(model, "0", [NotedList([1])]),
        er.steady_states(model, NotedList([1])),
        level,
        er.orbit(model, level),
    ]
    assert [result.notes for result in results] == [("read as a list",)] * len(results)


@pytest.mark.parametrize(
    "words",
    [
        ["lie"],
        ["lie", "--json"],
        ["algebra", "--words"],
        ["crosscheck", "--state", "0", "--dim", "4"],
        ["evolve", "--state", "0", "--at", "u=1,v=2", "--times", "0,1", "--observable", "Z1"],
    ],
)
def test_the_command_prints_the_notes(words, capsys):
    assert main([words[0], IDLE, *words[1:]]) == 0
    (sentence,) = er.Model.parse(IDLE).notes
    in_shell = sentence.replace("sites=", "--sites ")
    assert (json.dumps(sentence) if "--json" in words else in_shell) in capsys.readouterr().out
