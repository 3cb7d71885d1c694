"""When snapshots of the evolution span the cyclic subspace (section 4.2 of the paper)."""
