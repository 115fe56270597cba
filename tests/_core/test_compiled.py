"""The loader of numba kernels, on a small kernel of its own."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from rlm._core import compiled as loader


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Return a function that loads the kernel as a new process would."""
    (tmp_path / "small_kernel.py").write_text("def share(x):\n    return 6 // x\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("RLM_NO_NUMBA", "0")

    def afresh():
        loader._load.cache_clear()
        return loader.compiled("small_kernel", "share")

    yield afresh
    loader._load.cache_clear()
    sys.modules.pop("small_kernel", None)


@pytest.fixture
def numba(tmp_path, monkeypatch):
    numba = pytest.importorskip("numba")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return numba


def read_from_disk(kernel):
    assert kernel(2) == 3
    return bool(kernel.stats.cache_hits)


@pytest.mark.parametrize("state", ["switched off", "not compiling", "not installed"])
def test_without_numba_there_is_no_kernel(load, monkeypatch, state):
    if state == "switched off":
        monkeypatch.setenv("RLM_NO_NUMBA", "1")
    elif state == "not compiling":
        monkeypatch.setattr(pytest.importorskip("numba").config, "DISABLE_JIT", 1)
    else:
        monkeypatch.setitem(sys.modules, "numba", None)
    assert load() is None
    assert "small_kernel" not in sys.modules


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5], ids=["empty", "cut off"])
def test_a_damaged_cache_is_rebuilt(numba, load, tmp_path, suffix, kept):
    assert not read_from_disk(load())
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    assert not read_from_disk(load())
    assert read_from_disk(load())


def test_runs_with_no_folder_for_the_cache(numba, load, monkeypatch):
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])
    assert not read_from_disk(load())


def test_runs_with_a_cache_that_can_be_neither_read_nor_written(numba, load, tmp_path):
    assert not read_from_disk(load())
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert not read_from_disk(load())


def test_threads_share_one_kernel_that_releases_the_gil(numba, load):
    loader._load.cache_clear()
    with ThreadPoolExecutor(8) as pool:
        (kernel,) = set(pool.map(loader.compiled, ["small_kernel"] * 8, ["share"] * 8))
        assert list(pool.map(kernel, [1, 2, 3, 6])) == [6, 3, 2, 1]
    assert kernel.targetoptions["nogil"]


def test_a_fault_in_the_kernel_is_not_hidden(numba, load):
    with pytest.raises(ZeroDivisionError):
        load()(0)
    with pytest.raises(ModuleNotFoundError):
        loader.compiled("no_such_kernel", "share")
