"""Show that the tests can fail: change the code in one place at a time, and see whether a test notices.

python -m proofs_checks.mutation [GROUP]... The groups are in pyproject.toml; see docs/contributing.md.
"""

import argparse
import gc
import json
import math
import os
import sys
import tomllib
from fnmatch import fnmatch
from glob import glob
from pathlib import Path

import pytest

from proofs_checks.mutation.mutants import mutants_of
from proofs_checks.mutation.trials import HANGS, Trials

GROUPS = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["tool"]["mutation"]
EQUIVALENT = Path(__file__).with_name("equivalent.txt")
PYTEST_OPTIONS = ["-qq", "--assert=plain", "--capture=sys", "--doctest-modules", "-p", "no:faulthandler"]


def recorded_as_equivalent():
    """The file has paragraphs: a reason in comment lines, then the names of the mutants that it covers."""
    names = set()
    for paragraph in EQUIVALENT.read_text(encoding="utf-8").strip().split("\n\n"):
        if not paragraph.startswith("#"):
            sys.exit(f"{EQUIVALENT}: no reason is given for {paragraph}")
        names |= {line for line in paragraph.splitlines() if not line.startswith("#")}
    return names


class Campaign:
    """A pytest plug-in that takes over once the tests are collected."""

    def __init__(self, paths, mutants, equivalent, killers, options):
        self.paths, self.mutants, self.equivalent = paths, mutants, equivalent
        self.killers, self.options = killers, options

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            raise session.Interrupted("the tests could not be collected")
        trials = Trials(session.items, self.paths)
        gc.freeze()  # so that a fork need not copy what it only looks at
        with self.options.log.open("a", encoding="utf-8", buffering=1) as log:
            for mutant in self.mutants:
                # Whether a mutant is reported as surviving must not depend on how fast the tests ran.
                budget = self.options.seconds if mutant.name in self.equivalent else math.inf
                self.killers[mutant.name] = trials.killer(mutant, budget)
                print(json.dumps([mutant.name, self.killers[mutant.name]]), file=log)
        return True


def run(group, options):
    """Prints the survivors and the counts. True if each mutant is either killed or recorded."""
    files = [path for pattern in GROUPS[group]["files"] for path in sorted(glob(f"exactmtp/{pattern}.py"))]
    paths = [path for path in files if fnmatch(path, f"*{options.only}*")]
    mutants = [mutant for path in paths for mutant in mutants_of(path)]
    names = {mutant.name for mutant in mutants}
    modules = tuple({mutant.module.partition(".")[2] + "." for mutant in mutants})
    equivalent = {name for name in recorded_as_equivalent() if name.startswith(modules)}
    killers = {}
    if options.resume:
        killers = dict(map(json.loads, options.log.read_text(encoding="utf-8").splitlines()))
    settled = {name for name in killers if killers[name] or name in equivalent}
    unsettled = [mutant for mutant in mutants if mutant.name not in settled]
    campaign = Campaign(paths, unsettled, equivalent, killers, options)
    if campaign.mutants:
        status = pytest.main([*PYTEST_OPTIONS, *GROUPS[group]["tests"]], plugins=[campaign])
        if status != pytest.ExitCode.OK:
            return False
    killed = {name for name in names if killers[name]}
    surviving = names - killed - equivalent
    misfiled = equivalent - (names - killed)
    for mutant in mutants:
        if mutant.name in surviving:
            print("survives:", mutant.name)
    for name in sorted(misfiled):
        print("recorded as equivalent, but killed or gone:", name)
    hanging = sum(killers[name] == HANGS for name in killed)
    print(
        f"{group}: {len(names)} mutants, {len(killed)} killed ({hanging} by a hang or a crash), "
        f"{len(equivalent - misfiled)} equivalent, {len(surviving)} surviving"
    )
    return not surviving and not misfiled


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)}; all by default")
    parser.add_argument("--only", default="", help="mutate only the files with this in their path")
    parser.add_argument(
        "--seconds",
        type=float,
        default=1,
        help="of tests for each mutant recorded as equivalent (default: 1)",
    )
    parser.add_argument("--log", type=Path, default=Path("build/mutants.jsonl"), help="what killed each")
    parser.add_argument("--resume", action="store_true", help="leave out what the log has settled")
    options = parser.parse_args()
    if not set(options.groups) <= GROUPS.keys():
        parser.error(f"the groups are {', '.join(GROUPS)}")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # threads do not survive a fork
    options.log.parent.mkdir(parents=True, exist_ok=True)
    options.log.open("a" if options.resume else "w").close()
    clean = [run(group, options) for group in options.groups or GROUPS]
    sys.exit(0 if all(clean) else 1)


if __name__ == "__main__":
    main()
