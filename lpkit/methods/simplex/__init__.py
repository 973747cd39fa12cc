"""The primal and the dual simplex method. Start with `solver.py`, and then `dual.py`."""
