"""An integer model that is infeasible even when relaxed has a conflict to show."""

import exactmtp


def test_the_conflict_of_the_relaxation_is_shown(lp):
    problem = lp(
        "Minimize\n a\nSubject To\n need: a + b >= 5\n room: a + b <= 3\nGenerals\n a\nEnd\n", integers=True
    )
    verdict = exactmtp.certify(problem, exactmtp.Claim("infeasible"))
    assert verdict.proved.conflict.rows == exactmtp.solve(problem).conflict.rows == ["need", "room"]
    assert "room" in str(verdict)
