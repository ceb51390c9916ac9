"""Values as pandas, NumPy and spreadsheets save them."""

import csv
import io
import random
from contextlib import suppress
from itertools import product

import numpy as np
import pytest

import exactmtp
from exactmtp import InputError, InputWarning
from tests.formats.samples import saved
from tests.formats.test_mutations import mutants

pytestmark = pytest.mark.filterwarnings("ignore::exactmtp.InputWarning")

POINTS = [{"x": 2.75, "y": 1.25}, {"flow[3, 7]": 0.0, "x": -1.5, "value": 1.0}, {"x": 0.5}]
POINT = POINTS[0]


@pytest.fixture
def values(tmp_path):
    def read(text, names=POINT):
        problem = exactmtp.from_dict({"columns": {name: {} for name in names}})
        return exactmtp.read_solution(problem, saved(tmp_path, "s", text)).x

    return read


def frames(point):
    pd = pytest.importorskip("pandas")
    named = pd.Series(point)
    unnamed = pd.Series(list(point.values()))
    long = pd.DataFrame({"name": list(point), "amount": list(point.values())})
    return [named, named.to_frame("amount"), named.to_frame().T, long, unnamed, unnamed.to_frame().T]


@pytest.mark.parametrize("point", POINTS, ids=len)
def test_pandas_csv(values, point):
    for frame, sep, header, index in product(frames(point), ",;\t", [True, False], [True, False]):
        text = frame.to_csv(sep=sep, header=header, index=index)
        assert values(text, point) == point, text


@pytest.mark.parametrize("point", POINTS, ids=len)
def test_pandas_json(values, point):
    for frame in frames(point):
        for orient in "split", "records", "index", "columns", "values", "table":
            text = frame.to_json(orient=orient)
            assert values(text, point) == point, text


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("shape", [(1, -1), (-1, 1)])
def test_numpy(tmp_path, values, delimiter, shape):
    np.savetxt(tmp_path / "a", np.reshape([2.75, 1.25], shape), delimiter=delimiter, header="my plan")
    assert values((tmp_path / "a").read_text()) == POINT


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nname;value\ny;1,25\nx;2,75\n;\n",
        "Plan for 2025,,\n,,\n,name,value\n,x,2.75\n,y,1.25",
        "name,dual,value\nx,9,2.75\ny,8,1.25",
        "name value\nx 2.75\ny 1.25",
        "# y,x\n1.25,2.75",
        ",0\n1,1.25\n0,2.75",
        '"","x"\n"1",2.75\n"2",1.25',
        '{"name":"y","value":1.25}\n{"name":"x","value":2.75}',
        '{"x": [2.75, 1.25]}',
        '{"status": "optimal", "x": [2.75, 1.25]}',
        "name,value,note\nx,2.75,ok\ny,1.25,fixed; see plan",
        "#new,x,2.75\nold,y,1.25",
        "note,name,value\ny,x,2.75\nx,y,1.25",
        "#,name,value,cost\n1,x,2.75,4\n2,y,1.25,5",
        "name,Value (t),cost\n,t,EUR\nx,2.75,4\ny,1.25,5",
        "name,value,cost\nx,2.75,4,\ny,1.25,5,",
        "Solution,,\n,name,amount\n0,x,2.75\n1,y,1.25",
        "name,activity,value\nx,sowing,2.75\ny,reaping,1.25",
        '"name" "value"\n"1" "x" 2.75\n"2" "y" 1.25',
        "x,2.75\nunused,0.0\ny,1.25",
    ],
)
def test_layouts(values, text):
    assert values(text) == POINT
    for mutant in mutants(text.replace(",", " , "), 60):
        with suppress(InputError):
            values(mutant)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,5\n1,25", "decimal commas"),
        ("x,2,75\ny,1,25", "unclear which is its value"),
        ("dual value\nx 9 2.75\ny 8 1.25", "unclear which is its value"),
        ("x y\n0 2.75 0", "2 cell.*another has 3"),
        ("x;1,250\ny;1.5", "a comma and others a point"),
        ("1.5\n2.5\n3.5", "one column of 2 values"),
        ("value\n2.5", "one column of 2 values"),
        ("w,2\nx,1\ny,1", ":1: the model has no column 'w'"),
        ("x,\ny,1", ":1: the value of 'x' is missing"),
        ("x,nan\ny,1", "not a number"),
        ('{"x": null, "y": 1}', "the value of 'x' is missing"),
        ('{"x": {"w": 1}}', "no column 'w'"),
        ("x,1\nx,2", "twice"),
        ("name\tvalue\tcost\nx\t1,5\t4\ny\t2,5\t5", ":2: '1,5' is not a number"),
        ("name,value,cost\nx,True,4\ny,False,5", ":2: 'True' is not a number"),
        (",name,value\n0,x,\n1,y,", ":2: the value of 'x' is missing"),
        (",name,amount\n0,x,\n1,y,", "no numbers beside them"),
        (",x,y\nvalue,,\nweight,4,5", ":2: the value of 'x' is missing"),
        ('[{"name":"x","value":null,"ub":4},{"name":"y","value":null,"ub":5}]', "'x' is missing"),
        ("name value weight\nx 4\ny 5", ":1: the header has 3 cells"),
        ("name,value\nx,,4\ny,,5", ":1: the header has 2 cells"),
        ('name,amount,weight\nx,"1,5",4\ny,"2,5",5', "unclear which is its value"),
        ("name,amount,cost\nx,,4\ny,,5", ":1: the numbers are headed 'cost'"),
        ("name,value,level\nx,,4\ny,,5", "both 'value' and 'level'"),
        ("dual\n4\n5", "headed 'dual'"),
        ("from,to,value\nx,y,1\ny,x,2", "several columns hold the model's names"),
        ('name,value,note\nx,1,"open\ny,2,ok', ":2: this is not CSV"),
        ('name,value,note\nx,1,"open\ny,2,a 5" pipe', ":2: this is not CSV"),
    ],
)
def test_what_is_unclear_is_refused(values, text, message):
    with pytest.raises(InputError, match=message):
        values(text)


