"""Values in Excel workbooks."""

import datetime
import io
import random
import sys
import zipfile
from contextlib import suppress
from fractions import Fraction

import pytest

import exactmtp
from exactmtp import InputError
from exactmtp.formats.solutions import workbook
from tests.formats.samples import saved

openpyxl = pytest.importorskip("openpyxl")

POINT = {"x": Fraction(1, 10), "y": 3}


def book(value=0.1, note="ok", other_sheet=()):
    made = openpyxl.Workbook()
    for row in ["Plan"], [], ["name", "value", "cost", "note"], ["x", value, 4, note], ["y", 3, 5]:
        made.active.append(row)
    made.create_sheet("Other").append(other_sheet)
    data = io.BytesIO()
    made.save(data)
    return data.getvalue()


def edited(data, old, new):
    copy = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return copy.getvalue()


@pytest.fixture
def values(tmp_path):
    problem = exactmtp.from_dict({"columns": {"x": {}, "y": {}}})
    return lambda data: exactmtp.read_solution(problem, saved(tmp_path, "s.xlsx", data)).x


@pytest.mark.parametrize("note", ["ok", "=1+1", "#N/A", datetime.date(2025, 1, 5)])
def test_values_whatever_the_notes(values, note):
    assert values(book(note=note)) == POINT


def test_a_wrong_stated_size_cuts_nothing_off(values):
    assert values(edited(book(), b"A1:D5", b"A1:D4")) == POINT


def test_a_formula_counts_once_it_is_worked_out(values):
    with_result = edited(book(0.1), b"<v>0.1</v>", b"<f>1/10</f><v>0.1</v>")
    with pytest.raises(InputError, match="B4 is a formula with no saved result"):
        values(with_result)
    assert values(edited(with_result, b'fullCalcOnLoad="1"', b"")) == POINT
    with pytest.raises(InputError, match="B4 is a formula with no saved result"):
        values(edited(book("=1/10"), b'fullCalcOnLoad="1"', b""))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (None, ":4: the value of 'x' is missing"),
        ("1,5", ":4: '1,5' is not a number"),
        (True, ":4: 'True' is not a number"),
        (datetime.date(2025, 1, 5), ":4: the cell B4 is a date"),
        ("#DIV/0!", ":4: the cell B4 holds the error"),
    ],
)
def test_what_is_no_value(values, value, message):
    with pytest.raises(InputError, match=message):
        values(book(value))


def test_several_sheets(values):
    with pytest.raises(InputError, match=r"2 sheets .* 'Sheet' and 'Other'"):
        values(book(other_sheet=["x", 7]))


def test_a_small_file_that_is_vast_inside(values, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 100_000)
    monkeypatch.setattr(workbook, "MAX_CELLS", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        values(edited(book(), b"<sheetData>", b"<sheetData>" + b" " * 100_000))
    with pytest.raises(InputError, match="spans more than"):
        values(edited(book(), b'<row r="5"', b'<row r="999999999"'))


def test_damage_gives_only_input_errors(values):
    rng = random.Random(0)
    whole = book()
    for _ in range(40):
        data = bytearray(whole)
        data[rng.randrange(len(data))] ^= 0xFF
        with suppress(InputError):
            assert values(bytes(data)) == POINT
    with pytest.raises(InputError, match="damaged"):
        values(edited(whole, b"</sheetData>", b""))


def test_without_the_extra(values, monkeypatch):
    data = book()
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"\[xlsx\]"):
        values(data)
