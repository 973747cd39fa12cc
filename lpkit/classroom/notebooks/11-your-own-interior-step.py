# %% [markdown]
# # 11. An interior point step of your own
#
# Lesson 6 showed that the interior point methods share one Newton system. They differ in its right
# side, and in how far they go along its solution. A *step* makes these two choices, and lpkit does
# the rest: the start, the linear algebra and the stopping tests.
#
# A step is a class with the method `choose`. `newton.point.products()` has each slack times its
# dual, and `mean_product()` is $\mu$. `newton.solve(change)` returns the direction that changes the
# products by `change`, to first order. This step aims at $\sigma \mu$, and goes 95% of the way to
# the boundary, or takes the full step if that is shorter.

# %%
import numpy as np

import lpkit
from lpkit.interior import InteriorStep, complementarity_after, longest_steps


class Fixed(InteriorStep):
    def __init__(self, sigma=0.3, fraction=0.95):
        self.sigma, self.fraction = sigma, fraction

    def choose(self, newton):
        point = newton.point
        direction = newton.solve(self.sigma * point.mean_product() - point.products())
        primal, dual = longest_steps(point, direction, self.fraction)
        return direction, primal, dual


shop = lpkit.Problem([3, 5], [[1, 0], [0, 2], [2, 3]], -np.inf, [6, 8, 18], sense="max")
steps = lpkit.InteriorSteps(shop, interior_step=Fixed())
steps.table()

# %% [markdown]
# The tables of lesson 6 work for your step too: lpkit reads $\sigma$ off the right side that you
# give it. With this much centring, the iterates keep close to the central path.

# %%
steps.plot()

# %% [markdown]
# ## How much centring?
#
# A full step multiplies $\mu$ by $\sigma$, so a large $\sigma$ is slow. A small one draws the
# iterates to the boundary, where the steps are short. Count the iterations on five random models.
# Mehrotra's step, which chooses $\sigma$ anew each time, beats each of these values.

# %%
generator = np.random.default_rng(1)
matrices = generator.uniform(0, 1, (5, 30, 30))
problems = [lpkit.Problem(np.ones(30), A, -np.inf, 1, sense="max") for A in matrices]


def iterations(step):
    options = {"algorithm": "ip", "interior_step": step, "crossover": False}
    solutions = [lpkit.solve(problem, **options) for problem in problems]
    # If a step stalls, the simplex finishes the solve, and leaves a note.
    assert all(solution.status == "OPTIMAL" and not solution.notes for solution in solutions)
    return sum(solution.iterations for solution in solutions)


fixed = {sigma: iterations(Fixed(sigma)) for sigma in (0.01, 0.1, 0.3, 0.6)}
print(fixed)
print(f"Mehrotra's step saves {min(fixed.values()) - iterations('mehrotra')} iterations")

# %% [markdown]
# ## Predict, then centre
#
# All the solves of an iteration share one factorization, so a second solve is cheap. Use the first
# to see how far $\mu$ could fall without centring. If it could fall far, little centring is needed.


# %%
class Predicting(InteriorStep):
    def choose(self, newton):
        point = newton.point
        predictor = newton.solve(-point.products())
        reached = complementarity_after(point, predictor, *longest_steps(point, predictor, 1.0))
        sigma = (reached / point.products().sum()) ** 3
        direction = newton.solve(self.change(point, predictor, sigma))
        return direction, *longest_steps(point, direction, 0.95)

    def change(self, point, predictor, sigma):
        return sigma * point.mean_product() - point.products()


print(f"Predicting takes {iterations(Predicting())} iterations")
lpkit.InteriorSteps(shop, interior_step=Predicting()).iteration(1)

# %% [markdown]
# ## Exercises
#
# 1. Newton's method drops the product of the changes, which for the predictor is
#    `predictor.gap * predictor.dual`. Override `change` to make up for it. How many iterations does
#    that save?
# 2. Try `Fixed(fraction=1.5)` on the five models. What goes wrong?
# 3. Let $\sigma$ be $(1 - \alpha)^2$, but at least 0.01, where $\alpha$ is the shorter length of
#    the last step. Set the first $\alpha$ in a method `prepare(self, newton)`. Does this beat
#    `Fixed()` without a second solve?

# %% [markdown] tags=["answer"]
# **Answer 1.** Subtract it from the right side. This is Mehrotra's corrector, and here it saves
# more than a tenth of the iterations.


# %% tags=["answer"]
class Correcting(Predicting):
    def change(self, point, predictor, sigma):
        return super().change(point, predictor, sigma) - predictor.gap * predictor.dual


print(f"Correcting takes {iterations(Correcting())} iterations")
assert iterations(Correcting()) < 0.9 * iterations(Predicting())

# %% [markdown] tags=["answer"]
# **Answer 2.** The step crosses the boundary, so that a slack or a dual turns negative. Newton's
# method could then converge to a point whose products are 0 but whose signs are wrong. lpkit stops
# with an error that names the bound.

# %% tags=["answer"]
try:
    iterations(Fixed(fraction=1.5))
except lpkit.StrategyError as error:
    print(error)
else:
    raise AssertionError("the step should have left the interior")

# %% [markdown] tags=["answer"]
# **Answer 3.** Yes. A short step shows that the point is badly centred, much as the predictor does,
# but one iteration later.


# %% tags=["answer"]
class Adaptive(InteriorStep):
    def prepare(self, newton):
        self.alpha = 0.5

    def choose(self, newton):
        point, sigma = newton.point, max((1 - self.alpha) ** 2, 0.01)
        direction = newton.solve(sigma * point.mean_product() - point.products())
        primal, dual = longest_steps(point, direction, 0.95)
        self.alpha = min(primal, dual)
        return direction, primal, dual


print(f"Adaptive takes {iterations(Adaptive())} iterations")
assert iterations(Adaptive()) < fixed[0.3]
