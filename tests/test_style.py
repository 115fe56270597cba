"""Rules for the source that no linter knows."""

import ast
import collections
import re
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "rlm"
NODES = [
    (path.relative_to(PACKAGE), node)
    for path in sorted(PACKAGE.rglob("*.py"))
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
]


def places(test):
    return [f"{path}:{node.lineno}" for path, node in NODES if test(path, node)]


def is_text(node):
    return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)


def test_one_name_means_one_class():
    names = collections.Counter(node.name for _, node in NODES if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []


def test_no_function_takes_many_arguments_by_position():
    assert places(lambda _, node: isinstance(node, ast.Call) and len(node.args) > 7) == []


def test_no_sentence_is_switched_off_by_a_product():
    def product(_, node):
        return isinstance(getattr(node, "op", None), ast.Mult) and is_text(getattr(node, "left", 0))

    assert places(product) == []


def test_only_the_command_and_the_reader_name_flags():
    def flag(path, node):
        text = node.value if isinstance(node, ast.Constant) and is_text(node) else ""
        return path.parts[0] not in ("cli", "reading") and re.search(r"(?<!-)--[a-z]", text)

    assert places(flag) == []


def test_only_the_assembly_knows_the_kinds_of_observation():
    def knows(path, node):
        module = isinstance(node, ast.ImportFrom) and "model.observations" in (node.module or "")
        kinds = module and {alias.name for alias in node.names} - {"GAP", "Observation", "Traits"}
        return kinds and path.name != "assembly.py" and "observations" not in path.parts

    assert places(knows) == []
