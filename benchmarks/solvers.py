"""What real solvers get wrong, on the corpus and under fuzzing, as Markdown tables.

    python benchmarks/solvers.py OUT [CASES]

Each failure is saved under OUT, with its certificate. Integer solvers get half as many integer cases as well.
"""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from exactmtp import adapters
from exactmtp.testing import corpus, fuzz
from exactmtp.testing.trials import FAULTS, Bench

INTEGER_SOLVERS = ("cbc", "glpsol", "highspy", "pyscipopt")


def counts(outcomes: dict[str, int]) -> str:
    faults = sum(outcomes.get(fault, 0) for fault in FAULTS)
    return " | ".join(
        map(str, [*(outcomes.get(key, 0) for key in ("correct", "tolerance", "gave_up")), faults])
    )


def print_tables(solvers: Sequence[str], out: Path, cases: int, integers: bool) -> None:
    head = "| Solver | Correct | Tolerance | Gave up | Faults | Which |\n|---|---|---|---|---|---|"
    chosen = [case for case in corpus(integers=integers) if case.kind != "other"]
    print(head)
    for name in solvers:
        with Bench(name, 10) as bench:
            trials = {case.name: bench(case.exact_problem).outcome for case in chosen}
        found = {fault: [case for case, outcome in trials.items() if outcome == fault] for fault in FAULTS}
        which = "; ".join(
            f"{fault.replace('_', ' ')}: {', '.join(names)}" for fault, names in found.items() if names
        )
        print(f"| {name} | {counts(Counter(trials.values()))} | {which} |", flush=True)
    print("\n" + head)
    for name in solvers:
        outcomes = fuzz(name, cases=cases, integers=integers, out=out / name).outcomes
        which = ", ".join(
            f"{outcomes[fault]} {fault.replace('_', ' ')}" for fault in FAULTS if fault in outcomes
        )
        print(f"| {name} | {counts(outcomes)} | {which} |", flush=True)


def main(out: str, cases: str = "1000") -> None:
    print_tables(adapters.NAMES, Path(out), int(cases), integers=False)
    print()
    print_tables(INTEGER_SOLVERS, Path(out, "integers"), int(cases) // 2, integers=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
