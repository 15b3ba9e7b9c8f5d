//! The numerical study in Section 6 of Ho-Nguyen and Kılınç-Karzan's paper: four of its methods, and `prox`, on
//! seeded robust portfolios. `docs/study.md` holds the results.
//!
//!     cargo run --release --example study -- --quick

mod plot;
#[path = "../common/portfolio.rs"]
mod portfolio;
mod tables;

use clap::Parser;
use cpu_time::ProcessTime;
use serde::Serialize;
use std::error::Error;
use std::path::PathBuf;
use std::time::{Duration, Instant};

const METHODS: [&str; 5] = ["ofo", "pessimize", "nominal", "cutting-set", "prox"];

/// Solves the paper's portfolios by each method, on one thread, and writes results.csv, tables.md and study.svg.
#[derive(Parser)]
struct Arguments {
    /// Nine small instances in place of all 245.
    #[arg(long)]
    quick: bool,
    /// The relative gap at which a solve stops.
    #[arg(long, default_value_t = 0.002)]
    tol: f64,
    /// The folder to write to.
    #[arg(long, default_value = "target/study")]
    out: PathBuf,
}

/// One solve.
#[derive(Serialize)]
struct Record {
    n: usize,
    m: usize,
    seed: u64,
    method: &'static str,
    solved: bool,
    objective: Option<f64>,
    bound: Option<f64>,
    iterations: usize,
    cpu_seconds: f64,
    wall_seconds: f64,
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let (assets, factors, repeats): (&[usize], &[usize], u64) = match arguments.quick {
        true => (&[100, 200, 300], &[3, 7, 15], 1),
        false => (&[100, 200, 300, 400, 500, 600, 700], &[3, 5, 7, 10, 15, 20, 25], 5),
    };
    std::fs::create_dir_all(&arguments.out)?;
    let mut log = csv::Writer::from_path(arguments.out.join("results.csv"))?;
    let mut records = Vec::new();
    for (&n, &m) in assets.iter().flat_map(|n| factors.iter().map(move |m| (n, m))) {
        eprintln!("n = {n}, m = {m}");
        for repeat in 0..repeats {
            let seed = 1000 * n as u64 + 10 * m as u64 + repeat;
            for record in solve_by_each_method(n, m, seed, arguments.tol)? {
                log.serialize(&record)?;
                records.push(record);
            }
            log.flush()?;
        }
    }
    let tables = tables::all(&records, assets, factors);
    println!("{tables}");
    std::fs::write(arguments.out.join("tables.md"), tables)?;
    plot::draw(&records, assets, factors, &arguments.out.join("study.svg"))?;
    match records.iter().filter(|record| !record.solved).count() {
        0 => Ok(()),
        lost => Err(format!("{lost} solves did not close their gap; see results.csv").into()),
    }
}

fn solve_by_each_method(n: usize, m: usize, seed: u64, tolerance: f64) -> Result<Vec<Record>, roc::Error> {
    let mut model = roc::Model::parse(portfolio::MODEL)?;
    for (name, shape, values) in portfolio::portfolio(n, m, seed) {
        model.bind(name, roc::Array::new(&shape, values)?)?;
    }
    let solve = |method| {
        // A compiled problem keeps what a solve works out about its scaling, so each method gets its own.
        let problem = model.compile()?;
        let options = roc::Options::new().method(method).tolerance(tolerance).time_limit(Duration::from_secs(600));
        let (cpu, wall) = (ProcessTime::now(), Instant::now());
        let solution = problem.solve(&options)?;
        Ok(Record {
            n,
            m,
            seed,
            method,
            solved: solution.status().is_solved() && solution.is_certified(),
            objective: solution.objective(),
            bound: solution.bound(),
            iterations: solution.iterations(),
            cpu_seconds: cpu.elapsed().as_secs_f64(),
            wall_seconds: wall.elapsed().as_secs_f64(),
        })
    };
    METHODS.into_iter().map(solve).collect()
}

/// The mean of a figure over one method's records that pass a filter.
fn mean(records: &[Record], method: &str, filter: impl Fn(&Record) -> bool, figure: impl Fn(&Record) -> f64) -> f64 {
    let figures: Vec<f64> =
        records.iter().filter(|record| record.method == method && filter(record)).map(figure).collect();
    figures.iter().sum::<f64>() / figures.len() as f64
}

fn milliseconds(record: &Record) -> f64 {
    1e3 * record.cpu_seconds
}
