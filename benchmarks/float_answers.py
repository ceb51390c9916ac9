"""Whether HiGHS's answers to a folder of LPs are accepted with no solve, as whole processes.

    python benchmarks/float_answers.py FOLDER [--data-tol 1e-6]

Each saved certificate must pass `check`, and must fail against the model before it in the folder.
"""

import argparse
import json
import tempfile
from pathlib import Path

import highspy
from folder import unpacked
from process import EXACTMTP, measure

METHODS = {"simplex": {"solver": "simplex"}, "interior": {"solver": "ipm", "run_crossover": "off"}}
LIMIT = 120


def solve_in_floats(model: Path, options: dict[str, str], solution: Path) -> None:
    highs = highspy.Highs()
    highs.silent()
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.readModel(str(model))
    highs.run()
    highs.writeSolution(str(solution), 0)


def outcome(model: Path, other: Path, solution: Path, data_tol: str) -> tuple[bool, str | None]:
    """Whether the answer is accepted with a certificate that passes, and anything to remark on."""
    proof = solution.with_suffix(".json")
    options = ["--no-solve", "--data-tol", data_tol, "--certificate", proof, "--json"]
    run = measure([*EXACTMTP, "certify", model, solution, *options], LIMIT)
    if run.status != 0:
        return False, "{verdict}: {reason}".format(**json.loads(run.output))
    if measure([*EXACTMTP, "check", model, proof], LIMIT).status != 0:
        return False, "WRONG: the certificate does not pass"
    if measure([*EXACTMTP, "check", other, proof], LIMIT).status != 1:
        return True, f"the certificate does not fail against {other.name}: is that the same LP?"
    return True, None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--data-tol", default="1e-6")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        models = [unpacked(path, Path(scratch)) for path in sorted(arguments.folder.glob("*.mps*"))]
        solution = Path(scratch, "answer.sol")
        for method, options in METHODS.items():
            accepted = 0
            for k, model in enumerate(models):
                solve_in_floats(model, options, solution)
                is_accepted, remark = outcome(model, models[k - 1], solution, arguments.data_tol)
                accepted += is_accepted
                if remark is not None:
                    print(f"{model.stem} by {method}: {remark}", flush=True)
            print(f"{method}: {accepted} of {len(models)} accepted", flush=True)


if __name__ == "__main__":
    main()
