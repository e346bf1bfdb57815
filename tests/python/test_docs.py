"""Runs the examples of the docs, each page in a folder of its own."""

import os
import re
import subprocess
from pathlib import Path

import pytest

import correq
from support import COMMAND, ROOT

PAGES = [*ROOT.glob("*.md"), *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page: Path) -> list[tuple[str, str]]:
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def run_shell(script: str) -> list[str]:
    environment = os.environ | {"PATH": f"{COMMAND.parent}:{os.environ['PATH']}"}
    return subprocess.check_output(["bash", "-ec", script], env=environment, text=True).splitlines()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "python" in dict(blocks(page))], ids=lambda page: page.name
)
def test_python_examples(page: Path, capsys: pytest.CaptureFixture[str]) -> None:
    """The comment after a `print` starts a line of the output. The page's `convert` makes the input."""
    run_shell(
        "".join(re.findall(r"^    correq convert .*\n", page.read_text(encoding="utf-8"), re.MULTILINE))
    )
    names: dict[str, object] = {}
    for code in (code for language, code in blocks(page) if language == "python"):
        exec(compile(code, page.name, "exec"), names)
        printed = capsys.readouterr().out.splitlines()
        for line in re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE):
            assert any(output.startswith(line) for output in printed), printed


@pytest.mark.parametrize(
    "name", ["tutorial", "recipes", "large-games", "tables", "goals", "explaining", "teams"]
)
def test_the_commands_of_a_guide(name: str) -> None:
    """A text block holds lines that the commands before it print."""
    printed: list[str] = []
    page = blocks(ROOT / "docs" / "guide" / f"{name}.md")
    for language, text in page:
        if language == "sh":
            printed = run_shell(text)
        elif language == "text":
            assert [line for line in text.splitlines() if line and line not in printed] == []
    assert "text" in dict(page)


def test_public_names_are_documented() -> None:
    manual = (ROOT / "docs" / "reference" / "python.md").read_text(encoding="utf-8")
    assert {name for name in vars(correq) if not name.startswith("_")} == set(correq.__all__)
    for name in correq.__all__:
        assert getattr(correq, name).__doc__
        assert re.search(rf"[`.]{name}\b", manual), name
