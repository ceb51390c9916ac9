"""What real solvers get wrong, on the corpus and under fuzzing, as Markdown tables.

    python benchmarks/solvers.py OUT [CASES]

Each failure is saved under OUT, with its certificate.
"""

import sys
from collections import Counter
from pathlib import Path

from exactmtp import adapters
from exactmtp.testing import corpus, fuzz
from exactmtp.testing.trials import FAULTS, Bench


def counts(outcomes: dict[str, int]) -> str:
    faults = sum(outcomes.get(fault, 0) for fault in FAULTS)
    return " | ".join(
        map(str, [*(outcomes.get(key, 0) for key in ("correct", "tolerance", "gave_up")), faults])
    )


def main(out: str, cases: str = "1000") -> None:
    head = "| Solver | Correct | Tolerance | Gave up | Faults | Which |\n|---|---|---|---|---|---|"
    print(head)
    for name in adapters.NAMES:
        with Bench(name, 10) as bench:
            trials = {
                case.name: bench(case.exact_problem).outcome for case in corpus() if case.kind != "other"
            }
        found = {fault: [case for case, outcome in trials.items() if outcome == fault] for fault in FAULTS}
        which = "; ".join(
            f"{fault.replace('_', ' ')}: {', '.join(names)}" for fault, names in found.items() if names
        )
        print(f"| {name} | {counts(Counter(trials.values()))} | {which} |", flush=True)
    print("\n" + head)
    for name in adapters.NAMES:
        outcomes = fuzz(name, cases=int(cases), out=Path(out, name)).outcomes
        which = ", ".join(
            f"{outcomes[fault]} {fault.replace('_', ' ')}" for fault in FAULTS if fault in outcomes
        )
        print(f"| {name} | {counts(outcomes)} | {which} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
