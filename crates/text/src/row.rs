//! Parts a row into its cells.
//!
//! A regular row parts itself: a cell ends at a sign or at a wide gap. Any other row is aligned to
//! its columns by the cheapest reading, and what stays ambiguous becomes a doubt.

use moonpoly_table::{Doubt, Quantity};
use nom::bytes::complete::{is_a, take_till, take_while};
use nom::character::complete::space0;
use nom::combinator::{opt, recognize, verify};
use nom::multi::many0;
use nom::{IResult, Parser};

use crate::cell::{self, Cell, FAULT};
use crate::conventions::Conventions;

/// Runs of characters in the longest cell, `7-:0597 081 +` with room to spare.
const LONGEST_CELL: usize = 5;
/// Beyond this many runs a line is no row of six cells, and aligning it would only cost time.
const LONGEST_ROW: usize = 48;
const MISSING_CELL: f32 = 5.0;
/// Alignments within this of the cheapest cannot be told from it.
const MARGIN: f32 = 1.5;

/// A run of characters, ended by white space or by a sign.
#[derive(Clone, Copy, Debug)]
struct Atom {
    start: usize,
    end: usize,
    /// Whether a tab or several spaces come before it.
    apart: bool,
}

fn signed_run(input: &str) -> IResult<&str, &str> {
    let ending = (
        is_a("+-"),
        take_while(|c| matches!(c, ',' | ';' | '\'' | '"' | '\x1a')),
    );
    recognize((
        take_till(|c| matches!(c, ' ' | '\t' | '+' | '-')),
        opt(ending),
    ))
    .parse(input)
}

fn plain_run(input: &str) -> IResult<&str, &str> {
    take_till(|c| matches!(c, ' ' | '\t')).parse(input)
}

fn atoms(body: &str, leading: bool) -> Vec<Atom> {
    let run = verify(if leading { plain_run } else { signed_run }, |run: &str| {
        !run.is_empty()
    });
    let runs = many0((space0, run))
        .parse(body)
        .map_or(Vec::new(), |(_, runs)| runs);
    let place = |end: &mut usize, (gap, run): (&str, &str)| {
        let start = *end + gap.len();
        *end = start + run.len();
        Some(Atom {
            start,
            end: *end,
            apart: gap.len() > 1 || gap == "\t",
        })
    };
    runs.into_iter().scan(0, place).collect()
}

/// The cells of `body` by the regular rule.
pub fn pieces(body: &str, leading: bool) -> Vec<&str> {
    let mut pieces: Vec<&str> = Vec::with_capacity(6);
    let mut open = None;
    for atom in atoms(body, leading) {
        let text = &body[atom.start..atom.end];
        let continues = |&(_, end): &(usize, usize)| {
            let before = &body[..end];
            match (leading, pieces.last().copied().unwrap_or_default()) {
                _ if text.starts_with(['+', '-']) && !leading => {
                    !before.ends_with(['+', '-'])
                        && !body[atom.end..].starts_with(|c: char| c.is_ascii_digit())
                }
                (true, last) => {
                    !atom.apart
                        && (matches!(last, "+" | "-") || text.bytes().all(|b| b.is_ascii_digit()))
                }
                // A dash between a few digits and more digits is a misread point.
                (false, last) if end == atom.start => {
                    last.ends_with('-') && last.len() <= 4 && !text.contains(['+', '-'])
                }
                (false, last) => {
                    !atom.apart
                        && !last
                            .trim_end_matches([',', ';', '\'', '"', '\x1a'])
                            .ends_with(['+', '-'])
                }
            }
        };
        let start = match open.filter(continues) {
            Some((start, _)) => pieces.pop().map_or(start, |_| start),
            None => atom.start,
        };
        pieces.push(&body[start..atom.end]);
        open = Some((start, atom.end));
    }
    pieces
}

