import doctest
import os
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import nbclient
import nbformat
import pytest

import staircase_algebra as sa

CHECKOUT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_page(page):
    failed, attempted = doctest.testfile(str(CHECKOUT / page), module_relative=False)
    assert attempted and not failed


def test_docstrings():
    names = [own.name for own in pkgutil.iter_modules(sa.__path__) if own.name != "_native"]
    runs = [doctest.testmod(import_module(f"{sa.__name__}.{name}")) for name in names]
    failed, attempted = map(sum, zip(doctest.testmod(sa), *runs, strict=True))
    assert attempted and not failed


def test_notebook(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.delenv("STAIRCASE_CLUSTER", raising=False)
    notebook = nbformat.read(CHECKOUT / "examples/robot-arm.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [own.get("data", {}) for cell in notebook.cells for own in cell.get("outputs", ())]
    assert any("image/png" in own for own in outputs)
    assert outputs[-1]["text/plain"] == "('done', True)"
