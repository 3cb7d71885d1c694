"""Exact numbers, matrices and polynomials. Only this layer imports FLINT and galois."""
