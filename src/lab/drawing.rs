//! A picture of a BDD with its cut marked: a row for each atom, and the nodes where branches end in colour.

use super::plots::{Canvas, Drawn, FONT, GREY, NAVY, ORANGE, printable, svg};
use crate::logic::{Map, Set, Term, Terms};
use crate::split::{Outline, Split};
use plotters::element::DashedPathElement;
use plotters::prelude::*;

/// Lower rows are left out of a picture that would have more nodes.
const MAX_NODES: usize = 1500;
const MAX_LABEL: usize = 44;
const ROW: i32 = 36;
const TOP: i32 = 110;
const LEFT: i32 = 380;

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
            Self::Unsplit => GREY.mix(0.6).filled(),
        }
    }
}

pub(crate) fn bdd(outline: &Outline, name: &str, cut: Split) -> std::io::Result<String> {
    let terms: &Terms = &outline.terms;
    let mut rows: Vec<Vec<Term>> = rows(terms, outline);
    let mut drawn: usize = 0;
    rows.retain(|row| {
        drawn += row.len();
        drawn <= MAX_NODES
    });
    let widest = rows.iter().map(Vec::len).max().unwrap_or(0) as i32;
    let width: i32 = (widest * 22).clamp(560, 2400);
    let bottom: i32 = TOP + ROW * rows.len() as i32;
    let mut places: Map<Term, (i32, i32)> = Map::default();
    for (y, row) in (TOP..).step_by(ROW as usize).zip(&rows) {
        // Alternate rows are shifted, so that an edge that skips a row does not run through its node.
        let shift: i32 = if y / ROW % 2 == 0 { 12 } else { -12 };
        let place = |rank: i32| (LEFT + shift + (2 * rank + 1) * width / (2 * row.len() as i32), y);
        places.extend(row.iter().copied().zip((0..).map(place)));
    }
    let shown: usize = places.len();
    let whole: bool = shown == outline.nodes.len();
    if whole {
        places.insert(Term::TRUE, (LEFT + width / 2, bottom));
    }
    let parts: Map<Term, Part> = parts(terms, outline, cut);
    let count: String =
        if whole { format!("{shown} nodes") } else { format!("top {shown} of {} nodes", outline.nodes.len()) };
    svg(((LEFT + width + 30) as u32, (bottom + 40) as u32), |canvas| {
        canvas.draw(&Text::new(
            printable(&format!("{name}: the BDD ({count}), cut at {cut}")),
            (12, 12),
            (FONT, 22),
        ))?;
        legend(canvas)?;
        for &node in rows.iter().flatten() {
            for (position, high) in [(1, true), (2, false)] {
                let Some(&child) = places.get(&terms.arg(node, position)) else { continue };
                edge(canvas, [places[&node], child], high)?;
            }
        }
        for row in &rows {
            canvas.draw(&Text::new(
                label(terms, terms.arg(row[0], 0)),
                (12, places[&row[0]].1 - 6),
                ("monospace", 16),
            ))?;
            row.iter().try_for_each(|node| canvas.draw(&Circle::new(places[node], 6, parts[node].style())))?;
        }
        let Some(&(x, y)) = places.get(&Term::TRUE) else { return Ok(()) };
        canvas.draw(&Rectangle::new([(x - 26, y), (x + 26, y + 24)], BLACK))?;
        canvas.draw(&Text::new(if outline.root == Term::FALSE { "false" } else { "true" }, (x - 15, y + 6), (FONT, 17)))
    })
}

fn edge(canvas: &Canvas<'_>, ends: [(i32, i32); 2], high: bool) -> Drawn {
    let style: ShapeStyle = BLACK.mix(0.45).into();
    if high {
        canvas.draw(&PathElement::new(ends, style))
    } else {
        canvas.draw(&DashedPathElement::new(ends, 6, 6, style))
    }
}

fn legend(canvas: &Canvas<'_>) -> Drawn {
    let kinds = [
        (18, Part::Split, "split"),
        (110, Part::Cut, "cut: a branch ends here"),
        (330, Part::Unsplit, "left to the engine"),
    ];
    for (x, part, text) in kinds {
        canvas.draw(&Circle::new((x, 54), 6, part.style()))?;
        canvas.draw(&Text::new(text, (x + 14, 48), (FONT, 16)))?;
    }
    for (x, high, text) in [(12, true, "atom true"), (150, false, "atom false (edges to false are left out)")] {
        edge(canvas, [(x, 78), (x + 30, 78)], high)?;
        canvas.draw(&Text::new(text, (x + 38, 72), (FONT, 16)))?;
    }
    Ok(())
}

fn label(terms: &Terms, atom: Term) -> String {
    let text: String = printable(&terms.show(atom));
    if text.chars().count() <= MAX_LABEL { text } else { text.chars().take(MAX_LABEL - 1).chain(['…']).collect() }
}

/// The nodes of each atom, with the atoms in an order that every path follows.
fn rows(terms: &Terms, outline: &Outline) -> Vec<Vec<Term>> {
    let mut of_atom: Map<Term, Vec<Term>> = Map::default();
    let mut parents: Map<Term, usize> = Map::default();
    let children = |node: Term| terms.args(node)[1..].iter().filter(|child| outline.heights.contains_key(child));
    for &node in &outline.nodes {
        of_atom.entry(terms.arg(node, 0)).or_default().push(node);
        children(node).for_each(|&child| *parents.entry(terms.arg(child, 0)).or_default() += 1);
    }
    let mut rows: Vec<Vec<Term>> = outline.nodes.last().map(|&root| vec![root]).into_iter().collect();
    let mut done: usize = 0;
    while let Some(row) = rows.get(done).cloned() {
        for atom in row.into_iter().flat_map(children).map(|&child| terms.arg(child, 0)) {
            if *parents.entry(atom).and_modify(|left| *left -= 1).or_default() == 0 {
                rows.extend(of_atom.remove(&atom));
            }
        }
        done += 1;
    }
    rows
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
