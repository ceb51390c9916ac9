"""The README and docs/: shell examples print what they show, and links, paths and options exist.

The Python examples are doctests, which pytest collects from the pages themselves.
"""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

import exactmtp
from exactmtp.cli.main import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# The README's command begins by installing. The tests run in an environment that has done so.
INSTALLATION = "python3 -m venv .venv && .venv/bin/pip install -q . && .venv/bin/"
PYTHON = shlex.quote(sys.executable)
PROGRAMS = f'exactmtp() {{ {PYTHON} -m exactmtp "$@"; }}; pytest() {{ {PYTHON} -m pytest "$@"; }}'


def blocks(page, language):
    return [body for tag, body in FENCED.findall(page.read_text(encoding="utf-8")) if tag == language]


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def session(page):
    """Each command of the page's `console` blocks, with the output that is shown under it."""
    for block in blocks(page, "console"):
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = example.partition("\n")
            yield command.removeprefix(INSTALLATION), shown


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if "://" not in link]


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.mark.skipif(shutil.which("sh") is None, reason="the examples are for a POSIX shell")
@each([page for page in PAGES if blocks(page, "console")])
def test_commands_print_what_the_page_shows(page, tmp_path):
    """A page is one session in a copy of the checkout's examples. `...` stands for any text."""
    for folder in "corpus", "docs/examples":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    status = 0
    for command, shown in session(page):
        script = f"{PROGRAMS}; (exit {status}); {command}"  # so that `echo $?` sees the command before
        done = subprocess.run(
            ["sh", "-c", script], cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=120
        )
        matches = doctest.OutputChecker().check_output(shown, done.stdout, doctest.ELLIPSIS)
        assert matches, f"$ {command}\n{done.stdout}{done.stderr}"
        status = done.returncode


@each([page for page in PAGES if blocks(page, "python")])
def test_python_examples_are_doctests(page):
    assert all(block.startswith(">>> ") for block in blocks(page, "python"))


def test_command_lines_that_are_not_run_have_real_options():
    lines = [line for page in PAGES for block in blocks(page, "sh") for line in block.splitlines()]
    ours = [line for line in lines if line.startswith("exactmtp ")]
    assert ours
    for line in ours:
        command = main.get_command(click.Context(main), line.split()[1])
        options = {name for parameter in command.params for name in parameter.opts}
        assert set(re.findall(r"--[a-z-]+", line.partition("#")[0])) <= options, line


@each(PAGES)
def test_links_lead_somewhere(page):
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@each(PAGES)
def test_the_files_that_a_page_names_exist(page):
    folders = "exactmtp|tests|proofs_checks|benchmarks|corpus|docs"
    for path in re.findall(rf"`(?:python )?((?:{folders})/[\w./-]*)", prose(page)):
        assert (ROOT / path).exists(), path


def test_the_api_reference_has_every_public_name():
    pages = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs/api").glob("*.md"))
    documented = set(re.findall(r"^::: exactmtp\.(\S+)", pages, re.MULTILINE))
    assert set(exactmtp.__all__) <= documented
    assert {f"testing.{name}" for name in set(exactmtp.testing.__all__) - set(exactmtp.__all__)} <= documented


def test_the_readme_lists_every_page():
    readme, *manual = PAGES
    assert {f"docs/{page.name}" for page in manual} <= set(links(readme))
