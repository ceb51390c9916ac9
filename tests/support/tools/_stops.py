"""The options with which each solver stops as a case asks."""

HIGHS = {None: {}, "gap": {"mip_rel_gap": 0.5}, "node": {"mip_max_nodes": 1}, "time": {"time_limit": 1e-9}}
GUROBI = {None: {}, "gap": {"MIPGap": 0.5}, "node": {"SolutionLimit": 1}, "time": {"TimeLimit": 0}}
SCIP = {None: {}, "gap": {"limits/gap": 0.5}, "node": {"limits/nodes": 1}, "time": {"limits/time": 0}}
