"""What the installed package says about itself."""

from importlib import metadata

import exactmtp


def test_python_and_the_command_give_the_installed_version(run):
    assert exactmtp.__version__ == metadata.version("exactmtp")
    assert run("--version").stdout.split()[-1] == exactmtp.__version__
