import numpy as np
import pytest
from matplotlib import pyplot

import exactred as er


@pytest.fixture(autouse=True)
def _draw_and_close():
    yield
    for number in pyplot.get_fignums():
        pyplot.figure(number).canvas.draw()
    pyplot.close("all")


def test_growth_counts_words_by_length():
    (line,) = er.plots.growth(er.algebra(er.Model(["X0", "Z0"]))).lines
    assert list(line.get_ydata()) == [1, 3, 4]


def test_the_block_diagram_has_a_square_for_each_copy():
    assert len(er.plots.blocks(er.decompose(er.models.collective_rotation(4))).collections) == 1 + 3 + 2
    with pytest.raises(er.LimitError):
        er.plots.blocks(er.decompose(er.models.collective_rotation(20)))


def test_dynamics_keeps_a_users_name_as_text():
    name, times = r"$\unknown$", np.linspace(0, 1, 5)
    (line,) = er.plots.dynamics(er.reduce(er.Model({name: "X0"}), "0"), "Z0", {name: 1}, times).lines
    assert line.get_ydata() == pytest.approx(np.cos(2 * times))


def test_forbidden_steps():
    (line,) = er.plots.forbidden_steps(er.sampling(er.Model.parse("X0"), "0"), 1, "2*pi").lines
    assert line.get_xdata() == pytest.approx([np.pi, 2 * np.pi])


def test_singular_values():
    model = er.Model(["X0"], sites=2)
    values, exact = er.plots.singular_values(er.crosscheck(model, "0", snapshots=np.eye(4)[::2])).lines
    assert (list(values.get_ydata()), exact.get_xdata()[0]) == ([1, 1], 2.5)
    with pytest.raises(er.InputError, match="no singular values"):
        er.plots.singular_values(er.crosscheck(model, "0", dim=2))
