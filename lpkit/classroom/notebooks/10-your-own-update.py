# %% [markdown]
# # 10. A basis update of your own
#
# The revised simplex method never forms a tableau. It asks two things of the basis $B$: `ftran`
# solves $Bx = v$, and `btran` solves $B^\top y = v$. Both are quick with the LU factors of $B$, but
# each pivot replaces a column of $B$, and to factorize after every pivot would be slow. An *update*
# keeps the old factors, and accounts for the pivots since.
#
# Let the column $a$ enter in row $r$, and let $d = B^{-1} a$ be its column of the tableau. The new
# basis is $BE$, where the *eta matrix* $E$ is the identity with $d$ in column $r$.

# %%
import numpy as np

import lpkit
from lpkit.factorization import BasisUpdate, solve_with_factors, solve_with_transposed_factors

B, a, r = np.array([[2.0, 0, 1], [1, 1, 0], [0, 3, 1]]), np.array([4.0, 5, 8]), 1
E = np.eye(3)
E[:, r] = np.linalg.solve(B, a)
print((B @ E).round(12))

# %% [markdown]
# ## The product form
#
# After $k$ pivots the basis is $B E_1 \cdots E_k$. So `ftran` solves with the old factors and then
# with each $E$ in turn, and `btran` does the same backwards. To solve $Ex = v$, set
# $x_r = v_r / d_r$, and subtract $x_r d$ from the other entries. To solve $E^\top y = v$, change
# only $y_r$.
#
# lpkit calls `reset` after each factorization and `replace` after each pivot. The two solves
# overwrite the array `vector.value`.


# %%
class Etas(BasisUpdate):
    def reset(self, lu):
        self.etas = []

    def replace(self, lu, row, column):
        self.etas.append((row, column.value.copy()))
        return True  # False would have the new basis factorized

    def ftran(self, lu, vector, for_update):
        solve_with_factors(lu, vector)
        x = vector.value
        for row, d in self.etas:
            step = x[row] / d[row]
            x -= step * d
            x[row] = step

    def btran(self, lu, vector, for_update):
        y = vector.value
        for row, d in reversed(self.etas):
            y[row] += (y[row] - d @ y) / d[row]
        solve_with_transposed_factors(lu, vector)


# %% [markdown]
# The solver now runs on your class, and factorizes after every 20 pivots. An update changes how the
# numbers are computed, and not what they are. So yours takes the same pivots as the built-in update
# of Forrest and Tomlin.

# %%
generator = np.random.default_rng(1)
problem = lpkit.Problem(np.ones(60), generator.uniform(0, 1, (60, 60)), -np.inf, 1, sense="max")


def run(update, refactor=20):
    options = {"algorithm": "primal", "pricing": "dantzig", "textbook": True}
    return lpkit.solve(problem, update=update, refactor=refactor, **options)


for update in ("forresttomlin", Etas()):
    solution = run(update)
    print(f"{update}: {solution.iterations} pivots, objective {solution.objective:.6f}")

# %% [markdown]
# ## A right answer proves little
#
# This update forgets the etas in `btran`, and still ends at the right optimum. The simplex gets the
# pivot element from both solves, and factorizes afresh whenever they disagree. Only its note gives
# the fault away, so read the notes, and test a new update with `lpkit.rules.check`.


# %%
class Forgetful(Etas):
    def btran(self, lu, vector, for_update):
        solve_with_transposed_factors(lu, vector)


solution = run(Forgetful())
print(f"Forgetful(): objective {solution.objective:.6f}", *solution.notes, sep="\n")

# %% [markdown]
# ## When to factorize
#
# Each eta makes every later solve longer. This subclass counts the entries of the etas that the
# solves go through. Their number for each pivot grows about in proportion to the interval.


# %%
class Counting(Etas):
    def __init__(self):
        self.reads = []  # a solve works on a shallow copy, which shares this list

    def ftran(self, lu, vector, for_update):
        self.reads.append(sum(np.count_nonzero(d) for _, d in self.etas))
        super().ftran(lu, vector, for_update)


for interval in (5, 10, 20, 40):
    counting = Counting()
    pivots = run(counting, interval).iterations
    print(f"every {interval} pivots: {sum(counting.reads) / pivots:.0f} entries a pivot")

# %% [markdown]
# ## Exercises
#
# 1. A factorization costs $F$, and each eta adds $e$ to the cost of every later pivot. Which
#    interval $k$ makes the mean cost of a pivot least?
# 2. Write an update that keeps one dense matrix $M = (E_1 \cdots E_k)^{-1}$ in place of the list.
#    `lu.size` is the number of rows. Does it take the same pivots? Why does no solver do this?
# 3. An eta with a tiny $d_r$ magnifies rounding errors. Refuse one whose $|d_r|$ is less than a
#    tenth of its largest entry, and count how often that happens.

# %% [markdown] tags=["answer"]
# **Answer 1.** The $k$ pivots cost $F + e k (k - 1) / 2$ beyond what they would with fresh factors.
# The mean is $F / k + e (k - 1) / 2$, which is least at $k = \sqrt{2 F / e}$.
#
# **Answer 2.** Each pivot multiplies $M$ by $E^{-1}$ from the left, which is a pivot step on its
# rows. The pivots are the same. But $M$ takes $m^2$ numbers and each solve $m^2$ operations, while
# the etas of a sparse model are mostly zeros.


# %% tags=["answer"]
class Inverse(BasisUpdate):
    def reset(self, lu):
        self.M = np.eye(lu.size)

    def replace(self, lu, row, column):
        pivot_row = self.M[row] / column.value[row]
        self.M -= np.outer(column.value, pivot_row)
        self.M[row] = pivot_row
        return True

    def ftran(self, lu, vector, for_update):
        solve_with_factors(lu, vector)
        vector.value[:] = self.M @ vector.value

    def btran(self, lu, vector, for_update):
        vector.value[:] = vector.value @ self.M
        solve_with_transposed_factors(lu, vector)


solution = run(Inverse())
assert solution.iterations == run("forresttomlin").iterations and not solution.notes

# %% [markdown] tags=["answer"]
# **Answer 3.** `replace` returns `False`, and lpkit factorizes the new basis. That happens in only
# a few of the pivots.


# %% tags=["answer"]
class Careful(Etas):
    def __init__(self):
        self.refused = []

    def replace(self, lu, row, column):
        if abs(column.value[row]) < 0.1 * abs(column.value).max():
            self.refused.append(row)
            return False
        return super().replace(lu, row, column)


careful = Careful()
pivots = run(careful).iterations
print(f"{len(careful.refused)} of {pivots} etas were refused")
assert 0 < len(careful.refused) < pivots / 4
