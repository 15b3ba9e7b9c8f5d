"""Models that differ only in how they are written: for each, a common head and its spellings."""

PORTFOLIO = """
let n = 3000; let F = 0.03 randn(40, n); let d = 0.1 + 0.3 rand(n); let m = 0.05 + 0.03 randn(n);
uncertain mu in box(m - 0.03 rand(n), m + 0.01);
"""
GAIN = "maximize mu'x - 5 sumsq(F x) - 5 sumsq(d .* x);"

SPELLINGS: dict[str, tuple[str, dict[str, str]]] = {
    "a simplex": (
        PORTFOLIO,
        {
            "set": f"var x in simplex(n); {GAIN}",
            "`where`": f"var x[n] >= 0 where sum(x) == 1; {GAIN}",
            "rows": f"var x[n]; constraint x >= 0; constraint sum(x) == 1; {GAIN}",
        },
    ),
    "bounds": (
        PORTFOLIO,
        {
            "set": f"var x[n] in box(-0.01, 0.02); constraint sum(x) == 1; {GAIN}",
            "rows": f"var x[n]; constraint -0.01 <= x <= 0.02; constraint sum(x) == 1; {GAIN}",
            "loop": f"var x[n]; constraint -0.01 <= x_i <= 0.02 for i in 1..n; constraint sum(x) == 1; {GAIN}",
        },
    ),
    "a cap on risk": (
        PORTFOLIO + "var x[n] in box(0, 0.01); maximize mu'x; constraint sum(x) == 1;",
        {
            "norm": "constraint ||[F x; d .* x]|| <= 0.02;",
            "`sumsq`": "constraint sumsq(F x) + sumsq(d .* x) <= 0.0004;",
            "`x'F'F x`": "constraint x'F'F x + x'diag(d^2) x <= 0.0004;",
            "loops": "constraint sum((F_k'x)^2 for k in 1..40) + sum((d_i x_i)^2 for i in 1..n) <= 0.0004;",
        },
    ),
    "a minimax fit": (
        (
            "let C = randn(2000, 60); let y = randn(2000); var h[60]; var t; uncertain e[60] in box(-0.05, 0.05);"
            "minimize t;"
        ),
        {
            "`abs`": "robust abs(C (h + h .* e) - y) <= t;",
            "two rows": "robust -t <= C (h + h .* e) - y <= t;",
            "norm": "robust ||C (h + h .* e) - y||_inf <= t;",
            "by hand": "constraint abs(C h - y) + 0.05 abs(C) abs(h) <= t;",
        },
    ),
    "a running total": (
        (
            "let T = 1000; let need = 1 + rand(T); var make[T] in box(0, 2.5);"
            "minimize (1 + rand(T))'make + 0.1 sumsq(make);"
        ),
        {
            "recurrence": "var s[T + 1] in box(0, 4); constraint s[1] == 0;"
            "constraint s[2..T+1] == s[1..T] + make - need;",
            "`cumsum`": "constraint 0 <= cumsum(make - need) <= 4;",
        },
    ),
}
