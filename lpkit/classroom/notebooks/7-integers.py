# %% [markdown]
# # 7. Integers
#
# In an *integer program*, the variables must be whole numbers. Dropping that demand gives a linear
# program, the *relaxation*, whose optimum is a bound on the integer one.
#
# Rounding is not enough. This relaxation has its optimum at about (3.11, 2.56). The nearest whole
# point, (3, 3), is infeasible, and (3, 2) earns 17, while the integer optimum is 18, at (2, 3).

# %%
import numpy as np

import lpkit

problem = lpkit.Problem(
    [3, 4], [[2, 5], [4, 1]], -np.inf, [19, 15], sense="max", integer=True, var_names=["x", "y"]
)
print("relaxation:", lpkit.solve(problem, relaxint=True).x.round(2))
print("integer:", lpkit.solve(problem).x.round(2))
lpkit.algebra(problem)

# %% [markdown]
# A *cut* is an inequality that every feasible whole point satisfies, but the relaxation's optimum
# does not. Gomory's method reads one from a row of the last tableau whose value is fractional.

# %%
method = lpkit.GomoryCuts(problem)
method.tableau()

# %% [markdown]
# The row of `y` gives the cut $4x + 2y \le 17$. The old basis then violates only this row, so the
# *dual simplex method*, which keeps the reduced costs optimal while it mends rows, goes on from it.

# %%
method.step()

# %% [markdown]
# After 4 cuts, the relaxation's optimum is whole, and so solves the integer program.

# %%
print(method.run(), "after", len(method.cuts), "cuts")
method.plot()

# %% [markdown]
# *Branch and bound* divides the problem instead. If $y$ is 2.6, every whole point has $y \le 2$ or
# $y \ge 3$, and each case becomes a *node* with a relaxation of its own. A node is closed if it is
# infeasible, if its optimum is whole, or if its bound cannot beat the best solution so far.
#
# lpkit also tightens the bounds of the variables in each node. For example, $4x + y \le 15$ leaves
# only $x \le 3$ for a whole number. This search takes 3 nodes.

# %%
tree = lpkit.SearchTree(problem)
print(len(tree.nodes), "nodes")
tree

# %%
tree.plot()

# %% [markdown]
# ## Exercises
#
# 1. Derive the cut from the row of `x` in the first tableau. Check it with
#    `lpkit.GomoryCuts(problem).step("x")`.
# 2. Do branch and bound on paper without tightening any bounds. How many nodes do you need?
# 3. Four parcels weigh 4, 5, 6 and 7, and are worth 9, 11, 13 and 16. Choose the best load of
#    weight at most 14, with `upper=1`. Explain why each leaf of its tree was closed.
