"""The `femshell` program, and `python -m femshell`."""

import gc
import os
import sys
from pathlib import Path

from femshell import cli


def _reuse_memory() -> None:
    """Let glibc keep freed arrays for the next ones: fresh pages cost a tenth of a short run."""
    if sys.platform == "linux":
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            trim_threshold, mmap_threshold, most_arenas = -1, -3, -8
            mallopt(most_arenas, 1)  # What one thread frees then serves the others.
            mallopt(trim_threshold, 2**28)
            mallopt(mmap_threshold, 2**25)


def main() -> int:
    # Most of a short command is imports: spare them the garbage collector's passes, and
    # pydantic's search of every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    gc.set_threshold(700_000)
    # OpenBLAS's idle threads would spin while the rest is imported.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    _reuse_memory()
    status = cli.main()
    gc.freeze()
    return status


if __name__ == "__main__":
    # `python -m` searches the working folder first, where a user's own loads.py would hide ours.
    if sys.path and Path(sys.path[0]).resolve() != Path(__file__).resolve().parents[1]:
        sys.path.append(sys.path.pop(0))
    sys.exit(main())
