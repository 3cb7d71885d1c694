"""Lists of special values, and forgeries of their certificates.

Run as a script, it writes the files that are missing from tests/certificates_v3 and tests/checker/refused.
"""

import numpy as np
from certified import with_changes

import exactred as er

HOPPING = np.diag([1, 1], 1) + np.diag([1, 1], -1)
LADDER = er.Model({"g": np.diag([0, 0, 1]), "u": HOPPING}, constant=np.diag([0, 1, 0]))

# The model, the state, the space, at_most, and the claim's least, most and values.
SPECIAL = {
    "special-cyclic": ("X0 + (g^2 - 2)*Z0", "+", "cyclic", None, (2, 2, [[[-2, 0, 1], 1]])),
    "special-ends": ("X0 + g*Z0 + X1 + g*Z1", "01", "cyclic", None, (3, 3, [])),
    "special-at-most": (er.models.ising(6).fixed({"J": 1}), "+", "cyclic", 4, (5, 8, [[[0, 1], 4]])),
    "special-sites": ("Sx0 + g*Sy0^2 + Sy0", [1, 0, 0], "cyclic", 1, (2, 3, [])),
    "special-orbit": ("J*Z0 + u*(2*g - 1)*Y0", "0", "orbit", None, (2, 2, [[[-1, 2], 1]])),
    "special-algebra": (LADDER, None, "algebra", None, (9, 9, [[[0, 1], 5]])),
    "special-lie": (LADDER, None, "lie", None, (9, 9, [[[0, 1], 4], [[-2, 1], 4], [[1, 1], 8]])),
    "special-nothing": ("g*u*X0 + g*v*Z0", None, "lie", None, (3, 3, [[[0, 1], 0]])),
}


def model_of(name):
    model = SPECIAL[name][0]
    if not isinstance(model, str):
        return model
    return er.Model.parse(model, sites="spin-1") if "S" in model else er.Model.parse(model)


def result(name):
    _, state, of, at_most, _ = SPECIAL[name]
    model = model_of(name)
    return er.special_values(model, "g" if "g" in model.parameters else "B", state, of=of, at_most=at_most)


def _changed(name, **changes):
    return with_changes(result(f"special-{name}").certificate().to_dict(), changes)


def forgeries():
    """One for each check."""
    ring = {"polynomial": [-1, 0, 1], "near": [1, 0], "conjugate": [0, 1]}
    yield _changed(
        "cyclic",
        problem__field=ring,
        problem__states=[{"product": [[[1, 1], [1, 1]]]}],
        witness__modular={"prime": 101, "roots": [1, 100]},
    )
    yield _changed("cyclic", witness__drops__0__polynomial=[1, 0])
    yield _changed("cyclic", witness__drops__0__polynomial=[1, 2, 1])
    yield _changed("cyclic", witness__drops__0__polynomial=[-3, 0, 1])
    yield _changed("cyclic", witness__drops__0__dim=2)
    yield _changed("cyclic", witness__drops=lambda drops: drops * 2)
    yield _changed("cyclic", witness__determinants__1__powers=[])
    yield _changed("cyclic", witness__determinants__1__powers=[-1])
    yield _changed("cyclic", witness__determinants__1__powers=[4])
    yield _changed("cyclic", witness__determinants__1__size=3)
    yield _changed("cyclic", witness__determinants__1=None)
    yield _changed("cyclic", witness__determinants__0=None)
    yield _changed("cyclic", witness__drops=[], witness__determinants=[])
    yield _changed("cyclic", witness__least=3)
    yield _changed("cyclic", witness__weights=[1])
    yield _changed("cyclic", witness__weights=[0, 0])
    yield _changed("cyclic", witness__weights=[1, 2])
    yield _changed("at-most", witness__ends=True)
    yield _changed("cyclic", problem__family__roles=[[0, 0]])
    yield _changed("cyclic", problem__family__roles=[[0, 0], [2, 2]])
    yield _changed("cyclic", problem__family__roles=[[0, 0], [0, 0]])
    yield _changed("cyclic", problem__family__roles=[[0, 0], [0, 101]])
    yield _changed("cyclic", problem__family__roles=[[0, 0], [1, 2]])
    yield _changed("algebra", witness__partition=[1])
    yield _changed("lie", witness__frame={"members": [0]})
    yield _changed("nothing", problem__generators=lambda old: [{**g, "pauli": [["I", 1]]} for g in old])
    yield _changed(
        "nothing", problem__family__roles=[[0, 0], [0, 1]], problem__generators__0__pauli=[["I", 1]]
    )
    yield _changed("orbit", witness__drops__0__minor=None)
    yield _changed("orbit", witness__drops__0__minor__words=[])
    yield _changed("orbit", witness__minors__0__columns=[0])
    yield _changed("orbit", witness__minors__0__columns=[0, 2])
    yield _changed(
        "orbit", witness__drops=[], witness__minors__0__powers=[], witness__minors__0__cofactor=[-1, 2]
    )
    vanishing = {"words": [[-1, 0]], "powers": [1], "cofactor": [1]}
    vanishing["columns"] = _changed("nothing")["witness"]["minors"][0]["columns"][:1]
    yield _changed("nothing", witness__drops__0__dim=1, witness__drops__0__minor=vanishing)


if __name__ == "__main__":
    from sample_files import write_new_files

    write_new_files({name: result(name).certificate() for name in SPECIAL}, forgeries(), "special{number}")
