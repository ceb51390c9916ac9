import json

import pytest
from flint import fmpq, fmpz

import exactmtp
from exactmtp.formats import certificates, denominators
from exactmtp.model.certificate import Bounds, Infeasible, Named, Optimal, WithNearby
from tests.support.instances import as_problem, random_instance


def test_every_kind_survives_a_file(tmp_path):
    results = [exactmtp.solve(as_problem(random_instance(seed, "scaled"))) for seed in range(30)]
    results.append(exactmtp.linprog([1], bounds=(1, 0)).result)
    for result in results:
        exactmtp.write_certificate(result.certificate, tmp_path / "c.json")
        again = exactmtp.read_certificate(tmp_path / "c.json")
        assert type(again) is type(result.certificate)
        assert exactmtp.check(result.problem, again)
    one_sided = Bounds(None, Named({"r": fmpz(1)}, fmpz(3)), fmpq(1, 3), exactmtp.INF)
    exactmtp.write_certificate(one_sided, tmp_path / "c.json.gz")
    assert exactmtp.read_certificate(tmp_path / "c.json.gz") == one_sided


def test_a_huge_denominator_is_written_once(tmp_path):
    huge = (fmpz(7) ** 6000 + 2) * 10
    numerators = {f"long{j}": fmpz(j + 1) for j in range(1000)} | {
        f"short{j}": huge // 2 for j in range(1000)
    }
    certificate = Optimal(Named(numerators, huge), Named({}, fmpz(1)), fmpq(1, huge))
    exactmtp.write_certificate(certificate, tmp_path / "c.json")
    assert (tmp_path / "c.json").stat().st_size < 60_000
    assert exactmtp.read_certificate(tmp_path / "c.json") == certificate


def document(**entries):
    return json.dumps({"format": "exactmtp-certificate/1", "claim": "infeasible"} | entries)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format":\n oops}', "c.json:2: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("[]", '"format" must be'),
        (document(format="exactmtp-certificate/4"), "but it is 'exactmtp-certificate/4'"),
        (document(claim=["optimal"]), '"claim" must be one of'),
        (document(), 'needs "y"'),
        (document(y={}, objective="3"), "unknown key 'objective'"),
        (document(y={"values": {"r": "inf"}}), "must be finite"),
        (document(y={"values": {"r": "1e999999999"}}), "exponent"),
        (document(y={"values": {"r": True}}), "must be a number"),
        (document(y={"denominator": "0"}), "positive integer"),
        (document(y={"values": {"r": "1"}, "numerators": {"r": "2"}}), "twice"),
        (document(y={"values": {"r": "1"}}).replace('"r"', '"r": "2", "r"'), "twice"),
    ],
    ids=range(13),
)
def test_malformed_certificates_are_refused(tmp_path, text, cause):
    (tmp_path / "c.json").write_text(text)
    with pytest.raises(exactmtp.InputError, match=cause):
        exactmtp.read_certificate(tmp_path / "c.json")


@pytest.mark.parametrize(("count", "version"), [(100, 1), (10_000, 2)])
def test_unrelated_denominators_take_the_oldest_version_that_holds_them(tmp_path, count, version):
    path = tmp_path / "c.json"
    y = Named({f"r{k}": fmpq(1, 10**40 + k) for k in range(count)}, fmpz(1))
    exactmtp.write_certificate(Infeasible(y), path)
    assert json.loads(path.read_text())["format"] == f"exactmtp-certificate/{version}"
    assert exactmtp.read_certificate(path) == Infeasible(y)


@pytest.mark.parametrize(("version", "limit"), [(1, "MAX_DENOMINATOR_BITS"), (2, "MAX_UNRELATED_BITS")])
def test_too_many_unrelated_denominators_are_refused(tmp_path, monkeypatch, version, limit):
    monkeypatch.setattr(denominators if version == 1 else certificates, limit, 10_000)
    y = {"values": {f"r{k}": f"1/{10**40 + k}" for k in range(100)}}
    (tmp_path / "c.json").write_text(document(format=f"exactmtp-certificate/{version}", y=y))
    with pytest.raises(exactmtp.InputError, match="10,000 bits"):
        exactmtp.read_certificate(tmp_path / "c.json")


CLASH = exactmtp.linprog([1], A_ub=[[1]], b_ub=[0.3], bounds=(0.1 + 0.2, None)).result
BOTH = WithNearby(CLASH.certificate, CLASH.nearby.certificate)


def saved(certificate, path):
    exactmtp.write_certificate(certificate, path)
    return json.loads(path.read_text())


def test_a_proof_with_a_nearby_one_is_version_3(tmp_path):
    written = saved(BOTH, tmp_path / "c.json")
    assert (written["format"], written["claim"]) == ("exactmtp-certificate/3", "infeasible")
    assert written["nearby"]["claim"] == "nearby"
    again = exactmtp.read_certificate(tmp_path / "c.json")
    assert exactmtp.check(CLASH.problem, again) and saved(again, tmp_path / "again.json") == written


@pytest.mark.parametrize(
    ("certificate", "given", "needed"), [(BOTH, 1, 3), (BOTH, 2, 3), (BOTH.nearby, 1, 2)]
)
def test_a_kind_of_certificate_is_refused_under_an_older_format(tmp_path, certificate, given, needed):
    path = tmp_path / "c.json"
    path.write_text(json.dumps(saved(certificate, path) | {"format": f"exactmtp-certificate/{given}"}))
    with pytest.raises(exactmtp.InputError, match=f'needs the format "exactmtp-certificate/{needed}"'):
        exactmtp.read_certificate(path)


def test_the_key_nearby_holds_a_nearby_proof_beside_one_of_the_model_itself(tmp_path):
    path = tmp_path / "c.json"
    both = saved(BOTH, path)
    nearby = both["nearby"]
    for wrong in (
        both | {"nearby": nearby["certificate"]},
        nearby | {"format": both["format"], "nearby": nearby},
    ):
        path.write_text(json.dumps(wrong))
        with pytest.raises(exactmtp.InputError, match='must hold the claim "nearby"'):
            exactmtp.read_certificate(path)


@pytest.mark.parametrize("write", [exactmtp.write_coq, exactmtp.write_vipr])
def test_an_export_takes_the_proof_about_the_model_itself(tmp_path, write):
    write(CLASH.problem, BOTH, tmp_path / "both.v")
    write(CLASH.problem, BOTH.certificate, tmp_path / "alone.v")
    assert (tmp_path / "both.v").read_text() == (tmp_path / "alone.v").read_text()
