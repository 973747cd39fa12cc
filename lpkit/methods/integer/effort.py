"""The values of the options `probe`, `allcuts` and `heuristics`, as factors on the usual work."""

EFFORT = {"none": 0.0, "basic": 0.25, "moderate": 1.0, "automatic": 1.0, "aggressive": 3.0}
