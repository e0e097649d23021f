//! Phrases about cells, and the evidence for their values.

use moonpoly_proof::Slip;
use moonpoly_proof::findings::{
    CellGrounds, CellGroup, DatedTerm, Grounds, JoinGap, JoinMiss, JoinRepair, Pattern, Witnesses,
};
use moonpoly_table::words::{counted, listed};
use moonpoly_table::{Coefficient, Date, Quantity, Term};

use crate::dates::stretches;

/// A polynomial is named as a whole even if this many of its cells are not affected.
const SPARE_IN_POLYNOMIAL: usize = 1;
/// A day is named as a whole even if this many of its cells are not affected.
const SPARE_IN_DAY: usize = 2;
/// Up to this many exchanged cells are named one by one, and not as two rows.
const FEW_IN_ROWS: usize = 2;
/// Up to this many exchanged cells are named one by one, and not as two columns.
const FEW_IN_COLUMNS: usize = 4;

/// `(declination, 2012 February 28)`
fn whereabouts(cell: DatedTerm) -> String {
    format!("({}, {})", cell.term.quantity.name(), cell.date.in_words())
}

/// `a4 is missing (declination, 2012 February 28)`
pub fn of_cell(cell: DatedTerm, predicate: &str) -> String {
    format!("a{} {predicate} {}", cell.term.index, whereabouts(cell))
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
        Some(Slip::Extra) => format!("a{index} has a digit too many"),
        Some(Slip::Shift) => format!("the digits of a{index} are shifted against the point"),
    };
    format!("{what} {}", whereabouts(cell))
}

/// Names the cells of `group`, as in `RA a3 and Dec a3`. Nearly all of a polynomial is called `the
/// declination`, and nearly all of a day `the coefficients`.
pub fn terms(group: &CellGroup) -> String {
    if group.terms.len() + SPARE_IN_DAY >= Term::COUNT {
        return "the coefficients".to_owned();
    }
    listed(Quantity::ALL.into_iter().flat_map(|quantity| {
        let own = group.terms.iter().filter(|term| term.quantity == quantity);
        if own.clone().count() + SPARE_IN_POLYNOMIAL >= quantity.count() {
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
        Pattern::Rows(one, other) if cells.count > FEW_IN_ROWS => {
            format!("rows a{one} and a{other} are exchanged ({dates})")
        }
        Pattern::Columns(one, other) if cells.count > FEW_IN_COLUMNS => format!(
            "the {} and {} columns are exchanged ({dates})",
            one.name(),
            other.name()
        ),
        Pattern::Days(_) => format!("{dates} have {} exchanged", terms(cells)),
        _ => format!("{} are exchanged ({dates})", terms(cells)),
    }
}

pub fn witnesses(witnesses: &Witnesses) -> String {
    match &witnesses.reference {
        Some(name) if witnesses.by_own_recipe => {
            format!("{name}, reduced as the table is, and the other coefficients")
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
    let repair = match join.repair {
        JoinRepair::Sign(sign) => format!("`{}`", sign.symbol()),
        JoinRepair::Value(value) => value.to_string(),
    };
    let closely = if join.left.units == 0 {
        "exactly".to_owned()
    } else {
        format!("within {}°", join.left)
    };
    let assumed = if join.assumes_others {
        "with the other wrong cells mended, "
    } else {
        ""
    };
    format!("{assumed}{day} ends {size}° {way} {next}; with {repair} it meets {closely}")
}

fn cell_grounds(grounds: &CellGrounds) -> Vec<String> {
    let CellGrounds {
        predicted, within, ..
    } = grounds;
    let sentences = [
        grounds.join.map(join_gap),
        Some(format!(
            "{} predict {predicted} ± {within}",
            witnesses(&grounds.witnesses)
        )),
        grounds
            .cancelled_by
            .map(|index| format!("this error and the one in a{index} cancel at the join")),
        grounds.instead.map(|other| {
            format!(
                "the error may instead be in a{} {}",
                other.term.index,
                whereabouts(other)
            )
        }),
    ];
    sentences.into_iter().flatten().collect()
}

pub fn grounds(grounds: &Grounds) -> Vec<String> {
    let sentence = match grounds {
        Grounds::Cell(grounds) => return cell_grounds(grounds),
        Grounds::NoValue => {
            "too little is known around it to give its value; read it from the book"
        }
        Grounds::NoValues => {
            "too little is known around them to give their values; \
             read them from the book"
        }
        Grounds::Computed {
            witnesses: own,
            cells,
        } => &format!(
            "{} give values for the {}, but only the book has the printed ones",
            witnesses(own),
            counted(*cells, "cell")
        ),
    };
    vec![sentence.to_owned()]
}

pub fn join_miss(miss: &JoinMiss) -> String {
    let JoinMiss {
        quantity,
        value,
        slope,
        allowed_value,
        allowed_slope,
    } = miss;
    format!(
        "{} misses by {value}° and its slope by {slope}° a day, \
         where {allowed_value}° and {allowed_slope}° are allowed",
        quantity.label()
    )
}
