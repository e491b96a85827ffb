"""How libraries say that memory ran out, which is seldom by a MemoryError."""

import re

#: The words of the loader, threads, C++, Arrow, expat and the unpackers.
_NO_MEMORY = re.compile(
    "failed to map segment|cannot allocate|can't start new thread|failed to launch worker thread"
    "|bad_alloc|alloc of size|out of memory|not enough memory|insufficient memory",
    re.I,
)


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether that is what this error, or one that led to it, is about."""
    while error is not None:
        if isinstance(error, MemoryError) or _NO_MEMORY.search(str(error)):
            return True
        error = error.__cause__ or error.__context__
    return False
