"""Records and kernels: shared state, overriding, and the checks at the door."""

import copy
import os
import subprocess
import sys

import numpy as np
import pytest

from lpkit.numerics.jit import Floats, Record, kernel


class Account(Record):
    amounts: Floats
    rate: float = 0.5
    is_closed: bool

    @kernel
    def fee(self, amount: float) -> float:
        return 0.0


class Costly(Account):
    @kernel
    def fee(self, amount: float) -> float:
        return self.rate * amount


@kernel
def close(account: Account) -> float:
    account.is_closed, total = True, 0.0
    for k in range(len(account.amounts)):
        account.amounts[k] -= account.fee(account.amounts[k])
        total += account.amounts[k]
    return total


def test_a_kernel_for_the_base_class_runs_the_override_and_python_sees_its_changes():
    for cls, left in ((Account, [2, 4]), (Costly, [1, 2])):
        account = cls()
        account.amounts = np.array([2.0, 4.0])
        untouched = copy.deepcopy(account)
        assert close(account) == sum(left)
        assert (list(account.amounts), account.is_closed) == (left, True)
        assert not untouched.is_closed and close(untouched) == sum(left)


@pytest.mark.parametrize("array", [[1.0], np.ones(2, int), np.ones((2, 2)), np.ones(4)[::2]])
def test_an_array_of_another_layout_is_refused(array):
    with pytest.raises(TypeError, match="amounts"):
        Account().amounts = array


def test_a_wrong_argument_or_override_is_refused():
    class Odd(Account):
        @kernel
        def fee(self, amount: int) -> float:
            return 1.0

    with pytest.raises(TypeError, match="must be a Account"):
        close(3)
    with pytest.raises(TypeError, match="same annotations"):
        close(Odd())


@pytest.mark.slow
def test_the_engine_stays_within_its_arrays():
    """Kernels check no bounds, so part of the tests runs again with the checks compiled in."""
    overrun = """if True:
        from lpkit.numerics.linalg.vector import SparseVector, clear
        vector = SparseVector(99)
        vector.count, vector.index[0] = 1, 99
        clear(vector)"""
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    checked = [sys.executable, "-m", "pytest", "-q", "-x", "-p", "no:cacheprovider"]
    checked += [
        "tests/numerics/linalg",
        "tests/methods/simplex/test_against_highs.py",
        "tests/presolve",
    ]
    failed, passed = (
        subprocess.run(command, env=environment, capture_output=True, text=True)
        for command in ([sys.executable, "-c", overrun], checked)
    )
    assert "IndexError" in failed.stderr
    assert passed.returncode == 0, passed.stdout


def test_a_users_kernel_leaves_numbas_own_functions_as_they_were():
    script = """if True:
        import numba, numpy as np
        from lpkit.numerics.jit import kernel
        @kernel
        def first() -> float:
            return np.random.normal()
        first()
        second = numba.njit(lambda: (np.random.seed(1), np.random.normal())[1])
        assert second() == np.random.RandomState(1).normal()"""
    subprocess.run([sys.executable, "-c", script], check=True)
