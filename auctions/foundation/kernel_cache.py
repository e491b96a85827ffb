"""Machine code on disk. A cache that is stale, damaged, full or read-only costs only time.

Numba's own cache looks only at a kernel's own file, and trusts an index that can come to point at
the wrong code. Here each version of a kernel is one file, which begins with a checksum of the code
and of the kernel's `stamp`. Numba still chooses the folder, and packs and unpacks the code.

That takes some of Numba's internals. If they change, kernels are simply compiled in every run.
"""

import hashlib
import os
import pickle
import sys
import uuid
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize

from auctions.foundation.kernel_stamp import digest, stamp

#: Numba's settings that change the code which it makes.
_SETTINGS = ("OPT", "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE")
_CHECKSUM_BYTES = 32


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """Whatever else Numba asks of a cache, it gets the answer of one that keeps nothing."""

    def __init__(self, dispatcher: Any) -> None:
        self._function = dispatcher.py_func
        self._options = dict(dispatcher.targetoptions)

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        with suppress(Exception):
            return self._load(*arguments, **options)
        return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        with suppress(Exception):
            self._save(*arguments, **options)

    def _load(self, types: Any, context: Any) -> Any:
        code = self.saved_code(types, context)
        if code is None:
            return None
        context.refresh()
        return self._packer.rebuild(context, pickle.loads(code))

    def saved_code(self, types: Any, context: Any) -> bytes | None:
        """None if it is stale or damaged; an OSError if there is none."""
        checksum = self._checksum(types)
        data = self._file(types, context.codegen()).read_bytes()
        code = data[_CHECKSUM_BYTES:]
        checksum.update(code)
        return code if checksum.digest() == data[:_CHECKSUM_BYTES] else None

    def _save(self, types: Any, compiled: Any) -> None:
        if not self._packer.check_cachable(compiled):
            return
        checksum = self._checksum(types)
        file = self._file(types, compiled.codegen)
        code = serialize.dumps(self._packer.reduce(compiled))
        checksum.update(code)
        file.parent.mkdir(parents=True, exist_ok=True)
        partial = file.with_suffix(f".{uuid.uuid4().hex[:16]}.partial")
        try:
            partial.write_bytes(checksum.digest() + code)
            os.replace(partial, file)
        finally:
            partial.unlink(missing_ok=True)

    @cached_property
    def _packer(self) -> Any:
        return caching.CompileResultCacheImpl(self._function)

    def _checksum(self, types: Any) -> "hashlib._Hash":
        """A hash of all that must be the same for saved code to be right. The code is added."""
        settings = [repr(getattr(numba.config, name, None)) for name in _SETTINGS]
        made = self._variant(types), stamp(self._function), self._options, settings
        return hashlib.sha256(repr(made).encode())

    def _variant(self, types: Any) -> object:
        versions = sys.version, numba.__version__, np.__version__
        return self._function.__module__, self._function.__qualname__, _spelt(types), versions

    def _file(self, types: Any, codegen: Any) -> Path:
        """Other arguments, versions and processors get other files. An edit reuses the file."""
        variant = digest((self._variant(types), codegen.magic_tuple()))[:20]
        name = f"{self._function.__module__}.{self._function.__name__}.{variant}.kernel"
        return Path(self._packer.locator.get_cache_path(), name)


def _spelt(types: Any) -> list[object]:
    """Numba's name for a named tuple leaves out its fields, whose order the code relies on."""
    return [
        (str(kind), getattr(kind, "fields", None), _spelt(getattr(kind, "types", ())))
        for kind in types
    ]
