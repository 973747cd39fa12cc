"""Implied bound cuts: if ``y = 1`` implies ``x <= b``, and x is at most u, then
``x <= u - (u - b) y``."""

import numpy as np

from lpkit.methods.integer.cuts.pool import Pool, add_to_draft, keep_draft, level_of
from lpkit.methods.integer.propagation.probing import Implications
from lpkit.numerics.jit import kernel


@kernel
def find_implied_bound_cuts(pool: Pool, implications: Implications) -> None:
    lp = pool.lp
    for literal in range(2 * lp.columns):
        level, y = level_of(pool, literal), literal // 2
        is_fractional = 1e-6 < level < 1 - 1e-6
        for k in range(implications.start[literal], implications.end[literal] * is_fractional):
            x, sign = implications.variable[k], -1.0 if implications.is_upper[k] else 1.0
            own = lp.model_upper[x] if implications.is_upper[k] else lp.model_lower[x]
            gain = sign * (implications.bound[k] - own)
            if 0.0 < gain < np.inf and sign * (pool.value[x] - own) < gain * level - 1e-6:
                rate = gain if literal % 2 else -gain
                add_to_draft(pool, x, sign)
                add_to_draft(pool, y, -rate)
                origin = lp.model_lower[y] if literal % 2 else lp.model_upper[y]
                keep_draft(pool, sign * own - rate * origin)
