from pathlib import Path

import pytest

import exactmtp


@pytest.fixture
def root():
    return Path(__file__).parent.parent


@pytest.fixture
def lp(tmp_path):
    """Reads a model from its text in the LP format."""

    def read(text):
        path = tmp_path / "model.lp"
        path.write_text(text)
        return exactmtp.read(path)

    return read


@pytest.fixture
def always_hinted(monkeypatch):
    """Sends even tiny problems down the fast path."""
    monkeypatch.setattr("exactmtp.solvers.linear._TINY", -1)
    monkeypatch.setattr("exactmtp.solvers.quadratic._TINY", -1)
