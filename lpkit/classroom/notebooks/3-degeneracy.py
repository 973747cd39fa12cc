# %% [markdown]
# # 3. Degeneracy
#
# A basis is *degenerate* if a basic variable is 0. In the plane, that happens where three or more
# constraints pass through one vertex. Here three of them meet at the point (2, 0), so the first
# ratio test has a tie. Only one of the tied slacks leaves, and the other stays basic at 0.

# %%
import numpy as np

import lpkit

corner = lpkit.Problem([2, 1], [[1, -1], [1, 0], [0, 1]], -np.inf, [2, 2, 3], sense="max")
stepper = lpkit.Stepper(corner, algorithm="primal")
stepper.pivot(entering="x1", leaving="r1")
stepper.dictionary(fractions=True)

# %% [markdown]
# Now `x2` enters, but cannot rise at all. The pivot changes the basis and leaves the point where it
# is. The pivot after it moves on to the optimum, 7.

# %%
stepper.step()
print(stepper.last_pivot)
print("Optimum:", stepper.run().objective)
stepper.plot()

# %% [markdown]
# A pivot that improves the objective can never lead back to an earlier basis, and there are only
# finitely many bases. So the method must end, unless it makes degenerate pivots for ever. That can
# happen. On the next model, Dantzig's rule is back at its first basis after 6 pivots: it *cycles*.

# %%
trap = lpkit.Problem(
    c=[-25, -20, 231.25, 2.5],
    A=[[0.25, 0.1, -1.25, -0.1], [-13.125, -1.25, 13.125, 0.25], [1, 1, 1, 1]],
    row_lower=-np.inf,
    row_upper=[0, 0, 2],
)
stepper = lpkit.Stepper(trap, algorithm="primal", pricing="dantzig")
while stepper.cycle is None and stepper.status is None:
    stepper.step()
    print(stepper.last_pivot)
print("Length of the cycle:", stepper.cycle)

# %% [markdown]
# *Bland's rule* takes the variable with the lowest index, both among those that may enter and among
# those that tie to leave. It never cycles, and it solves this model in 4 pivots.

# %%
solution = lpkit.Stepper(trap, algorithm="primal", pricing="bland").run()
print(solution.status, "after", solution.iterations, "pivots")

# %% [markdown]
# ## Exercises
#
# 1. Break the tie in `corner` the other way. Is there still a pivot with a step of 0?
# 2. Find the first pivot at which Bland's rule differs from Dantzig's on `trap`, and break the
#    cycle by hand there.
# 3. Replace the two zeros in `row_upper` by 0.001 and 0.002. Why does no basis return now?
