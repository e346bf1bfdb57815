"""Runs the examples of the docs, each page in a folder of its own."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import correq
from support import ROOT

PAGES = [*ROOT.glob("*.md"), *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page: Path) -> list[tuple[str, str]]:
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "python" in dict(blocks(page))], ids=lambda page: page.name
)
def test_python_examples(page: Path, capsys: pytest.CaptureFixture[str]) -> None:
    """The comment after a `print` is what it prints."""
    names: dict[str, object] = {}
    for code in (code for language, code in blocks(page) if language == "python"):
        exec(compile(code, page.name, "exec"), names)
        printed = capsys.readouterr().out.splitlines()
        for line in re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE):
            assert line in printed


def test_the_tutorial() -> None:
    """A text block holds lines that the commands before it print."""
    Path("correq").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m correq "$@"\n')
    Path("correq").chmod(0o755)
    environment = os.environ | {"PATH": f"{Path.cwd()}:{os.environ['PATH']}"}
    printed: list[str] = []
    for language, text in blocks(ROOT / "docs" / "tutorial.md"):
        if language == "sh":
            ended = subprocess.run(
                ["bash", "-ec", text], env=environment, capture_output=True, text=True, check=False
            )
            assert ended.returncode == 0, ended.stderr
            printed = ended.stdout.splitlines()
        else:
            assert [line for line in text.splitlines() if line and line not in printed] == []
    assert printed


def test_public_names_are_documented() -> None:
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert {name for name in vars(correq) if not name.startswith("_")} == set(correq.__all__)
    for name in correq.__all__:
        assert getattr(correq, name).__doc__
        assert re.search(rf"[`.]{name}\b", manual), name
