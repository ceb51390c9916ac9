"""Running tests against one mutant after another, each in a fork of a pytest that is ready to start."""

import importlib
import os
import pickle
import resource
import signal
import sys
import tempfile
import time
from collections import Counter, defaultdict
from contextlib import suppress

import coverage
from _pytest.runner import runtestprotocol

from proofs_checks.mutation.mutants import WouldNotLoad

MEMORY = 6 * 2**30  # bytes; a mutant that wants more has run away
WAIT = 120  # seconds that any one test may take by the clock
SLOWDOWN, GRACE = 5, 0.5  # a test hangs once it has computed for 5 times as long as usual, and 0.5 s more
PATIENCE = 10  # a hang counts only if it recurs with this many times as long to finish
HANGS = "(a test hangs or crashes)"


def start_fork(work, *arguments):
    """Begins `work` in a child. `outcome` gives its result."""
    answer = tempfile.TemporaryFile()  # noqa: SIM115
    child = os.fork()
    if child:
        return child, answer
    try:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        try:
            result = work(*arguments)
        except BaseException as error:  # a fault of this program, which must not count as a kill
            result = RuntimeError(f"{work.__name__}: {error!r}")
        pickle.dump(result, answer)
        answer.flush()
    finally:
        os._exit(0)


def outcome(child, answer):
    _, status = os.waitpid(child, 0)
    with answer:
        answer.seek(0)
        result = HANGS if status else pickle.load(answer)
    if isinstance(result, RuntimeError):
        raise result
    return result


def passes(test):
    signal.alarm(WAIT)
    test.repr_failure = lambda *_: "failed"  # a traceback takes longer to format than most tests to run
    return not any(report.failed for report in runtestprotocol(test, log=False))


def survey(tests, paths):
    """Without a mutant: each test's seconds, the tests that run each line, and what they load."""
    seconds, visitors = {}, defaultdict(set)
    tracer = coverage.Coverage(data_file=None, include=paths, config_file=False)
    tracer.start()
    for name, test in tests.items():
        tracer.switch_context(name)
        start = time.process_time()
        if not passes(test):
            raise RuntimeError(f"{name} fails without any mutant")
        seconds[name] = time.process_time() - start
    tracer.stop()
    for path in paths:
        module = path.removesuffix(".py").replace("/", ".")
        for line, names in tracer.get_data().contexts_by_lineno(os.path.abspath(path)).items():
            visitors[module, line] = set(names) & tests.keys()
    return seconds, visitors, list(sys.modules)


class Trials:
    def __init__(self, tests, paths):
        self._tests = {test.nodeid: test for test in tests}
        self._seconds, self._visitors, loaded = outcome(*start_fork(survey, self._tests, paths))
        for name in loaded:  # or each fork would load them again
            with suppress(ImportError):
                importlib.import_module(name)
        self._kills = defaultdict(Counter)
        self._passing_alone = set()
        self._breadth = Counter(name for names in self._visitors.values() for name in names)

    def _selection(self, mutant, budget):
        """The tests that reach the change: those that killed its neighbours, then the quick and narrow."""
        reaching = set().union(*(self._visitors[mutant.module, line] for line in mutant.lines))
        kills = self._kills[mutant.module, mutant.owner]

        def rank(name):
            return self._seconds[name] * self._breadth[name] / (1 + 10 * kills[name]) ** 2

        spent = 0
        for name in sorted(reaching, key=rank):
            if spent > budget:
                return
            spent += self._seconds[name]
            yield name

    def _first_failure(self, mutant, budget, patience):
        try:
            mutant.activate()
        except WouldNotLoad:
            return "(the module would not load)"
        for name in self._selection(mutant, budget):
            allowed = GRACE + SLOWDOWN * self._seconds[name]
            signal.setitimer(signal.ITIMER_PROF, patience * allowed)
            if not passes(self._tests[name]):
                return name
        return None

    def _require_pass_alone(self, name):
        """A test that needs another to run before it would seem to kill every mutant."""
        if name not in self._passing_alone and outcome(*start_fork(passes, self._tests[name])) is not True:
            raise RuntimeError(f"{name} fails without any mutant when it is run alone")
        self._passing_alone.add(name)

    def killer(self, mutant, budget):
        """The name of a test that fails with this mutant, or None if `budget` seconds of tests all pass."""
        name = outcome(*start_fork(self._first_failure, mutant, budget, 1))
        if name == HANGS:
            name = outcome(*start_fork(self._first_failure, mutant, budget, PATIENCE))
        if name in self._tests:
            self._require_pass_alone(name)
        self._kills[mutant.module, mutant.owner][name] += 1
        return name
