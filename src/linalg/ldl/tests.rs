use super::*;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Solves a random quasidefinite system with this pattern, whose first `positive` rows have positive pivots. Returns
/// the largest error, the solution and the fill.
fn solve(order: usize, positive: usize, pattern: &[(u32, u32)]) -> (f64, Vec<f64>, usize) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let analysis = Analysis::new(order, pattern).unwrap();
    let (fill, mut ldl) = (analysis.fill, Ldl::new(analysis, |row| row < positive));
    let mut entries = Vec::from_iter(pattern.iter().map(|&(a, b)| (a as usize, b as usize, rng.gen_range(-1.0..1.0))));
    let mut diagonal = vec![1.0; order];
    for &(a, b, _) in entries.iter().filter(|(a, b, _)| (*a < positive) == (*b < positive)) {
        diagonal[a] += 1.0;
        diagonal[b] += 1.0;
    }
    entries.extend((0..order).map(|j| (j, j, if j < positive { diagonal[j] } else { -diagonal[j] })));
    let wanted = Vec::from_iter((0..order).map(|_| rng.gen_range(-1.0..1.0)));
    let mut right = vec![0.0; order];
    // The second factorization must not see what the first left.
    for _ in 0..2 {
        ldl.clear();
        right.fill(0.0);
        for &(a, b, value) in &entries {
            let slot = ldl.slot(a as u32, b as u32) as usize;
            ldl.values[slot] += value;
            right[a] += value * wanted[b];
            right[b] += if a == b { 0.0 } else { value * wanted[a] };
        }
        ldl.factorize(1e-12);
        ldl.solve(&mut right);
    }
    (crate::linalg::squared_distance(&right, &wanted).sqrt(), right, fill)
}

fn random_pattern(order: u32, entries: usize) -> Vec<(u32, u32)> {
    let mut rng = ChaCha8Rng::seed_from_u64(order.into());
    (0..entries).map(|_| (rng.gen_range(0..order), rng.gen_range(0..order))).filter(|(a, b)| a != b).collect()
}

#[test]
fn it_solves_random_patterns_of_any_density() {
    for (order, entries) in [(0, 0), (1, 0), (5, 3), (40, 60), (300, 400), (300, 1500), (900, 4000), (150, 20_000)] {
        let error = solve(order, order / 3, &random_pattern(order as u32, entries)).0;
        assert!(error < 1e-10, "{order} {entries}: {error}");
    }
}

#[test]
fn every_small_pattern_gets_an_order() {
    for (order, entries) in (2..120).flat_map(|order| (1..40).map(move |tenths| (order, order as usize * tenths / 10)))
    {
        let mut rows = ordering::order(order as usize, &random_pattern(order, entries)).unwrap();
        rows.sort_unstable();
        assert!(rows.into_iter().eq(0..order), "{order} {entries}");
    }
}

#[test]
fn a_diagonal_plus_low_rank_fills_in_little() {
    let (decisions, rank) = (3000, 40);
    let pattern = Vec::from_iter((0..decisions).flat_map(|j| (0..rank).map(move |k| (j, decisions + k))));
    let (error, _, fill) = solve((decisions + rank) as usize, decisions as usize, &pattern);
    assert!(error < 1e-9 && fill < 2 * pattern.len(), "{error} {fill}");
}

#[test]
fn the_solution_is_the_same_for_any_number_of_threads() {
    let pattern = random_pattern(1200, 9000);
    let with = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| solve(1200, 500, &pattern).1)
    };
    assert_eq!(with(1), with(3));
}
