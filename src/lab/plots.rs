//! The plots of a sweep: time against depth and height, and time against the size of a branch ([BDD] figure 3).

use super::sweep::{Row, Sample, fastest};
use super::table::Results;
use crate::split::Split;
use plotters::coord::Shift;
use plotters::coord::combinators::WithKeyPoints;
use plotters::coord::types::RangedCoordusize;
use plotters::prelude::*;

pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
pub(super) type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;

type TimeAxis = WithKeyPoints<LogCoord<f64>>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordusize, TimeAxis>>;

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

/// A logarithmic axis around the values, with room at the top for the legend.
fn time_axis(values: impl Iterator<Item = f64>) -> TimeAxis {
    let (low, high) = values.fold((f64::MAX, 0.0_f64), |(low, high), value| (low.min(value), high.max(value)));
    let (bottom, top): (f64, f64) =
        if high == 0.0 { (0.1, 10.0) } else { (low / 1.5, (high * (high / low).powf(0.35) * 1.5).max(low * 8.0)) };
    // The library marks only powers of ten, of which a short axis has one.
    let digits: &[f64] = if top / bottom < 1e4 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let ticks = (-3..9).flat_map(|power| digits.iter().map(move |digit| digit * 10_f64.powi(power)));
    (bottom..top).log_scale().with_key_points(ticks.filter(|tick| (bottom..top).contains(tick)).collect())
}

/// An empty chart of times against the numbers up to `last`, with the descriptions of its two axes.
fn chart<'a, 'b>(
    canvas: &'a Canvas<'b>,
    title: &str,
    last: usize,
    times: TimeAxis,
    [across, up]: [&str; 2],
) -> Result<Chart<'a, 'b>, DrawingAreaErrorKind<std::io::Error>> {
    let mut chart: Chart<'_, '_> = ChartBuilder::on(canvas)
        .caption(printable(title), (FONT, 22))
        .margin(16)
        .x_label_area_size(48)
        .y_label_area_size(76)
        .build_cartesian_2d(0..last, times)?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(across).y_desc(up).y_label_formatter(&tick).light_line_style(WHITE).label_style((FONT, 16)).draw()?;
    Ok(chart)
}

fn legend<'a, 'b: 'a>(chart: &mut Chart<'a, 'b>, position: SeriesLabelPosition) -> Drawn {
    let mut legend = chart.configure_series_labels();
    legend.position(position).label_font((FONT, 16)).background_style(WHITE.mix(0.85)).border_style(GREY).draw()
}

fn tick(value: &f64) -> String {
    format!("{value:.*}", (-value.log10() - 1e-9).ceil().max(0.0) as usize)
}

pub(crate) fn time_by_cut(results: &Results, name: &str) -> std::io::Result<String> {
    let rows: Vec<&Row> = results.rows.iter().filter(|row| row.setting.variation.is_none()).collect();
    let point = |row: &Row| -> Option<(usize, f64)> {
        let (Split::Depth(level) | Split::Height(level)) = row.setting.split else { return None };
        Some((level as usize, milliseconds(row.time)))
    };
    let last: usize = results.height.max(1) as usize;
    svg((800, 520), |canvas| {
        let times: TimeAxis = time_axis(rows.iter().map(|row| milliseconds(row.time)));
        let axes: [&str; 2] = ["splitting depth or height (BDD levels)", "time (ms, log scale)"];
        let mut chart: Chart<'_, '_> = chart(canvas, &format!("{name}: time by depth and height"), last, times, axes)?;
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
        let undecided: Vec<(usize, f64)> =
            rows.iter().filter(|row| !row.is_decided()).filter_map(|row| point(row)).collect();
        if !undecided.is_empty() {
            let crosses = undecided.into_iter().map(|at| Cross::new(at, 6, RED.stroke_width(2)));
            chart
                .draw_series(crosses)?
                .label("no answer")
                .legend(|(x, y)| Cross::new((x + 10, y), 5, RED.stroke_width(2)));
        }
        legend(&mut chart, SeriesLabelPosition::UpperMiddle)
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
        let times: TimeAxis = time_axis(samples().map(|sample| milliseconds(sample.time)));
        let axes: [&str; 2] = ["size of the branch (literals)", "time in the engine (ms, log scale)"];
        let last: usize = widest + widest / 10 + 1;
        let mut chart: Chart<'_, '_> = chart(canvas, &format!("{name}: time by size of branch"), last, times, axes)?;
        for &(colour, row) in &series {
            let dot =
                |sample: &Sample| Circle::new((sample.size, milliseconds(sample.time)), 3, colour.mix(0.6).filled());
            chart
                .draw_series(row.samples.iter().map(dot))?
                .label(format!("{}: {} branches", row.setting.split, row.branches))
                .legend(move |(x, y)| Circle::new((x + 10, y), 4, colour.filled()));
        }
        legend(&mut chart, SeriesLabelPosition::UpperLeft)
    })
}

fn stroke((x, y): (i32, i32), colour: RGBColor) -> PathElement<(i32, i32)> {
    PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2))
}
