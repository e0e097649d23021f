//! Phrases about cells, and the evidence for their values.

use moonpoly_diagnostic::words::{counted, listed};
use moonpoly_proof::Slip;
use moonpoly_proof::findings::{
    CellEvidence, CellGroup, DatedTerm, Evidence, JoinFix, JoinGap, JoinMiss, Pattern,
    PredictionSource, Refusal,
};
use moonpoly_table::{Basis, Coefficient, Date, Quantity, Term};

use crate::dates::stretches;
use crate::methods;

/// `term` as in `Dec a4`.
pub(crate) fn term_label(term: &Term) -> String {
    format!("{} a{}", term.quantity.label(), term.index)
}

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

/// The first and last power of p of `group`, if it is several whole rows and nothing else.
fn whole_rows(group: &CellGroup) -> Option<(usize, usize)> {
    let indices = group.terms.iter().map(|term| term.index);
    let (first, last) = (indices.clone().min()?, indices.max()?);
    let within = Term::all().filter(|term| (first..=last).contains(&term.index));
    (first < last && within.count() == group.terms.len()).then_some((first, last))
}

/// Names the cells of `group`, as in `RA a3 and Dec a3`. Nearly all of a polynomial is called `the
/// declination`, and nearly all of a day `the coefficients`.
pub fn terms(group: &CellGroup) -> String {
    if group.terms.len() + MAX_UNAFFECTED_IN_DAY >= Term::COUNT {
        return "the coefficients".to_owned();
    }
    if let Some((first, last)) = whole_rows(group) {
        let link = if first + 1 == last { "and" } else { "to" };
        return format!("rows a{first} {link} a{last}");
    }
    listed(Quantity::ALL.into_iter().flat_map(|quantity| {
        let own = group.terms.iter().filter(|term| term.quantity == quantity);
        if own.clone().count() + MAX_UNAFFECTED_IN_POLYNOMIAL >= quantity.count() {
            vec![format!("the {}", quantity.name())]
        } else {
            own.map(term_label).collect()
        }
    }))
}

/// The message for the missing cells of `group`.
pub fn missing(group: &CellGroup) -> String {
    let days: usize = group.dates.iter().map(|dates| dates.days()).sum();
    let (dates, verb) = (
        stretches(&group.dates),
        if days == 1 { "lacks" } else { "lack" },
    );
    // The terms can be named only if every day lacks the same ones.
    if group.count < group.terms.len() * days {
        format!("{dates} {verb} {}", counted(group.count, "coefficient"))
    } else {
        format!("{dates} {verb} {}", terms(group))
    }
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

fn predicted_from(predicted_from: &PredictionSource) -> String {
    match predicted_from {
        PredictionSource::Method(method) => methods::name(method),
        PredictionSource::Decoder {
            reference: Some(name),
            by_own_recipe: true,
        } => format!("{name}, computed in the same way as the table, and the other coefficients"),
        PredictionSource::Decoder {
            reference: Some(name),
            ..
        } => format!("{name} and the other coefficients"),
        PredictionSource::Decoder {
            reference: None, ..
        } => "the other coefficients".to_owned(),
    }
}

/// `DE440 and the other coefficients predict`
pub fn predicts(source: &PredictionSource) -> String {
    let verb = if matches!(source, PredictionSource::Method(_)) {
        "gives"
    } else {
        "predict"
    };
    format!("{} {verb}", predicted_from(source))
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

fn prediction(evidence: &CellEvidence) -> String {
    let qualification = match evidence.predicted_from {
        PredictionSource::Decoder { .. } => format!(" ± {}", evidence.within),
        PredictionSource::Method(_) => String::new(),
    };
    format!(
        "{} {}{qualification}",
        predicts(&evidence.predicted_from),
        evidence.predicted
    )
}

fn refusal(refusal: Refusal) -> String {
    let reason = match refusal {
        Refusal::MethodUnproved => "the table differs from the method in other cells like this one",
        Refusal::MayBeRight => {
            "the table has too little evidence to tell a slip from a different rounding"
        }
        Refusal::LastDigitOpen => {
            "the value is at a rounding tie, or two methods that fit the table differ here"
        }
        Refusal::DateOpen => "the day has no heading, and its numbers do not give its date",
        Refusal::JoinBroken => "the day would still not meet its neighbour",
    };
    format!("the fix is not certain, because {reason}")
}

fn cell_evidence(evidence: &CellEvidence) -> Vec<String> {
    // The first sentence is recorded with the fix, and a regenerated value must name its method.
    let (join, prediction) = (evidence.join.map(join_gap), Some(prediction(evidence)));
    let (first, second) = if evidence.basis == Basis::Regenerated {
        (prediction, join)
    } else {
        (join, prediction)
    };
    let sentences = [
        first,
        second,
        evidence.refusal.map(refusal),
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
            are_regenerated,
        } => {
            let (source, cells) = (predicts(own), counted(*cells, "cell"));
            &if *are_regenerated {
                format!("{source} the values of the {cells}")
            } else {
                format!("{source} values for the {cells}, but only the book has the printed ones")
            }
        }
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
