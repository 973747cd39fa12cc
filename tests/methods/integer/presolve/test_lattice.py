"""The whole solutions of equations, against enumeration."""

import numpy as np

from lpkit.methods.integer.presolve.lattice import Lattice


def test_the_lattice_holds_the_whole_solutions_and_no_others():
    box, verdicts = np.indices((9,) * 4).reshape(4, -1).T - 4, set()
    for seed in range(60):
        rng, lattice = np.random.default_rng(seed), Lattice(range(4))
        A = rng.integers(-4, 5, (2, 4)) * rng.integers(1, 4, 4)
        sides = A @ rng.integers(-2, 3, 4) + rng.choice([0, 0, 1], 2)
        solutions = box[(box @ A.T == sides).all(1)]
        rows = zip(A.tolist(), sides.tolist(), strict=True)
        is_solvable = all(lattice.impose(dict(enumerate(line)), side) for line, side in rows)
        verdicts.add(is_solvable)
        if not is_solvable:
            assert not len(solutions), seed
            continue
        vectors = [[it.get(j, 0) for j in range(4)] for it in (lattice.point, *lattice.directions)]
        point, directions = np.array(vectors[0]), np.array(vectors[1:])
        assert np.array_equal(A @ point, sides) and not (directions @ A.T).any(), seed
        times = np.rint((solutions - point) @ np.linalg.pinv(directions))
        assert np.array_equal(point + times @ directions, solutions), seed
    assert verdicts == {True, False}
