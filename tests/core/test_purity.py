"""The core runs in a browser, where there is no numpy, disk, thread or clock to speak of."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import iola.core

FILES = sorted(Path(iola.core.__file__).parent.rglob("*.py"))
PURE_MODULES = {
    "bisect", "collections", "dataclasses", "difflib", "fractions", "functools", "heapq",
    "itertools", "json", "math", "operator", "pathlib", "random", "statistics", "struct",
    "typing", "urllib.parse", "collections.abc",
}  # fmt: skip
"""A list of what is allowed, since a list of what is not would always miss something."""
DISK_CALLS = {
    "read_text", "read_bytes", "write_text", "write_bytes", "exists", "is_file", "is_dir", "stat",
    "resolve", "glob", "iterdir",
}  # fmt: skip


def impurities(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [node.module] if hasattr(node, "module") else [each.name for each in node.names]
            foreign = (name for name in names if not f"{name}.".startswith("iola.core."))
            yield from (name for name in foreign if name not in PURE_MODULES)
        elif isinstance(node, ast.Name) and node.id in ("open", "__import__", "print"):
            yield node.id
        elif isinstance(node, ast.Attribute) and node.attr in DISK_CALLS:
            yield node.attr


def test_no_file_of_the_core_reaches_outside_it():
    assert len(FILES) > 30
    assert not [(file.name, each) for file in FILES for each in impurities(file.read_text())]


@pytest.mark.parametrize(
    "line",
    ["import numpy", "from time import sleep", "from iola import text", "open(x)", "x.read_text()"],
)
def test_that_check_notices(line):
    assert list(impurities(line))


def test_importing_all_of_the_core_loads_nothing_else_of_iola_and_no_library():
    root = FILES[0].parents[2]
    modules = [".".join(file.relative_to(root).with_suffix("").parts) for file in FILES]
    program = f"import sys, {', '.join(modules)}; print(*sys.modules)"
    # Without site-packages, any library would fail to import.
    loaded = subprocess.check_output([sys.executable, "-S", "-c", program], cwd=root, text=True)
    ours = [name for name in loaded.split() if name.startswith("iola.")]
    assert ours and all(name.startswith("iola.core") for name in ours)
