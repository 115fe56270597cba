"""The ``public-api`` directive: a summary table and an entry for each name in ``__all__``."""

import abc
import importlib
import inspect
import re
from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode

import rlm
from rlm.report.summary import Summary


class PublicApi(SphinxDirective):
    """Document a namespace, or the part of it defined in the modules given by ``:from:``.

    Names in the directive's body come first, and the rest follow in the order of the source.
    """

    required_arguments = 1
    has_content = True
    option_spec: ClassVar = {"from": directives.unchanged_required}

    def run(self) -> list[nodes.Node]:
        namespace = self.arguments[0]
        members = self._members(namespace)
        if not members:
            raise self.error(f"{namespace} has no public name from {self.options.get('from')}")
        lines = [f".. currentmodule:: {namespace}", "", ".. list-table::", "   :class: summary", ""]
        for name, member in members.items():
            summary = (inspect.getdoc(member) or "").split("\n\n")[0].replace("\n", " ")
            lines += [f"   * - :py:obj:`{name}`", f"     - {summary}"]
        for name, member in members.items():
            if inspect.isclass(member):
                lines += ["", f".. autoclass:: {namespace}.{name}", "   :members:"]
                if issubclass(member, Summary):  # Its bases have no entries of their own.
                    lines.append("   :inherited-members:")
                elif member.__base__ not in (object, abc.ABC, tuple):
                    lines.append("   :show-inheritance:")
            else:
                lines += ["", f".. autofunction:: {namespace}.{name}"]
        return self.parse_text_to_nodes("\n".join(lines))

    def _members(self, namespace: str) -> dict[str, Any]:
        module = importlib.import_module(namespace)
        sources = tuple(self.options.get("from", "rlm").split())
        everything = {name: getattr(module, name, None) for name in module.__all__}
        if module is not rlm:
            # What the top level exports too has its entry under that shorter name.
            for name in set(everything) & set(rlm.__all__):
                if everything[name] is getattr(rlm, name):
                    del everything[name]
        chosen = {
            name: member
            for name, member in everything.items()
            if callable(member) and member.__module__.startswith(sources)
        }
        first = " ".join(self.content).split()
        if unknown := set(first) - set(chosen):
            raise self.error(f"not public in {namespace}: {', '.join(sorted(unknown))}")
        rest = sorted(set(chosen) - set(first), key=lambda name: _position(chosen[name]))
        return {name: chosen[name] for name in first + rest}


def _position(member: Any) -> tuple[str, int]:
    return member.__module__, inspect.getsourcelines(member)[1]


def _public_bases(app: Sphinx, name: str, cls: type, options: Any, bases: list[Any]) -> None:
    """Name the nearest base class that has an entry, as the ones between are private."""
    for base in cls.__mro__[1:]:
        if base.__name__ in rlm.__all__:
            bases[:] = [f":py:class:`rlm.{base.__name__}`"]
            return
        if base.__module__.partition(".")[0] != "rlm":
            prefix = "" if base.__module__ == "builtins" else f"{base.__module__}."
            bases[:] = [f"``{prefix}{base.__name__}``"]
            return


def _keep_colons(
    app: Sphinx, what: str, name: str, obj: Any, options: Any, lines: list[str]
) -> None:
    """Napoleon reads what precedes a colon in a property's summary as a type: give it none."""
    if what in ("property", "attribute") and lines and lines[0]:
        lines[0] = f": {lines[0]}"


def _skip_foreign(app: Sphinx, what: str, name: str, member: Any, *_: Any) -> bool | None:
    """matplotlib writes methods of its own into each subclass."""
    return True if inspect.isfunction(member) and not member.__module__.startswith("rlm") else None


def _hide_private_signature(
    app: Sphinx, what: str, name: str, obj: Any, options: Any, signature: str | None, _: Any
) -> tuple[str, None] | None:
    """A class whose constructor is matplotlib's, or has private arguments, is made only by rlm."""
    is_hidden = obj is rlm.plots.Figure or re.search(r"[( ]_\w", signature or "")
    return ("", None) if what == "class" and is_hidden else None


def _resolve(
    app: Sphinx, env: BuildEnvironment, node: addnodes.pending_xref, text: nodes.Element
) -> nodes.Element | None:
    """Let a docstring name a public object without its module, and a parameter in backticks."""
    if node.get("refdomain") != "py":
        return None
    target = node["reftarget"]
    entries = env.domains["py"].objects
    for name in (f"rlm.{target}", *(name for name in entries if name.endswith(f".{target}"))):
        entry = entries.get(name)
        # A bare word in backticks is more often a parameter than a function of the same name.
        if entry and (node["reftype"] != "obj" or not target.isalpha() or not target.islower()):
            return make_refnode(app.builder, node["refdoc"], entry.docname, entry.node_id, text)
    return text if node["reftype"] == "obj" and not target.startswith("rlm.") else None


def setup(app: Sphinx) -> None:
    app.add_directive("public-api", PublicApi)
    app.connect("autodoc-process-bases", _public_bases)
    app.connect("autodoc-process-docstring", _keep_colons, priority=400)
    app.connect("autodoc-skip-member", _skip_foreign)
    app.connect("autodoc-process-signature", _hide_private_signature)
    app.connect("missing-reference", _resolve, priority=950)
