"""The parts of the site that depend on where it is built."""

import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import nbformat
import pandas as pd
import pytest
import yaml
from bs4 import BeautifulSoup
from sphinx.errors import ConfigError

import rlm
from companion import launch, provenance, tables

ROOT = Path(__file__).parents[2]
ADDRESS = "https://github.com/OWNER/NAME"


def git(folder, *arguments):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    command = ["git", *identity, "-c", "commit.gpgsign=false", *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


@pytest.fixture
def checkout(tmp_path):
    """A repository with the book's settings and one small notebook."""
    folder = tmp_path / "checkout"
    for name in ("book/_ext", "book/_static"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("CITATION.cff", ".gitattributes"):
        shutil.copy(ROOT / name, folder)
    (folder / ".git-commit").write_text("$Format:%H$\n")
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    config["sphinx"]["extra_extensions"].remove("sphinx-mathjax-offline")
    (folder / "_config.yml").write_text(yaml.safe_dump(config))
    (folder / "_toc.yml").write_text(
        "format: jb-book\nroot: book/a\nparts: [{numbered: 1, chapters: [file: book/b]}]\n"
    )
    (folder / "book/a.md").write_text(
        "# A\n[the law](b.ipynb#eq-law), [its picture](b.ipynb#fig-law)\n\n$$z$$\n\n"
        + "".join(
            f"```{{{name}}}\n```\n" for name in ("build-record", "seed-record", "companion-bibtex")
        )
    )
    figure = {"tags": ["parameters"], "mystnb": {"figure": {"caption": "C", "name": "fig-law"}}}
    picture = nbformat.v4.new_output("display_data", {"image/png": "AAAA"})
    cells = [
        nbformat.v4.new_markdown_cell(
            '# B\n\n$$x$$\n\n<a id="eq-law"></a>\n\n$$y$$\n\n[law](#eq-law), [picture](#fig-law)'
            "\n\n<details><summary>Solution</summary>\n\n$$z$$\n\n</details>"
        ),
        nbformat.v4.new_code_cell("n = 3\nseed = 17", metadata=figure, outputs=[picture]),
    ]
    metadata = {"language_info": {"name": "python"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata=metadata), folder / "book/b.ipynb"
    )
    git(folder, "init")
    git(folder, "add", ".")
    git(folder, "commit", "-m", "Start")
    return folder


def build(folder, address):
    command = [Path(sys.executable).with_name("jupyter-book"), "build", "-W", "-n", "-q", "."]
    environment = os.environ | {"RLM_REPOSITORY": address}
    subprocess.run(command, cwd=folder, env=environment, check=True)
    pages = (folder / f"_build/html/book/{name}.html" for name in "ab")
    return [BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser") for page in pages]


def outside_links(page):
    return {link["href"] for link in page.select("a[href^=http]")}


def test_an_address_gives_buttons_and_an_install_cell(checkout):
    commit = git(checkout, "rev-parse", "HEAD").strip()
    text, notebook = build(checkout, ADDRESS + ".git")
    assert outside_links(text) == {ADDRESS}
    assert outside_links(notebook) == {
        ADDRESS,
        f"https://mybinder.org/v2/gh/OWNER/NAME/{commit}?urlpath=lab/tree/book/b.ipynb",
        "https://colab.research.google.com/github/OWNER/NAME/blob/colab/book/b.ipynb",
    }
    for icon in notebook.select("img"):
        assert (checkout / "_build/html/book" / icon["src"]).is_file()
    copy = nbformat.read(checkout / "_build/html/colab/book/b.ipynb", 4)
    nbformat.validate(copy)
    assert (
        f'%pip install -q "rlm[fast,files] @ git+{ADDRESS}@{commit}"' in copy["cells"][0]["source"]
    )
    assert "[law](https://owner.github.io/NAME/book/b.html#equation-eq-law)" in copy.cells[1].source
    assert [cell.source for cell in copy.cells[2:]] == ["n = 3\nseed = 17", "**Fig. 1.1.** C"]
    for expected in (f"commit {commit[:12]}", "seed = 17", ADDRESS):
        assert expected in text.article.get_text()


def test_a_bare_download_builds_with_numbers_and_no_button(checkout):
    shutil.move(checkout / ".git", checkout.parent / "history")
    text, notebook = build(checkout, "")
    assert outside_links(text) == outside_links(notebook) == set()
    assert not (checkout / "_build/html/colab").exists()
    assert "no git history" in text.get_text()
    assert "the law (1.2), its picture (Fig. 1.1)" in text.get_text()
    assert "law (1.2), picture (Fig. 1.1)" in notebook.get_text()
    assert [len(page.select(".eqno")) for page in (text, notebook)] == [0, 2]


@pytest.mark.skipif(os.name == "nt", reason="the workflow's script is for Linux")
def test_the_workflow_puts_the_notebooks_where_the_colab_button_looks(checkout, tmp_path):
    workflow = yaml.safe_load((ROOT / ".github/workflows/book.yml").read_text(encoding="utf-8"))
    (script,) = (step["run"] for step in workflow["jobs"]["publish"]["steps"] if "run" in step)
    (tmp_path / "site/colab/book").mkdir(parents=True)
    (tmp_path / "site/colab/book/b.ipynb").touch()
    git(tmp_path, "init", "--bare", "remote")
    git(checkout, "remote", "add", "origin", tmp_path / "remote")
    environment = os.environ | {"RUNNER_TEMP": str(tmp_path), "GIT_CONFIG_GLOBAL": os.devnull}
    subprocess.run(["bash", "-ec", script], cwd=checkout, env=environment, check=True)
    pushed = git(tmp_path / "remote", "ls-tree", "-r", "--name-only", launch.COLAB_BRANCH)
    assert pushed.split() == ["book/b.ipynb"]


def test_a_strange_address_is_refused(monkeypatch):
    monkeypatch.setenv("RLM_REPOSITORY", "OWNER/NAME")
    with pytest.raises(ConfigError, match="RLM_REPOSITORY must be"):
        launch.repository()


def test_a_repository_named_for_its_owner_is_served_at_the_root():
    assert launch.site_of("Owner/Owner.github.io") == "https://owner.github.io/"


def test_appendices_have_letters_and_a_citation_needs_an_entry(checkout):
    toc = checkout / "_toc.yml"
    toc.write_text(toc.read_text().replace("{numbered", "{caption: Appendices, numbered"))
    text, notebook = build(checkout, "")
    assert "the law (A.2), its picture (Fig. A.1)" in text.get_text()
    assert notebook.article.h1.get_text().startswith("A. B")

    toc.write_text(toc.read_text().replace("]}]", "]}, {chapters: [file: book/references]}]"))
    (checkout / "book/references.md").write_text("# R\n\nOne, A. and Two, B.-C. (2001). Title.\n")
    (checkout / "book/a.md").write_text("# A\n[One and Two (2001)](references.md)\n")
    text, _ = build(checkout, "")
    assert text.article.select_one("p a")["href"] == "references.html#one-two-2001"
    (checkout / "book/a.md").write_text("# A\n[One (2001)](references.md)\n")
    with pytest.raises(subprocess.CalledProcessError):
        build(checkout, "")


def test_an_archive_knows_its_commit_and_a_changed_checkout_says_so(checkout, tmp_path):
    commit = git(checkout, "rev-parse", "HEAD").strip()
    git(checkout, "archive", "-o", tmp_path / "download.tar", "HEAD")
    with tarfile.open(tmp_path / "download.tar") as archive:
        (tmp_path / ".git-commit").write_bytes(archive.extractfile(".git-commit").read())
    assert provenance.commit(tmp_path) == commit
    assert provenance.describe_commit(checkout) == f"`{commit[:12]}`"
    (checkout / "book/a.md").write_text("# Changed\n")
    assert provenance.describe_commit(checkout).endswith("with uncommitted changes")


def test_a_table_with_merged_cells_becomes_the_csv_that_pandas_writes():
    frame = pd.DataFrame(
        [[1, 2], [3, 4], [5, 6]],
        index=pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("χ", 1)], names=["series", "m"]),
        columns=pd.MultiIndex.from_tuples([("mean", "ours"), ("mean", "paper")]),
    )
    rows = tables.rows_of(BeautifulSoup(frame.to_html(), "html.parser").table)
    assert rows == [line.split(",") for line in frame.to_csv().splitlines()]


def test_a_formula_in_a_table_stays_text():
    page = BeautifulSoup(pd.DataFrame({"=1+1": [-0.5]}).to_html(index=False), "html.parser")
    assert tables.rows_with_remarks(page) == [["'=1+1"], ["-0.5"]]


def test_the_csv_of_a_report_keeps_its_verdict_and_warnings():
    with pytest.warns(rlm.RlmWarning):
        report = rlm.estimate(rlm.FGN(0.7).simulate(1024, rng=0).cumsum())
    rows = tables.rows_with_remarks(BeautifulSoup(report._repr_html_(), "html.parser"))
    assert report.warnings
    for remark in report.verdict, *(f"Warning. {warning}" for warning in report.warnings):
        assert [" ".join(remark.split()), ""] in rows
