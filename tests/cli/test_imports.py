"""A short run is mostly imports, so a command loads only what its files need."""

import re
import subprocess
import sys

SCRIPT = """
import sys
from exactmtp.cli.main import main
try:
    main(sys.argv[1:])
except SystemExit as end:
    print(end.code, *sys.modules)
"""
SIZE = 3000  # too large for an exact solve to go first


def loaded_by(*words):
    done = subprocess.run([sys.executable, "-c", SCRIPT, *words], capture_output=True, text=True, timeout=120)
    status, *modules = done.stdout.splitlines()[-1].split()
    assert status == "0", done.stdout
    return modules


def chain(path, bound):
    """x0 ≥ 1, and each x is at least the one before. The bound is that of x2."""
    rows = [f" G r{j}" for j in range(SIZE)]
    columns = [f" x{j} cost 1 r{j} 1" + f"\n x{j} r{j + 1} -1" * (j + 1 < SIZE) for j in range(SIZE)]
    ends = ["RHS", " B r0 1", "BOUNDS", f" UP B x2 {bound}", "ENDATA"]
    path.write_text("\n".join(["ROWS", " N cost", *rows, "COLUMNS", *columns, *ends]))
    return path


def test_solving_an_lp_loads_no_fallback_and_no_other_format(tmp_path):
    modules = loaded_by("solve", chain(tmp_path / "m.mps", 2))
    unwanted = r"scipy|solvers\.nearby|correction|formats\.lp|solutions|certification"
    assert not [name for name in modules if re.search(unwanted, name)]


def test_a_short_conflict_loads_no_float_solver_and_no_other_dialect(tmp_path):
    answer = tmp_path / "m.sol"
    parts = [
        "Model status",
        "Infeasible",
        "# Primal solution values",
        "None",
        "# Dual solution values",
        "None",
    ]
    answer.write_text("\n".join(parts))
    modules = loaded_by("certify", chain(tmp_path / "m.mps", 0.5), answer)
    assert "exactmtp.solvers.floats.propagation" in modules
    unwanted = r"scipy|highspy|solutions\.(cplex|glpk|grid|workbook)"
    assert not [name for name in modules if re.search(unwanted, name)]
