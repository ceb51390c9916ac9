"""`pytest proofs_checks` runs the quick profile; add `--hypothesis-profile=deep` for 5,000 examples each."""

from importlib.util import find_spec

from hypothesis import HealthCheck, settings

# The `test-core` extra has no optional tools, and on the newest Python `test` lacks those that have no wheel.
if not (find_spec("cvxpy") and find_spec("piqp")):
    pytest_plugins = ["tests.support.without_extras"]

COMMON = {"deadline": None, "derandomize": True, "database": None, "suppress_health_check": list(HealthCheck)}

settings.register_profile("deep", max_examples=5000, **COMMON)
settings.register_profile("quick", max_examples=200, **COMMON)
settings.load_profile("quick")
