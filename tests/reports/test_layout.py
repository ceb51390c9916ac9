"""Every report has its answer first, starts no solve, and keeps users' names as text."""

from html.parser import HTMLParser

import pytest

import exactmtp
from exactmtp import Claim
from exactmtp.certification import details
from exactmtp.reports.families import by_family
from exactmtp.reports.layout import Table

NAME = "<b>&$x$\x1b"


def model(columns, sense="min", **rows):
    return exactmtp.from_dict({"sense": sense, "columns": columns, "rows": rows})


def row(a, b, **sides):
    return {"coefficients": {NAME: a, "b": b}, **sides}


BOTH = frozenset({0, 1})
LINEAR = model(
    {NAME: {"lower": 0, "cost": "3*x"}, "b": {"lower": 0, "cost": "2*x"}},
    "max",
    wood=row(1, 1, upper=4),
    time=row(3, 1, upper=7),
)
INTEGER = LINEAR.changed(integers=BOTH)
ROUNDED = model({NAME: {"lower": 0.1, "cost": "x"}, "b": {"lower": 0.2}}, total=row(1, 1, upper=0.3))
INFEASIBLE = model({NAME: {"lower": 1}, "b": {"lower": 2}}, total=row(1, 1, upper=2))
UNBOUNDED = model({NAME: {"lower": 0, "cost": "-x"}, "b": {"lower": 0}}, total=row(1, -1, upper=2))
ODD = model({NAME: {}, "b": {}}, total=row(2, 0, lower=1, upper=1)).changed(integers=BOTH)
SMOOTH = model({NAME: {"cost": "x*log(x)"}, "b": {"cost": "x*log(x)"}}, total=row(1, 1, lower=1, upper=1))
FLOW = model(
    {NAME: {"lower": 0, "cost": "5*x"}, "b": {"lower": 0, "cost": "x"}},
    source=row(1, 1, lower=2, upper=2),
    sink=row(-1, -1, lower=-2, upper=-2),
)

BETTER = "a better point, by the entries that differ most"
VERDICTS = {
    "right": (LINEAR, [1.5, 2.5], "exact: gap 0 (0 relative), no violation", []),
    "close": (LINEAR, [1.5 + 1e-9, 2.5], "within_tolerance: gap 3e-9 (", []),
    "nearby": (ROUNDED, [0.1, 0.2], "within_tolerance: gap ", []),
    "poor": (LINEAR, [1, 3], "refuted: poor value; gap 0.5 (", [BETTER]),
    "infeasible point": (
        LINEAR,
        [3, -1e-12],
        "refuted: infeasible point; gap 0.5 (",
        ["violations beyond", "a feasible point, by"],
    ),
    "wrong duals": (LINEAR, Claim(x=[1.5, 2.5], y=[1, 1]), "refuted: wrong duals; gap 0 (", []),
    "wrong objective": (LINEAR, Claim(x=[1.5, 2.5], objective=3), "refuted: poor value; gap 0 (", []),
    "has an optimum": (LINEAR, Claim("infeasible"), "refuted: the model has an optimum", ["optimal point"]),
    "infeasible": (
        INFEASIBLE,
        [1, 1],
        "refuted: wrong status; the model is infeasible, largest violation 1 (",
        ["conflict of", "violations beyond"],
    ),
    "unbounded": (UNBOUNDED, [1, 1], "refuted: wrong status; the model is unbounded", ["ray along"]),
    "no claim": (UNBOUNDED, Claim("unknown"), "undecided: the solver made no claim", ["ray along"]),
    "poor integers": (INTEGER, [2, 1], "refuted: poor value; gap 1 (", [BETTER]),
    "fractions": (INTEGER, [1.5, 2.5], "refuted: infeasible point; gap unknown, 0.5 away from an", []),
    "smooth": (SMOOTH, [0.5, 0.5 + 1e-9], "within_tolerance: gap ", []),
    "poor smooth": (SMOOTH, [0.25, 0.75], "refuted: poor value; gap 0.131 (", [BETTER]),
    "poor flow": (FLOW, [2, 0], "refuted: poor value; gap 8 (", [BETTER, "improving cycle"]),
}
EACH_VERDICT = pytest.mark.parametrize("problem, claim, start, titles", VERDICTS.values(), ids=VERDICTS)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append((self.tags[-1], data))


def assert_layout(answer, start, titles):
    text, page = str(answer), Page(answer._repr_html_())
    assert text.startswith(start)
    captions = [words for tag, words in page.texts if tag == "caption"]
    assert len(captions) == len(titles) and all(map(str.startswith, captions, titles))
    assert page.texts[0] == ("strong", text.splitlines()[0])
    assert (
        " ".join(words for _, words in page.texts).replace(":", "").split() == text.replace(":", "").split()
    )
    assert "b" not in page.tags and "\x1b" not in text


@EACH_VERDICT
def test_a_verdict_has_its_answer_first_in_text_and_in_html(problem, claim, start, titles):
    assert_layout(exactmtp.certify(problem, claim), start, titles)


@pytest.mark.parametrize(
    "problem, start, titles",
    [
        (LINEAR, "optimal: 9.5", ["x"]),
        (INTEGER, "optimal: 9", ["x"]),
        (FLOW, "optimal: 2", ["x", "potentials"]),
        (SMOOTH, "epsilon_optimal: the optimum lies in [-0.693147", ["feasible point"]),
        (INFEASIBLE, "infeasible: no point satisfies all the constraints and bounds\n", ["conflict of"]),
        (ODD, "infeasible: no integer point satisfies all the constraints", []),
        (UNBOUNDED, "unbounded: the objective can improve without limit", ["ray along", "feasible point"]),
    ],
)
def test_a_result_has_its_answer_first_in_text_and_in_html(problem, start, titles):
    assert_layout(exactmtp.solve(problem), start, titles)


@EACH_VERDICT
def test_a_report_starts_no_solve(problem, claim, start, titles, monkeypatch):
    verdict = exactmtp.certify(problem, claim)
    for solver in "exact_result", "unsolved_result", "repair", "backward_error":
        monkeypatch.setattr(details, solver, lambda *_: pytest.fail("the report began a solve"))
    assert str(verdict).startswith(start)


def test_an_undecided_verdict_says_once_what_is_known():
    assert str(exactmtp.certify(LINEAR, [1, 3], solve=False)).splitlines() == [
        "undecided: gap unknown, no violation",
        "the optimum is only proved to lie in [9, inf]: solving was not allowed",
        "value of the point: 9",
    ]


def test_a_violation_within_tolerance_is_not_listed():
    report = exactmtp.certify(LINEAR, [3, -1e-12]).report()
    violations = next(block for block in report if isinstance(block, Table))
    assert [cells[:2] for cells in violations.rows] == [("row", "time")]


def test_a_nearby_model_takes_one_line():
    assert sum("nearby" in line for line in str(exactmtp.certify(ROUNDED, [0.1, 0.2])).splitlines()) == 1


@pytest.mark.parametrize("pattern", ["flow[{}]", "flow({})", "flow_{}_7", "flow_to_{}_by_road"])
def test_every_family_shows_however_long_the_list(pattern):
    names = [*map(pattern.format, range(2000)), "cap"]
    table = by_family("", [], names, lambda name: ("row", name), lambda _: [])
    headings = [cells[0] for cells in table.rows if cells[0]]
    assert [heading.split(": ")[1] for heading in headings] == ["1 row", "2,000 rows"]
    assert table.rows[0][1] == "cap" and len(table.rows) == 4
