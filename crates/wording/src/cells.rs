//! Phrases about cells, and the evidence for their values.

use moonpoly_diagnostic::words::{counted, listed};
use moonpoly_proof::Slip;
use moonpoly_proof::findings::{
    CellEvidence, CellGroup, DatedTerm, Evidence, JoinFix, JoinGap, JoinMiss, Pattern,
    PredictionSource,
};
use moonpoly_table::{Coefficient, Date, Quantity, Term};

use crate::dates::stretches;

/// A polynomial is named as a whole even if this many of its cells are not affected.
const MAX_UNAFFECTED_IN_POLYNOMIAL: usize = 1;
/// A day is named as a whole even if this many of its cells are not affected.
const MAX_UNAFFECTED_IN_DAY: usize = 2;
/// Up to this many exchanged cells are named one by one, and not as two rows.
const MAX_NAMED_IN_ROWS: usize = 2;
/// Up to this many exchanged cells are named one by one, and not as two columns.
const MAX_NAMED_IN_COLUMNS: usize = 4;

/// `(declination, 2012 February 28)`
fn cell_position(cell: DatedTerm) -> String {
    format!("({}, {})", cell.term.quantity.name(), cell.date.in_words())
}

/// `a4 is missing (declination, 2012 February 28)`
pub fn of_cell(cell: DatedTerm, predicate: &str) -> String {
    format!("a{} {predicate} {}", cell.term.index, cell_position(cell))
}

pub fn wrong(cell: DatedTerm, slip: Option<Slip>) -> String {
    let index = cell.term.index;
    let what = match slip {
        None => format!("a{index} is wrong"),
        Some(Slip::Sign) => format!("the sign of a{index} is wrong"),
        Some(Slip::Digit) => format!("a digit of a{index} is wrong"),
        Some(Slip::Swap) => format!("two digits of a{index} are swapped"),
        Some(Slip::Drop) => format!("a digit of a{index} is missing"),
        Some(Slip::Double) => format!("a digit of a{index} is doubled"),
        Some(Slip::Extra) => format!("a{index} has an extra digit"),
        Some(Slip::Shift) => format!("the point of a{index} is in the wrong place"),
    };
    format!("{what} {}", cell_position(cell))
}

/// Names the cells of `group`, as in `RA a3 and Dec a3`. Nearly all of a polynomial is called `the
/// declination`, and nearly all of a day `the coefficients`.
pub fn terms(group: &CellGroup) -> String {
    if group.terms.len() + MAX_UNAFFECTED_IN_DAY >= Term::COUNT {
        return "the coefficients".to_owned();
    }
    listed(Quantity::ALL.into_iter().flat_map(|quantity| {
        let own = group.terms.iter().filter(|term| term.quantity == quantity);
        if own.clone().count() + MAX_UNAFFECTED_IN_POLYNOMIAL >= quantity.count() {
            vec![format!("the {}", quantity.name())]
        } else {
            own.map(|term| format!("{} a{}", quantity.label(), term.index))
                .collect()
        }
    }))
}

pub fn exchanged(cells: &CellGroup, pattern: Pattern) -> String {
    let dates = stretches(&cells.dates);
    match pattern {
        Pattern::Rows(one, other) if cells.count > MAX_NAMED_IN_ROWS => {
            format!("rows a{one} and a{other} are exchanged ({dates})")
        }
        Pattern::Columns(one, other) if cells.count > MAX_NAMED_IN_COLUMNS => format!(
            "the {} and {} columns are exchanged ({dates})",
            one.name(),
            other.name()
        ),
        Pattern::Days(_) => format!("{dates} have {} exchanged", terms(cells)),
        _ => format!("{} are exchanged ({dates})", terms(cells)),
    }
}

pub fn predicted_from(predicted_from: &PredictionSource) -> String {
    match &predicted_from.reference {
        Some(name) if predicted_from.by_own_recipe => {
            format!("{name}, computed in the same way as the table, and the other coefficients")
        }
        Some(name) => format!("{name} and the other coefficients"),
        None => "the other coefficients".to_owned(),
    }
}

fn month_and_day(date: Date) -> String {
    date.heading(date.year())
}

fn join_gap(join: JoinGap) -> String {
    let day = if join.is_own_day {
        "the day".to_owned()
    } else {
        month_and_day(join.day)
    };
    let size = Coefficient::new(join.gap.units.abs(), join.gap.decimals);
    let way = if join.gap.units < 0 {
        "short of"
    } else {
        "beyond"
    };
    let next = month_and_day(join.day + 1);
    let fix = match join.fix {
        JoinFix::Sign(sign) => format!("`{}`", sign.symbol()),
        JoinFix::Value(value) => value.to_string(),
    };
    let closely = if join.left.units == 0 {
        "exactly".to_owned()
    } else {
        format!("within {}°", join.left)
    };
    let assumed = if join.assumes_others {
        "with the other wrong cells fixed, "
    } else {
        ""
    };
    format!("{assumed}{day} ends {size}° {way} {next}; with {fix} it meets {closely}")
}

fn cell_evidence(evidence: &CellEvidence) -> Vec<String> {
    let (predicted, within) = (evidence.predicted, evidence.within);
    let sentences = [
        evidence.join.map(join_gap),
        Some(format!(
            "{} predict {predicted} ± {within}",
            predicted_from(&evidence.predicted_from)
        )),
        evidence
            .cancelled_by
            .map(|index| format!("this error and the one in a{index} cancel at the join")),
        evidence.instead.map(|other| {
            format!(
                "the error may instead be in a{} {}",
                other.term.index,
                cell_position(other)
            )
        }),
    ];
    sentences.into_iter().flatten().collect()
}

pub fn evidence(evidence: &Evidence) -> Vec<String> {
    let sentence = match evidence {
        Evidence::Cell(evidence) => return cell_evidence(evidence),
        Evidence::NoValue => {
            "the neighbouring cells do not determine its value; read it from the book"
        }
        Evidence::NoValues => {
            "the neighbouring cells do not determine their values; \
             read them from the book"
        }
        Evidence::Computed {
            predicted_from: own,
            cells,
        } => &format!(
            "{} give values for the {}, but only the book has the printed ones",
            predicted_from(own),
            counted(*cells, "cell")
        ),
    };
    vec![sentence.to_owned()]
}

pub fn join_miss(miss: &JoinMiss) -> String {
    format!(
        "{} misses by {}° and its slope by {}° a day, where {}° and {}° are allowed",
        miss.quantity.label(),
        miss.value,
        miss.slope,
        miss.allowed_value,
        miss.allowed_slope
    )
}
