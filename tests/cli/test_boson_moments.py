"""The commands on bosons with no cut-off, where the observables' equations close."""

import json
import shlex

import pytest

from exactred._cli.main import main

CAVITY = "F*(a0+adag0) --sites boson --jump k=a0"
CLOSED = "w*n0+F*(a0+adag0) --sites boson"
POINT = "--at F=3 --at k=2"


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (f"observables {CAVITY} --observable n0 --matrices", "a0 - adag0"),
        (f"reduce {CAVITY} --state 0 --observable n0", "moments exist"),
        (f"evolve {CAVITY} --state coherent(2) --observable n0 {POINT} --times 0:1:2", "dimension 3 of inf"),
        (f"evolve {CAVITY} --state 0 --observable n0 {POINT} --average", "n0 = 9"),
        (f"evolve {CLOSED} --state 0 --observable n0 --at F=3 --at w=1 --average", "n0 = 18"),
        (f"steady {CAVITY} --observable n0 {POINT}", "n0 = 9"),
        (f"formula {CAVITY} --state 0 --observable n0", "4*F**2/k**2"),
        (f"correlation {CAVITY} -A adag0 {POINT} --times 1", "9"),
        (f"lie {CLOSED} --words", "F w F"),
    ],
)
def test_each_command_answers(command, expected, capsys):
    assert main(shlex.split(command)) == 0
    printed = capsys.readouterr()
    assert expected in printed.out + printed.err


def test_a_steady_value_as_json(capsys):
    assert main(shlex.split(f"steady {CAVITY} --observable n0 --state 0 {POINT} --json")) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["dim"], answer["expectations"]) == (None, {"n0": "9"})


def test_an_amplifier_is_refused(capsys):
    assert main(shlex.split("steady n0 --sites boson --jump adag0 --observable n0")) != 0
    assert "grows without bound" in capsys.readouterr().err
