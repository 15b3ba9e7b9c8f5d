"""The benchmark. Prints the tables of docs/performance.md; needs `pip install cvxpy highspy matplotlib`."""

import argparse
import statistics
import subprocess
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import counterparts
import instances
from field import FIELDS
from instances import Arrays
from peers import run_peers
from process import PROJECT, run, run_once_with_memory, run_text, saved
from spellings import SPELLINGS

FAMILIES: dict[str, tuple[str, Callable[[int], Arrays]]] = {
    "portfolio": ("portfolio", lambda seed: instances.portfolio(700, 25, seed)),
    "portfolio-10x": ("portfolio", lambda seed: instances.portfolio(7000, 25, seed)),
    "qcqp": ("qcqp", lambda seed: instances.qcqp(200, 15, 10, 50, seed)),
    "ellipsoid-lp": ("ellipsoid_lp", lambda seed: instances.ellipsoid_lp(500, 500, 10, seed)),
    "kl-logistic": ("kl_logistic", lambda seed: instances.classification(5000, 50, seed)),
    "svm": ("svm", lambda seed: instances.classification(10000, 100, seed)),
}


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def race_one(title: str, model: str, data: Arrays, counterpart: Any) -> float:
    """Prints one line of the race and returns the speed-up. A wrong answer stops the benchmark."""
    peers = run_peers(counterpart)
    best = min(peers, key=lambda peer: peer.seconds)
    with saved(model, data) as arguments:
        done = run([*arguments, "--json"])
    result = done.result()
    if result["status"] != "optimal" or abs(result["objective"] / peers[0].objective - 1) > 1e-5:
        raise RuntimeError(f"{title}: {result['status']} at {result['objective']}, against {peers[0].objective}")
    ratio = best.seconds / done.seconds
    row(title, f"{best.name} {best.seconds:.2f} s", f"{done.seconds:.3f} s", result["method"], f"{ratio:.1f}×")
    return ratio


def race_dense(title: str, model: str, data: Arrays) -> float:
    return race_one(title, model, data, getattr(counterparts, model)(data))


def race(seed: int) -> None:
    header("family", "best peer", "roc", "method", "speed-up")
    ratios = [race_dense(title, model, generate(seed)) for title, (model, generate) in FAMILIES.items()]
    row("geometric mean", "", "", "", f"{statistics.geometric_mean(ratios):.0f}×")


def field(seed: int) -> None:
    header("family", "best peer", "roc", "method", "speed-up")
    families = [family for families in FIELDS.values() for family in families]
    ratios = [race_one(each.__name__, each.__name__, *each(np.random.default_rng(seed))) for each in families]
    row("geometric mean", "", "", "", f"{statistics.geometric_mean(ratios):.1f}×")


def spelling(_: int) -> None:
    header("model", "seconds for each spelling", "slowest over fastest")
    for title, (head, spellings) in SPELLINGS.items():
        runs = {name: run_text(head + text, ["--json"]) for name, text in spellings.items()}
        values = [done.result()["objective"] for done in runs.values() if done.result()["status"] == "optimal"]
        if len(values) < len(runs) or max(values) - min(values) > 1e-5 * abs(values[0]):
            raise RuntimeError(f"{title}: the spellings give {values}")
        seconds = [done.seconds for done in runs.values()]
        listed = ", ".join(f"{name} {done.seconds:.3f}" for name, done in runs.items())
        row(title, listed, f"{max(seconds) / min(seconds):.1f}")


def hard(seed: int) -> None:
    header("instance", "best peer", "roc", "method", "speed-up")
    race_dense("portfolio, `lambda=0.05`", "portfolio", instances.portfolio(700, 25, seed) | {"lambda": 0.05})


def large(seed: int) -> None:
    header("instance", "status at 1e-4", "seconds", "steps", "data", "peak memory")
    for title, model, data in [
        ("portfolio, n = 100,000", "portfolio", instances.portfolio(100_000, 25, seed)),
        ("sparse LP, n = 1,000,000, 100,000 rows", "sparse_lp", instances.sparse_lp(1_000_000, 100, seed)),
    ]:
        with saved(model, data) as arguments:
            done, peak = run_once_with_memory([*arguments, "--tol", "1e-4", "--time-limit", "150", "--json"])
        result = done.result()
        size = f"{data['A'].nnz:,} nonzeros" if "A" in data else f"{sum(v.nbytes for v in data.values()) / 1e6:.0f} MB"
        row(title, result["status"], f"{done.seconds:.1f}", result["iterations"], size, f"{peak:.0f} MB")


def scaling(seed: int) -> None:
    """Compile time, and the time of a step over the first 30, across a tenfold range of sizes."""
    header("model", "coefficients", "read and compile", "one step")
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    sizes = (1, 3, 10)
    for model, generate in [
        ("ellipsoid_lp", lambda size: instances.ellipsoid_lp(500, 1000 * size, 10, seed)),
        ("svm", lambda size: instances.classification(30_000 * size, 100, seed)),
        ("sparse_lp", lambda size: instances.sparse_lp(30_000 * size, 100, seed)),
    ]:
        points = []
        for data in map(generate, sizes):
            with saved(model, data) as arguments:
                compiling = run(["check", *arguments], 3).seconds
                result = run([*arguments, "--method", "prox", "--max-iters", "30", "--json"], 1).result()
            count, step = sum(value.size for value in data.values()), result["seconds"] / result["iterations"]
            row(model, f"{count:,}", f"{1e3 * compiling:.0f} ms", f"{1e3 * step:.1f} ms")
            points.append((count, 1e3 * compiling, 1e3 * step))
        for column, axis in enumerate(axes, 1):
            axis.loglog([point[0] for point in points], [point[column] for point in points], "o-", label=model)
    for axis, title in zip(axes, ("read and compile", "one step"), strict=True):
        axis.set(title=title, xlabel="coefficients in the data", ylabel="milliseconds")
        axis.grid(alpha=0.3)
    axes[1].legend()
    figure.savefig(PROJECT / "target/scaling.svg", metadata={"Date": None, "Creator": None})


def sweep(_: int) -> None:
    print(flush=True)
    subprocess.run([PROJECT / "target/release/examples/sweep"], check=True)


def small(_: int) -> None:
    header("example", "whole process")
    for model in sorted((PROJECT / "examples").glob("*.ro")):
        row(model.name, f"{1e3 * run([str(model)], 21).seconds:.1f} ms")


def bandwidth(seed: int) -> None:
    with saved("ellipsoid_lp", instances.ellipsoid_lp(2000, 2000, 10, seed)) as (model, _, data):
        print(flush=True)
        subprocess.run([PROJECT / "target/release/examples/bandwidth", model, data], check=True)


def main() -> None:
    parts = {part.__name__: part for part in (race, field, spelling, hard, large, scaling, sweep, small, bandwidth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=f"any of {', '.join(parts)} (default: all)")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.parts if name not in parts]:
        parser.error(f"there is no part {unknown[0]}")
    warnings.simplefilter("ignore")
    plt.rcParams["svg.fonttype"] = "none"
    subprocess.run(["cargo", "build", "--release", "--bins", "--examples"], cwd=PROJECT, check=True)
    for name in arguments.parts:
        parts[name](arguments.seed)


if __name__ == "__main__":
    main()
