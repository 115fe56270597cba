"""Binder and Colab buttons, when ``RLM_REPOSITORY`` gives the address of the repository.

Binder builds ``environment.yml`` from the commit. Colab builds nothing and opens notebooks only
from GitHub, so the build writes copies that start with an install cell. The workflow pushes them
to a branch of their own, where the button opens them.
"""

import json
import os
import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

from companion.provenance import commit

COLAB_BRANCH = "colab"
DATA_PACKAGES = ("arch", "vega-datasets")


def repository() -> str | None:
    """``owner/name`` of the repository on GitHub, if there is one."""
    address = os.environ.get("RLM_REPOSITORY", "").strip()
    if not address:
        return None
    match = re.fullmatch(r"https://github\.com/([\w.-]+/[\w.-]+?)(?:\.git)?/?", address)
    if match is None:
        raise ConfigError(f"RLM_REPOSITORY must be https://github.com/OWNER/NAME, not {address!r}")
    return match[1]


def with_install_cell(notebook: dict[str, Any], address: str, revision: str) -> dict[str, Any]:
    packages = " ".join([f'"rlm[fast,files] @ git+{address}@{revision}"', *DATA_PACKAGES])
    cell = {
        "cell_type": "code",
        "execution_count": None,
        "metadata": {},
        "outputs": [],
        "source": f"# Install the version of rlm that made this page.\n%pip install -q {packages}",
    }
    if notebook["nbformat_minor"] >= 5:
        cell["id"] = "install"
    return notebook | {"cells": [cell, *notebook["cells"]]}


def _configure(app: Sphinx, config: Config) -> None:
    config.rlm_repository = repository()
    if config.rlm_repository:
        config.rlm_revision = commit(Path(app.srcdir)) or "HEAD"
        config.html_theme_options.update(
            repository_url=f"https://github.com/{config.rlm_repository}", use_repository_button=True
        )


def _add_buttons(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    name, revision = app.config.rlm_repository, app.config.rlm_revision
    if not name or context.get("page_source_suffix") != ".ipynb":
        return
    source = f"{page}.ipynb"
    notebook = json.loads(Path(app.srcdir, source).read_text(encoding="utf-8"))
    copy = Path(app.outdir, "colab", source)
    copy.parent.mkdir(parents=True, exist_ok=True)
    runnable = with_install_cell(notebook, f"https://github.com/{name}", revision)
    copy.write_text(json.dumps(runnable, indent=1), encoding="utf-8")

    binder = f"https://mybinder.org/v2/gh/{name}/{revision}?urlpath=lab/tree/{source}"
    colab = f"https://colab.research.google.com/github/{name}/blob/{COLAB_BRANCH}/{source}"
    links = [
        {
            "type": "link",
            "text": service,
            "tooltip": f"Run this page on {service}",
            "icon": f"_static/images/{icon}",
            "url": url,
        }
        for service, icon, url in (
            ("Binder", "logo_binder.svg", binder),
            ("Colab", "logo_colab.png", colab),
        )
    ]
    group = {"type": "group", "tooltip": "Run this page", "icon": "fas fa-rocket"}
    context["header_buttons"].insert(0, group | {"buttons": links, "label": "launch-buttons"})


def setup(app: Sphinx) -> None:
    app.add_config_value("rlm_repository", None, "html", types=[str])
    app.add_config_value("rlm_revision", None, "html", types=[str])
    app.connect("config-inited", _configure)
    # After the theme, which makes the list of buttons.
    app.connect("html-page-context", _add_buttons, priority=600)
