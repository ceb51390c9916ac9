"""`pytest proofs_checks` runs the quick profile; add `--hypothesis-profile=deep` for 5,000 examples each."""

from hypothesis import HealthCheck, settings

COMMON = {"deadline": None, "derandomize": True, "database": None, "suppress_health_check": list(HealthCheck)}

settings.register_profile("deep", max_examples=5000, **COMMON)
settings.register_profile("quick", max_examples=200, **COMMON)
settings.load_profile("quick")
