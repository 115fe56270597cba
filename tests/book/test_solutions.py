"""The code in a folded solution prints what its closing comment says that it prints."""

import ast
import json
import re
from pathlib import Path

import pytest

BOOK = Path(__file__).parents[2] / "book"
SOLUTION = re.compile(r"<summary>Solution</summary>(.*?)</details>", re.DOTALL)
SNIPPET = re.compile(r"^```python\n(.*?\n)((?:#[^\n]*\n)*)```", re.DOTALL | re.MULTILINE)


def sources(path, kind):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == kind]


def snippets(path):
    """Each solution's code, with what its closing comment says."""
    solutions = SOLUTION.findall("\n".join(sources(path, "markdown")))
    return [
        (code, re.sub(r"(?m)^# ?", "", comment))
        for code, comment in SNIPPET.findall("\n".join(solutions))
    ]


def names(tree, context):
    nodes = ast.walk(tree)
    return {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, context)}


def free_names(tree):
    arguments = {node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)}
    return names(tree, ast.Load) - names(tree, ast.Store) - arguments


def defined_names(statement):
    if isinstance(statement, ast.FunctionDef):
        return {statement.name}
    if isinstance(statement, ast.Assign):  # `table["column"] = ...` defines `table` too
        return set().union(*(names(target, ast.expr_context) for target in statement.targets))
    return names(statement, ast.Store)


def groundwork(cells, wanted):
    """The imports and warning filters, and the statements that the wanted names depend on.

    Leaving out the rest spares most of a chapter's simulations and all of its figures.
    """
    kept = []
    for statement in reversed(ast.parse("\n".join(cells)).body):
        setup = ast.unparse(statement).startswith(("import ", "from ", "warnings.simplefilter"))
        if setup or defined_names(statement) & wanted:
            kept.append(statement)
            wanted = wanted | free_names(statement)
    return compile(ast.Module(kept[::-1], type_ignores=[]), "<chapter>", "exec")


CHAPTERS = [path for path in sorted(BOOK.glob("*.ipynb")) if snippets(path)]


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_solutions_print_what_they_say(path, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    wanted = set().union(*(free_names(ast.parse(code)) for code, _ in snippets(path)))
    namespace = {}
    exec(groundwork(sources(path, "code"), wanted), namespace)
    for code, said in snippets(path):
        capsys.readouterr()
        exec(code, namespace)
        assert capsys.readouterr().out == said


@pytest.mark.parametrize("path", sorted(BOOK.glob("*.ipynb")), ids=lambda path: path.stem)
def test_no_solution_is_overlooked(path):
    exercises = "\n".join(sources(path, "markdown")).partition("## Exercises")[2]
    assert len(snippets(path)) == exercises.count("```python")
