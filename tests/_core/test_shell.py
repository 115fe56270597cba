"""A printed command gives its words back, whatever is in them."""

import shutil
import subprocess

import pytest

from rlm._core.shell import command, quote


@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_ordinary_words_are_quoted_alike_everywhere(monkeypatch, platform):
    monkeypatch.setattr("sys.platform", platform)
    words = ["--missing=-9.9", "débit", r"C:\my data\a.csv", "<0.5", ",", "it's", "P ($)", "5%", ""]
    line = r"""--missing=-9.9 débit "C:\my data\a.csv" "<0.5" "," "it's" "P ($)" "5%" """ + '""'
    assert command(words) == line


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
def test_a_posix_shell_gets_the_words_back():
    words = [
        "$HOME",
        "$(echo a)",
        "`echo a`",
        'a"b',
        "a\\",
        "a\\\\b",
        "\\$",
        "US$",
        "*",
        "~",
        "a;b",
    ]
    line = command(["printf", r"%s\n", *words])
    printed = subprocess.run(["sh", "-c", line], capture_output=True, text=True, check=True)
    assert printed.stdout.splitlines() == words


@pytest.mark.parametrize(
    ("word", "spelled"),
    [
        ('5" gauge', '"5"" gauge"'),
        ("my data\\", '"my data\\\\"'),
        ("$price's", "'$price''s'"),
        ("$a & b", '"?a & b"'),
        ("%PATH%", '"?PATH%"'),
        ("a\nb", '"a?b"'),
    ],
)
def test_neither_windows_shell_finds_anything_to_expand(monkeypatch, word, spelled):
    monkeypatch.setattr("sys.platform", "win32")
    assert quote(word) == spelled
