# %% [markdown]
# # 1. Modelling
#
# A shop makes doors and windows, at a profit of 3 and 5 each. A door takes 1 hour in the metal
# workshop and 2 in the glass workshop. A window takes 2 hours in the wood workshop and 3 in the
# glass workshop. The workshops have 6, 8 and 18 hours. What should the shop make?
#
# A *linear program* states such a question in three parts. The *variables* are the numbers that you
# may choose. The *constraints* are linear inequalities or equations that they must satisfy. The
# *objective* is the linear function that you want to make as large or as small as you can.
#
# Run the cells in order. A variable may be negative unless you give it the lower bound `lb=0`.

# %%
import numpy as np

import lpkit

shop = lpkit.Model("shop")
doors = shop.add_variable("doors", lb=0)
windows = shop.add_variable("windows", lb=0)
shop.add_constraint(doors <= 6, "metal")
shop.add_constraint(2 * windows <= 8, "wood")
shop.add_constraint(2 * doors + 3 * windows <= 18, "glass")
shop.maximize(3 * doors + 5 * windows, "profit")
lpkit.algebra(shop)

# %% [markdown]
# A point that satisfies every constraint is *feasible*. These points form the *feasible region*,
# which here is a polygon. The points of equal profit lie on parallel lines, and the last such line
# that touches the region does so at a corner, or *vertex*.

# %%
lpkit.Stepper(shop).plot()

# %% [markdown]
# Find that vertex in the picture, and then let the solver confirm it. The best plan is 3 doors and
# 4 windows, with a profit of 29.

# %%
shop.solve()
print(f"{doors.sol:g} doors, {windows.sol:g} windows, profit {shop.objective.sol:g}")

# %% [markdown]
# Books write the same model with a matrix, as $\max c^\top x$ subject to $Ax \le b$ and $x \ge 0$.
# A `Problem` takes it in that form: first $c$, then $A$, and then the lower and the upper sides of
# the rows. Its variables are at least 0 unless you say otherwise. The later lessons use this form.

# %%
problem = lpkit.Problem([3, 5], [[1, 0], [0, 2], [2, 3]], -np.inf, [6, 8, 18], sense="max")
lpkit.solve(problem).x

# %% [markdown]
# Not every model has an optimum. It is *unbounded* if the objective can improve without end, which
# usually means that a constraint was forgotten. It is *infeasible* if no point satisfies all the
# constraints. An order for 9 pieces makes the shop's model infeasible.

# %%
shop.add_constraint(doors + windows >= 9, "order")
print(shop.solve().status)

# %% [markdown]
# ## Exercises
#
# 1. What is the largest order that the shop can meet? Answer with a model that has a new objective.
# 2. Find a profit for a door at which two vertices are optimal. Which other points are optimal?
# 3. A kilogram of oats costs 2, and has 3 units of energy and 1 of protein. A kilogram of beans
#    costs 3, and has 2 of each. Find the cheapest mix with at least 12 of energy and 8 of protein.

# %% [markdown] tags=["answer"]
# **Answer 1.** Maximise the number of pieces. The shop can meet an order for 8, with 6 doors and 2
# windows.

# %% tags=["answer"]
pieces = lpkit.solve(lpkit.Problem([1, 1], problem.A, -np.inf, [6, 8, 18], sense="max"))
assert np.allclose([pieces.objective, *pieces.x], [8, 6, 2])
pieces.x

# %% [markdown] tags=["answer"]
# **Answer 2.** At a profit of 10/3 for a door, the lines of equal profit are parallel to the glass
# constraint. Then (3, 4), (6, 2) and the whole edge between them earn 30. A profit of 0 also
# answers the question, with the edge from (0, 4) to (3, 4).

# %% tags=["answer"]
parallel = lpkit.Problem([10 / 3, 5], problem.A, -np.inf, [6, 8, 18], sense="max")
profits = [float(parallel.c @ point) for point in [(3, 4), (4.5, 3), (6, 2)]]
assert np.allclose([*profits, lpkit.solve(parallel).objective], 30)
profits

# %% [markdown] tags=["answer"]
# **Answer 3.** The cheapest mix has 2 kilograms of oats and 3 of beans, and costs 13.

# %% tags=["answer"]
meal = lpkit.Model("meal")
oats, beans = meal.add_variable("oats", lb=0), meal.add_variable("beans", lb=0)
meal.add_constraint(3 * oats + 2 * beans >= 12, "energy")
meal.add_constraint(oats + 2 * beans >= 8, "protein")
meal.minimize(2 * oats + 3 * beans, "cost")
meal.solve()
assert np.allclose([oats.sol, beans.sol, meal.objective.sol], [2, 3, 13])
print(f"{oats.sol:g} of oats, {beans.sol:g} of beans, cost {meal.objective.sol:g}")
