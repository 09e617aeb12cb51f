"""Keeps an import from hanging under `ulimit -v`, where OpenBLAS would wait for memory forever."""

import mmap
import os
import resource

from stray._errors import OutOfMemory

# OpenBLAS maps one buffer for each thread as it is loaded. The libraries' size is rounded up.
_BUFFER_BYTES = 128 << 20
_LIBRARY_BYTES = 128 << 20


def _threads_at_start() -> int:
    cores = len(os.sched_getaffinity(0))
    wanted = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return min(cores, int(wanted) or cores) if wanted.isdecimal() else cores


def require_room_to_load() -> None:
    """Raises `OutOfMemory` unless a module that links OpenBLAS can still be loaded."""
    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    if all(limit == resource.RLIM_INFINITY for limit in limits):
        return
    try:
        mmap.mmap(-1, _threads_at_start() * _BUFFER_BYTES + _LIBRARY_BYTES, flags=mmap.MAP_PRIVATE).close()
    except OSError:
        raise OutOfMemory(
            "out of memory. The limit of `ulimit -v` or `ulimit -d` is too low for stray, which needs 128 MB of "
            "address space for each thread just to start. Raise the limit, or set OMP_NUM_THREADS=1."
        ) from None


# The package imports this module first, since NumPy loads OpenBLAS too.
require_room_to_load()
