//! Compares the rate at which a gradient evaluation reads a model's data with a plain read of the same data.
//!
//!     cargo run --release --example bandwidth -- model.ro data.npz

use std::time::Instant;

const REPEATS: usize = 15;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let mut model = roc::Model::open(arguments.next().ok_or("usage: bandwidth MODEL [DATA]...")?)?;
    for path in arguments {
        model.load(path)?;
    }
    let problem = model.compile()?;
    let (mut gradient, mut stream) = problem.bandwidth_probes();
    // Taking turns gives both the same share of whatever else the machine is doing.
    let (gradients, streams): (Vec<f64>, Vec<f64>) =
        (0..REPEATS).map(|_| (rate(&mut gradient), rate(&mut stream))).unzip();
    let (gradient, stream) = (median(gradients), median(streams));
    println!("| gradient evaluation | streaming read | share |\n| --- | --- | --- |");
    println!("| {gradient:.1} GB/s | {stream:.1} GB/s | {:.0}% |", 100.0 * gradient / stream);
    Ok(())
}

fn rate(read: &mut impl FnMut() -> usize) -> f64 {
    let started = Instant::now();
    read() as f64 / started.elapsed().as_secs_f64() / 1e9
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
