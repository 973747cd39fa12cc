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
stepper = lpkit.Stepper(corner)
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
# happen. Beale's example has equations, in which `x1`, `x2` and `x3` serve as slacks. If ties in
# the ratio test go to the lowest index, Dantzig's rule is back at its first basis after 6 pivots:
# it *cycles*.

# %%
A = [[1, 0, 0, 1 / 4, -8, -1, 9], [0, 1, 0, 1 / 2, -12, -1 / 2, 3], [0, 0, 1, 0, 0, 1, 0]]
beale = lpkit.Problem([0, 0, 0, -3 / 4, 20, -1 / 2, 6], A, [0, 0, 1], [0, 0, 1])
stepper = lpkit.Stepper(beale, pricing="dantzig", ratio_ties="index")
stepper.tableau(fractions=True)

# %%
while stepper.cycle is None and stepper.status is None:
    stepper.step()
    print(stepper.last_pivot)
print("Length of the cycle:", stepper.cycle)

# %% [markdown]
# *Bland's rule* takes the variable with the lowest index, both among those that may enter and among
# those that tie to leave. It never cycles, and it solves this model in 6 pivots.

# %%
solution = lpkit.Stepper(beale, pricing="bland").run()
print(solution.status, "after", solution.iterations, "pivots")

# %% [markdown]
# ## Exercises
#
# 1. Break the tie in `corner` the other way. Is there still a pivot with a step of 0?
# 2. Find the first pivot at which Bland's rule differs from Dantzig's on `beale`, and break the
#    cycle by hand there.
# 3. Replace the two zeros on the right-hand side by 0.001 and 0.000001. Why does no basis return?

# %% [markdown] tags=["answer"]
# **Answer 1.** No. If `r2 (S)` leaves, `r1 (S)` stays basic at 0, but it rises with `x2`. So the
# next pivot goes straight to the optimum. A degenerate basis need not give a step of 0.

# %% tags=["answer"]
other = lpkit.Stepper(corner)
other.pivot(entering="x1", leaving="r2")
other.run()
assert np.allclose([line.step for line in other.history], [2, 3])
other.dictionary(fractions=True)

# %% [markdown] tags=["answer"]
# **Answer 2.** They differ at the fourth pivot, where Dantzig's rule enters `x7` and Bland's enters
# `x1`. After that one choice, Dantzig's rule reaches the optimum, -5/4.

# %% tags=["answer"]
by_hand = lpkit.Stepper(beale, pricing="dantzig", ratio_ties="index")
bland = lpkit.Stepper(beale, pricing="bland")
while (theirs := bland.step().entering) == (ours := by_hand.step().entering):
    print("Both enter", ours)
assert (bland.iterations, ours, theirs) == (4, "x7", "x1")
by_hand.undo()
by_hand.pivot(entering="x1")
assert np.isclose(by_hand.run().objective, -5 / 4)
by_hand.tableau(fractions=True)

# %% [markdown] tags=["answer"]
# **Answer 3.** No ratio test has a tie now, so no basic variable falls to 0 and every step is
# positive. Each pivot then lowers the objective, and a basis, which has only one objective value,
# cannot return. This is the *perturbation* method.

# %% tags=["answer"]
sides = [0.001, 0.000001, 1]
perturbed = lpkit.Stepper(lpkit.Problem(beale.c, A, sides, sides), ratio_ties="index")
assert perturbed.run().status == "OPTIMAL"
assert all(line.step > 0 for line in perturbed.history)
[line.step for line in perturbed.history]
