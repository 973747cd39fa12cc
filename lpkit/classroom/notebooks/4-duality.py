# %% [markdown]
# # 4. Duality
#
# How could you convince someone that the shop cannot earn more than 29? Multiply each constraint by
# a number that is at least 0, and add them up. If the sum has at least 3 for a door and at least 5
# for a window, its right-hand side is an upper bound on the profit.
#
# The search for the smallest such bound is another linear program, the *dual*. It has a variable
# for each row of the original, or *primal*, problem, and a row for each of its variables.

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
dual = lpkit.dual(shop)
lpkit.algebra(dual)

# %% [markdown]
# Every feasible point of the dual gives a bound on the primal, which is *weak duality*. *Strong
# duality* says that if either problem has an optimum, both have, and the two values are equal. Here
# both are 29, and the best multipliers are 0, 1/4 and 3/2.

# %%
solution, multipliers = lpkit.solve(shop), lpkit.solve(dual)
print(f"primal {solution.objective:g}, dual {multipliers.objective:g}")
print("multipliers:", multipliers.x)

# %% [markdown]
# You need not solve the dual separately. The last tableau of the primal has the multipliers under
# the slacks, with the opposite sign.

# %%
stepper = lpkit.Stepper(shop)
stepper.run()
stepper.tableau(fractions=True)

# %% [markdown]
# The bound is tight only if nothing is lost in the sum. So a row with hours to spare must have the
# multiplier 0, and a product that is made must have the reduced cost 0. These conditions are
# *complementary slackness*. Feasible points of the two problems that meet them are both optimal.

# %%
lpkit.proof(solution)

# %% [markdown]
# Multipliers also prove that a model is infeasible. By *Farkas's lemma*, some sum of multiples of
# its constraints is then plainly false. This one shows that an order for 9 pieces cannot be met.

# %%
ordered = lpkit.Problem(
    c=[3, 5],
    A=[[1, 0], [2, 3], [1, 1]],
    row_lower=[-np.inf, -np.inf, 9],
    row_upper=[6, 18, np.inf],
    sense="max",
    var_names=["doors", "windows"],
    row_names=["metal", "glass", "order"],
)
lpkit.proof(lpkit.solve(ordered))

# %% [markdown]
# ## Exercises
#
# 1. Write the dual of `dual` on paper, and compare it with `lpkit.algebra(lpkit.dual(dual))`.
# 2. Use complementary slackness to show that 6 doors and 2 windows are not optimal.
# 3. What does duality allow the status of `lpkit.dual(ordered)` to be? Solve it, and read the
#    proof.

# %% [markdown] tags=["answer"]
# **Answer 1.** The dual of the dual is the shop's own problem.

# %% tags=["answer"]
again = lpkit.dual(dual)
assert (again.A != shop.A).nnz == 0 and list(again.c) == [3, 5]
lpkit.algebra(again)

# %% [markdown] tags=["answer"]
# **Answer 2.** That plan leaves 4 hours for wood unused, so the multiplier of `wood` must be 0.
# Both products are made, so both rows of the dual must hold as equations: metal + 2 glass = 3, and
# 3 glass = 5. Then `glass` is 5/3 and `metal` is -1/3. A multiplier must not be negative, so the
# plan is not optimal.

# %% tags=["answer"]
metal, glass = np.linalg.solve([[1, 2], [0, 3]], [3, 5])
assert np.allclose([metal, glass], [-1 / 3, 5 / 3])
print(f"metal {metal:.3f}, glass {glass:.3f}")

# %% [markdown] tags=["answer"]
# **Answer 3.** If the dual had an optimum, the primal would have one too, by strong duality. Weak
# duality alone allows an unbounded dual only beside an infeasible primal, as here. So the dual is
# unbounded or infeasible. This one is unbounded, and the direction of its ray holds multipliers for
# Farkas's lemma.

# %% tags=["answer"]
verdict = lpkit.solve(lpkit.dual(ordered))
assert verdict.status == "UNBOUNDED"
lpkit.proof(verdict)
