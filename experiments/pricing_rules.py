"""What does a better pricing rule save in pivots, and what does it cost in each?

    python experiments/pricing_rules.py [COLLECTION or FILES]

Prints Devex and steepest edge relative to Dantzig's rule, and saves the study in results/.
"""

import sys

import lpkit

study = lpkit.compare(sys.argv[1:] or "netlib", pricing=["full", "devex", "steepestedge"])
study.save("results/pricing_rules")
print(study)

if not study.interrupted:
    costs = study.ranking()[["iterations", "time_per_pivot", "time"]]
    for algorithm in ("primal", "dual"):
        relative = costs.loc[[f"{algorithm} devex", f"{algorithm} steepestedge"]]
        print(f"\nRelative to {algorithm} full:")
        print((relative / costs.loc[f"{algorithm} full"]).round(2))
