"""Values as pandas, NumPy and spreadsheets save them."""

from contextlib import suppress
from itertools import product

import numpy as np
import pytest

import exactmtp
from exactmtp import InputError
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
    ],
)
def test_what_is_unclear_is_refused(values, text, message):
    with pytest.raises(InputError, match=message):
        values(text)
