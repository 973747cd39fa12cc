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
