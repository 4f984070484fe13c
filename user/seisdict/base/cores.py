"""How many cores this process may really use."""

import math
import os
from contextlib import suppress
from pathlib import Path

MEMBERSHIPS, CONTROL_GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def allowed_cores() -> int:
    """The cores it may run on, or fewer where a container or batch system rations their time."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *map(math.ceil, _quotas())])


def _quotas() -> list[float]:
    """In cores, for the process's control group and each one above it, in either version of cgroups."""
    quotas = []
    for folder in _groups():
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # "max" is no limit, and so is -1
                time, period = (int(word) for name in names for word in (folder / name).read_text().split())
                if time > 0 and period > 0:
                    quotas.append(time / period)
    return quotas


def _groups() -> list[Path]:
    """A container sees its own group at the root, under whatever name the host gives it."""
    folders = []
    with suppress(OSError, ValueError):
        for line in MEMBERSHIPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(name.lstrip("/"))
                folders += [CONTROL_GROUPS / controllers / each for each in (group, *group.parents)]
    return folders
