//! The study's plot: mean solve times against the number of assets, and against the number of factors.

use crate::{METHODS, Record, mean, milliseconds};
use plotters::coord::Shift;
use plotters::prelude::*;
use std::error::Error;
use std::path::Path;

/// Okabe and Ito's colours, which stay apart for readers who confuse red with green.
const COLOURS: [RGBColor; 5] =
    [RGBColor(0, 114, 178), RGBColor(86, 180, 233), RGBColor(213, 94, 0), RGBColor(230, 159, 0), RGBColor(0, 158, 115)];
const FONT: (&str, u32) = ("sans-serif", 17);

/// For each method, its points.
type Curves = [Vec<(i32, f64)>; 5];

pub fn draw(records: &[Record], assets: &[usize], factors: &[usize], path: &Path) -> Result<(), Box<dyn Error>> {
    let largest = assets[assets.len() - 1];
    let curves = |sizes: &[usize], has_size: &dyn Fn(&Record, usize) -> bool| -> Curves {
        let point = |method, size| (size as i32, mean(records, method, |record| has_size(record, size), milliseconds));
        METHODS.map(|method| sizes.iter().map(|&size| point(method, size)).collect())
    };
    let by_assets = curves(assets, &|record, n| record.n == n);
    let by_factors = curves(factors, &|record, m| (record.n, record.m) == (largest, m));
    let times = by_assets.iter().chain(&by_factors).flatten().map(|point| point.1);
    let (least, most) = times.fold((f64::INFINITY, 0.0_f64), |(least, most), time| (least.min(time), most.max(time)));

    let page = SVGBackend::new(path, (900, 420)).into_drawing_area();
    page.fill(&WHITE)?;
    let (top, panels) = page.split_vertically(40);
    for (place, (method, colour)) in (0..).zip(METHODS.iter().zip(COLOURS)) {
        let left = 110 + 150 * place;
        top.draw(&PathElement::new([(left, 22), (left + 26, 22)], colour.stroke_width(3)))?;
        top.draw(&Text::new(*method, (left + 33, 15), FONT))?;
    }
    let (left, right) = panels.split_horizontally(450);
    panel(&left, "assets n, over all m", &by_assets, least / 1.5..most * 1.5)?;
    panel(&right, &format!("factors m, at n = {largest}"), &by_factors, least / 1.5..most * 1.5)?;
    Ok(page.present()?)
}

fn panel(
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    label: &str,
    curves: &Curves,
    times: std::ops::Range<f64>,
) -> Result<(), Box<dyn Error>> {
    let widest = curves[0].iter().map(|point| point.0).max().unwrap_or(1);
    let mut frame = ChartBuilder::on(area);
    frame.margin(12).x_label_area_size(45).y_label_area_size(65);
    let mut chart = frame.build_cartesian_2d(0..widest + widest / 20, times.log_scale())?;
    chart
        .configure_mesh()
        .x_desc(label)
        .y_desc("mean milliseconds")
        .x_labels(8)
        .y_label_formatter(&|time| format!("{time}"))
        .label_style(FONT)
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.12))
        .draw()?;
    for (points, colour) in curves.iter().zip(COLOURS) {
        chart.draw_series(LineSeries::new(points.iter().copied(), colour.filled().stroke_width(2)).point_size(3))?;
    }
    Ok(())
}
