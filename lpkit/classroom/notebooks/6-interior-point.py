# %% [markdown]
# # 6. The interior point method
#
# The simplex method keeps to the boundary of the feasible region. An *interior point method*
# approaches the optimum through the inside, in a few long steps.
#
# At an optimum, each slack times its dual value is 0, as lesson 4 showed. Ask instead that each of
# these products be some number $\mu > 0$. The points that do so form a curve, the *central path*.
# It starts in the middle of the region, and leads to the optimum as $\mu$ falls to 0.
#
# Each iteration takes a step of Newton's method towards the path, and lowers $\mu$. The iterates
# need not lie on the path, and the first ones need not even lie inside the region.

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
stepper = lpkit.Stepper(shop, algorithm="primal")
stepper.run()
stepper.plot(interior=True)

# %% [markdown]
# The method never lands exactly on a vertex. It stops when both problems are feasible and their
# objectives agree, within tolerances. In its log, the objective closes in on 29. The option
# `presolver="none"` keeps lpkit from simplifying the model first.

# %%
solution = lpkit.solve(shop, algorithm="ip", presolver="none", crossover=False)
print(f"objective {solution.objective:.3f}")
solution.log.to_frame()[["iteration", "objective", "duality_gap"]]

# %% [markdown]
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
    steps = lpkit.solve(problem, algorithm="ip").iterations
    print(f"{size} variables: {pivots} pivots, {steps} interior iterations")

# %% [markdown]
# ## Exercises
#
# 1. Find the central path of $\max x$ subject to $0 \le x \le 1$ on paper, by maximising
#    $x + \mu \ln x + \mu \ln (1 - x)$. Where is it for a huge $\mu$, and for a tiny one?
# 2. Draw the shop again, now that a window earns 4.5. Where does the central path end?
