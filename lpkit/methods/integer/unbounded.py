"""A relaxation knows nothing of the switches, so it may be unbounded although its node is not."""

import copy
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from lpkit.core.lp_data import NO_BASIS, Point
from lpkit.core.monitor import Stopped
from lpkit.core.status import Status
from lpkit.core.witness import NO_WITNESS
from lpkit.methods.integer.branching.node_selection import Node
from lpkit.methods.integer.propagation.changes import changes_of
from lpkit.methods.integer.restarts import in_users_units

if TYPE_CHECKING:
    from lpkit.methods.integer.search import Search


def split_unbounded(search: "Search", node: Node) -> None:
    """If no switch can stop the ray, any solution of the node makes the model unbounded."""
    domain, switches, ray = search.domain, search.domain.switches, search.relaxation.ray
    assert ray is not None
    binaries = switches.literal[ray[switches.variable] != 0] // 2
    if unfixed := binaries[domain.lower[binaries] < domain.upper[binaries]].tolist():
        shared = search.relaxation.basis(), changes_of(domain, search.root_domain), unfixed[0], 0.5
        for is_up in (False, True):
            search.open.push(Node(-np.inf, -np.inf, node.depth + 1, -np.inf, *shared, is_up))
    elif finds_any_solution(search):
        point = Point(Status.UNBOUNDED, ray, np.zeros(search.model.rows), NO_BASIS, ray=ray)
        search.ray = search.transforms.undo(point).ray
        raise Stopped(Status.UNBOUNDED)


def finds_any_solution(search: "Search") -> bool:
    """Within the present bounds, by a search without costs."""
    outer = search.transforms.unscaled()
    outer.witness = NO_WITNESS
    outer.model = in_users_units(search.transforms, search.model, search.domain.copy_of_bounds())
    outer.model.cost = np.zeros(search.model.columns)
    outer.options = replace(outer.options, cutoff=None, target=None)
    conditions = copy.copy(search.conditions)
    conditions.separation = None
    with search.monitor.without_output():
        inner = type(search)(outer, search.rules, search.guidance, conditions, [])
        status = inner.run(None)
    search.incumbent.found += inner.incumbent.found
    if not inner.incumbent.found and status != Status.INFEASIBLE:
        raise Stopped(status)
    return bool(inner.incumbent.found)
