import shlex

import pytest

from rlm.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a line as a shell would, in an empty folder: its status, its output and its errors."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(shlex.split(line))
        return status, *capsys.readouterr()

    return run
