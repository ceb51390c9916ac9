"""The components of a model of `pyomo.environ` or `pyomo.kernel`, and which of them we know."""

from __future__ import annotations

from typing import Any

from exactmtp.adapters.builder import indexed_name
from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.base.limits import ticking
from exactmtp.base.refusals import USE_BINARIES, constraint_named, unsupported

core = require("pyomo.core", "pyomo")
kernel = require("pyomo.kernel", "pyomo")  # importing it lets kernel blocks be searched as the others are

_KNOWN_KINDS = {
    # What we read.
    *("Block", "Var", "Constraint", "Objective", "Suffix", "SOSConstraint"),
    *("IBlock", "IVariable", "IConstraint", "IObjective", "ISuffix", "ISOS"),
    # What counts only where a constraint or the objective uses it.
    *("Param", "Expression", "ExternalFunction", "BooleanVar", "IParameter", "IExpression"),
    *("Set", "SetOf", "RangeSet", "ContinuousSet", "Port", "Connector", "BuildAction", "BuildCheck"),
}
# Suffixes that can be sent to a solver and leave the model as it is.
_KNOWN_SUFFIXES = {
    *("dual", "rc", "slack", "sstatus"),  # starts
    *("ipopt_zL_in", "ipopt_zU_in", "ipopt_zL_out", "ipopt_zU_out"),
    *("priority", "branching_priorities", "direction", "scaling_factor"),  # advice
    "ref",  # the order within the sets of `sosno`
}


def is_kernel(component: Any) -> bool:
    return isinstance(component, core.kernel.base.ICategorizedObject)


def active(model: Any, kind: Any) -> list[Any]:
    """The active components of this kind, each once, however many references list it."""
    found = model.component_data_objects(kind, active=True)
    return list({id(component): component for component in ticking(found)}.values())


def name_of(component: Any) -> str:
    if is_kernel(component):
        return str(component.name or "")
    parent = component.parent_component()
    return indexed_name(parent.name, [component.index()] if parent.is_indexed() else [])


def refuse_unknown_parts(model: Any) -> None:
    """Refuse unknown components, which may restrict the model, as disjunctions and derivatives do."""
    if not is_kernel(model) and not model.parent_component().is_constructed():
        raise InputError("an abstract model has no data; pass what `create_instance` returned")
    for kind in sorted(model.collect_ctypes(active=True), key=str):
        if kind.__name__ not in _KNOWN_KINDS or not kind.__module__.startswith("pyomo."):
            for component in active(model, kind):
                instead = f"{USE_BINARIES}, as Pyomo's transformations such as gdp.bigm do, or deactivate it"
                if kind.__module__.startswith("pyomo.dae"):
                    instead = "discretise the model first"
                raise unsupported(f"the kind {kind.__name__}", instead, f"the component {component.name}")
    if is_kernel(model):
        _refuse_cones(model)
    for suffix in _suffixes(model):
        _refuse_unknown_suffix(suffix)


def _suffixes(model: Any) -> list[Any]:
    if is_kernel(model):
        return active(model, core.Suffix)
    return list(model.component_objects(core.Suffix, active=True))


def _refuse_cones(model: Any) -> None:
    for constraint in active(model, core.Constraint):
        if hasattr(constraint, "check_convexity_conditions"):
            found = f"the cone {type(constraint).__name__}"
            raise unsupported(found, "keep constraints linear", constraint_named(constraint.name))


def _refuse_unknown_suffix(suffix: Any) -> None:
    """Refuse an unknown exported suffix. One that is not exported never reaches the solver."""
    name = suffix.local_name
    if not suffix.direction & core.Suffix.EXPORT or not len(suffix) or name in _KNOWN_SUFFIXES:
        return
    place = f"the suffix {suffix.name}"
    if name != "sosno":
        instead = "if it leaves the model as it is, deactivate it or set its direction to LOCAL"
        raise unsupported("an unknown exported suffix", instead, place)
    if any(suffix.values()):  # 0 stands for no set
        raise unsupported("an SOS that a suffix declares", "state it as an SOSConstraint", place)
