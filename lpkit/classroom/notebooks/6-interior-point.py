# %% [markdown]
# # 6. The interior point method
#
# The simplex method keeps to the boundary of the feasible region. An *interior point method*
# approaches the optimum through the inside, in a few long steps.
#
# Write the shop as $\max c^\top x$ with $Ax + s = b$, and its dual with $A^\top y - v = c$. At an
# optimum, each product $s_i y_i$ and $x_j v_j$ is 0, as lesson 4 showed. Ask instead that each be
# some number $\mu > 0$. The points that do so form a curve, the *central path*. It starts in the
# middle of the region, and leads to the optimum as $\mu$ falls to 0.
#
# The method below starts on that path, where $\mu = 10$, and stays strictly inside the region.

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
steps = lpkit.InteriorSteps(shop, interior_step="longstep")
steps.plot()

# %% [markdown]
# ## One iteration
#
# Off the path, $\mu$ is the mean of the products. An iteration aims at products of $\sigma \mu$,
# where the *centring* $\sigma$ is here 0.1. The products are not linear, so it takes a step of
# Newton's method. It drops the term $\Delta s \, \Delta y$ from
# $(s + \Delta s)(y + \Delta y) = \sigma \mu$, and solves
#
# $$A \Delta x + \Delta s = b - Ax - s, \quad A^\top \Delta y - \Delta v = c - A^\top y + v,$$
#
# $$y_i \Delta s_i + s_i \Delta y_i = \sigma \mu - s_i y_i, \quad
# v_j \Delta x_j + x_j \Delta v_j = \sigma \mu - x_j v_j.$$
#
# The table writes `d[doors]` for the change in doors. The start is feasible, so the first five
# right sides are 0, and each of the others is 1 - 10 = -9. A ratio test then finds the *limits*,
# the lengths at which a slack or a dual would reach 0. The step stays short of them.

# %%
steps.iteration(1)

# %% [markdown]
# A step of length $\alpha$ multiplies $\mu$ by $1 - \alpha (1 - \sigma)$. The objective and the
# dual objective differ by the sum of the five products, $5 \mu$, so each closes in on 29. The
# method never lands exactly on the vertex: it stops when the two agree within a tolerance.

# %%
steps.table()

# %% [markdown]
# ## Other steps
#
# The kinds of step differ in $\sigma$ and in their lengths. The *short step* lowers $\mu$ so little
# that it never leaves the path by much; it has the best proof, and takes the most iterations.
# *Affine scaling* has $\sigma = 0$. Mehrotra's step, and Gondzio's refinement of it, are those that
# solvers use.

# %%
for step in ("shortstep", "affinescaling", "longstep", "mehrotra", "gondzio"):
    iterations = lpkit.InteriorSteps(shop, interior_step=step).iterations
    print(f"{step}: {len(iterations)} iterations, first sigma {iterations[0].sigma:.3f}")

# %% [markdown]
# Mehrotra's step solves the same system twice. The *predictor* has $\sigma = 0$, and finds how far
# $\mu$ could fall. The cube of that ratio is the $\sigma$ of the *corrector*, whose right side also
# makes up for the term that Newton's method dropped.

# %%
lpkit.InteriorSteps(shop, interior_step="mehrotra").iteration(1)

# %% [markdown]
# ## The end of the path
#
# If a window earns 4.5, the whole edge from (3, 4) to (6, 2) is optimal. The simplex method returns
# one of its ends, but the interior point method ends between them. A last stage, the *crossover*,
# moves from there to a vertex, whose basis you need for the ranges of lesson 5.

# %%
shop.c[1] = 4.5
for crossover in (False, True):
    solution = lpkit.solve(shop, algorithm="ip", presolver="none", crossover=crossover)
    is_inside = 3.01 < solution.x[0] < 5.99
    print(solution.x.round(2), "is", "inside the edge" if is_inside else "a vertex")

# %% [markdown]
# An iteration solves a system of equations, and costs far more than a pivot. In return, the number
# of iterations grows very slowly with the size of the model.

# %%
generator = np.random.default_rng(1)
for size in (10, 40, 160):
    A = generator.uniform(0, 1, (size, size))
    problem = lpkit.Problem(np.ones(size), A, -np.inf, 1, sense="max")
    pivots = lpkit.solve(problem, algorithm="primal", textbook=True).iterations
    count = lpkit.solve(problem, algorithm="ip").iterations
    print(f"{size} variables: {pivots} pivots, {count} interior iterations")

# %% [markdown]
# ## Exercises
#
# 1. Find the central path of $\max x$ subject to $0 \le x \le 1$ on paper, by maximising
#    $x + \mu \ln x + \mu \ln (1 - x)$. Where is it for a huge $\mu$, and for a tiny one?
# 2. Draw the shop again, now that a window earns 4.5. Where does the central path end?
# 3. Prove that a step of length $\alpha$ from a feasible point multiplies $\mu$ by
#    $1 - \alpha (1 - \sigma)$. Check it on `steps.iterations`.
# 4. Start outside the region, with `interior_start=[7, 5]`. What does a step of length $\alpha$ do
#    to the column `residual`?

# %% [markdown] tags=["answer"]
# **Answer 1.** The derivative $1 + \mu / x - \mu / (1 - x)$ is 0 at
# $x = (1 - 2 \mu + \sqrt{1 + 4 \mu^2}) / 2$. This tends to the middle, 1/2, for a huge $\mu$, and
# is about $1 - \mu$ for a tiny one.

# %% tags=["answer"]
start = lpkit.InteriorSteps(lpkit.Problem([1], [[1]], -np.inf, 1, sense="max")).points[0]
assert np.isclose(start.x[0], (1 - 2 * start.mu + np.sqrt(1 + 4 * start.mu**2)) / 2)

# %% [markdown] tags=["answer"]
# **Answer 2.** It ends at the *analytic centre* of the optimal edge, where the product of the
# slacks that are not 0 on the edge is greatest. Here that is its middle, (4.5, 3).

# %% tags=["answer"]
along_the_path = lpkit.InteriorSteps(shop, interior_step="shortstep")
assert np.allclose(along_the_path.points[-1].x, [4.5, 3], atol=0.01)
along_the_path.plot()

# %% [markdown] tags=["answer"]
# **Answer 3.** Add up the new products. By the Newton system, the terms in $\alpha$ come to
# $5 (\sigma - 1) \mu$. Those in $\alpha^2$ come to $\Delta s^\top \Delta y + \Delta x^\top
# \Delta v$, which is 0, because $\Delta s = -A \Delta x$ and $\Delta v = A^\top \Delta y$.

# %% tags=["answer"]
for it in steps.iterations:
    assert np.isclose(it.after.mu / it.before.mu, 1 - it.primal_step * (1 - it.sigma))

# %% [markdown] tags=["answer"]
# **Answer 4.** The residuals belong to linear equations, for which Newton's method is exact. So the
# step multiplies them by $1 - \alpha$, and the first full step makes the point feasible.

# %% tags=["answer"]
lpkit.InteriorSteps(shop, interior_step="longstep", interior_start=[7, 5])
