"""Show that the checks can fail: plant one fault at a time in a copy of the project, and run them.

python proofs_checks/plant_faults.py
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
CHECKS = ["tests/checker", "proofs_checks", "tests/subspaces", "tests/solvers"]

FAULTS = [
    ("a sign in the conjugate", "functions/curve.py", "x * v - f for", "x * v + f for"),
    ("rays not inverted in the conjugate", "functions/curve.py", "1 / slope if slope", "slope if slope"),
    ("a wrong integral of the curve", "functions/curve.py", "(v + vs[-1]) / 2", "v"),
    ("left for right derivative", "toolkit/program.py", "[rate > 0].affine", "[rate < 0].affine"),
    ("a wrong root in λ⁺", "functions/calculus.py", "run**2 + 2 * curvature", "run**2 + curvature"),
    ("a closed end for an open one", "subspaces/separation.py", "if i.lower_open else", "if False else"),
    (
        "a supremum of 0 separates",
        "subspaces/separation.py",
        "(largest == 0 and not attained)",
        "largest <= margin",
    ),
    (
        "circuits need not have full support",
        "subspaces/circuits.py",
        "elif 0 not in (entries",
        "elif None not in (entries",
    ),
    ("the dual's matrix keeps its sign", "model/duality.py", ".transposed().negated()", ".transposed()"),
    (
        "ε too small in fortified descent",
        "solvers/separable/descent.py",
        "delta)) / size",
        "delta)) / size / 9",
    ),
    ("the checker skips the lower bound", "checker/claims.py", "lower < claim.lower", "False"),
    ("the checker skips the upper bound", "checker/claims.py", "upper > claim.upper", "False"),
    ("the checker takes v·x ≤ 0 for < 0", "checker/claims.py", "(largest == 0 and reached)", "False"),
    ("the checker takes closed ends for open", "checker/claims.py", "reached and not is_open", "False"),
    (
        "the checker skips a ray's point",
        "checker/claims.py",
        "  primal_value(problem, ordered(x,",
        "  (problem, ordered(x,",
    ),
    ("the checker takes any denominator", "checker/bounds.py", "named.denominator <= 0", "False"),
]


def first_failure(file: str, right: str, wrong: str) -> str | None:
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(
            shutil.copytree(ROOT, Path(scratch, "copy"), ignore=shutil.ignore_patterns(".*", "build"))
        )
        source = copy / "exactmtp" / file
        text = source.read_text(encoding="utf-8")
        if right not in text:
            raise SystemExit(f"{file} no longer holds {right!r}")
        source.write_text(text.replace(right, wrong, 1), encoding="utf-8")
        command = [
            sys.executable,
            "-m",
            "pytest",
            "-xq",
            "--tb=no",
            "-k",
            "not can_still_be_planted",
            *CHECKS,
        ]
        report = subprocess.run(command, cwd=copy, capture_output=True, text=True).stdout
    return next((line.split()[1] for line in report.splitlines() if line.startswith("FAILED")), None)


if __name__ == "__main__":
    missed = 0
    for name, *fault in FAULTS:
        failure = first_failure(*fault)
        missed += failure is None
        print(f"{name}: {'MISSED' if failure is None else f'caught by {failure}'}", flush=True)
    sys.exit(missed)
