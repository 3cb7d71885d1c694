"""Members of `Model` that are no part of its interface, but that released versions had under public names.

Programs that use them keep working. Each only forwards to the private member that does the work. The type
checker does not see them, so it refuses any use of them in the source.
"""

from functools import reduce
from operator import mul
from typing import TYPE_CHECKING


class FormerNames:
    """The base of `Model` that holds them.

    Internal:
        space, coefficients, scaling, metric, scaled, scaled_hamiltonian, scaled_for, reader, pure_strings,
        pauli_strings, symbolic
    """

    if not TYPE_CHECKING:

        @property
        def space(self):
            return self._sites

        def coefficients(self, point):
            if self._parameters.has_functions:
                return self._parameters.coefficients(point)
            # The values may be floats or symbols too.
            return {
                term: reduce(mul, (point[name] ** power for name, power in monomial.items()))
                for term, monomial in self._parameters.monomials.items()
            }

        @property
        def scaling(self):
            return self._scaled

        @property
        def metric(self):
            return self._scaled.metric

        @property
        def scaled(self):
            return dict(self._scaled.operators)

        def scaled_hamiltonian(self, point):
            return self._scaled_hamiltonian(point)

        def scaled_for(self, states):
            return self._scaled_for(states)

        def reader(self, floats=None):
            return self._reader(floats)

        @property
        def pure_strings(self):
            return self._scaled.pure_strings

        def pauli_strings(self):
            return self._pauli_strings()

        def symbolic(self, operators):
            return self._parameters.symbolic(operators)
