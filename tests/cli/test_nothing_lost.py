"""Inputs survive, solvers and their files do not, and only a refutation exits 1."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import click
import pytest

from exactmtp.cli.main import main

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it uses Linux's devices and signals")

COMMAND = [sys.executable, "-m", "exactmtp"]
MODEL = "min\n x\nst\n c: x >= 1\nend\n"
PATIENCE = 60  # seconds, for what takes under one
ESCAPE = "\x1b[2J\x9b\x07"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.lp").write_text(MODEL)
    Path("a.sol").write_text("x 1\n")


def shell(words, program=COMMAND, **variables):
    line = ["sh", "-c", f'exec "$@" {words}', "sh", *program]
    return subprocess.run(line, capture_output=True, env=os.environ | variables, timeout=PATIENCE)


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize(
    "words",
    [
        "solve a.lp --certificate ./a.lp",
        "solve a.lp --vipr soft.png",
        "solve a.lp --certificate new --vipr dangling",
        "solve a.lp --coq a.lp",
        "certify a.lp a.sol --certificate a.sol",
        "convert a.lp -o hard.lp",
        "dual soft.png -o a.lp",
        "plot a.lp -o soft.png",
        "parametric a.lp --shift c=1 --plot soft.png",
        "shrink a.lp --solver highs -o hard.lp",
        "batch . --junit a.lp",
        "batch a.lp --jsonl new --junit new",
    ],
)
def test_no_output_replaces_an_input_or_another_output(run, words):
    os.symlink("a.lp", "soft.png")
    os.symlink("new", "dangling")
    os.link("a.lp", "hard.lp")
    done = run(*words.split())
    assert (done.exit_code, "would overwrite" in done.stderr) == (2, True)
    assert (Path("a.lp").read_text(), Path("a.sol").read_text()) == (MODEL, "x 1\n")
    assert not Path("new").exists()


def test_the_guard_knows_every_output_option():
    """It goes by the word FILE, so a new option must either have it or be listed here as no file."""
    no_files = {
        "E",
        "G",
        "T",
        "D",
        "N",
        "S",
        "NAME",
        "ROW=D",
        "COLUMN=D",
        "ADDRESS",
        "MODULE:FUNCTION",
        "'CMD {model} {solution}'",
    }
    commands = [main.get_command(None, name) for name in main.list_commands(None)]
    options = [option for command in commands for option in command.params]
    words = {o.metavar for o in options if isinstance(o, click.Option) and o.type is click.STRING}
    assert words - no_files == {"FILE", "DIR"}


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("solve - --certificate a.lp <a.lp", 2),
        ("solve a.lp --certificate out >out", 2),
        ("solve a.lp --certificate /dev/stdout --vipr /dev/stdout >out", 0),
        ("solve - <&-", 2),
        ("certify a.lp a.sol >&-", 2),
        ("certify a.lp a.sol 2>&-", 0),
        ("solve missing.lp 2>/dev/full", 2),
        ("solve --no-such-option 2>/dev/full", 2),
        ("--help >/dev/full", 2),
    ],
)
def test_redirected_closed_and_full_streams(words, status):
    done = shell(words)
    assert (done.returncode, Path("a.lp").read_text()) == (status, MODEL)
    assert b"Traceback" not in done.stderr


def test_help_that_nobody_reads_is_no_refutation():
    reader, writer = os.pipe()
    os.close(reader)
    for words in ["--help"], ["solve", "--help"]:
        assert subprocess.run([*COMMAND, *words], stdout=writer, timeout=PATIENCE).returncode == 0
    os.close(writer)


@pytest.mark.parametrize(
    ("accident", "status", "key"),
    [
        ("1 / 0", 4, "error"),
        ("os.sys.exit(1)", 4, "error"),
        ("os._exit(1)", 4, "error"),  # as OpenBLAS does
        ("os.kill(os.getpid(), 11)", 4, "error"),
        ("os.abort()", 3, "reason"),  # as GMP does
        ("bytearray(2**60)", 3, "reason"),
    ],
)
def test_an_accident_is_no_refutation(accident, status, key):
    script = (
        "import os, resource, exactmtp.cli.main; resource.setrlimit(resource.RLIMIT_CORE, (0, 0)); "
        f"exactmtp.read = lambda *_, **__: {accident}; exactmtp.cli.main.run()"
    )
    done = shell("certify a.lp a.sol --json", [sys.executable, "-c", script])
    assert (done.returncode, key in json.loads(done.stdout)) == (status, True)
    assert b"Traceback" not in done.stderr


def test_one_long_number_does_not_make_all_the_others_long():
    columns = "".join(f" x{j} obj 1 r 1\n" for j in range(10_000)) + f" z obj 1 r 1/{'7' * 1_000_001}\n"
    Path("m.mps").write_text(f"NAME t\nROWS\n N obj\n G r\nCOLUMNS\n{columns}RHS\n b r 1\nENDATA\n")
    capped = ["sh", "-c", 'ulimit -v 3000000; exec "$@"', "sh", *COMMAND]
    assert json.loads(shell("solve m.mps --json", capped).stdout)["objective"] == "1"


def test_a_file_past_the_limit_is_refused_unread():
    os.truncate("a.lp", 2**30 + 1)
    too_little_memory_to_read_it = ["sh", "-c", 'ulimit -v 1000000; exec "$@"', "sh", *COMMAND]
    done = shell("solve a.lp", too_little_memory_to_read_it)
    assert (done.returncode, b"longer than the limit" in done.stderr) == (2, True)


def is_running(process_id):
    try:
        return Path(f"/proc/{process_id}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize(
    ("subcommand", "stop"),
    [("fuzz", "SIGHUP"), ("fuzz", "SIGKILL"), ("batch a.lp", "SIGTERM"), ("shrink a.lp -o b.lp", "SIGHUP")],
)
def test_a_signal_stops_the_solver_and_removes_its_files(tmp_path, hearing, subcommand, stop):
    scratch, noted = tmp_path / "scratch", Path("pid")
    scratch.mkdir()
    solver = "sh -c 'mktemp; echo $$ >pid.new; mv pid.new pid; exec sleep 200' {model} {solution}"
    words = [*COMMAND, *subcommand.split(), "--command", solver, "--time-limit=200"]
    process = hearing(words, env=os.environ | {"TMPDIR": str(scratch)})
    eventually(noted.exists)
    number = getattr(signal, stop)
    process.send_signal(number)
    assert process.wait(PATIENCE) == (-number if stop == "SIGKILL" else 128 + number)
    eventually(lambda: not is_running(int(noted.read_text())) and not os.listdir(scratch))


def test_files_of_the_working_folder_are_not_taken_for_libraries():
    for library in "numbers", "flint":
        Path(f"{library}.py").write_text("raise SystemExit(9)")
    assert shell("batch a.lp").returncode == 0


@pytest.mark.parametrize(
    "words",
    [
        ["solve", ESCAPE],
        ["solve", "a.lp", ESCAPE],
        ["convert", "a.lp", "-o", f"{ESCAPE}.mps"],
        ["convert", "named.lp", "-o", "/dev/stdout"],
        ["sensitivity", "named.lp"],
    ],
)
def test_control_characters_never_reach_a_terminal(words):
    Path("named.lp").write_text(MODEL.replace("x", "x\x9b"), encoding="utf-8")
    ours, theirs = os.openpty()
    subprocess.run([*COMMAND, *words], stdout=theirs, stderr=theirs, timeout=PATIENCE)
    os.close(theirs)
    screen = os.read(ours, 10_000).decode()
    os.close(ours)
    assert screen.replace("\r\n", "").isprintable()


@pytest.mark.parametrize("words", ["plot --help", "solve greek.lp"])
def test_output_in_a_legacy_encoding(words):
    Path("greek.lp").write_text(MODEL.replace("x", "Γ"), encoding="utf-8")
    done = shell(words, PYTHONIOENCODING="cp1252")
    assert (done.returncode, b"\\u0393" in done.stdout) == (0, True)
