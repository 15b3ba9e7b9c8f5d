//! The study's tables, in Markdown.

use crate::{METHODS, Record, mean, milliseconds};

pub fn all(records: &[Record], assets: &[usize], factors: &[usize]) -> String {
    let largest = assets[assets.len() - 1];
    let times = |label: String, filter: &dyn Fn(&Record) -> bool| {
        row(&label, |method| three_digits(mean(records, method, filter, milliseconds)))
    };
    let by_assets = assets.iter().map(|&n| times(n.to_string(), &|record| record.n == n));
    let by_factors = factors.iter().map(|&m| times(m.to_string(), &|record| (record.n, record.m) == (largest, m)));
    [
        table("Over all instances", "", summary(records)),
        table("Mean milliseconds of processor time, by assets", "n", by_assets),
        table(&format!("The same by factors, at n = {largest}"), "m", by_factors),
        format!("The highest bound is {:.1e} below the lowest objective where they are closest.\n", closest(records)),
    ]
    .join("\n")
}

fn summary(records: &[Record]) -> [String; 5] {
    let overall = |method: &str, figure: fn(&Record) -> f64| mean(records, method, |_| true, figure);
    let iterations = |method: &str| overall(method, |record| record.iterations as f64);
    let of = |method: &'static str| records.iter().filter(move |record| record.method == method);
    [
        row("solved", |method| {
            format!("{} of {}", of(method).filter(|record| record.solved).count(), of(method).count())
        }),
        row("mean iterations", |method| three_digits(iterations(method))),
        row("most iterations", |method| of(method).map(|record| record.iterations).max().unwrap_or(0).to_string()),
        row("mean milliseconds", |method| three_digits(overall(method, milliseconds))),
        row("milliseconds an iteration", |method| three_digits(overall(method, milliseconds) / iterations(method))),
    ]
}

/// The least distance, over the instances, from any method's bound up to any method's objective.
/// It would be negative if two methods contradicted each other.
fn closest(records: &[Record]) -> f64 {
    let room = |instance: &[Record]| {
        let lowest = instance.iter().filter_map(|record| record.objective).fold(f64::INFINITY, f64::min);
        lowest - instance.iter().filter_map(|record| record.bound).fold(f64::NEG_INFINITY, f64::max)
    };
    records.chunks(METHODS.len()).map(room).fold(f64::INFINITY, f64::min)
}

fn table(title: &str, corner: &str, rows: impl IntoIterator<Item = String>) -> String {
    let head = row(corner, |method| format!("`{method}`")) + &row("---", |_| "---:".into());
    format!("{title}:\n\n{head}{}", rows.into_iter().collect::<String>())
}

fn row(label: &str, cell: impl Fn(&'static str) -> String) -> String {
    format!("| {label} | {} |\n", METHODS.map(cell).join(" | "))
}

fn three_digits(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 6.0) as usize)
}
