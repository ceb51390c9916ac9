"""The faults of plant_faults.py must still fit the source, or that script would stop showing anything."""

from proofs_checks.plant_faults import FAULTS, ROOT


def test_every_fault_can_still_be_planted():
    sources = {file: (ROOT / "exactmtp" / file).read_text(encoding="utf-8") for _, file, _, _ in FAULTS}
    assert [name for name, file, right, _ in FAULTS if right not in sources[file]] == []
