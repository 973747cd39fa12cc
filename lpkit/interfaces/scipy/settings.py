"""From SciPy's methods and options to the options of `solve`."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from lpkit.base.errors import OptionError
from lpkit.core.options import LARGEST_INTEGER, NAMES, TABLE, option_name

METHODS = {
    "highs": None,
    "highs-ds": "dual",
    "highs-ipm": "interiorpoint",
    "interior-point": "interiorpoint",
    "revised simplex": "primal",
    "simplex": "primal",
}
WITHOUT_INTEGERS = METHODS.keys() - {"highs"}
TUNING = {
    "simplex": [],
    "revised simplex": ["maxupdate", "mast"],
    "interior-point": ["alpha0", "beta"],
}
"""The legacy methods, and their options that steer a step which lpkit takes in its own way."""
LEGACY = TUNING.keys()
LINEAR_ALGEBRA = [
    *("sparse", "_sparse_presolve", "rr", "rr_method"),
    *("cholesky", "sym_pos", "lstsq", "permc_spec"),
]
"""The legacy methods need these to cope with large or dependent rows. lpkit always does."""
SCIPY_TOLERANCES = {"feastol": 1e-7, "opttol": 1e-7}
TIGHTEST, LOOSEST = 1e-9, 1e-4
NO_TIME = math.ulp(0.0)
EDGE_WEIGHTS = {
    "dantzig": "full",
    "devex": "devex",
    "steepest": "steepestedge",
    "steepest-devex": "steepestedge",
}


class ZeroLimit:
    """SciPy allows a limit of no iterations or no nodes, which lpkit's own options refuse."""


def limit(name: str) -> Callable[[Any], dict[str, Any]]:
    return lambda count: {name: ZeroLimit if count == 0 else min(count, LARGEST_INTEGER)}


def zero_limits(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: 0 for name, value in settings.items() if value is ZeroLimit}


def switch(when_on: dict[str, Any], when_off: dict[str, Any]) -> Callable[[Any], dict[str, Any]]:
    """Anything but true or false is a KeyError."""
    return lambda is_on: {True: when_on, False: when_off}[is_on]


TRANSLATIONS: dict[str, Callable[[Any], dict[str, Any]]] = {
    "maxiter": limit("maxiter"),
    "mip_max_nodes": limit("maxnodes"),
    "node_limit": limit("maxnodes"),
    "time_limit": lambda seconds: {"maxtime": seconds or NO_TIME, "timetype": "real"},
    "disp": switch({"loglevel": "moderate"}, {}),
    "presolve": switch({"presolver": "automatic"}, {"presolver": "none"}),
    "autoscale": switch({}, {"scale": "none"}),
    # Within this gap relative to the bound, SciPy's gap relative to the objective is met too.
    "mip_rel_gap": lambda gap: {"relobjgap": gap / (1 + abs(gap))},
    "simplex_dual_edge_weight_strategy": lambda rule: {"pricing": EDGE_WEIGHTS[rule]},
    "bland": lambda is_on: {"pricing": "bland"} if is_on else {},
    "pivot": lambda rule: {"pricing": {"mrc": "full", "bland": "bland"}[rule]},
}
TOLERANCES = {
    "primal_feasibility_tolerance": ["feastol"],
    "dual_feasibility_tolerance": ["opttol"],
    "ipm_optimality_tolerance": ["dualitygap"],
    "tol": ["feastol", "opttol"],
}


def heeded(
    options: Mapping[str, Any], method: str, has_integers: bool, remarks: list[str]
) -> dict[str, Any]:
    """Without the valid options that mean nothing in such a call."""
    if has_integers:
        in_vain, needless = ["maxiter"], []
    else:
        in_vain, needless = [], ["mip_max_nodes", "node_limit"]
    if method in METHODS and METHODS[method] != "primal":
        in_vain += ["bland", "pivot"]
    if method in LEGACY:
        in_vain += TUNING[method]
        needless += LINEAR_ALGEBRA
    if method == "interior-point":  # lpkit always has Mehrotra's start and corrector
        for name in ("ip", "pc"):
            (needless if options.get(name) else in_vain).append(name)
    for name in in_vain:
        if options.get(name) is not None:
            remarks.append(f"Option {name} has no effect in this call.")
    return {name: value for name, value in options.items() if name not in in_vain + needless}


def solve_options(
    method: str, options: Mapping[str, Any], keywords: Mapping[str, Any], remarks: list[str]
) -> dict[str, Any]:
    """lpkit's own names overrule SciPy's. What deserves a warning is added to `remarks`."""
    settings: dict[str, Any] = {**SCIPY_TOLERANCES, "algorithm": algorithm_of(method)}
    own, unknown = {}, {}
    for name, value in options.items():
        if name in TRANSLATIONS or name in TOLERANCES:
            settings |= {} if value is None else translated(name, value, remarks)
        elif str(name).lower() in NAMES:
            own[name] = value
        else:
            unknown[name] = value
    if unknown:
        remarks.append(f"Unrecognized options detected: {unknown}. They are ignored.")
    return settings | {option_name(name): value for name, value in {**own, **keywords}.items()}


def algorithm_of(method: str) -> str | None:
    algorithms = TABLE["algorithm"].metadata["values"]
    try:
        return METHODS[method] if method in METHODS else algorithms.parse(method)
    except ValueError:
        known = " | ".join([*METHODS, algorithms.description])
        raise OptionError(f"Unknown solver {method!r}; the methods are {known}") from None


def translated(name: str, value: Any, remarks: list[str]) -> dict[str, Any]:
    """As in SciPy, a value that makes no sense gives a warning and leaves the default."""
    try:
        if name in TOLERANCES:
            nearest = min(max(value, TIGHTEST), LOOSEST)
            if nearest != value:
                remarks.append(f"Option {name} is set to {nearest:g}, the nearest to {value}.")
            settings = dict.fromkeys(TOLERANCES[name], nearest)
        else:
            settings = TRANSLATIONS[name](value)
        return {
            own: setting if setting is ZeroLimit else TABLE[own].metadata["values"].parse(setting)
            for own, setting in settings.items()
        }
    except (KeyError, TypeError, ValueError):
        remarks.append(f"Invalid option value {name}={value!r}. The default is used.")
        return {}
