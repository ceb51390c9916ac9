import pytest

import exactmtp
from exactmtp import InputError

NETWORK = """c two parallel arcs and a loop
p min 3 5
n 1 4
n 3 -4
a 1 2 0 3 1
a 1 2 0 3 2
a 2 3 0 inf 1
a 1 3 1 4 10
a 1 1 0 2 -1
"""


def read(tmp_path, text=NETWORK, name="net"):
    (tmp_path / name).write_text(text)
    return exactmtp.read(tmp_path / name)


def test_a_network_is_read_by_content_and_written_back(tmp_path):
    problem = read(tmp_path)
    assert exactmtp.solve(problem).x == {"a1": 3, "a2": 0, "a3": 3, "a4": 1, "a5": 2}
    exactmtp.write(problem, tmp_path / "out.min")
    assert (tmp_path / "out.min").read_text() == NETWORK.partition("\n")[2]
    with pytest.raises(InputError, match="only flow problems"):
        exactmtp.write(exactmtp.linprog([1], [[2]], [1]).result.problem, tmp_path / "out.min")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("3 5", "3 4", "net.min:9: the file declares 4 arcs but has 5"),
        ("a 2 3", "a 2 4", "net.min:7: there is no node 4"),
        ("n 3", "n 1", "net.min:4: node 1 is given a supply twice"),
        ("p min", "p max", "net.min:2: only minimum-cost"),
        ("0 inf", "0 -1", "net.min:7: a capacity of -1"),
        ("4 10", "4", "net.min:8: expected `a TAIL"),
        ("min 3", "min 99999999999", "more than"),
    ],
)
def test_faults_are_located(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, NETWORK.replace(old, new), "net.min")


def test_flow_files(tmp_path):
    problem, path = read(tmp_path), tmp_path / "flow"
    path.write_text("c best\ns 14\nf 1 2 3\nf 1 2 0\nf 2 3 3\nf 1 3 1\nf 1 1 2\n")
    assert exactmtp.certify(problem, exactmtp.read_solution(problem, path)).verdict == "exact"
    path.write_text("f 1 2 2\nf 1 2 1\nf 2 3 3\nf 1 3 1\nf 1 1 2\n")
    assert sorted(exactmtp.certify(problem, exactmtp.read_solution(problem, path)).cycle) == [
        ("a1", 1),
        ("a2", -1),
    ]
    path.write_text("f 1 2 3\n")
    with pytest.raises(InputError, match="list all or none: a2"):
        exactmtp.read_solution(problem, path)
