"""States on a row of sites in which some bosons have no cut-off.

Such a row has no indices, so a state is held by its sites: as a product, or as amplitudes under tuples of
levels. It becomes a vector only on sites with a cut-off above all its levels, where nothing of it is lost.
A coherent or a thermal factor has no highest level, and is known by its moments alone.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NoReturn, TypeAlias

import numpy as np

from .._arithmetic.radicals import RadicalMatrix
from .._base.errors import InputError
from .._base.text import shorten
from .._float_rules.float_record import FloatRecord
from .._numbers.numbers import Number
from .._operators.sites import Sites
from .._operators.strings import PauliString
from .mode_states import ModeState
from .named_states import MIXED, SiteFactor, SiteStates, is_mixed, site_amplitudes
from .states import State

Amplitudes: TypeAlias = Mapping[tuple[int, ...], Number]  # those that are not 0, under each site's level


class PastCutoffError(InputError):
    """A state has a level that no vector of some orbit has."""


def _resized(factor: SiteFactor, levels: int) -> SiteFactor:
    """A boson's state for a site with this many levels, which hold all of it."""
    if not isinstance(factor, RadicalMatrix):
        return 0 if isinstance(factor, ModeState) else factor  # the vacuum is the one that fits
    entries = factor.coefficients
    shape = (levels, levels if is_mixed(factor) else 1)
    return factor.moved(shape, entries.row_numbers(), np.asarray(entries.indices))


def require_factors(product: SiteStates, sites: Sites) -> None:
    """Refuse a product whose factors do not suit the kinds of these sites."""
    product.require_length(sites)
    for site, (factor, kind) in enumerate(zip(product.factors, sites.kinds)):
        if not kind.is_unbounded:
            if not is_mixed(factor):
                site_amplitudes(site, factor, sites)
        elif factor == MIXED:
            raise sites.refusal(f"the maximally mixed state m of site {site}")
        elif isinstance(factor, str):
            raise InputError(
                f"the label {factor} is for two levels, and site {site} is a boson. Give its level, or its"
                " amplitudes with er.product_state."
            )


class FockState(State):
    """A state of a model whose bosons have no cut-off. Only a product may be mixed.

    Attributes:
        space: The model's sites.
        content: A factor for each site, or the amplitudes. A boson's factor may have any number of rows.
    """

    def __init__(self, space: Sites, content: SiteStates | Amplitudes, floats: FloatRecord) -> None:
        self.space = space
        self.content = content
        self.floats = floats

    @property
    def dim(self) -> int:  # type: ignore[override]
        raise self.space.refusal("a state's vector")

    @property
    def support_size(self) -> int:
        """For a product it is 1, as all that is asked of this number is whether the state is zero."""
        return 1 if isinstance(self.content, SiteStates) else len(self.content)

    def entries(self) -> NoReturn:
        self._entries()

    def _entries(self) -> NoReturn:
        raise self.space.refusal("a state's vector")

    def expectation(self, string: PauliString) -> NoReturn:
        raise self.space.refusal("a state's vector")

    @property
    def is_mixed(self) -> bool:
        return isinstance(self.content, SiteStates) and any(map(is_mixed, self.content.factors))

    def levels_on(self, site: int) -> list[int] | None:
        """The levels that the state has on one site, in rising order, or None if there is no end to them."""
        if not isinstance(self.content, SiteStates):
            return sorted({levels[site] for levels in self.content})
        factor = self.content.factors[site]
        if isinstance(factor, int):
            return [factor]
        if isinstance(factor, RadicalMatrix):
            return sorted(set(factor.coefficients.row_numbers().tolist()))
        if isinstance(factor, ModeState) and not factor.moment(1, 1):
            return [0]
        kind = self.space.kinds[site]
        return None if kind.is_unbounded else list(range(kind.levels))

    @property
    def highest_level(self) -> int | None:
        """The most quanta on any unbounded site, or None if there is no end to them."""
        highest = 0
        for site in self.space.unbounded:
            levels = self.levels_on(site)
            if levels is None:
                return None
            highest = max([highest, *levels])
        return highest

    def on(self, sites: Sites) -> SiteStates | Amplitudes:
        """The same state as input for these sites, which are its own with one cut-off on all its bosons."""
        levels = sites.kinds[self.space.unbounded[0]].levels
        highest = self.highest_level
        if highest is None or highest >= levels:
            raise PastCutoffError(
                f"{self!r} has more quanta than any state that this result is about. Give it to the question"
                " as an initial state."
            )
        if not isinstance(self.content, SiteStates):
            return self.content
        factors = list(self.content.factors)
        for site in self.space.unbounded:
            factors[site] = _resized(factors[site], levels)
        return replace(self.content, factors=factors, floats=self.floats)

    def __repr__(self) -> str:
        if isinstance(self.content, SiteStates):
            return repr(self.content)
        kets = (f"({value})|{','.join(map(str, levels))}⟩" for levels, value in self.content.items())
        return shorten(" + ".join(kets), 200) or "0"
