//! The plots of a sweep: time against depth and height, and time against the size of a branch ([BDD] figure 3).

use super::sweep::{Row, Sample, fastest};
use super::table::Results;
use crate::split::Split;
use plotters::coord::Shift;
use plotters::prelude::*;
use std::ops::Range;

pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
pub(super) type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// Says which ways to split a series is chosen from.
type Kind = fn(Split) -> bool;

pub(super) const FONT: &str = "sans-serif";
pub(super) const NAVY: RGBColor = RGBColor(0, 90, 160);
pub(super) const ORANGE: RGBColor = RGBColor(220, 110, 0);
pub(super) const GREY: RGBColor = RGBColor(130, 130, 130);
const TEAL: RGBColor = RGBColor(0, 140, 100);

/// The text of an SVG file.
pub(super) fn svg(size: (u32, u32), draw: impl FnOnce(&Canvas<'_>) -> Drawn) -> std::io::Result<String> {
    let mut text = String::new();
    let canvas: Canvas<'_> = SVGBackend::with_string(&mut text, size).into_drawing_area();
    let drawn: Drawn = canvas.fill(&WHITE).and_then(|()| draw(&canvas)).and_then(|()| canvas.present());
    drop(canvas);
    drawn.map(|()| text).map_err(|error| std::io::Error::other(error.to_string()))
}

/// The backend escapes markup, but these characters have no form at all in XML.
pub(super) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

fn milliseconds(time: std::time::Duration) -> f64 {
    (time.as_secs_f64() * 1e3).max(1e-3)
}

/// A range around the values, at least a decade long, with room at the top for the legend.
fn decades(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) = values.fold((f64::MAX, 0.0_f64), |(low, high), value| (low.min(value), high.max(value)));
    if high == 0.0 { 0.1..10.0 } else { low / 1.5..(high * (high / low).powf(0.35) * 1.5).max(low * 8.0) }
}

fn tick(value: &f64) -> String {
    format!("{value:.*}", (-value.log10() - 1e-9).ceil().max(0.0) as usize)
}

pub(crate) fn time_by_cut(results: &Results, name: &str) -> std::io::Result<String> {
    let rows: Vec<&Row> = results.rows.iter().filter(|row| row.setting.variation.is_none()).collect();
    let point = |row: &Row| -> Option<(u32, f64)> {
        let (Split::Depth(level) | Split::Height(level)) = row.setting.split else { return None };
        Some((level, milliseconds(row.time)))
    };
    let last: u32 = results.height.max(1);
    svg((800, 520), |canvas| {
        let mut chart = ChartBuilder::on(canvas)
            .caption(printable(&format!("{name}: time by depth and height")), (FONT, 22))
            .margin(16)
            .x_label_area_size(48)
            .y_label_area_size(76)
            .build_cartesian_2d(0..last, decades(rows.iter().map(|row| milliseconds(row.time))).log_scale())?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc("splitting depth or height (BDD levels)").y_desc("time (ms, log scale)");
        mesh.y_label_formatter(&tick).light_line_style(WHITE).label_style((FONT, 16)).draw()?;
        for (label, colour, by_depth) in [("depth=N", NAVY, true), ("height=N", ORANGE, false)] {
            let series = rows.iter().filter(|row| matches!(row.setting.split, Split::Depth(_)) == by_depth);
            let line = LineSeries::new(series.filter_map(|row| point(row)), colour.stroke_width(2)).point_size(3);
            chart.draw_series(line)?.label(label).legend(move |at| stroke(at, colour));
        }
        for (split, colour) in [(Split::Max, GREY), (Split::Auto, TEAL)] {
            let Some(row) = fastest(&results.rows, |other| other == split) else { continue };
            let label: String =
                if row.is_decided() { split.to_string() } else { format!("{split} ({})", row.answer.word()) };
            let level = [0, last].map(|x| (x, milliseconds(row.time)));
            let line = DashedLineSeries::new(level, 8, 5, colour.stroke_width(2));
            chart.draw_series(line)?.label(label).legend(move |at| stroke(at, colour));
        }
        let undecided: Vec<(u32, f64)> =
            rows.iter().filter(|row| !row.is_decided()).filter_map(|row| point(row)).collect();
        if !undecided.is_empty() {
            let crosses = undecided.into_iter().map(|at| Cross::new(at, 6, RED.stroke_width(2)));
            chart
                .draw_series(crosses)?
                .label("no answer")
                .legend(|(x, y)| Cross::new((x + 10, y), 5, RED.stroke_width(2)));
        }
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::UpperMiddle).label_font((FONT, 16));
        legend.background_style(WHITE.mix(0.85)).border_style(GREY).draw()
    })
}

pub(crate) fn time_by_size(results: &Results, name: &str) -> std::io::Result<String> {
    let kinds: [(RGBColor, Kind); 3] = [
        (GREY, |split| split == Split::Max),
        (NAVY, |split| matches!(split, Split::Depth(_))),
        (ORANGE, |split| matches!(split, Split::Height(_))),
    ];
    let series: Vec<(RGBColor, &Row)> =
        kinds.into_iter().filter_map(|(colour, kind)| Some((colour, fastest(&results.rows, kind)?))).collect();
    let samples = || series.iter().flat_map(|series| &series.1.samples);
    let widest: usize = samples().map(|sample| sample.size).max().unwrap_or(0);
    svg((800, 520), |canvas| {
        let mut chart = ChartBuilder::on(canvas)
            .caption(printable(&format!("{name}: time by size of branch")), (FONT, 22))
            .margin(16)
            .x_label_area_size(48)
            .y_label_area_size(76)
            .build_cartesian_2d(
                0..widest + widest / 10 + 1,
                decades(samples().map(|s| milliseconds(s.time))).log_scale(),
            )?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc("size of the branch (literals)").y_desc("time in the engine (ms, log scale)");
        mesh.y_label_formatter(&tick).light_line_style(WHITE).label_style((FONT, 16)).draw()?;
        for &(colour, row) in &series {
            let dot =
                |sample: &Sample| Circle::new((sample.size, milliseconds(sample.time)), 3, colour.mix(0.6).filled());
            chart
                .draw_series(row.samples.iter().map(dot))?
                .label(format!("{}: {} branches", row.setting.split, row.branches))
                .legend(move |(x, y)| Circle::new((x + 10, y), 4, colour.filled()));
        }
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::UpperLeft).label_font((FONT, 16));
        legend.background_style(WHITE.mix(0.85)).border_style(GREY).draw()
    })
}

fn stroke((x, y): (i32, i32), colour: RGBColor) -> PathElement<(i32, i32)> {
    PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2))
}