/// The quantity and the day (0 left, 1 right) of each column of row a`index`.
pub fn columns(index: usize, days: usize) -> Vec<(Quantity, usize)> {
    let of_day = |day| {
        Quantity::ALL
            .into_iter()
            .filter(move |q| index < q.count())
            .map(move |q| (q, day))
    };
    (0..days).flat_map(of_day).collect()
}

/// A row, parted.
#[derive(Debug, Default)]
pub struct Parted<'a> {
    /// One for each column: its text and reading, or nothing where the row lacks it.
    pub cells: Vec<Option<(&'a str, Cell)>>,
    /// Digits that belong to no column.
    pub surplus: Option<&'a str>,
}

/// One row to be parted.
pub struct Row<'a> {
    pub body: &'a str,
    pub index: usize,
    pub columns: &'a [(Quantity, usize)],
    pub conventions: &'a Conventions,
    /// Whether the row's label may still be at the start of `body`.
    pub unlabelled: bool,
}

/// One step of an alignment: atoms `from..to` go to a column, or with `to == from` it stays empty.
struct Step {
    from: usize,
    to: usize,
    column: usize,
    cost: f32,
}

impl Row<'_> {
    fn read(&self, text: &str, column: usize) -> Cell {
        let decimals = self.conventions.decimals.of(self.columns[column].0);
        if self.conventions.leading {
            cell::leading(text, decimals)
        } else {
            cell::trailing(text, self.index, decimals, self.conventions.minus_share)
        }
    }

    /// The row by the regular rule, if that gives each column a cell.
    pub fn regular<'a>(&self, pieces: &[&'a str]) -> Option<Parted<'a>> {
        (pieces.len() == self.columns.len()).then_some(())?;
        let read = |(column, &text): (usize, &&'a str)| Some((text, self.read(text, column)));
        let cells: Vec<_> = pieces.iter().enumerate().map(read).collect();
        // Two unsigned or misshapen cells may be one cell parted and two run together.
        let cost: f32 = cells
            .iter()
            .flatten()
            .map(|(_, cell)| cell.cost)
            .filter(|&cost| cost >= FAULT)
            .sum();
        let apart = self.body.contains('\t') || self.body.matches("  ").count() >= pieces.len();
        (cost < 2.0 * FAULT || (apart && !self.unlabelled)).then_some(Parted {
            cells,
            surplus: None,
        })
    }

    /// The cheapest alignment. `offside` prices a cell that ends at an offset of the body, by
    /// how far that is from where its column ends in the rows around.
    pub fn aligned<'a>(&self, body: &'a str, offside: impl Fn(usize, usize) -> f32) -> Parted<'a> {
        let (atoms, width) = (atoms(body, self.conventions.leading), self.columns.len());
        if atoms.len() > LONGEST_ROW {
            return Parted {
                cells: vec![None; width],
                surplus: Some(body),
            };
        }
        let text = |from: usize, to: usize| &body[atoms[from].start..atoms[to - 1].end];
        let is_label = |at: usize| {
            at == 0 && self.unlabelled && text(0, 1).len() <= 3 && !text(0, 1).contains(['+', '-'])
        };
        let is_number =
            |at: usize| !is_label(at) && text(at, at + 1).contains(|c: char| c.is_ascii_digit());
        let skip = |at: usize| {
            if is_number(at) {
                1.5 * FAULT
            } else {
                0.6 * FAULT
            }
        };
        let parted_by_gaps = 2 * atoms.iter().filter(|atom| atom.apart).count() > width;
        let mut steps = Vec::new();
        for (from, column) in
            (0..=atoms.len()).flat_map(|from| (0..width).map(move |column| (from, column)))
        {
            steps.push(Step {
                from,
                to: from,
                column,
                cost: MISSING_CELL,
            });
            for to in from + 1..=atoms.len().min(from + LONGEST_CELL) {
                let gaps = atoms[from + 1..to].iter().filter(|atom| atom.apart).count()
                    + text(from, to).matches('\t').count();
                // A dash that hangs on the next cell is dirt before that one, not this one's sign.
                let borrowed = to - from > 1
                    && text(to - 1, to).starts_with('-')
                    && atoms
                        .get(to)
                        .is_some_and(|next| next.start == atoms[to - 1].end);
                // Where gaps part the columns, a single space between digits does not.
                let torn = parted_by_gaps
                    && from > 0
                    && !atoms[from].apart
                    && text(from - 1, from).ends_with(|c: char| c.is_ascii_digit())
                    && !is_label(from - 1);
                let gaps = gaps + 2 * usize::from(borrowed) + usize::from(torn);
                let cost = self.read(text(from, to), column).cost + 0.8 * FAULT * gaps as f32;
                steps.push(Step {
                    from,
                    to,
                    column,
                    cost: cost + offside(atoms[to - 1].end, column),
                });
            }
        }

        // The cheapest way to each (atom, column) from the start, and from it to the end.
        let mut before = vec![vec![f32::INFINITY; width + 1]; atoms.len() + 1];
        let mut after = before.clone();
        (before[0][0], after[atoms.len()][width]) = (0.0, 0.0);
        let by_atom: Vec<&[Step]> = steps.chunk_by(|a, b| a.from == b.from).collect();
        for (at, steps) in by_atom.iter().enumerate() {
            for column in (0..=width).filter(|_| at > 0) {
                before[at][column] = before[at][column].min(before[at - 1][column] + skip(at - 1));
            }
            for step in *steps {
                before[step.to][step.column + 1] =
                    before[step.to][step.column + 1].min(before[at][step.column] + step.cost);
            }
        }
        for (at, steps) in by_atom.iter().enumerate().rev() {
            for column in (0..=width).filter(|_| at < atoms.len()) {
                after[at][column] = after[at + 1][column] + skip(at);
            }
            for step in steps.iter().rev() {
                after[at][step.column] =
                    after[at][step.column].min(step.cost + after[step.to][step.column + 1]);
            }
        }

        let total = |step: &Step| {
            before[step.from][step.column] + step.cost + after[step.to][step.column + 1]
        };
        let mut used = vec![false; atoms.len()];
        let mut parted = Parted::default();
        for column in 0..width {
            let mut rivals: Vec<&Step> = steps
                .iter()
                .filter(|step| step.column == column && total(step) < after[0][0] + MARGIN)
                .collect();
            rivals.sort_by(|a, b| total(a).total_cmp(&total(b)));
            let may_be_empty = rivals.iter().any(|step| step.to == step.from);
            rivals.retain(|step| step.to > step.from);
            rivals
                .iter()
                .for_each(|step| used[step.from..step.to].fill(true));
            let mut cells = rivals.iter().map(|step| {
                (
                    text(step.from, step.to),
                    self.read(text(step.from, step.to), column),
                )
            });
            parted.cells.push(cells.next().map(|(text, cell)| {
                let others: Vec<Cell> = cells
                    .map(|(_, other)| other)
                    .filter(|other| other.value.is_none() || other.value != cell.value)
                    .collect();
                (
                    text,
                    if may_be_empty || !others.is_empty() {
                        ambiguous(cell, others)
                    } else {
                        cell
                    },
                )
            }));
        }
        parted.surplus = (0..atoms.len())
            .find(|&at| !used[at] && is_number(at))
            .map(|at| text(at, at + 1));
        parted
    }
}

/// A column that several parts of the row could belong to.
fn ambiguous(first: Cell, others: Vec<Cell>) -> Cell {
    let readings = |cell: Cell| {
        cell.doubt.map_or(
            Vec::from_iter(cell.value.map(|value| (value, 0.5))),
            |doubt| doubt.readings,
        )
    };
    let readings = std::iter::once(first)
        .chain(others)
        .flat_map(readings)
        .collect();
    Cell {
        doubt: Some(Doubt {
            readings,
            cause: "cannot be told from its neighbours in the row",
            miscounted: false,
        }),
        ..Cell::default()
    }
}
