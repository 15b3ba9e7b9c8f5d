//! Uncertainty sets of three entries that grow with a size `r`, each spelt in two ways.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

const Q: [f64; 3] = [0.2, 0.3, 0.5];

/// Which rows are accepted over a set.
#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Any,
    Round,
    Cornered,
    Distributions,
}

pub struct Noise {
    pub class: Class,
    /// What follows `uncertain`, with `U` for the name and `R` for the size.
    pub spellings: [&'static str; 2],
    /// The least size at which the set holds a point.
    gauge: fn(&[f64]) -> f64,
}

pub fn norm(v: &[f64], p: f64) -> f64 {
    let sizes = v.iter().map(|entry| entry.abs());
    if p.is_infinite() { sizes.fold(0.0, f64::max) } else { sizes.map(|size| size.powf(p)).sum::<f64>().powf(1.0 / p) }
}

const fn noise(class: Class, named: &'static str, written: &'static str, gauge: fn(&[f64]) -> f64) -> Noise {
    Noise { class, spellings: [named, written], gauge }
}

pub static NOISES: &[Noise] = &[
    noise(Class::Round, "U in ball(3, R)", "U[3] where ||U|| <= R", |u| norm(u, 2.0)),
    noise(Class::Round, "U in ellipsoid(zeros(3), R diag([1, 2, 0.5]))", "U[3] where ||[1, 0.5, 2] .* U|| <= R", |u| {
        norm(&[u[0], u[1] / 2.0, 2.0 * u[2]], 2.0)
    }),
    noise(Class::Cornered, "U in ball(3, R, p = 1)", "U[3] where sum(abs(U)) <= R", |u| norm(u, 1.0)),
    noise(Class::Cornered, "U in box(-R ones(3), R)", "U[3] where -R <= U <= R", |u| norm(u, f64::INFINITY)),
    noise(Class::Cornered, "U in hull(R [eye(3); -ones(1, 3)])", "U in points(R [eye(3); -ones(1, 3)])", |u| {
        u.iter().sum::<f64>() - 4.0 * u.iter().copied().fold(0.0, f64::min)
    }),
    noise(Class::Any, "U in ball(3, R, p = 3)", "U[3] where ||U||_3 <= R", |u| norm(u, 3.0)),
    noise(Class::Any, "U in budget(3, 4 R)", "U in box(3) & ball(3, 4 R, p = 1)", |u| {
        if norm(u, f64::INFINITY) > 1.0 + 1e-9 { f64::INFINITY } else { norm(u, 1.0) / 4.0 }
    }),
    noise(Class::Any, "U in ball(3, 1.3 R) & box(-R, R)", "U in box(-R ones(3), R) where sumsq(U) <= 1.69 R^2", |u| {
        norm(u, f64::INFINITY).max(norm(u, 2.0) / 1.3)
    }),
    noise(
        Class::Any,
        "U in polytope([-eye(3); [[1, 2, 3]]], R ones(4))",
        "U[3] where U >= -R, [1, 2, 3]'U <= R",
        |u| u.iter().fold(u[0] + 2.0 * u[1] + 3.0 * u[2], |most, entry| most.max(-entry)),
    ),
    noise(Class::Distributions, "U in kl(q, R)", "U in simplex(3) where -sum(entropy(U)) - log(q)'U <= R", |p| {
        p.iter().zip(Q).map(|(p, q)| if *p > 0.0 { p * (p / q).ln() } else { 0.0 }).sum()
    }),
    noise(Class::Distributions, "U in chi2(q, R)", "U in simplex(3) where sum((U - q).^2 ./ q) <= R", |p| {
        p.iter().zip(Q).map(|(p, q)| (p - q).powi(2) / q).sum()
    }),
    noise(Class::Distributions, "U in cvar(q, 1 / (1 + R))", "U in simplex(3) where U <= (1 + R) q", |p| {
        p.iter().zip(Q).map(|(p, q)| p / q - 1.0).fold(0.0, f64::max)
    }),
];

impl Noise {
    /// The statements that the spellings rely on.
    pub fn preamble() -> String {
        format!("let q = {Q:?};\n")
    }

    pub fn center(&self) -> [f64; 3] {
        if self.class == Class::Distributions { Q } else { [0.0; 3] }
    }

    pub fn contains(&self, u: &[f64], size: f64, slack: f64) -> bool {
        let is_distribution = u.iter().all(|&p| p >= -slack) && (u.iter().sum::<f64>() - 1.0).abs() <= slack + 1e-14;
        (self.gauge)(u) <= size + slack && (is_distribution || self.class != Class::Distributions)
    }

    /// A member on the boundary, found by bisection along a random direction.
    pub fn sample(&self, size: f64, rng: &mut ChaCha8Rng) -> Vec<f64> {
        let mut direction: [f64; 3] = std::array::from_fn(|_| rng.gen_range(-1.0..1.0));
        if self.class == Class::Distributions {
            direction[2] = -direction[0] - direction[1];
        }
        let at = |step: f64| self.center().iter().zip(direction).map(|(c, d)| c + step * d).collect::<Vec<f64>>();
        let steps = (0..24).map(|halvings| 8.0 * 0.5f64.powi(halvings));
        at(steps
            .fold(0.0, |reach, step| if self.contains(&at(reach + step), size, 0.0) { reach + step } else { reach }))
    }
}
