"""The import-linter contract that no subpackage uses another's private names, and its tests.

The built-in contracts see modules only. This one reads the source, inside functions too, and so
also sees ``from rlm.theory.sums import _helper`` and ``quantizer._law``.
"""

import ast
from collections import defaultdict
from pathlib import Path

import pytest

importlinter = pytest.importorskip("importlinter")

PACKAGE = Path(__file__).parents[1] / "rlm"


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def defined(node):
    """The name that a node defines, if any."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return node.name
    if isinstance(getattr(node, "ctx", None), ast.Store):
        return getattr(node, "id", None) or getattr(node, "attr", None)
    return None


def reaches(package):
    """Yield ``file:line name`` for each use of a private name from outside its subpackage."""
    nodes, owners = [], defaultdict(set)
    for path in sorted(package.rglob("*.py")):
        place = path.relative_to(package.parent)
        owners[path.stem].add(place.parts[1])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            nodes.append((place, node))
            owners[defined(node)].add(place.parts[1])
    for place, node in nodes:
        home, names = place.parts[1], []
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = list(place.parts[: -node.level]) if getattr(node, "level", 0) else []
            start += node.module.split(".") if getattr(node, "module", None) else []
            for alias in node.names:
                parts = start + alias.name.split(".")
                if parts[0] == package.name and parts[1:2] != [home]:
                    names += parts[2:]
        elif isinstance(node, ast.Attribute | ast.keyword):
            # Types are not followed, so a private attribute belongs to whoever defines its name.
            name = node.attr if isinstance(node, ast.Attribute) else node.arg
            if name and owners[name] and home not in owners[name]:
                names.append(name)
        for name in filter(is_private, names):
            yield f"{place.as_posix()}:{node.lineno} {name}"


class PrivateNames(importlinter.Contract):
    def check(self, graph, verbose):
        found = list(reaches(PACKAGE))
        return importlinter.ContractCheck(kept=not found, metadata={"found": found})

    def render_broken_contract(self, check):
        for line in check.metadata["found"]:
            importlinter.output.print_error(line)


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("from top.low._hidden import thing", "_hidden"),
        ("import top.low._hidden", "_hidden"),
        ("from ..low import _hidden", "_hidden"),
        ("def f():\n    from top.low.shared import _helper", "_helper"),
        ("shared._helper()", "_helper"),
        ("thing._field", "_field"),
        ("Thing(_field=1)", "_field"),
        ("from top.low.shared import Thing\nfrom top.high import _own\npair._asdict()", None),
    ],
)
def test_the_contract_sees_each_kind_of_reach(tmp_path, code, name):
    sources = {
        "low/shared.py": "def _helper(): ...\nclass Thing:\n    _field: int\nThing()._field",
        "low/_hidden.py": "",
        "high/user.py": code,
    }
    for file, source in sources.items():
        (tmp_path / "top" / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "top" / file).write_text(source)
    assert [line.split()[1] for line in reaches(tmp_path / "top")] == [name] * bool(name)
