"""The command as a real process: its imports, signals, and output that cannot be written."""

import os
import re
import signal
import subprocess
import sys

import pytest

import exactmtp
from tests.support.instances import planted_lp

COMMAND = [sys.executable, "-m", "exactmtp"]
linux = pytest.mark.skipif(sys.platform != "linux", reason="it uses Linux's devices and limits")


def test_help_loads_no_float_library(root):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"],
        cwd=root,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert "fuzz" in done.stdout
    assert not re.search(r"\b(numpy|scipy|sympy)\b", done.stderr)


@linux
def test_progress_shows_on_a_terminal_and_ctrl_c_ends_cleanly(root, tmp_path, hearing):
    import pty
    import termios

    exactmtp.write(planted_lp(0, 300, 600)[0], tmp_path / "m.mps")
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    words = [
        "solve",
        tmp_path / "m.mps",
        "--method=exact",
        "--time-limit=100",
        "--certificate",
        tmp_path / "c.json",
    ]
    process, screen = hearing([*COMMAND, *words], cwd=root, stderr=theirs), b""
    os.close(theirs)
    while b"exact pivots" not in screen:
        screen += os.read(ours, 1000)
    process.send_signal(signal.SIGINT)
    assert process.wait(timeout=60) == 130
    assert b"Traceback" not in os.read(ours, 10000)
    assert [path.name for path in tmp_path.iterdir()] == ["m.mps"]


@linux
def test_a_full_disk_leaves_the_old_file_whole(root, tmp_path):
    import resource

    def cap():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50))

    (tmp_path / "c.json").write_text("old")
    words = [*COMMAND, "solve", "corpus/beale.mps"]
    done = subprocess.run(
        [*words, "--certificate", tmp_path / "c.json"],
        cwd=root,
        preexec_fn=cap,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("c.json", "old")]
    with open("/dev/full", "w") as full:
        done = subprocess.run(words, cwd=root, stdout=full, stderr=subprocess.PIPE, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (2, "error: standard output: No space left on device\n")


def test_a_missing_extra_says_what_to_install(run, root, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    done = run("plot", root / "corpus/zigzag.json", "-o", "f.png")
    assert done.exit_code == 2
    assert 'pip install ".[plot]"' in done.stderr
