import os
import sys

import pytest

import lpkit

RULE = """
from lpkit.rules import PrimalRule, kernel

class First(PrimalRule):
    @kernel
    def choose(self, lp):
        for j in range(len(lp.dual_violation)):
            if lp.dual_violation[j] > 0:
                return j
        return -1
"""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_compiled_rule_may_be_in_a_file_of_any_name(tmp_path):
    file = tmp_path / os.fsdecode(b"\xff") / os.fsdecode(b'a\\b"c\nd\xff.py')
    file.parent.mkdir()
    file.write_text(RULE)
    problem = lpkit.Problem([3, 5], [[1, 0], [0, 2], [3, 2]], 0, [4, 12, 18], sense="max")
    solution = lpkit.solve(problem, pricing=f"{file}:First", textbook=True)
    assert solution.objective == pytest.approx(36) and solution.iterations > 0
