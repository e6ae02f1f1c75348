"""The import order, the public surface, and the docs' examples."""

import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT

import culm

MAY_IMPORT = {"api": {"search", "instances"}, "search": {"instances", "kernels"}, "instances": set(), "kernels": set()}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    for path in (ROOT / layer).rglob("*.py"):
        package = ["culm", *[layer] * (layer != "api"), *path.relative_to(ROOT / layer).parts[:-1]]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                targets = [alias.name.split(".") for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) + 1 - node.level] if node.level else []
                targets = [[*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names]
            else:
                continue
            reached = {t[1] if t[1:2] and t[1] in MAY_IMPORT else "api" for t in targets if t[0] == "culm"}
            assert reached <= MAY_IMPORT[layer] | {layer}, path


def test_every_public_name_is_documented():
    manual = (ROOT / "docs/commands.md").read_text()
    assert [name for name in culm.__all__ if f"`{name}" not in manual] == []


def test_the_citation_names_this_version():
    assert f"version: {culm.__version__}\n" in (ROOT / "CITATION.cff").read_text()


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_docs_examples_run_and_their_links_lead_somewhere(page):
    """Blocks marked sh or python are run. One whose first line is `# NAME.ext` is saved under that name instead.

    Commands that install, or that take a night or a cluster, are in blocks marked console.
    """
    text = page.read_text()
    assert [link for link in re.findall(r"\]\((?!http)([^)#]+)", text) if not (page.parent / link).exists()] == []
    shutil.copytree(ROOT / "examples", "examples")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, code in re.findall(r"^```(sh|python|toml|json)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if named := re.match(r"# (\w+\.\w+)\n", code):
            Path(named[1]).write_text(code)
        elif language == "json":
            Path("example.json").write_text(code)
            assert culm.verify("example.json")[0].passed
        else:
            command = ["bash", "-e", "-c", code] if language == "sh" else [sys.executable, "-c", code]
            run = subprocess.run(command, env=environment, capture_output=True, text=True)
            assert run.returncode == 0, f"{code}\n{run.stderr}"
