//! A picture of a BDD with its cut marked. Nodes stand in rows by their height, and carry the number of their atom.

use super::plots::{Canvas, Drawn, FONT, GREY, NAVY, ORANGE, printable, svg};
use crate::logic::{Map, Set, Term, Terms};
use crate::split::{Outline, Split};
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// The lower rows are left out of a picture that would have more nodes.
const MAX_NODES: usize = 600;
const MAX_ATOMS_LISTED: usize = 40;
const MAX_LABEL: usize = 110;

const ROW: i32 = 56;
const COLUMN: i32 = 40;
const RADIUS: i32 = 12;
const TOP: i32 = 130;
const LEFT: i32 = 90;
const LINE: i32 = 18;

type Point = (i32, i32);

/// Where a node stands to the cut.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Split,
    Cut,
    Unsplit,
}

impl Part {
    fn style(self) -> ShapeStyle {
        match self {
            Self::Split => NAVY.filled(),
            Self::Cut => ORANGE.filled(),
            Self::Unsplit => GREY.filled(),
        }
    }
}

struct Layout {
    rows: Vec<Vec<Term>>,
    places: Map<Term, Point>,
    width: i32,
}

impl Layout {
    /// Within a row, nodes are ordered by the mean position of their parents, which keeps most edges short.
    fn of(outline: &Outline) -> Self {
        let mut rows: Vec<Vec<Term>> = vec![vec![]; outline.height() as usize];
        for &node in &outline.nodes {
            rows[(outline.height() - outline.heights[&node]) as usize].push(node);
        }
        let mut count: usize = 0;
        rows.retain(|row| {
            count += row.len();
            count <= MAX_NODES
        });
        let width: i32 = (rows.iter().map(Vec::len).max().unwrap_or(0) as i32 * COLUMN).max(800);
        let mut places: Map<Term, Point> = Map::default();
        let mut parents: Map<Term, Vec<i32>> = Map::default();
        for (y, row) in (TOP..).step_by(ROW as usize).zip(&mut rows) {
            row.sort_by_key(|node| parents.get(node).map(|xs| xs.iter().sum::<i32>() / xs.len() as i32));
            // Rows are shifted in turn, so that an edge that skips some does not run through their nodes.
            let shift: i32 = (y / ROW % 3 - 1) * (width / row.len() as i32 / 5).min(70);
            for (rank, &node) in (0..).zip(row.iter()) {
                let x: i32 = LEFT + shift + (2 * rank + 1) * width / (2 * row.len() as i32);
                places.insert(node, (x, y));
                outline.terms.args(node)[1..].iter().for_each(|&child| parents.entry(child).or_default().push(x));
            }
        }
        Self { rows, places, width }
    }
}

pub(crate) fn bdd(outline: &Outline, name: &str, cut: Split) -> std::io::Result<String> {
    let terms: &Terms = &outline.terms;
    let Layout { rows, places, width } = Layout::of(outline);
    let parts: Map<Term, Part> = parts(terms, outline, cut);
    let mut seen: Set<Term> = Set::default();
    let atoms: Vec<Term> = rows.iter().flatten().map(|&node| terms.arg(node, 0)).filter(|&a| seen.insert(a)).collect();
    let numbers: Map<Term, usize> = atoms.iter().copied().zip(1..).collect();
    let key: Vec<String> = key(outline, &atoms);
    let count: String = match (places.len(), outline.nodes.len()) {
        (shown, all) if shown == all => format!("{all} nodes"),
        (shown, all) => format!("the top {shown} of {all} nodes"),
    };
    let bottom: i32 = TOP + ROW * rows.len() as i32;
    svg(((LEFT + width + 20) as u32, (bottom + LINE * key.len() as i32 + 20) as u32), |canvas| {
        canvas.draw(&Text::new(
            printable(&format!("{name}: the BDD ({count}), cut at {cut}")),
            (12, 12),
            (FONT, 22),
        ))?;
        legend(canvas)?;
        for &node in rows.iter().flatten() {
            let (x, y) = places[&node];
            for (child, high, side) in [(terms.arg(node, 1), true, 1), (terms.arg(node, 2), false, -1)] {
                if child == Term::TRUE {
                    edge(canvas, [(x, y), (x + 12 * side, y + 28)], high)?;
                    terminal(canvas, (x + 12 * side, y + 28))?;
                }
                places.get(&child).map_or(Ok(()), |&end| edge(canvas, [(x, y), end], high))?;
            }
        }
        let centred = (FONT, 15).into_font().color(&WHITE).pos(Pos::new(HPos::Center, VPos::Center));
        for row in &rows {
            let height: String = format!("height {}", outline.heights[&row[0]]);
            canvas.draw(&Text::new(height, (12, places[&row[0]].1 - 6), (FONT, 16)))?;
            for node in row {
                canvas.draw(&Circle::new(places[node], RADIUS, parts[node].style()))?;
                canvas.draw(&Text::new(numbers[&terms.arg(*node, 0)].to_string(), places[node], &centred))?;
            }
        }
        let mut lines = (bottom..).step_by(LINE as usize).zip(&key);
        lines.try_for_each(|(y, line)| canvas.draw(&Text::new(line.as_str(), (12, y), ("monospace", 15))))
    })
}

