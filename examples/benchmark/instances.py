"""Seeded instances. Each function returns the arrays that its model reads."""

from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.stats

Arrays = dict[str, Any]


def portfolio(n: int, m: int, seed: int, samples: int = 90, alpha: float = 0.95) -> Arrays:
    """A factor model of n assets and m factors, estimated by regression from simulated returns."""
    rng = np.random.default_rng(seed)
    loadings = rng.standard_normal((m, n))
    mix = rng.standard_normal((m, m))
    factor_cov = mix @ mix.T / m + 0.1 * np.eye(m)
    d = 0.1 * np.einsum("ij,ij->j", loadings, factor_cov @ loadings)
    mean = rng.uniform(1, 5, n)
    root = scipy.linalg.sqrtm(factor_cov).real
    factors = rng.standard_normal((samples, m)) @ root
    returns = mean + factors @ loadings + rng.standard_normal((samples, n)) * np.sqrt(d)
    design = np.c_[np.ones(samples), factors]
    fit = np.linalg.lstsq(design, returns, rcond=None)[0]
    freedom = samples - m - 1
    variance = ((returns - design @ fit) ** 2).sum(0) / freedom
    leverage = np.linalg.inv(design.T @ design)[0, 0]
    gamma = np.sqrt(leverage * scipy.stats.f.ppf(alpha, 1, freedom) * variance)
    reach = np.sqrt(m * scipy.stats.f.ppf(alpha, m, freedom) * variance)
    P = rng.standard_normal((min(2 * m, 15), m, n))
    P *= reach / np.linalg.norm(P.transpose(2, 1, 0), 2, axis=(1, 2))
    return {"V0": root @ fit[1:], "P": P, "d": d, "mu0": fit[0], "gamma": gamma}


def qcqp(n: int, m: int, K: int, rows: int, seed: int) -> Arrays:
    rng = np.random.default_rng(seed)
    return {
        "A": rng.standard_normal((m, rows, n)) / np.sqrt(rows),
        "P": 0.5 * rng.standard_normal((m, K, rows, n)) / np.sqrt(rows * K),
        "b": 0.3 * rng.standard_normal((m, n)) / np.sqrt(n),
        "c": rng.uniform(0.2, 0.4, m),
        "q": rng.standard_normal(n) / np.sqrt(n),
    }


def ellipsoid_lp(n: int, m: int, K: int, seed: int) -> Arrays:
    rng = np.random.default_rng(seed)
    return {
        "A": rng.standard_normal((m, n)) / np.sqrt(n),
        "P": 0.5 * rng.standard_normal((m, K, n)) / np.sqrt(n * K),
        "b": rng.uniform(0.5, 1, m),
        "q": rng.standard_normal(n) / np.sqrt(n),
    }


def classification(N: int, n: int, seed: int) -> Arrays:
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((N, n)) * rng.uniform(0.3, 2, n)
    w = 3 * rng.standard_normal(n) / np.sqrt(n)
    return {"X": X, "y": np.where(X @ w + rng.logistic(size=N) > 0, 1.0, -1.0)}


def sparse_lp(n: int, length: int, seed: int) -> Arrays:
    """Packing rows of the given length, with 10 n coefficients in all, in columns drawn from the whole range."""
    rng = np.random.default_rng(seed)
    m = 10 * n // length
    columns = rng.integers(0, n // length, (m, length)) + np.arange(length) * (n // length)
    values = rng.uniform(0.1, 1, (m, length))
    starts = np.arange(0, m * length + 1, length, dtype=np.int32)
    A = scipy.sparse.csr_matrix((values.ravel(), columns.ravel().astype(np.int32), starts), shape=(m, n))
    return {"A": A, "b": values.sum(1) * rng.uniform(0.3, 0.7, m), "c": rng.uniform(0.1, 1, n)}
