"""Compiled code is never stale, and trouble with its cache costs only time."""

import errno
import gc
import importlib
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core import caching

from auctions.foundation import compiler
from auctions.foundation.kernels import Kernel

SOURCES = {
    "far": """
from typing import NamedTuple
import numpy as np
from auctions.foundation.kernels import inlined, kernel

class Pair(NamedTuple):
    left: int
    right: int

BY_NAME = 10
BY_MODULE = 100
TABLE = np.array([0, 1000])
UNUSED = 5

@kernel
def deepest(x):
    return x + 1

@kernel
def called(x):
    return deepest(x)

@inlined
def step(x, by=10000):
    return x + by
""",
    "near": """
import far
from far import BY_NAME, TABLE, called, step
from auctions.foundation.kernels import kernel

@kernel
def total(pair):
    return step(called(pair.left)) + BY_NAME + far.BY_MODULE + TABLE[1]
""",
}
ANSWER = 11111


class Project:
    def __init__(self, folder):
        self.folder = folder
        for name, source in SOURCES.items():
            (folder / f"{name}.py").write_text(source)

    def edit(self, old, new):
        file = self.folder / "far.py"
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))

    def load(self):
        self.unload()
        return importlib.import_module("near")

    def unload(self):
        for name in SOURCES:
            sys.modules.pop(name, None)

    def run(self):
        """The answer of freshly imported code, and whether it came from the cache."""
        near = self.load()
        return near.total.compiled(near.far.Pair(0, 7)), bool(near.total.compiled.stats.cache_hits)

    @property
    def saved(self):
        return [file for file in (self.folder / "cache").rglob("*") if file.is_file()]


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    made = Project(tmp_path)
    yield made
    made.unload()
    monkeypatch.undo()
    numba.config.reload_config()


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        ("x + 1", "x + 2", 1),
        ("x + by", "x - by", -20000),
        ("by=10000", "by=20000", 10000),
        ("BY_NAME = 10", "BY_NAME = 20", 10),
        ("BY_MODULE = 100", "BY_MODULE = 200", 100),
        ("[0, 1000]", "[0, 2000]", 1000),
        ("left: int\n    right: int", "right: int\n    left: int", 7),
    ],
)
def test_a_change_in_another_file_is_seen(project, old, new, change):
    assert project.run() == (ANSWER, False)
    project.edit(old, new)
    assert project.run() == (ANSWER + change, False)


def test_an_unrelated_edit_recompiles_nothing_in_another_process(project):
    project.run()
    project.edit("UNUSED = 5", "UNUSED = 6\n\n# more lines\n")
    code = "import near; f = near.total.compiled\n"
    code += "print(f(near.far.Pair(0, 7)), len(f.stats.cache_hits))"
    done = subprocess.run([sys.executable, "-c", code], cwd=project.folder, capture_output=True)
    assert done.stdout.split() == [b"11111", b"1"], done.stderr


def test_a_constant_changed_in_a_running_program_spoils_no_later_one(project):
    project.edit("x + 1", "x + UNUSED")
    near = project.load()
    near.called.compiled(0)
    near.far.UNUSED = 1
    assert near.total.compiled(near.far.Pair(0, 7)) == ANSWER + 4  # `called` still holds the 5
    project.edit("UNUSED = 5", "UNUSED = 1")
    assert project.run()[0] == ANSWER


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:999], lambda b: b[:999] + bytes([b[999] ^ 1]) + b[1000:]],
    ids=["empty", "cut short", "one bit"],
)
def test_a_damaged_file_is_made_again(project, damage):
    project.run()
    for file in project.saved:
        file.write_bytes(damage(file.read_bytes()))
    assert [project.run(), project.run()] == [(ANSWER, False), (ANSWER, True)]


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_disk(project, monkeypatch, number):
    def fail(path, data):
        path.touch()
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(Path, "write_bytes", fail)
    assert (project.run(), project.saved) == ((ANSWER, False), [])


def test_a_numba_with_other_internals(project, monkeypatch):
    monkeypatch.delattr(caching, "CompileResultCacheImpl")
    assert (project.run(), project.saved) == ((ANSWER, False), [])
    monkeypatch.setitem(sys.modules, "auctions.foundation.kernel_cache", None)
    assert (project.run(), project.saved) == ((ANSWER, False), [])


def test_a_small_call_takes_saved_code_and_compiles_none(project, monkeypatch):
    monkeypatch.setattr(Kernel, "has_numba", True)

    def call():
        near = project.load()
        return near.total(near.far.Pair(0, 7)), len(near.total.compiled.signatures)

    assert (call(), project.saved) == ((ANSWER, 0), [])
    project.run()
    assert call() == (ANSWER, 1)
    project.edit("x + 1", "x + 2")
    assert call() == (ANSWER + 1, 0)


@pytest.mark.parametrize(("is_terminal", "quiet", "notices"), [(1, 0, 1), (0, 0, 0), (1, 1e6, 0)])
def test_a_terminal_is_told_of_long_compiling(
    project, monkeypatch, caplog, is_terminal, quiet, notices
):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setattr(compiler, "QUIET_SECONDS", quiet)
    monkeypatch.setattr(compiler.ANNOUNCER, "has_spoken", False)
    project.run()
    project.edit("x + 1", "x + 2")
    project.run()
    assert caplog.messages == [compiler.NOTICE] * notices
    assert gc.isenabled()
