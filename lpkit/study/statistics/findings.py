"""All that the reports say of a set of runs, each part computed once."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from lpkit.study.statistics import pivots
from lpkit.study.statistics.pairs import both_ways, differences, places
from lpkit.study.statistics.ranking import harder_runs, rank


@dataclass(frozen=True, eq=False)
class Findings:
    runs: pd.DataFrame
    baseline: str | None = None

    @cached_property
    def pairs(self) -> pd.DataFrame:
        return differences(self.runs)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        table = rank(self.runs)
        return table.join(
            [places(self.pairs, table.index, "time"), pivots.pivot_measures(self.runs)]
        )

    @cached_property
    def harder(self) -> "Findings | None":
        """The same on the harder models, unless those are all or none."""
        runs = harder_runs(self.runs)
        return Findings(runs, self.baseline) if 0 < len(runs) < len(self.runs) else None

    @cached_property
    def causes(self) -> pd.DataFrame:
        """Of each difference from the baseline, or else of the leader's from the nearest strategy
        that it beats, or from the runner-up if it beats none."""
        if self.baseline is not None:
            others = self.ranking.index.drop(self.baseline)
            return pivots.causes(self.runs, list(others), self.baseline)
        leader = self.leader("time")
        rivals = self.against(leader, "time")
        beaten = rivals[rivals["verdict"] == "loss"]
        return pivots.causes(self.runs, [*beaten["strategy"], *rivals["strategy"]][:1], leader)

    def order(self, measure: str) -> pd.Index:
        return self.ranking.sort_values(["solved", measure], ascending=[False, True]).index

    def leader(self, measure: str) -> str:
        """The first of those that the fewest others beat. It may be tied with some."""
        return str(places(self.pairs, self.order(measure), measure)["best_place"].idxmin())

    def against(self, strategy: str, measure: str) -> pd.DataFrame:
        """Each other strategy's pair with this one, the best first."""
        pairs = both_ways(self.pairs[self.pairs["measure"] == measure])
        own = pairs[pairs["against"] == strategy].set_index("strategy")
        return own.loc[self.order(measure).drop(strategy)].reset_index()