fn edge(canvas: &Canvas<'_>, ends: [Point; 2], high: bool) -> Drawn {
    let style: ShapeStyle = BLACK.mix(0.6).into();
    if high {
        canvas.draw(&PathElement::new(ends, style))
    } else {
        canvas.draw(&DashedPathElement::new(ends, 4, 4, style))
    }
}

fn terminal(canvas: &Canvas<'_>, (x, y): Point) -> Drawn {
    canvas.draw(&Rectangle::new([(x - 4, y - 4), (x + 4, y + 4)], BLACK.filled()))
}

fn legend(canvas: &Canvas<'_>) -> Drawn {
    let text = |text: &str, at: Point| -> Drawn { canvas.draw(&Text::new(text, at, (FONT, 16))) };
    let kinds: [(i32, Part, &str); 3] = [
        (20, Part::Split, "split"),
        (110, Part::Cut, "cut: a branch ends here"),
        (320, Part::Unsplit, "left to the engine"),
    ];
    for (x, part, meaning) in kinds {
        canvas.draw(&Circle::new((x, 54), 8, part.style()))?;
        text(meaning, (x + 14, 48))?;
    }
    for (x, high, meaning) in [(12, true, "atom true"), (150, false, "atom false")] {
        edge(canvas, [(x, 80), (x + 30, 80)], high)?;
        text(meaning, (x + 38, 74))?;
    }
    terminal(canvas, (320, 80))?;
    text("true (edges to false are left out)", (334, 74))
}

/// The lines that say which atom has which number.
fn key(outline: &Outline, atoms: &[Term]) -> Vec<String> {
    if atoms.is_empty() {
        return vec![format!("The BDD is the constant {}.", outline.terms.show(outline.root))];
    }
    let line = |(number, &atom): (usize, &Term)| -> String {
        let text: String = printable(&format!("{number}: {}", outline.terms.show(atom)));
        if text.chars().count() <= MAX_LABEL { text } else { text.chars().take(MAX_LABEL - 1).chain(['…']).collect() }
    };
    let more = (atoms.len() > MAX_ATOMS_LISTED).then(|| format!("and {} more atoms", atoms.len() - MAX_ATOMS_LISTED));
    (1..).zip(atoms).take(MAX_ATOMS_LISTED).map(line).chain(more).collect()
}

/// A node that some paths split and others end at counts as cut.
fn parts(terms: &Terms, outline: &Outline, cut: Split) -> Map<Term, Part> {
    let mut parts: Map<Term, Part> = outline.nodes.iter().map(|&node| (node, Part::Unsplit)).collect();
    let mut level: Set<Term> = [outline.root].into_iter().collect();
    for depth in 0..=outline.height() {
        let mut next: Set<Term> = Set::default();
        for node in level {
            let Some(part) = parts.get_mut(&node) else { continue };
            if cut == Split::Depth(depth) || matches!(cut, Split::Height(height) if outline.heights[&node] <= height) {
                *part = Part::Cut;
            } else {
                *part = Part::Split;
                next.extend(&terms.args(node)[1..]);
            }
        }
        level = next;
    }
    parts
}
