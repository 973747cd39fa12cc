"""The CPLEX LP format: text -> `scanner` -> `grammar` -> `draft`, led by `reader`."""
