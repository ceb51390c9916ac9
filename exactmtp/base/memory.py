"""Stopping before memory runs out. FLINT cannot report that it was refused memory: it aborts the process.

Multiplying a vector by one number with many digits makes every entry that long. So each such loop first
calls `require_room` with the bits that it will allocate. This can stop work, but never changes a result.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from exactmtp.base.errors import LimitReached

_STRIDE = 2**27  # bits that may be allocated between two checks of the free memory
_COPIES = 4  # a safety factor, since later steps copy the numbers without checking again
_RESERVE = 2**27  # bytes that are kept free for the method that is tried next
_KILOBYTE = 1024
# For each version of Linux's control groups: the controller, its folder, the limit and what counts for it.
_CONTROL_GROUPS = (
    ("", "/sys/fs/cgroup", "memory.max", "anon"),
    ("memory", "/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss"),
)

_unseen_bits = 0  # threads may lose one another's counts, which only delays a check


def require_room(bits: int) -> None:
    """Raise `LimitReached` unless there is ample memory for numbers of this many bits in all.

    >>> require_room(10_000 * 64)
    """
    global _unseen_bits
    _unseen_bits += bits
    if _unseen_bits < _STRIDE:
        return
    _unseen_bits = 0
    free = free_bytes()
    if free is not None and free < _COPIES * bits // 8 + _RESERVE:
        raise LimitReached("the exact numbers are too long for the memory that is free")


def free_bytes() -> int | None:
    """The memory that this process can still get under all of its limits, or None if not on Linux."""
    if sys.platform != "linux":
        return None
    amounts: list[int] = []
    for source in _free_in_system, _free_in_process, _free_in_control_groups:
        with suppress(OSError, KeyError, ValueError):  # a sandbox may hide any of these files
            amounts += source()
    return min(amounts, default=None)


def _free_in_system() -> Iterator[int]:
    system = _figures(Path("/proc/meminfo"))
    yield (system["MemAvailable"] + system["SwapFree"]) * _KILOBYTE


def _free_in_process() -> Iterator[int]:
    import resource

    for kind, figure in (resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData"):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            yield limit - _figures(Path("/proc/self/status"))[figure] * _KILOBYTE


def _free_in_control_groups() -> Iterator[int]:
    """Containers and schedulers set these limits, on our own group or on one that holds it."""
    memberships = Path("/proc/self/cgroup").read_text(encoding="utf-8").splitlines()
    own_groups = dict(line.split(":", 2)[1:] for line in memberships)
    for controller, root, limit_file, figure in _CONTROL_GROUPS:
        own = Path(own_groups.get(controller, "/").lstrip("/"))
        for group in own, *own.parents:
            with suppress(OSError, ValueError):  # no such group is shown, or its limit is "max"
                limit = int((root / group / limit_file).read_bytes())
                yield limit - _figures(root / group / "memory.stat")[figure]


def _figures(path: Path) -> dict[str, int]:
    """The lines of a file that give a name and a number."""
    lines = (line.split() for line in path.read_text(encoding="utf-8").splitlines())
    return {words[0].rstrip(":"): int(words[1]) for words in lines if len(words) > 1 and words[1].isdigit()}
