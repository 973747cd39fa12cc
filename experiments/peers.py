"""How fast is lpkit beside HiGHS and Clp?

    python experiments/peers.py netlib
    python experiments/peers.py netlib --algorithm primal --peers highs-primal

Every solver has one thread, tolerances of 1e-7 and its own presolve.
"""

import argparse
import sys

import lpkit
from lpkit.study.collections import catalog
from lpkit.study.peers import Clp, Glop, Highs, Scip

PEERS = {
    "highs-dual": Highs(solver="simplex", simplex_strategy=1),
    "highs-primal": Highs(solver="simplex", simplex_strategy=4),
    "highs-ipx": Highs(solver="ipx"),
    "highs-hipo": Highs(solver="hipo"),  # needs highspy[extras]
    "clp-dual": Clp(),
    "glop": Glop(),
    "scip": Scip(),
}


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("collection", choices=["netlib", "kennington", "hard", "modern"])
    parser.add_argument("--models", nargs="+", help="only these")
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=["highs-dual", "clp-dual"])
    parser.add_argument(
        "--algorithm", choices=["dual", "primal", "ip", "automatic"], default="dual"
    )
    parser.add_argument("--maxtime", type=float, default=60.0)
    parser.add_argument("--out", help="by default results/peers-COLLECTION-ALGORITHM")
    given = parser.parse_args(arguments)
    names = given.models or []
    if not names and given.algorithm == "ip":  # with those that are too hard for a simplex
        names = [entry.name for entry in catalog.members(given.collection)]
    out = given.out or f"results/peers-{given.collection}-{given.algorithm}"
    own = {"algorithm": given.algorithm, "nthreads": 1, "profile": False}
    study = lpkit.compare(
        [f"{given.collection}/{name}" for name in names] or given.collection,
        strategies={"lpkit": own} | {name: PEERS[name] for name in given.peers},
        baseline="lpkit",
        feastol=1e-7,
        opttol=1e-7,
        maxtime=given.maxtime,
        out=out,
        restart=True,  # the solvers take turns, so a slow spell of the machine falls on all alike
    )
    study.save(out)
    print(study)
    return 0 if set(study.select(strategies="lpkit").runs["outcome"]) == {"solved"} else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (lpkit.DataError, lpkit.OptionError, OSError) as error:
        sys.exit(str(error))
