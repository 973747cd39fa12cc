# %% [markdown]
# # 5. Sensitivity
#
# The numbers in a model are seldom certain. *Sensitivity analysis* tells from the last basis alone
# what happens when one of them changes.
#
# The dual value of a row is its *shadow price*: the rate at which the optimum changes with the
# row's right-hand side. It holds as long as the basis stays feasible. An hour in the shop's glass
# workshop is worth 1.5, provided that the workshop has between 12 and 24 hours.

# %%
from dataclasses import replace

import numpy as np
import pandas as pd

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
solution = lpkit.solve(shop)
solution.rhs_ranging()[["rhs", "dual", "lowest", "highest"]]

# %% [markdown]
# Test this by solving again. With 20 hours, the profit rises from 29 to 32, as the price predicts.
# With 30 hours it is only 38, because from 24 hours on the metal workshop is full too, and further
# hours for glass are worth nothing.

# %%
for hours in (20, 24, 30):
    profit = lpkit.solve(replace(shop, row_upper=[6, 8, hours])).objective
    print(f"{hours} hours: profit {profit:g}, predicted {29 + 1.5 * (hours - 18):g}")

# %% [markdown]
# At exactly 24 hours, three constraints meet in the optimum, which is degenerate. No single price
# holds there: an hour less costs 1.5, and an hour more earns nothing.

# %%
lpkit.solve(replace(shop, row_upper=[6, 8, 24])).rhs_ranging()[["rhs", "rate_below", "rate_above"]]

# %% [markdown]
# A change in the objective leaves the feasible region alone, and turns the lines of equal profit.
# The same vertex stays optimal until a reduced cost changes its sign. The plan stays the best one
# while the profit of a door is between 0 and 10/3.

# %%
solution.cost_ranging()[["value", "cost", "lowest", "highest"]]

# %% [markdown]
# Shadow prices also judge a new product without a new solve. A skylight would take 1 hour for
# metal, 2 for wood and 2 for glass. Those hours are worth 3.5, so it must earn more to be made.

# %%
print("The hours are worth", solution.duals @ [1, 2, 2])

# %% [markdown]
# ## Exercises
#
# 1. The shop can rent 3 more hours for wood, at 0.2 each. Should it? Answer from the first table,
#    and then check by solving.
# 2. Derive the range of the glass workshop's hours from the basis inverse. A stepper that has run
#    to the end shows it with `revised(fractions=True)`.
# 3. Plot the profit against those hours, from 0 to 30. Why does the slope never rise?

# %% [markdown] tags=["answer"]
# **Answer 1.** Yes. An hour for wood is worth 0.25 up to 12 hours, and 11 is within that range. The
# 3 hours add 0.75 to the profit and cost 0.6, so the shop gains 0.15.

# %% tags=["answer"]
wood = solution.rhs_ranging().loc["wood"]
gain = lpkit.solve(replace(shop, row_upper=[6, 11, 18])).objective - 29 - 3 * 0.2
assert np.allclose([wood["dual"], wood["highest"], gain], [0.25, 12, 0.15])
print(f"gain {gain:g}")

# %% [markdown] tags=["answer"]
# **Answer 2.** With $18 + t$ hours, the basic variables change by $t$ times the column `glass` of
# the inverse. So `doors` is $3 + t/2$, `metal (S)` is $3 - t/2$, and `windows` stays 4. They are
# all at least 0 for $t$ from -6 to 6, which is from 12 to 24 hours.

# %% tags=["answer"]
stepper = lpkit.Stepper(shop)
stepper.run()
stepper.revised(fractions=True)

# %% [markdown] tags=["answer"]
# **Answer 3.** The slope is 5/3 up to 12 hours, 3/2 up to 24, and then 0. By duality, the profit is
# the least of the bounds that the dual's vertices give. Each of these is linear in the hours, and
# the least of several linear functions is concave.

# %% tags=["answer"]
grid = np.arange(0, 31, 3)
profits = [lpkit.solve(replace(shop, row_upper=[6, 8, hours])).objective for hours in grid]
assert np.allclose(np.diff(profits) / 3, [5 / 3] * 4 + [3 / 2] * 4 + [0] * 2)
pd.Series(profits, grid).plot(xlabel="hours for glass", ylabel="profit")