def test_notes_change_nothing(values):
    rng = random.Random(0)
    pieces = [*',;\t"#() \n', "\r\n", "x", "y", "value", "see plan", "z 7"]
    for _ in range(300):
        notes = ["".join(rng.choices(pieces, k=rng.randrange(6))) for _ in POINT]
        order = rng.sample(range(3), 3)
        rows = [("name", "value", "note"), *zip(POINT, POINT.values(), notes)]
        text = io.StringIO()
        csv.writer(text, delimiter=rng.choice(",;\t")).writerows([row[k] for k in order] for row in rows)
        assert values(text.getvalue()) == POINT, text.getvalue()


def test_values_that_count_are_no_index(values):
    assert values("value,weight\n0,4\n1,5") == {"x": 0, "y": 1}


def test_a_name_may_begin_as_a_comment_does(values):
    assert values("name,value\n#vans,3\n# a comment\nx,1", ["#vans", "x"]) == {"#vans": 3, "x": 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [("name,amount,weight\nx,,4\ny,,5", ":2: no heading says"), ("x;1.500\ny;2", ":1: the point in 1.500")],
)
def test_a_doubtful_reading_is_told(values, text, message):
    with pytest.warns(InputWarning, match=message):
        values(text)


def test_names_in_another_unicode_form(values, lp):
    composed, decomposed, mixed = "\xe9t\xe9", "e\u0301te\u0301", "\xe9te\u0301"
    with pytest.warns(InputWarning, match="Unicode form"):
        assert values(f"{decomposed},1", [composed]) == {composed: 1}
    assert values(f"{decomposed},1", [composed, decomposed]) == {decomposed: 1}
    with pytest.raises(InputError, match="may mean several columns"):
        values(f"{mixed},1", [composed, decomposed])
    with pytest.warns(InputWarning, match="kept apart"):
        assert len(lp(f"min\n{composed} + {decomposed}\nend").column_names) == 2
