import os
import time

import numpy as np
import pytest
from click.testing import CliRunner

from jaxship import InputError, storage
from jaxship.cli import main

KEYS = [storage.fingerprint(number) for number in range(4)]
STRANGERS = ["mine.npz", "compiled/notes.txt"]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """Room for three entries of 10 kB. It holds an old compiled program, and files that are not jaxship's."""
    monkeypatch.setenv("JAXSHIP_CACHE", str(tmp_path))
    monkeypatch.setenv("JAXSHIP_CACHE_GB", str(35_000 / 2**30))
    (tmp_path / "compiled").mkdir()
    for name in (*STRANGERS, "compiled/jit_step-abc-cache"):
        (tmp_path / name).write_bytes(bytes(10_000))
        os.utime(tmp_path / name, (1, 1))
    return tmp_path


def use(key, size=10_000):
    return storage.cached("routes", key, lambda: {"a": np.zeros(size, np.int8)})


def held(cache):
    return {path.relative_to(cache).as_posix() for path in cache.rglob("*") if path.is_file()}


def test_the_whole_cache_keeps_to_its_limit_and_drops_what_was_used_least_lately(cache):
    for age, key in zip((30, 20), KEYS, strict=False):
        use(key)
        os.utime(cache / f"routes-{key}.npz", (time.time() - age,) * 2)
    assert len(held(cache)) == 5
    for key in (KEYS[0], KEYS[2], KEYS[3]):
        use(key)
    kept = {*STRANGERS, *(f"routes-{KEYS[number]}.npz" for number in (0, 2, 3))}
    assert held(cache) == kept
    assert len(use(KEYS[1], size=50_000)["a"]) == 50_000 and held(cache) == kept


def test_what_a_killed_writer_left_goes_but_not_what_is_being_written(cache):
    old, new = (cache / f".{mark * 8}.part.routes-{KEYS[0]}.npz" for mark in "ab")
    old.touch(), new.touch(), os.utime(old, (1, 1))
    use(KEYS[0])
    assert new.exists() and not old.exists()


def test_showing_and_clearing(cache, monkeypatch):
    monkeypatch.setenv("JAXSHIP_CACHE_GB", "2")
    use(KEYS[0], 3 << 20), use(KEYS[1], 1 << 20)
    lines = [" ".join(line.split()) for line in CliRunner().invoke(main, ["cache"]).output.splitlines()]
    assert lines[:3] == [
        f"{cache} holds 4.0 MiB, of at most 2.0 GiB.",
        "Programs of an earlier release 0.0 MiB in 1 file",
        "Route tables 4.0 MiB in 2 files",
    ]
    assert "Deleted 4.0 MiB" in CliRunner().invoke(main, ["cache", "clear"]).output
    assert held(cache) == set(STRANGERS)


@pytest.mark.parametrize("limit", ["much", "-1", "inf", "nan"])
def test_a_limit_that_is_no_number_is_named(cache, monkeypatch, limit):
    monkeypatch.setenv("JAXSHIP_CACHE_GB", limit)
    with pytest.raises(InputError, match="JAXSHIP_CACHE_GB is a number"):
        use(KEYS[0])


def test_a_cache_that_cannot_be_written_only_costs_time(cache, monkeypatch):
    monkeypatch.setenv("JAXSHIP_CACHE", str(cache / "mine.npz" / "below"))
    assert len(use(KEYS[0])["a"]) == 10_000
    assert CliRunner().invoke(main, ["cache", "clear"]).exit_code == 0


@pytest.mark.parametrize("mapped", [False, True])
@pytest.mark.parametrize("other", [("routes", "1" * 20), ("junctions", "0" * 20)])
def test_two_files_that_were_swapped_are_made_again(cache, mapped, other):
    def value(name, key, number):
        return storage.cached(name, key, lambda: {"a": np.array([number])}, mapped)["a"][0]

    entries = ("routes", "0" * 20), other
    assert [value(*entry, number) for number, entry in enumerate(entries)] == [0, 1]
    first, second = (cache / f"{name}-{key}.npz" for name, key in entries)
    for source, target in ((first, cache / "spare"), (second, first), (cache / "spare", second)):
        source.rename(target)
    assert [value(*entry, number) for number, entry in enumerate(entries, 2)] == [2, 3]
