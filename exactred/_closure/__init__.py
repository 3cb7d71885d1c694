"""The smallest invariant subspace: lump, spin modulo primes, lift, check exactly."""
