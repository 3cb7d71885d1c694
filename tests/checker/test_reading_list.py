"""The checker's layout, and the list of files that a verdict relied on."""

import ast
import json
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import exactred as er
from exactred._checker import main

CHECKER = Path(main.__file__).parent
KEPT = sorted((Path(__file__).parents[1] / "certificates_v1").glob("*.json"))
KEPT += sorted((Path(__file__).parents[1] / "certificates_v2").glob("*.json"))
KEPT += sorted((Path(__file__).parents[1] / "certificates_v3").glob("*.json"))

# Runs the exported checker, and then names every file of it that Python has loaded.
SCRIPT = """
import json, sys
sys.path.insert(0, sys.argv.pop(1))
from checker.main import main
main()
modules = [module for name, module in sys.modules.items() if name.partition(".")[0] == "checker"]
print(json.dumps([each.__file__.replace("\\\\", "/").rpartition("/checker/")[2] for each in modules]))
"""


@pytest.mark.parametrize("file", KEPT, ids=lambda file: file.stem)
def test_the_list_is_exactly_what_a_check_loads(file, tmp_path):
    er.export_checker(tmp_path / "check.pyz")
    command = [sys.executable, "-I", "-S", "-c", SCRIPT, tmp_path / "check.pyz", file, "--files"]
    *lines, loaded = subprocess.run(
        command, capture_output=True, encoding="utf-8", check=True
    ).stdout.splitlines()
    printed = [line.partition("checker/")[2] for line in lines if line.startswith("  relied on ")]
    assert printed == [name for name in er.verify(file).files if "numpy_kernels" not in name]
    assert sorted(printed) == sorted(json.loads(loaded))
    # The method, __init__.py, and perhaps a method that it builds on.
    assert sum(each.startswith("methods/") for each in printed) in (2, 3)


@cache
def depth(file):
    """The longest chain of imports that starts from a file, without those that only some checks make."""
    nodes = ast.parse(file.read_text(encoding="utf-8")).body
    imported = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.level]
    files = (file.parents[node.level - 1] / f"{node.module.replace('.', '/')}.py" for node in imported)
    return max((1 + depth(each) for each in files), default=0)


def test_no_chain_of_imports_is_longer_than_six():
    # The methods that build on another.
    extensions = {"lie_blocks", "commuting_sectors", "ranks", "bosons", "sector_pairs"}
    allowed = {
        file: 6 + (file.parent.name == "methods" and file.stem in extensions)
        for file in CHECKER.rglob("*.py")
    }
    assert [file for file, most in allowed.items() if depth(file) > most] == []


def test_the_table_names_every_method_file_and_every_kind():
    files = {file.stem for file in (CHECKER / "methods").glob("*.py")} - {"__init__"}
    assert {file for file, _ in main.METHODS.values()} == files
    assert {kind for kind, _ in main.METHODS} == set(main.KINDS)
