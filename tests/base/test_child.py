"""Child processes: their deadline, and the end of orphans."""

import multiprocessing
import os
import subprocess
import sys
import warnings

import pytest

from exactmtp.base import child, limits
from exactmtp.base.errors import LimitReached
from exactmtp.solvers.floats.background import within_time

pytestmark = pytest.mark.skipif(not child.CAN_FORK, reason="it uses forks and Linux's pipes")

ORPHANING = """
import os, sys
from exactmtp.base import child, serving
serving.CLEANING_SECONDS = 0.1
deaf = '''
import os, signal
signal.signal(signal.SIGTERM, signal.SIG_IGN)
witness = open(path, "wb", 0)
witness.write(b"working")
sum(range(10**15))
'''
child.Child(exec, sys.argv[1])(deaf, {"path": sys.argv[2]}, seconds=None)
"""


@pytest.mark.parametrize("way", ["fork", "spawn", "foreground"])
def test_an_orphan_is_ended_even_if_it_holds_the_interpreter(tmp_path, hearing, way):
    os.mkfifo(tmp_path / "witness")
    parent = hearing([sys.executable, "-c", ORPHANING, way, tmp_path / "witness"], stdin=subprocess.DEVNULL)
    with open(tmp_path / "witness", "rb") as witness:
        assert witness.read(7) == b"working"
        parent.kill()
        assert witness.read() == b""  # which returns only when the child is gone


WITHOUT_STREAMS = """
import os, sys
from exactmtp.base.child import Child
for descriptor in sys.argv[1]:
    os.close(int(descriptor))
for way in "fork", "spawn":
    with Child(abs, way) as process:
        assert process(-3, seconds=60) == 3
"""


@pytest.mark.parametrize("closed", ["0", "1", "2", "012"])
def test_standard_streams_may_be_closed(closed):
    assert (
        subprocess.run([sys.executable, "-W", "error", "-c", WITHOUT_STREAMS, closed], timeout=120).returncode
        == 0
    )


@pytest.mark.filterwarnings("error")
def test_the_warning_of_a_fork_beside_threads_is_no_error(monkeypatch):
    real_fork = os.fork

    def fork_as_in_python_315():
        if process_id := real_fork():
            warnings.warn("this process is multi-threaded", DeprecationWarning, stacklevel=2)
        return process_id

    monkeypatch.setattr(os, "fork", fork_as_in_python_315)
    with child.Child(abs, "fork") as process:
        assert process(-3, seconds=60) == 3


def test_failures_leave_no_descriptor_open():
    before = set(os.listdir("/dev/fd"))
    with child.Child(os._exit, "fork") as process:
        for status in 3, 4:
            with pytest.raises(child.Crashed, match=f"status {status}"):
                process(status, seconds=60)
    assert set(os.listdir("/dev/fd")) <= before


@pytest.mark.filterwarnings("ignore:.*is multi-threaded:DeprecationWarning")  # pytest has threads of its own
def test_the_time_limit_holds_in_the_worker_of_a_pool():
    def work():
        with limits.time_limit(0.2), pytest.raises(LimitReached, match="time limit"):
            within_time(lambda: sum(range(10**15)))

    worker = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    worker.start()
    worker.join(60)
    worker.kill()
    assert worker.exitcode == 0
