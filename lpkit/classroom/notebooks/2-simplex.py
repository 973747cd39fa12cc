# %% [markdown]
# # 2. The simplex method
#
# The simplex method walks from vertex to vertex of the feasible region, along edges that improve
# the objective. It first turns each inequality into an equation with a *slack* variable. In the
# shop of lesson 1, the slack `metal (S)` is the number of unused hours in the metal workshop.
#
# A *dictionary* solves these equations for some variables, the *basic* ones, in terms of the rest.
# Setting the nonbasic variables to 0 gives a vertex. The first one is the origin.

# %%
import numpy as np

import lpkit

shop = lpkit.Problem(
    c=[3, 5],
    A=[[1, 0], [0, 2], [2, 3]],
    row_lower=-np.inf,
    row_upper=[6, 8, 18],
    sense="max",
    var_names=["doors", "windows"],
    row_names=["metal", "wood", "glass"],
)
stepper = lpkit.Stepper(shop)
stepper.dictionary(fractions=True, hint=False)

# %% [markdown]
# The coefficients in the row of the objective $z$ are the *reduced costs*. Both are positive, so
# raising either variable raises the profit. Let `doors` *enter* the basis. It can rise until a
# basic variable falls to 0, and the *ratio test* finds which one does so first.

# %%
stepper.ratio_test("doors")

# %% [markdown]
# The smallest ratio is 6, so `metal (S)` must *leave*. If you choose another row, the stepper
# refuses and says why. You may write `glass` for `glass (S)`.

# %%
try:
    stepper.pivot(entering="doors", leaving="glass")
except lpkit.IllegalPivot as reason:
    print(reason)

# %% [markdown]
# The exchange of the two variables is a *pivot*. The right one raises the profit to 18. A *tableau*
# holds the same equations as a dictionary, with all the variables on the left. The marked entry is
# the next pivot of *Dantzig's rule*, which enters the variable with the best reduced cost.

# %%
stepper.pivot(entering="doors", leaving="metal")
stepper.tableau(fractions=True)

# %% [markdown]
# Let the rule do the rest. After 3 pivots in all, no reduced cost is positive. The last row then
# says that the profit is 29 less some terms that cannot be negative, so the vertex is optimal.

# %%
stepper.run()
stepper.dictionary(fractions=True)

# %% [markdown]
# Move the slider to see each tableau beside its vertex. Lesson 6 explains the paths that lead
# through the inside of the region.

# %%
lpkit.StepsPage(stepper, fractions=True)

# %% [markdown]
# If the origin is not feasible, *phase I* must first find a vertex. It gives each violated row an
# *artificial* variable, marked `(A)`, and minimises their sum $w$. The model is feasible exactly if
# $w$ can reach 0. For this diet, $w$ starts at 10.

# %%
diet = lpkit.Problem([3, 2], [[1, 1], [2, 1]], [4, 6], np.inf, row_names=["bulk", "oil"])
lpkit.Stepper(diet, phase_one="artificial").dictionary(fractions=True)

# %% [markdown]
# ## Exercises
#
# 1. Call `stepper.undo()` three times, and then `stepper.step()` until the method ends. Which way
#    round the region does the rule go?
# 2. Take the diet through both phases on paper, and compare each dictionary with the stepper's.
# 3. Display `task = lpkit.exercise(seed=1)` and solve it on paper. Give your pivots to
#    `task.stepper().check`, as a list of pairs such as `("x1", "r2")`.

# %% [markdown] tags=["answer"]
# **Answer 1.** The rule enters `windows` first, because 5 is more than 3. It goes clockwise,
# through (0, 4) to (3, 4), and needs only 2 pivots.

# %% tags=["answer"]
for _ in range(3):
    stepper.undo()
while stepper.step():
    print(stepper.last_pivot)
assert [line.entering for line in stepper.history] == ["windows", "doors"]
stepper.plot()

# %% [markdown] tags=["answer"]
# **Answer 2.** Two pivots bring $w$ from 10 to 0, at the point (2, 2). Phase II finds that point
# optimal at once, with a cost of 10.

# %% tags=["answer"]
phases = lpkit.Stepper(diet, phase_one="artificial")
print(phases.dictionary(fractions=True))
while phases.step():
    print("", phases.dictionary(fractions=True), sep="\n")
assert np.allclose(
    [phases.iterations, *phases.solution.x, phases.solution.objective], [2, 2, 2, 10]
)

# %% [markdown] tags=["answer"]
# **Answer 3.** Any legal path to the optimum is right. This is the one of Dantzig's rule.

# %% tags=["answer"]
task = lpkit.exercise(seed=1)
assert task.stepper().check(task.pivots)
print(task.pivots, task.worked_solution("text", view="dictionary"), sep="\n\n")
