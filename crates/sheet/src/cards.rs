//! The cells that a person is asked to decide. Each has a review card on the sheet, with its
//! clipping, its readings and a field to type in.

use std::collections::BTreeMap;

use moonpoly_diagnostic::Rule;
use moonpoly_proof::DatedDay;
use moonpoly_proof::Finding;
use moonpoly_proof::Kind;
use moonpoly_proof::findings::Stretch;
use moonpoly_review::{Blame, Review};
use moonpoly_table::{CellId, Term};
use moonpoly_table::{DAYS_PER_PAGE, Date};

/// The most cards for the findings of one file. That is an afternoon's work, and up to 25 MB with
/// their clippings.
const MAX_CARDS: usize = 1000;
/// The most cards for a finding with a certain fix, which needs no decision. It is one day's cells.
const MAX_CARDS_IF_CERTAIN: usize = Term::COUNT;

#[derive(Clone, Copy)]
pub struct Card {
    pub cell: CellId,
    /// The index of the finding that it belongs to. `None` if it is shown only because it was
    /// decided before.
    pub finding: Option<usize>,
    /// The suggested value, in units.
    pub suggested: Option<i64>,
    /// How far off that may be, if it is computed.
    pub uncertainty: Option<i64>,
    /// Whether that value is computed, and is not a reading of the source.
    pub is_computed: bool,
}

impl Card {
    fn without_suggestion(cell: CellId, finding: Option<usize>) -> Self {
        Self {
            cell,
            finding,
            suggested: None,
            uncertainty: None,
            is_computed: false,
        }
    }
}

/// The cells of `finding` that a look at the book can settle.
fn cells(review: &Review, finding: &Finding) -> Vec<CellId> {
    let instead = finding.kind.instead().and_then(|other| {
        Some(CellId::new(
            DatedDay::find(&review.days, other.date)?,
            other.term,
        ))
    });
    finding.cells().into_iter().chain(instead).collect()
}

#[derive(Default)]
pub struct Cards {
    pub all: Vec<Card>,
    /// The index in `all` of each cell's card.
    pub by_cell: BTreeMap<CellId, usize>,
    by_finding: BTreeMap<Option<usize>, Vec<usize>>,
    /// For each finding, how many of its cells have no card.
    pub lacking: BTreeMap<usize, usize>,
    /// The dates of the lost days that can be typed in. Their indices follow those of the table's own days.
    pub lost: BTreeMap<usize, Date>,
}

impl Cards {
    /// The cards for the `listed` findings of `review`. Every cell that is already decided gets one
    /// too, so that saving loses no decision.
    pub fn of(review: &Review, blame: &Blame, listed: &[usize]) -> Self {
        let mut cards = Self::default();
        let mut listed = listed.to_vec();
        listed.sort_by_key(|&index| review.findings[index].finding.certain);
        for index in listed {
            let finding = &review.findings[index].finding;
            let mut cells = cells(review, finding);
            cells.retain(|cell| {
                !cards.by_cell.contains_key(cell)
                    && blame.cells.get(cell).is_none_or(|&first| first == index)
            });
            cards.add_finding(index, finding, &cells);
            if let Kind::LostDays { dates, .. } = finding.kind {
                cards.add_lost_days(index, dates, review.document.reading.table.days.len());
            }
        }
        for &cell in review.document.decided.keys() {
            if !cards.by_cell.contains_key(&cell) {
                cards.add(Card::without_suggestion(cell, None));
            }
        }
        cards
    }

    fn add_finding(&mut self, index: usize, finding: &Finding, cells: &[CellId]) {
        let most = if finding.certain && finding.rule() != Rule::Misprint {
            MAX_CARDS_IF_CERTAIN
        } else {
            MAX_CARDS
        };
        let (now, later) = cells.split_at(cells.len().min(most).min(MAX_CARDS - self.all.len()));
        let suggested = BTreeMap::from_iter(finding.suggested_cells());
        let changes = finding.cell_changes();
        let changes = BTreeMap::from_iter(changes.map(|own| (own.cell, own)));
        // The suggestion for a cell that is only suspect is the model's estimate.
        let is_suspect = finding.rule() == Rule::SuspectCoefficient;
        for cell in now {
            self.add(Card {
                cell: *cell,
                finding: Some(index),
                suggested: suggested.get(cell).copied(),
                uncertainty: changes.get(cell).and_then(|own| own.uncertainty),
                is_computed: changes
                    .get(cell)
                    .map_or(finding.uncertainty.is_some() || is_suspect, |own| {
                        own.is_regenerated || own.uncertainty.is_some()
                    }),
            });
        }
        if !later.is_empty() {
            self.lacking.insert(index, later.len());
        }
    }

    /// Adds a card for each cell of the lost `dates`, row by row as they are printed, if there is room for them all.
    fn add_lost_days(&mut self, finding: usize, dates: Stretch, table_days: usize) {
        if dates.days() > DAYS_PER_PAGE || self.all.len() + dates.days() * Term::COUNT > MAX_CARDS {
            return;
        }
        let mut terms = Vec::from_iter(Term::all());
        terms.sort_by_key(|term| term.index);
        for date in (0..dates.days() as i32).map(|days| dates.first + days) {
            let day = table_days + self.lost.len();
            self.lost.insert(day, date);
            (terms.iter()).for_each(|&term| {
                self.add(Card::without_suggestion(
                    CellId { day, term },
                    Some(finding),
                ))
            });
        }
    }

    fn add(&mut self, card: Card) {
        self.by_cell.insert(card.cell, self.all.len());
        (self.by_finding.entry(card.finding).or_default()).push(self.all.len());
        self.all.push(card);
    }

    /// The indices of the cards that belong to `finding`.
    pub fn under(&self, finding: Option<usize>) -> &[usize] {
        self.by_finding.get(&finding).map_or(&[], Vec::as_slice)
    }
}
