"""A result in a terminal and in a notebook."""

import exactmtp


def solved(columns, rows=None):
    return exactmtp.solve(exactmtp.from_dict({"columns": columns, "rows": rows or {}}))


def test_print_gives_the_report_and_repr_stays_short():
    result = solved({"a": {"lower": "1/3", "cost": "3*x"}})
    assert str(result).splitlines() == ["optimal: 1", "x (nonzeros):", "  a  0.333333333333 (1/3)"]
    assert repr(result) == "<Result optimal 1>"


def test_a_long_point_is_cut_without_advice_about_flags():
    result = solved({f"a{j}": {"lower": 1, "cost": "x"} for j in range(25)})
    assert str(result).splitlines()[-1] == "  ... and 15 more"


def test_names_stay_text_in_a_notebook():
    page = solved({"<b>&": {"lower": 1, "cost": "x"}})._repr_html_()
    assert "&lt;b&gt;&amp;" in page
    assert "<b>" not in page


def test_a_nearby_model_is_printed_as_such():
    columns = {"a": {"lower": 0.1, "cost": "x"}, "b": {"lower": 0.2, "cost": "x"}}
    result = solved(columns, {"total": {"coefficients": {"a": 1, "b": 1}, "upper": 0.3}})
    headline, nearby = str(result).splitlines()[:2]
    assert headline == "infeasible, but only by rounding in its data"
    assert nearby == str(result.nearby).splitlines()[0] and nearby.endswith("has the optimum 0.3")
    assert "<caption>changes that make the nearby model</caption>" in result.nearby._repr_html_()
