import json

import pytest
from click.testing import CliRunner

from exactmtp.cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command line in a scratch folder. With --json, the result has the parsed `document`."""
    monkeypatch.chdir(tmp_path)

    def invoke(*words):
        result = CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)
        if "--json" in words:
            result.document = json.loads(result.stdout)
        return result

    return invoke
