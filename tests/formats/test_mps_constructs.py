"""Indicators, SOS and general constraints in MPS files."""

import pytest
from flint import fmpq

import exactmtp
from exactmtp import InputError, InputWarning
from exactmtp.model.constructs import Condition, Graph, Implication, Logic, Sos, Union
from exactmtp.model.lowering import as_stated, with_constructs

# The columns are named like a header and a section.
HEAD = """ROWS
 N obj
 L r
COLUMNS
 S1 obj -1 r 1
 RHS obj -2
 MAX obj -4
BOUNDS
 UP B S1 1
 UP B RHS 1
 UP B MAX 1
"""
ZERO, ONE, TWO = map(fmpq, range(3))


@pytest.fixture
def mps(tmp_path):
    def read(text, **options):
        (tmp_path / "m.mps").write_text(f"{HEAD}{text}\nENDATA\n")
        return exactmtp.read(tmp_path / "m.mps", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        " S2 s\n    S1 3\n    RHS 1\n    MAX 2",
        " S2 SOS s 7\n    s S1 3\n    s RHS 1\n    s MAX 2",
        " S2 s\n    S1:3\n    RHS:1\n    MAX:2",
        " S2 s\n    RHS\n    MAX\n    S1",
    ],
)
def test_spellings_of_a_set(mps, text):
    assert as_stated(mps(f"SOS\n{text}"))[1] == (Sos("s", 2, [1, 2, 0]),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SOS\n S2 s\n    RHS 1\n    MAX 1", ":13: .*different weight"),
        ("SOS\n S1 s\n    other 1", ":14: there is no column"),
        ("SOS\n    RHS 1", ":13: expected S1 or S2"),
        ("INDICATORS\n IF r MAX 2", ":13: expected IF"),
        ("INDICATORS\n IF r MAX 1", "'r' needs column 'MAX' to be binary"),
        ("INDICATORS\n IF obj MAX 1", ":13: .*N row"),
        ("INDICATORS\n IF r MAX 1\n IF r RHS 1", ":14: .*second indicator"),
        ("GENCONS\n EXP e\n    MAX RHS", ":13: .*EXP is not supported"),
        ("GENCONS\n ABS a\n    MAX", ":13: ABS needs"),
    ],
)
def test_faults_are_named(mps, text, message):
    with pytest.raises(InputError, match=message):
        mps(text)


def test_constructs_are_refused_with_the_integers(mps):
    with pytest.raises(InputError, match="such as 's'"):
        mps("SOS\n S1 s\n    RHS 1\n    MAX 2", integers=False)


def test_a_changed_sense_is_written(mps, tmp_path):
    with pytest.warns(InputWarning):
        exactmtp.write(mps("SOS\n S1 s\n    RHS 1\n    MAX 2", sense="max"), tmp_path / "copy.mps")
    assert exactmtp.read(tmp_path / "copy.mps").sense == "max"


def binaries(*constructs):
    base = exactmtp.from_arrays(c=[-1, -2, -4], lower=[0] * 3, upper=[1] * 3, integrality=[1] * 3)
    return with_constructs(base.changed(column_names=["x[1, 2]", "y", "z"]), constructs)


def test_names_of_constructs_are_respelled(tmp_path):
    problem = binaries(Implication("if z", [Condition(2)], {0: ONE, 1: TWO}, ONE, TWO), Sos("a b", 1, [0, 1]))
    with pytest.warns(InputWarning, match="rewritten"):
        exactmtp.write(problem, tmp_path / "m.mps")
    copy = exactmtp.read(tmp_path / "m.mps")
    assert [construct.name for construct in as_stated(copy)[1]] == ["if_z", "if_z_", "a_b"]
    assert exactmtp.solve(copy).objective == -6


@pytest.mark.parametrize(
    "construct",
    [
        Logic("mine", "xor", Condition(0), [Condition(1), Condition(2)]),
        Logic("mine", "or", Condition(0), [Condition(1, 0), Condition(2)]),
        Implication("mine", [Condition(0), Condition(1)], {2: ONE}, ZERO, ZERO),
        Union("mine", {0: ONE, 1: ONE}, [(ZERO, ZERO), (TWO, TWO)]),
        Graph("mine", 0, 1, [(ONE, ONE), (TWO, TWO)]),
    ],
)
def test_what_mps_cannot_express_is_refused(construct, tmp_path):
    with pytest.raises(InputError, match="MPS cannot express the constraint 'mine'"):
        exactmtp.write(binaries(construct), tmp_path / "m.mps")
