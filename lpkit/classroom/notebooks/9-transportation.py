# %% [markdown]
# # 9. Transportation and networks
#
# Three mills supply three bakeries with flour. Each route has a cost for a tonne, and we want the
# cheapest plan. This is a linear program, but its simplex method needs only a table of the routes.
#
# A basis has one cell fewer than there are rows and columns together. The *north-west corner rule*
# finds one: ship all that you can in the top left cell, cross out the row or column that is used
# up, and repeat.

# %%
import lpkit

costs = [[7, 4, 8], [2, 3, 3], [7, 2, 5]]
supply = {"Ayr": 30, "Bath": 40, "Cork": 30}
demand = {"Derby": 20, "Ely": 45, "Fife": 35}
stepper = lpkit.TransportationStepper(costs, supply, demand, start="northwest")
stepper.allocations()

# %% [markdown]
# This plan costs 450. To test it, find *prices* with $u_i + v_j = c_{ij}$ on each basic cell,
# beginning with $u_1 = 0$. The reduced cost of any other cell is $c_{ij} - u_i - v_j$, and stands
# in parentheses. If one is negative, the plan can be improved.

# %%
stepper.tableau()

# %% [markdown]
# Each tonne from Bath to Derby saves 4. To keep the totals right, basic cells must lose and gain in
# turn, along the *stepping-stone cycle*. The first of them to run empty leaves the basis.

# %%
stepper.cycle(("Bath", "Derby"))

# %% [markdown]
# The cycle is unique because the basic cells form a *spanning tree*: they join all the places, and
# contain no cycle themselves.

# %%
stepper.plot()

# %% [markdown]
# After 2 pivots no reduced cost is negative, and the plan costs 325.

# %%
print(stepper.pivot(("Bath", "Derby"), leaving=("Ayr", "Derby")))
stepper.run()
stepper.tableau()

# %% [markdown]
# A start that looks at the costs saves pivots. The *least-cost rule* always fills the cheapest
# cell. *Vogel's method* gives each row and column a penalty, the difference between its two
# cheapest cells, and serves the largest penalty first. Here its start is optimal already.

# %%
vogel = lpkit.TransportationStepper(costs, supply, demand, start="vogel")
print("Vogel's start:", vogel.cost, vogel.status)
vogel.allocations()

# %% [markdown]
# The *network simplex* is the same method on any network. An arc may have a capacity, and outside
# the tree it is then either empty or full. Each node has a price $y$, and the reduced cost of the
# arc $(i, j)$ is $c_{ij} - y_i + y_j$. Here 6 units must go from A to D.

# %%
arcs = {
    ("A", "B"): (2, 4),  # the cost and the capacity
    ("A", "C"): 5,
    ("B", "C"): (1, 5),
    ("B", "D"): (6, 5),
    ("C", "D"): (2, 7),
}
tree = [("A", "B"), ("A", "C"), ("C", "D")]
network = lpkit.NetworkStepper(arcs, {"A": 6, "D": -6}, start=tree)
network.plot()

# %% [markdown]
# The arc (A, B) leaves the tree because it is full, and the cost falls to 34.

# %%
print(network.step())
network.tableau()

# %% [markdown]
# ## Exercises
#
# 1. Find the least-cost start on paper. What does it cost? Check it with `start="least_cost"`.
# 2. Cork can now supply 45 tonnes, so a *dummy* bakery takes what is left, at no cost. Which mill
#    keeps flour back?
# 3. The road from Bath to Derby is closed. Give it the cost `None`, which the tableau shows as a
#    huge cost $M$. How much dearer is the best plan?
# 4. Let the demands be 30, 35 and 35. Why does the north-west corner rule put a 0 into a cell?
# 5. Read from the network's last table what one more unit of capacity on (A, B) would save.

# %% [markdown] tags=["answer"]
# **Answer 1.** It costs 400. Two cells tie at a cost of 2, and both are filled first.

# %% tags=["answer"]
cheapest = lpkit.TransportationStepper(costs, supply, demand, start="least_cost")
assert cheapest.cost == 400
cheapest.allocations()

# %% [markdown] tags=["answer"]
# **Answer 2.** Ayr keeps 15 tonnes back, and the cost falls to 295.

# %% tags=["answer"]
surplus = lpkit.TransportationStepper(costs, supply | {"Cork": 45}, demand)
surplus.run()
assert (surplus.flows["Ayr", "dummy"], surplus.cost) == (15, 295)
surplus.tableau()

# %% [markdown] tags=["answer"]
# **Answer 3.** The best plan costs 360, which is 35 more.

# %% tags=["answer"]
closed = lpkit.TransportationStepper([costs[0], [None, 3, 3], costs[2]], supply, demand)
closed.run()
assert closed.cost == 360
closed.tableau()

# %% [markdown] tags=["answer"]
# **Answer 4.** The first cell uses up Ayr and Derby at once. Without a basic 0 in (Bath, Derby),
# the cells would not join all the places, and the prices could not be found. The basis is
# degenerate.

# %% tags=["answer"]
degenerate = lpkit.TransportationStepper(costs, supply, {"Derby": 30, "Ely": 35, "Fife": 35})
assert degenerate.flows["Bath", "Derby"] == 0
degenerate.tableau()

# %% [markdown] tags=["answer"]
# **Answer 5.** It would save 2, since the full arc's reduced cost is -2.

# %% tags=["answer"]
wider = lpkit.NetworkStepper(arcs | {("A", "B"): (2, 5)}, {"A": 6, "D": -6})
wider.run()
assert network.cost - wider.cost == 2
