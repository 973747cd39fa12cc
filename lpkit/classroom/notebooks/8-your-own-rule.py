# %% [markdown]
# # 8. A rule of your own
#
# The simplex method may enter any *candidate*, that is, any variable whose reduced cost can improve
# the objective. A *pricing rule* chooses among them, and the choice can matter greatly.
#
# The Klee-Minty cube is a model with $n$ variables on which Dantzig's rule visits all $2^n$
# vertices. For $n = 3$ it takes 7 pivots, although one edge leads straight to the optimum.

# %%
import numpy as np

import lpkit
from lpkit.rules import NONE, PrimalRule


def cube(n):
    i, j = np.indices((n, n))
    A = np.where(i > j, 2.0 ** (i - j + 1), i == j)
    profit, hours = 2.0 ** np.arange(n)[::-1], 5.0 ** np.arange(1, n + 1)
    return lpkit.Problem(profit, A, -np.inf, hours, sense="max")


lpkit.Stepper(cube(3)).plot(rules=["dantzig", "bland", "steepestedge"])

# %% [markdown]
# A rule is a class with the method `choose`, which returns the index of a candidate, or `NONE` if
# there is none. The array `lp.dual_violation` holds the size of each candidate's reduced cost, and
# 0 for every other variable. This rule takes the last candidate, which the table marks. It is
# plain Python, so `print` works in it.


# %%
class Last(PrimalRule):
    def choose(self, lp):
        candidates = np.flatnonzero(lp.dual_violation)
        return candidates[-1] if len(candidates) else NONE


lpkit.Stepper(cube(3), pricing=Last()).candidates()

# %% [markdown]
# Count the pivots on larger cubes. The option `textbook=True` makes `solve` work as the stepper
# does, on the model exactly as you wrote it. For $n = 9$, Dantzig's rule takes 511 pivots, and
# `Last` takes only one.


# %%
def pivots(problem, rule):
    return lpkit.solve(problem, algorithm="primal", pricing=rule, textbook=True).iterations


rules = ["dantzig", "bland", "steepestedge", Last()]
for rule in rules:
    print(rule, [pivots(cube(n), rule) for n in (3, 6, 9)])

# %% [markdown]
# `Last` looks excellent, but one family of models proves little. On ten random models, it takes
# more than twice as many pivots as Dantzig's rule.

# %%
generator = np.random.default_rng(1)
matrices = generator.uniform(0, 1, (10, 30, 30))
problems = [lpkit.Problem(np.ones(30), A, -np.inf, 1, sense="max") for A in matrices]
totals = {str(rule): sum(pivots(problem, rule) for problem in problems) for rule in rules}
print(totals)
print(f"Last takes {totals['Last()'] / totals['dantzig']:.1f} times as many pivots")

# %% [markdown]
# ## Exercises
#
# 1. Why does `Last` need only one pivot on every cube? Reverse the order of the columns and try
#    again.
# 2. Write the rule that takes the candidate with the *smallest* `dual_violation`. How does it do on
#    the cubes, and on the random models?
# 3. `lpkit.compare(problems, algorithm="primal", pricing=rules, textbook=True)` also measures time.
#    Print its report. Is the rule with the fewest pivots the fastest?

# %% [markdown] tags=["answer"]
# **Answer 1.** The optimum has only the last variable above 0, so it is one edge from the origin,
# and `Last` enters just that variable. With the columns reversed, it takes 5, 11 and 17 pivots. Its
# success came from the order in which the model was written.


# %% tags=["answer"]
def reversed_cube(n):
    model = cube(n)
    return lpkit.Problem(model.c[::-1], model.A[:, ::-1], -np.inf, model.row_upper, sense="max")


counts = [pivots(reversed_cube(n), Last()) for n in (3, 6, 9)]
assert counts == [5, 11, 17]
counts

# %% [markdown] tags=["answer"]
# **Answer 2.** On the cubes the last variable has the smallest profit, so this rule too takes one
# pivot. On the random models it takes several times as many as Dantzig's rule.


# %% tags=["answer"]
class Smallest(PrimalRule):
    def choose(self, lp):
        candidates = np.flatnonzero(lp.dual_violation)
        return candidates[lp.dual_violation[candidates].argmin()] if len(candidates) else NONE


on_cubes = [pivots(cube(n), Smallest()) for n in (3, 6, 9)]
total = sum(pivots(problem, Smallest()) for problem in problems)
assert on_cubes == [1, 1, 1] and total > 3 * totals["dantzig"]
print(on_cubes, total, "against", totals["dantzig"])

# %% [markdown] tags=["answer"]
# **Answer 3.** It need not be. Steepest edge takes the fewest pivots, but spends more on each, and
# on models this small the fixed cost of a solve hides most of the difference. `Last` also pays for
# being plain Python. The times vary from run to run, so see which differences the report calls
# significant.

# %% tags=["answer"]
assert min(totals, key=totals.get) == "steepestedge"
print(lpkit.compare(problems, algorithm="primal", pricing=rules, textbook=True))
