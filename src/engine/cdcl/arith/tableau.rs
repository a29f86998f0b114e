//! A sparse tableau. A row states one basic unknown as a sum over nonbasic ones; its entries and the cells of the
//! columns point at each other, so that either can be removed in constant time.

use super::Unknown;
use crate::logic::{Rational, handle};

handle!(Row);

const ABSENT: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) unknown: Unknown,
    pub(super) factor: Rational,
    cell: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub(super) row: Row,
    entry: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tableau {
    rows: Vec<Vec<Entry>>,
    basics: Vec<Unknown>,
    free_rows: Vec<Row>,
    columns: Vec<Vec<Cell>>,
    row_of: Vec<Option<Row>>,
    /// By unknown: its place in the row that is being added to.
    places: Vec<u32>,
    pub(super) ticks: u64,
}

impl Tableau {
    pub(super) fn add_unknown(&mut self) {
        self.columns.push(vec![]);
        self.row_of.push(None);
        self.places.push(ABSENT);
    }

    #[inline]
    pub(super) fn entries(&self, row: Row) -> &[Entry] {
        &self.rows[row.index()]
    }

    #[inline]
    pub(super) fn basic(&self, row: Row) -> Unknown {
        self.basics[row.index()]
    }

    #[inline]
    pub(super) fn row_of(&self, unknown: Unknown) -> Option<Row> {
        self.row_of[unknown.index()]
    }

    #[inline]
    pub(super) fn column(&self, unknown: Unknown) -> &[Cell] {
        &self.columns[unknown.index()]
    }

    #[inline]
    pub(super) fn factor(&self, cell: Cell) -> &Rational {
        &self.rows[cell.row.index()][cell.entry as usize].factor
    }

    /// Adds the row `basic = sum`, in which the basic unknowns of `sum` are replaced by their rows.
    pub(super) fn add_row(&mut self, basic: Unknown, sum: &[(Unknown, Rational)]) {
        let row: Row = self.free_rows.pop().unwrap_or_else(|| {
            self.rows.push(vec![]);
            self.basics.push(basic);
            Row::at(self.rows.len() - 1)
        });
        self.basics[row.index()] = basic;
        self.row_of[basic.index()] = Some(row);
        for (unknown, factor) in sum {
            if self.row_of(*unknown).is_none() {
                self.push(row, *unknown, factor.clone());
            }
        }
        for (unknown, factor) in sum {
            if let Some(source) = self.row_of(*unknown) {
                self.add_multiple(row, factor, source);
            }
        }
    }

    pub(super) fn remove_row(&mut self, row: Row) {
        while let Some(last) = self.rows[row.index()].len().checked_sub(1) {
            self.remove(row, last);
        }
        self.row_of[self.basics[row.index()].index()] = None;
        self.free_rows.push(row);
    }

    /// Makes the unknown of the row's entry at `place` basic in that row.
    pub(super) fn pivot(&mut self, row: Row, place: usize) {
        let Entry { unknown: entering, factor, .. } = self.remove(row, place);
        let leaving: Unknown = std::mem::replace(&mut self.basics[row.index()], entering);
        let inverse: Rational = factor.inverse();
        let negated: Rational = -&inverse;
        self.rows[row.index()].iter_mut().for_each(|entry| entry.factor = &entry.factor * &negated);
        self.push(row, leaving, inverse);
        self.row_of[leaving.index()] = None;
        self.row_of[entering.index()] = Some(row);
        while let Some(&cell) = self.columns[entering.index()].last() {
            let factor: Rational = self.remove(cell.row, cell.entry as usize).factor;
            self.add_multiple(cell.row, &factor, row);
        }
    }

    fn add_multiple(&mut self, target: Row, factor: &Rational, source: Row) {
        let length: usize = self.rows[target.index()].len();
        let weight: u64 = if factor.is_small() { 2 } else { 60 };
        self.ticks += length as u64 / 2 + weight * self.rows[source.index()].len() as u64;
        for (place, entry) in (0..).zip(&self.rows[target.index()]) {
            self.places[entry.unknown.index()] = place;
        }
        for at in 0..self.rows[source.index()].len() {
            let entry: &Entry = &self.rows[source.index()][at];
            let (unknown, product) = (entry.unknown, factor * &entry.factor);
            match self.places[unknown.index()] {
                ABSENT => self.push(target, unknown, product),
                place => self.rows[target.index()][place as usize].factor += &product,
            }
        }
        for place in (0..length).rev() {
            let entry: &Entry = &self.rows[target.index()][place];
            self.places[entry.unknown.index()] = ABSENT;
            if entry.factor.is_zero() {
                self.remove(target, place);
            }
        }
    }

    #[inline]
    fn push(&mut self, row: Row, unknown: Unknown, factor: Rational) {
        let (entries, column) = (&mut self.rows[row.index()], &mut self.columns[unknown.index()]);
        column.push(Cell { row, entry: entries.len() as u32 });
        entries.push(Entry { unknown, factor, cell: column.len() as u32 - 1 });
    }

    #[inline]
    fn remove(&mut self, row: Row, place: usize) -> Entry {
        let removed: Entry = self.rows[row.index()].swap_remove(place);
        if let Some(moved) = self.rows[row.index()].get(place) {
            self.columns[moved.unknown.index()][moved.cell as usize].entry = place as u32;
        }
        let column: &mut Vec<Cell> = &mut self.columns[removed.unknown.index()];
        column.swap_remove(removed.cell as usize);
        if let Some(moved) = column.get(removed.cell as usize) {
            self.rows[moved.row.index()][moved.entry as usize].cell = removed.cell;
        }
        removed
    }
}
