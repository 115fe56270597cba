"""What a release offered stays: names, arguments, members, flags and JSON fields.

`released.json` is the record. Additions pass without it being touched. To record a new release:

    python tests/test_compatibility.py > tests/released.json
"""

import argparse
import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import pkgutil
import tempfile
from pathlib import Path

import pytest

import rlm
from rlm.cli import main
from rlm.cli._parser import parser

RECORD = Path(__file__).with_name("released.json")


def shown(default):
    """A function's repr holds its address, which differs from run to run."""
    return default.__name__ if inspect.isfunction(default) else repr(default)


def parameters(function):
    """Each parameter as ``name=default``, with a star before one that is keyword-only."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # An exception's class has none.
        return []
    stars = {"KEYWORD_ONLY": "*", "VAR_POSITIONAL": "...", "VAR_KEYWORD": "*..."}
    return [
        stars.get(p.kind.name, "") + name + ("" if p.default is p.empty else f"={shown(p.default)}")
        for name, p in signature.parameters.items()
        if not name.startswith("_")
    ]


def members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("rlm.")]
    names = {name for base in ours for name in vars(base)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    return sorted(name for name in names if not name.startswith("_"))


def names():
    """Everything in an ``__all__``, and the members of the classes there, with their parameters."""
    found = {}
    packages = [info.name for info in pkgutil.walk_packages(rlm.__path__, "rlm.") if info.ispkg]
    for module in map(importlib.import_module, ["rlm", *packages]):
        for name in getattr(module, "__all__", []):
            path, thing = f"{module.__name__}.{name}", getattr(module, name)
            found[path] = parameters(thing) if callable(thing) else []
            for member in members(thing) if inspect.isclass(thing) else []:
                value = getattr(thing, member, None)
                found[f"{path}.{member}"] = parameters(value) if callable(value) else []
    return found


def json_fields():
    """The fields that the commands print for one series, and for each of a file's columns."""
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "x.csv")
        path.write_text("\n".join(["x", *map(str, rlm.FGN(0.7).simulate(256, rng=0))]))
        for line in ("estimate --json", "fit --json", "fit --json --all-columns"):
            with contextlib.redirect_stdout(io.StringIO()) as out:
                assert main([*line.split(), str(path)]) == 0
            printed = json.loads(out.getvalue())
            found[f"rlm {line}"] = list(printed[0] if "--all-columns" in line else printed)
    return found


def surface():
    commands = next(a for a in parser()._actions if isinstance(a, argparse._SubParsersAction))
    flags = {
        f"rlm {name}".strip(): [flag for a in command._actions for flag in a.option_strings]
        for name, command in {"": parser(), **commands.choices}.items()
    }
    return names() | flags | json_fields()


def breaks(path, old, new):
    """Whether a use that suited `old` could fail with `new`, or mean something else."""
    if new is None:
        return True
    if not path.startswith("rlm."):
        return not set(old) <= set(new)
    # An argument may gain a default, or a place among the positional ones; it may lose neither.
    positional = [p for p in old if not p.startswith("*")]
    in_place = len(new) >= len(positional) and all(
        p in (q, q.partition("=")[0]) for p, q in zip(positional, new, strict=False)
    )
    by_name = {form for q in new for form in (q.lstrip("*"), q.lstrip("*").partition("=")[0])}
    required = {q.lstrip("*") for q in new if "=" not in q and "..." not in q}
    was = {p.lstrip("*") for p in old}
    return not (in_place and was <= by_name and required <= was)


def test_nothing_released_is_lost():
    released, now = json.loads(RECORD.read_text(encoding="utf-8")), surface()
    assert len(released) > 200
    lost = {p: (old, now.get(p)) for p, old in released.items() if breaks(p, old, now.get(p))}
    assert lost == {}


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (["x", "m=None", "*axis=-1", "*rng=None"], False),
        (["x=0", "m=None", "axis=-1"], False),
        (["x", "q=1", "m=None", "*axis=-1"], True),
        (["x", "*m=None", "*axis=-1"], True),
        (["x", "m=None", "*axis=0"], True),
        (["x", "m=None", "*axis=-1", "*rng"], True),
        (["x", "m=None"], True),
        (None, True),
    ],
)
def test_additions_pass_and_changes_do_not(new, broken):
    assert breaks("rlm.f", ["x", "m=None", "*axis=-1"], new) == broken


if __name__ == "__main__":
    lines = [f"{json.dumps(path)}: {json.dumps(entry)}" for path, entry in surface().items()]
    print("{\n" + ",\n".join(lines) + "\n}")
