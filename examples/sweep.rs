//! Times a sweep of the uncertainty radius on the paper's portfolio, warm-started and cold.
//!
//!     cargo run --release --example sweep

#[path = "common/portfolio.rs"]
mod portfolio;

use roc::{Array, Error, Model, Options};
use std::time::Instant;

const POINTS: u32 = 20;

/// Returns the seconds that compiling and solving took at every radius.
fn sweep(model: &mut Model, is_warm: bool) -> Result<f64, Error> {
    let (started, mut options, mut iterations) = (Instant::now(), Options::new(), 0);
    for step in 1..=POINTS {
        let solution = model.bind("radius", f64::from(step) / 10.0)?.compile()?.solve(&options)?;
        assert!(solution.status().is_solved(), "step {step} ended as {}", solution.status());
        iterations += solution.iterations();
        if is_warm {
            options = options.start_from(&solution);
        }
    }
    let seconds = started.elapsed().as_secs_f64();
    println!("{}: {iterations} iterations, {seconds:.3} s", if is_warm { "warm" } else { "cold" });
    Ok(seconds)
}

fn main() -> Result<(), Error> {
    let mut model = Model::parse(&portfolio::MODEL.replace("ball(K)", "ball(K, radius)"))?;
    for (name, shape, values) in portfolio::portfolio(700, 25, 1) {
        model.bind(name, Array::new(&shape, values)?)?;
    }
    let (cold, warm) = (sweep(&mut model, false)?, sweep(&mut model, true)?);
    println!("the warm sweep of {POINTS} radii takes {:.0}% of the time", 100.0 * warm / cold);
    Ok(())
}
