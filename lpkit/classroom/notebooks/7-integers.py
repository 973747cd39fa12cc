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
# A firm makes tables and chairs, from 6 hours of labour and 45 feet of wood. The relaxation makes
# 15/4 tables, and the search takes 7 nodes to prove that 5 tables and no chair are best.

# %%
firm = lpkit.Problem(
    [8, 5], [[1, 1], [9, 5]], -np.inf, [6, 45], sense="max", integer=True, var_names=["x", "y"]
)
tree = lpkit.SearchTree(firm, textbook=True)
print(len(tree.nodes), "nodes")
tree

# %%
tree.plot()

# %% [markdown]
# With `by_hand=True`, you choose each node to split, and the variable to split it on.

# %%
lpkit.SearchTree(firm, by_hand=True).branch(1, "y")

# %% [markdown]
# A solver also tightens the bounds of the variables in each node. For example, $x \ge 4$ and
# $9x + 5y \le 45$ leave only $y \le 1$ for a whole number. Then the search takes only 5 nodes.

# %%
tightened = lpkit.SearchTree(firm)
print(len(tightened.nodes), "nodes with tightening")
tightened

# %% [markdown]
# ## Exercises
#
# 1. Derive the cut from the row of `x` in the first tableau. Check it with
#    `lpkit.GomoryCuts(problem).step("x")`.
# 2. Solve `problem` by branch and bound on paper, as in a book. How many nodes do you need?
# 3. Four parcels weigh 4, 5, 6 and 7, and are worth 9, 11, 13 and 16. Choose the best load of
#    weight at most 14, with `upper=1`. Explain why each leaf of its tree was closed.

# %% [markdown] tags=["answer"]
# **Answer 1.** The fractional parts of -1/18, 5/18 and 28/9 are 17/18, 5/18 and 1/9. In the model's
# variables, the cut is $3x + 5y \le 22$.

# %% tags=["answer"]
cut = lpkit.GomoryCuts(problem).step("x")
assert (cut.coefficients, cut.bound) == ([3, 5], 22)
cut

# %% [markdown] tags=["answer"]
# **Answer 2.** The number depends on your choices. Depth first, and branching on the variable that
# is farthest from a whole number, it is 5.

# %% tags=["answer"]
on_paper = lpkit.SearchTree(problem, textbook=True)
assert len(on_paper.nodes) == 5
on_paper

# %% [markdown] tags=["answer"]
# **Answer 3.** The best load has the parcels of weight 6 and 7, and is worth 29. The last column
# says why each leaf was closed.

# %% tags=["answer"]
load = lpkit.Problem(
    [9, 11, 13, 16], [[4, 5, 6, 7]], -np.inf, 14, upper=1, sense="max", integer=True
)
parcels = lpkit.SearchTree(load, textbook=True)
assert np.allclose([*parcels.solution.x, parcels.solution.objective], [0, 0, 1, 1, 29])
parcels
