"""Runs roc as a user does, and measures the whole process."""

import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

from instances import Arrays

PROJECT = Path(__file__).resolve().parents[2]
ROC = PROJECT / "target/release/roc"


@dataclass
class Run:
    seconds: float
    output: bytes

    def result(self) -> Any:
        return json.loads(self.output)


@contextmanager
def saved(model: str, data: Arrays) -> Iterator[list[str]]:
    """Writes an instance to files and gives roc's arguments for it."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = [str(Path(__file__).with_name("models") / f"{model}.ro"), "--data", f"{folder}/data.npz"]
        np.savez(
            f"{folder}/data.npz", **{key: value for key, value in data.items() if not scipy.sparse.issparse(value)}
        )
        for key, value in data.items():
            if scipy.sparse.issparse(value):
                scipy.sparse.save_npz(f"{folder}/{key}.npz", value, compressed=False)
                arguments += ["--data", f"{key}={folder}/{key}.npz"]
        yield arguments


def run(arguments: list[str], repeats: int = 3) -> Run:
    """The median time of several runs. Reaching a limit is a result; any other failure is an error."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        done = subprocess.run([ROC, *arguments], capture_output=True, check=False)
        seconds.append(time.perf_counter() - start)
        if done.returncode not in (0, 5):
            raise RuntimeError(done.stderr.decode())
    return Run(statistics.median(seconds), done.stdout)


def run_text(model: str, arguments: list[str]) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.ro")
        path.write_text(model)
        return run([str(path), *arguments])


def run_once_with_memory(arguments: list[str]) -> tuple[Run, float]:
    """Also gives the peak resident megabytes, which Linux keeps for a process while it lives."""
    with tempfile.TemporaryFile() as output:
        start, peak = time.perf_counter(), 0.0
        with subprocess.Popen([ROC, *arguments], stdout=output) as child:
            while child.poll() is None:
                lines = Path(f"/proc/{child.pid}/status").read_text().splitlines()
                peak = max([peak, *(int(line.split()[1]) * 1024 / 1e6 for line in lines if line.startswith("VmHWM"))])
                time.sleep(0.002)
        seconds = time.perf_counter() - start
        output.seek(0)
        return Run(seconds, output.read()), peak
