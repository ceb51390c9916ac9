from my_solver import solve

from exactmtp.testing import fuzz


def test_my_solver_on_generated_models(tmp_path):
    report = fuzz(solve, cases=5, families=["degenerate"], out=tmp_path)
    assert report.verdict == "passed", report
