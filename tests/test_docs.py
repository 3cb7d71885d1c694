"""Runs the examples of the README and the docs, and the notebooks."""

import doctest
import importlib.util
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
RECIPES = ROOT / "docs" / "guide" / "recipes.md"
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
PROGRAMS = {"exactred": [sys.executable, "-m", "exactred"], "python": [sys.executable]}


def run(command):
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def run_console(block):
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        line, _, expected = example.replace("\\\n", "").partition("\n")
        program, *words = shlex.split(line)
        printed = run([*PROGRAMS[program], *words])
        assert doctest.OutputChecker().check_output(expected, printed, FLAGS), printed


def can_import_all(code):
    libraries = re.findall(r"^(?:>>> )?(?:from|import) (\w+)", code, re.MULTILINE)
    return all(map(importlib.util.find_spec, libraries))


def run_session(block, names, page):
    examples = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
    assert not doctest.DocTestRunner(optionflags=FLAGS).run(examples, clear_globs=False).failed
    return examples.globs


# An example that draws one of our warnings must show that it does.
@pytest.mark.filterwarnings(
    "error::exactred.RoundingWarning", "error::exactred.AmbiguityWarning", "error::exactred.CutoffWarning"
)
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_examples_and_links(page, tmp_path, monkeypatch):
    """A page's examples share their names and files, so one that needs an optional library stands alone."""
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for target in re.findall(r"\]\((?!https://)([^)#]+)", text):
        assert (page.parent / target).exists()
    for match in BLOCK.finditer(text):
        language, block = match.groups()
        if language in ("pycon", "python") and not can_import_all(block):
            continue
        if language == "pycon":
            names = run_session(block, {} if page == RECIPES else names, page)
        elif language == "console":
            run_console(block)
        elif language == "toml":
            Path(block.split()[1]).write_text(block, encoding="utf-8")
        elif language == "text":
            name = re.search(r"`([\w.]+)`:\s+$", text[: match.start()])
            assert name, "the line before a file's text ends with its name"
            Path(name[1]).write_text(block, encoding="utf-8")
        elif language == "python":
            Path("example.py").write_text(block, encoding="utf-8")
            run([sys.executable, "example.py"])
        else:
            assert language == "sh", "only commands that install, test or benchmark are not run here"


def test_no_recipe_is_longer_than_ten_lines():
    blocks = BLOCK.findall(RECIPES.read_text(encoding="utf-8"))
    lengths = [len(re.findall(r"^(>>>|\.\.\.) ", block, re.MULTILINE)) for _, block in blocks]
    assert 0 < max(lengths) <= 10


def test_the_map_of_the_paper_names_real_tests():
    sources = "".join(file.read_text(encoding="utf-8") for file in ROOT.glob("tests/**/test_*.py"))
    named = re.findall(r"`(test_\w+)`", (ROOT / "docs" / "paper.md").read_text(encoding="utf-8"))
    assert named
    assert [name for name in named if f"def {name}(" not in sources] == []


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks_run_and_are_stored_with_small_outputs(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", ()) for output in outputs)
    assert path.stat().st_size < 200_000
    assert not any(output.output_type == "error" or output.get("name") == "stderr" for output in outputs)
    if not can_import_all("\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")):
        pytest.skip("it needs an optional library")
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
