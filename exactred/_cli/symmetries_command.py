"""`exactred symmetries`, and the quantum numbers that `--labels` insists on."""

import argparse
import textwrap
from typing import Any

from .._base.errors import InputError
from .._base.text import shorten
from .._methods.explaining.label_wording import label_text
from .._methods.explaining.legends import legend_lines
from .._model.model import Model
from .._questions.orbits import Orbit
from .._questions.quantum_numbers import BLOCK_LINE, sector_text
from .._questions.structure import Structure
from .._questions.symmetries import SitePermutation, Symmetries, symmetries
from .._systems.lindbladian import Lindbladian
from ..plots import _literal
from .answers import Answer, Lines

_MARKERS = "osD^vP"  # Matplotlib's names for six shapes, one for each permutation that is drawn


def find_symmetries(model: Model | Lindbladian, options: argparse.Namespace) -> Answer:
    if options.certificate:
        raise InputError(
            "symmetries have no certificate. For the commutant's, use exactred decompose --certificate."
        )
    found = symmetries(model, options.weight, compare=options.compare)
    _ = found.is_complete  # while progress is still shown
    return found, {}, None


def block_labels(structure: Structure, options: argparse.Namespace) -> dict[str, Any]:
    """What --labels adds for blocks. In a table these lines replace the labels that it would have shown."""
    if not options.labels:
        return {}
    labels = list(structure.labels())
    if options.json:
        return {"labels": labels}
    lines = Lines()
    for index, (block, label) in enumerate(zip(structure.blocks, labels)):
        lines.append(f"{index}: {block.size} × {block.multiplicity}  {label_text(label)}")
    return {"labels": lines, "legend": Lines([BLOCK_LINE, *legend_lines(structure.legend(), most=None)])}


def orbit_labels(orbit: Orbit, options: argparse.Namespace) -> dict[str, Any]:
    """What --labels adds for an orbit."""
    if not options.labels:
        return {}
    labels = orbit.labels()
    dim = orbit.sector_dim()
    if options.json:
        return {"labels": labels, "sector_dim": dim}
    extras: dict[str, Any] = {"labels": Lines([label_text(labels) or "none"])}
    if meanings := orbit.legend():
        extras["legend"] = Lines(legend_lines(meanings, most=None))
    return extras | {"sector": sector_text(dim, orbit.dim)}


def draw_permutations(found: Symmetries, _: argparse.Namespace, ax: Any) -> None:
    """Where each generator takes each site, under the names of the conserved operators."""
    labelled = {permutation.name: permutation for permutation in found.permutations}
    for name, symmetry in found.weak.items():
        if isinstance(symmetry, SitePermutation):
            labelled[f"{name} (weak)"] = symmetry
    for marker, (label, permutation) in zip(_MARKERS, labelled.items()):
        ax.plot(permutation, marker, fillstyle="none", label=label)
    if labelled:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    else:
        ax.text(0.5, 0.5, "no permutation", ha="center", transform=ax.transAxes)
    names = shorten(", ".join(symmetry.name for symmetry in found._listed), 150) or "none"
    ax.set_title(_literal(textwrap.fill(f"conserved: {names}", 60)), fontsize="medium")
    ax.set(xlabel="site", ylabel="its image")
    for axis in (ax.xaxis, ax.yaxis):
        axis.get_major_locator().set_params(integer=True)
