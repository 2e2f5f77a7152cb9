"""A disk that can be filled: a small tmpfs where one can be mounted, or else a limit on file size."""

import contextlib
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil


@contextlib.contextmanager
def small_disk():
    with tempfile.TemporaryDirectory() as folder:
        mount = ["mount", "-t", "tmpfs", "-o", "size=96m", "tmpfs", folder]
        mounted = sys.platform == "linux" and not subprocess.run(mount, capture_output=True).returncode
        try:
            yield Path(folder)
        finally:
            if mounted:
                subprocess.run(["umount", "--lazy", folder], check=True)


@contextlib.contextmanager
def full_disk(server):
    with contextlib.ExitStack() as mend:
        if server.data_dir.is_mount():
            ballast = server.data_dir / "ballast"
            mend.callback(ballast.unlink)
            with contextlib.suppress(OSError), ballast.open("wb", buffering=0) as file:
                while file.write(bytes(1 << 20)):
                    pass
        else:
            process = psutil.Process(server.process.pid)
            limits = process.rlimit(psutil.RLIMIT_FSIZE)
            mend.callback(process.rlimit, psutil.RLIMIT_FSIZE, limits)
            process.rlimit(psutil.RLIMIT_FSIZE, (0, limits[1]))
        yield
