"""The certificate checker. It uses the standard library alone, integers alone, and none of the engine.

Read it in this order: document, field, problem, ranks, frames, closure. Those check orbits and algebras.
The other modules each add one kind of witness, and main chooses among them.
"""
