"""python -m proofs_checks.fuzz FOLDER [TARGET...] [--seconds N]. Exits 1 if anything is found."""

import argparse
import importlib
import multiprocessing
import os
import signal
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import atheris

HANG_SECONDS = 5  # of processor time for one input, so that a busy machine makes no finding
STUCK_SECONDS = 300  # libFuzzer's limit by the clock, for compiled code that a Python signal cannot interrupt
LAZY_MODULES = ("mps.reader", "mps.writer", "lp.reader", "lp.writer", "dimacs")  # of exactmtp.formats

# The solvers only supply true certificates to forge from, so their coverage must not guide the search.
with atheris.instrument_imports(include=["exactmtp"], exclude=["exactmtp.solvers", "exactmtp.subspaces"]):
    from proofs_checks.fuzz.targets import LONGEST_INPUT, all_targets, dictionary

    for module in LAZY_MODULES:
        importlib.import_module(f"exactmtp.formats.{module}")


class Hang(BaseException):
    """Not an `Exception`, so that no parser can catch it."""


def raise_hang(*_):
    raise Hang


def record(error, data, findings):
    """Keep the shortest input for each place that raises, so that the search goes on past a finding."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    path = findings / f"{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}.input"
    if not path.exists() or len(data) < path.stat().st_size:
        path.write_bytes(data)
        report = "".join(traceback.format_exception(error))
        path.with_suffix(".txt").write_text(report, encoding="utf-8", errors="backslashreplace")


def prepare(target, home):
    """Lay out the target's folder, and give libFuzzer's arguments. A corpus from before is kept."""
    corpus, findings, words = home / "corpus", home / "findings", home / "dictionary"
    corpus.mkdir(parents=True, exist_ok=True)
    findings.mkdir(exist_ok=True)
    for k, seed in enumerate(target.seeds):
        (corpus / f"seed-{k}").write_bytes(seed)
    for path in findings.iterdir():
        if path.suffix == ".txt":
            path.unlink()
        else:
            path.replace(corpus / path.name)  # it is tried first, and found again unless it is mended
    escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in dictionary(target))
    words.write_text("".join(f'"{word}"\n' for word in escaped))
    limits = [f"-max_len={LONGEST_INPUT}", f"-timeout={STUCK_SECONDS}", f"-report_slow_units={STUCK_SECONDS}"]
    return [str(corpus), f"-dict={words}", f"-artifact_prefix={findings}/", *limits]


def fuzz(target, home, seconds, scratch, executions):
    """Runs in a process of its own, as libFuzzer never returns."""

    def run_one(data):
        if time.process_time() > seconds:
            os._exit(0)  # libFuzzer has saved each new input as it came
        executions.value += 1
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, HANG_SECONDS)
            try:
                target.run(data, scratch)
            finally:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        except (Exception, Hang) as error:
            record(error, data, home / "findings")

    arguments = prepare(target, home)
    os.dup2(os.open(home / "log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o644), sys.stderr.fileno())
    signal.signal(signal.SIGVTALRM, raise_hang)
    atheris.Setup([sys.argv[0], *arguments], run_one)
    atheris.Fuzz()


def children_seconds():
    times = os.times()
    return times.children_user + times.children_system


def is_clean(name, target, home, seconds, scratch):
    """Fuzz one target, and print what came of it."""
    forking = multiprocessing.get_context("fork")  # instrumenting is slow, and so is done only once
    executions = forking.RawValue("q", 0)
    before = children_seconds()
    process = forking.Process(target=fuzz, args=(target, home, seconds, scratch, executions))
    process.start()
    process.join()
    findings = [str(path) for path in sorted(home.glob("findings/*")) if path.suffix != ".txt"]
    if process.exitcode:
        findings.append(f"the fuzzer ended with status {process.exitcode}: see {home / 'log'}")
    used = children_seconds() - before
    summary = f"{name}: {used:.0f} CPU seconds, {executions.value} executions, {len(findings)} findings"
    print(summary, *findings, sep="\n  ", flush=True)
    return not findings


def main():
    parser = argparse.ArgumentParser(prog="python -m proofs_checks.fuzz")
    parser.add_argument("folder", type=Path, help="where each target's corpus, log and findings are kept")
    parser.add_argument("targets", nargs="*", help="all of them if none is named")
    parser.add_argument("--seconds", type=int, default=60, help="of processor time for each target")
    options = parser.parse_args()
    if options.seconds < 1:
        parser.error("--seconds must be at least 1")
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        targets = all_targets(Path(scratch))
        if not targets.keys() >= set(options.targets):
            parser.error(f"the targets are {', '.join(targets)}")
        results = [
            is_clean(name, targets[name], options.folder / name, options.seconds, Path(scratch))
            for name in options.targets or targets
        ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
