import json
import shutil
import sys
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import pytest
from distributed import LocalCluster

from exactmtp import InputError
from exactmtp.testing import Command, batch, batches

EXPECTED = {"glop-3654.mps": "unbounded", "networkx-7562.mps": "optimal", "osqp-255.mps": "infeasible"}


@pytest.fixture
def folder(root, tmp_path):
    (tmp_path / "models").mkdir()
    for name in EXPECTED:
        shutil.copy(root / "corpus/reports" / name, tmp_path / "models")
    return tmp_path / "models"


def outcomes(records):
    return {Path(record["model"]).name: record["outcome"] for record in records}


def test_a_bad_file_loses_no_other_result(run, folder):
    (folder / "<&\x01.mps").write_text("junk")
    done = run("batch", folder, "--jobs", 2, "--jsonl", "r.jsonl", "--junit", "r.xml", "--json")
    assert (done.exit_code, outcomes(done.document["results"])) == (2, EXPECTED | {"<&\x01.mps": "bad_input"})
    assert outcomes(map(json.loads, Path("r.jsonl").read_text().splitlines())) == outcomes(
        done.document["results"]
    )
    suite = ElementTree.parse("r.xml").getroot()
    assert (suite.get("tests"), suite.get("errors"), len(suite.findall("*/error"))) == ("4", "1", 1)


@pytest.mark.parametrize(("fault", "outcome"), [("abort", "crash"), ("hang", "timeout")])
def test_nor_does_a_crash_or_a_hang(folder, fault, outcome):
    with ThreadPoolExecutor(2) as executor:
        records = batch(
            folder, solver=f"tests.support.broken_solvers:{fault}", executor=executor, time_limit=2
        )
    assert outcomes(records) == dict.fromkeys(EXPECTED, "correct") | {"networkx-7562.mps": outcome}


def test_an_interrupted_run_resumes(folder, tmp_path, monkeypatch):
    journal, ran, original = tmp_path / "journal", [], batches.run
    batch(folder, journal=journal, jobs=2)
    journal.write_text(journal.read_text()[:-20])
    monkeypatch.setattr(batches, "run", lambda job: ran.append(job.model) or original(job))
    assert outcomes(batch(folder, journal=journal)) == EXPECTED
    assert (len(ran), len(list(map(json.loads, journal.read_text().splitlines())))) == (1, 3)
    shutil.copy(folder / "osqp-255.mps", folder / "glop-3654.mps")
    assert outcomes(batch(folder, journal=journal))["glop-3654.mps"] == "infeasible"


@pytest.mark.parametrize("text", ["my notes", "my notes\n"])
def test_another_file_is_not_taken_for_a_journal(folder, tmp_path, text):
    (tmp_path / "notes").write_text(text)
    with pytest.raises(InputError, match="notes:1: this is not the journal"):
        batch(folder, journal=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == text


def test_on_a_dask_cluster(run, folder):
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        done = run("batch", folder, "--scheduler", cluster.scheduler_address, "--json")
    assert (done.exit_code, outcomes(done.document["results"])) == (0, EXPECTED)


def test_a_journal_is_resumed_only_for_the_same_solver(folder, tmp_path, monkeypatch):
    ran, script = [], tmp_path / "solver.py"
    record = {"model": "", "outcome": "correct", "reason": "", "seconds": 0}
    monkeypatch.setattr(batches, "run", lambda job: ran.append(job) or dict(record))

    def is_run(solver, **settings):
        ran.clear()
        batch(folder / "osqp-255.mps", solver=solver, journal=tmp_path / "journal", **settings)
        return bool(ran)

    assert [is_run(partial(round, ndigits=digits)) for digits in (1, 2, 1)] == [True, True, False]
    assert is_run(partial(round, ndigits=1), tolerance="1e-3")
    command = Command([sys.executable, str(script), "{model}", "{solution}"])
    for text, expected in ("old", True), ("old", False), ("mended", True):
        script.write_text(text)
        assert is_run(command) == expected


def test_a_scheduler_that_dies_is_no_fault_of_the_solver(folder, tmp_path):
    class Dead(Executor):
        def submit(self, *_):
            future = Future()
            future.cancel()
            future.set_running_or_notify_cancel()
            return future

    records = batch(folder, solver="exactmtp", executor=Dead(), journal=tmp_path / "journal")
    assert (set(outcomes(records).values()), (tmp_path / "journal").read_text()) == ({"error"}, "")


def test_nor_is_a_worker_that_fails(run, folder, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(folder / "missing"))
    assert run("batch", folder).exit_code == 4
