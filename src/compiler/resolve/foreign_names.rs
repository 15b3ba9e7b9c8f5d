//! How roc writes the functions of CVXPY, NumPy and MATLAB that it has under other names.

/// Names, and an expression with the same meaning in the vectors `x` and `y`, the matrix `A` and the number `t`.
const EQUIVALENTS: &[(&str, &str)] = &[
    ("sum_squares sum_square sumsqr", "sumsq(x)"),
    ("quad_form quadform", "x'A x"),
    ("maximum amax", "max(x, y)"),
    ("minimum amin", "min(x, y)"),
    ("square", "x^2"),
    ("square_pos", "pos(x)^2"),
    ("power pow pow_p", "x^3"),
    ("multiply times", "x .* y"),
    ("divide rdivide", "x ./ y"),
    ("matmul mtimes", "A x"),
    ("inner vdot scalar_product", "x'y"),
    ("outer", "x y'"),
    ("transpose", "A'"),
    ("neg", "pos(-x)"),
    ("relu", "pos(x)"),
    ("norm1", "||x||_1"),
    ("norm2", "||x||"),
    ("norm_inf", "||x||_inf"),
    ("pnorm", "norm(x, 3)"),
    ("norms vecnorm", "norm(A, 2, axis = 1)"),
    ("tv", "||diff(x)||_1"),
    ("entr", "entropy(x)"),
    ("logistic", "softplus(x)"),
    ("log_sum_exp", "logsumexp(x)"),
    ("log1p", "log(1 + x)"),
    ("log2", "log(x) / log(2)"),
    ("log10", "log(x) / log(10)"),
    ("geomean gmean", "geo_mean(x)"),
    ("average avg E", "mean(x)"),
    ("percentile prctile", "quantile(A, 0.95)"),
    ("corrcoef", "corr(A)"),
    ("cholesky", "chol(A)"),
    ("identity", "eye(2)"),
    ("len numel", "length(x)"),
    ("vec flatten ravel", "reshape(A, 4)"),
    ("concatenate vertcat", "[x; y]"),
    ("bmat block horzcat", "[A, A; A, A]"),
    ("clip", "min(max(t, 0), 1)"),
];

/// A hint that gives roc's spelling of a function from elsewhere.
pub(super) fn equivalent(name: &str) -> Option<String> {
    let (_, spelling) = EQUIVALENTS.iter().find(|(names, _)| names.split(' ').any(|own| own == name))?;
    Some(format!("in roc that is written as in `{spelling}`"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_equivalent_compiles() {
        for (names, spelling) in super::EQUIVALENTS {
            let text = format!("let x = [1, 2]; let y = x; let A = [2, 1; 1, 3]; let t = 1; var z >= sum({spelling});");
            crate::Model::parse(&text).unwrap().compile().expect(spelling);
            assert!(names.split(' ').all(|name| crate::compiler::builtins::Callee::find(name).is_none()), "{names}");
        }
    }
}
