"""`exactmtp circuits` beside `4ti2-circuits`, as whole processes. The two lists must be equal."""

import random
import sys
import tempfile
from itertools import combinations
from pathlib import Path

from process import EXACTMTP, measure


def incidence(arcs: list) -> list[list[int]]:
    return [[(tail == node) - (head == node) for tail, head in arcs] for node in sorted({*sum(arcs, ())})]


def matrices() -> dict[str, list[list[int]]]:
    rng = random.Random(1)
    low_rank = [[rng.randint(-1, 1) for _ in range(14)] for _ in range(5)]
    return {
        "random 6x20": [[rng.randint(-99, 99) for _ in range(20)] for _ in range(6)],
        "random 6x20, one digit": [[rng.randint(-9, 9) for _ in range(20)] for _ in range(6)],
        "K8": incidence(list(combinations(range(8), 2))),
        "5x5 grid": incidence(
            [(k, k + step) for k in range(25) for step in (1, 5) if k + step < 25 and (step > 1 or k % 5 < 4)]
        ),
        "sparse 20x36": [
            [rng.choice([1, -1, 2]) * (rng.random() < 0.1) for _ in range(36)] for _ in range(20)
        ],
        "degenerate 7x19": [[*row, 0, 0, *row[:3]] for row in [*low_rank, low_rank[0], [0] * 14]],
    }


def directions(listing: str) -> list[tuple[int, ...]]:
    vectors = (tuple(map(int, line.split())) for line in listing.splitlines()[1:])
    return sorted(max(z, tuple(-a for a in z)) for z in vectors)


def main() -> int:
    print("matrix", "circuits", "equal", "exactmtp", "4ti2", "ratio", sep="\t")
    unequal = 0
    for name, rows in matrices().items():
        with tempfile.TemporaryDirectory() as scratch:
            lines = [f"{len(rows)} {len(rows[0])}", *(" ".join(map(str, row)) for row in rows)]
            Path(scratch, "m.mat").write_text("\n".join(lines) + "\n")
            ours = measure([*EXACTMTP, "circuits", Path(scratch, "m.mat")], 600)
            theirs = measure(["4ti2-circuits", "-q", "--precision=arbitrary", Path(scratch, "m")], 600)
            found = directions(ours.output)
            equal = found == directions(Path(scratch, "m.cir").read_text())
        unequal += not equal
        print(name, len(found), equal, ours, theirs, f"{ours.seconds / theirs.seconds:.2f}", sep="\t")
    return unequal


if __name__ == "__main__":
    sys.exit(main())
