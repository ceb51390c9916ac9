import compileall
import json
import signal
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

import exactmtp
from exactmtp.cli.main import main


def pytest_collection_finish():
    """Under PYTHONDONTWRITEBYTECODE, each process that a test starts would compile the checkout anew."""
    compileall.compile_dir(Path(exactmtp.__file__).parent, quiet=2)


@pytest.fixture
def root():
    return Path(__file__).parent.parent


@pytest.fixture
def lp(tmp_path):
    """Reads a model from its text in the LP format."""

    def read(text, **options):
        path = tmp_path / "model.lp"
        path.write_text(text)
        return exactmtp.read(path, **options)

    return read


@pytest.fixture
def always_hinted(monkeypatch):
    """Sends even tiny problems down the fast path."""
    monkeypatch.setattr("exactmtp.solvers.simplex.basis_search._TINY", -1)
    monkeypatch.setattr("exactmtp.solvers.quadratic.segment_search._TINY", -1)


@pytest.fixture
def hearing():
    """Starts a process that hears Ctrl-C and SIGHUP, which a background job or `nohup` has us ignore."""
    processes = []

    def listen():
        for number in signal.SIGINT, signal.SIGHUP:
            signal.signal(number, signal.SIG_DFL)

    def start(words, **settings):
        processes.append(subprocess.Popen(words, preexec_fn=listen, **settings))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate(timeout=60)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command line in a scratch folder. With --json, the result has the parsed `document`."""
    monkeypatch.chdir(tmp_path)

    def invoke(*words):
        result = CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)
        if "--json" in words:
            result.document = json.loads(result.stdout)
        return result

    return invoke
