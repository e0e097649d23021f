//! Reads the fields of typed data as cells, by the conventions of the whole table.

use moonpoly_diagnostic::{Alternative, CellDefect, DefectKind, Entry};
use moonpoly_table::{ByQuantity, Coefficient, Decimals, Term};
use moonpoly_text::{Fragment, Notation};

use super::calendar::DatedRow;
use super::columns::Role;
use super::fields::{self, SignColumn};

/// The fewest numbers with three figures that show a spreadsheet to have cut them. The chance that so many
/// right values all end in zero is one in a thousand.
const MIN_CUT: usize = 3;

pub struct Conventions {
    pub decimals: Decimals,
    /// The notation of most of the cells, in which a fix is written.
    pub notation: Notation,
    has_sign_columns: bool,
    /// Whether any column of signs has a plus. If none has, only the minus signs were typed.
    has_plus_signs: bool,
    /// Whether a spreadsheet has written every small number with three figures.
    has_three_figures: bool,
}

/// Whether `field` is written as `2.86E-05`, which is how a spreadsheet shows a small number by default.
fn has_three_figures(field: &str) -> bool {
    matches!(
        field.trim_start_matches('-').as_bytes(),
        [_, b'.', _, _, b'E', b'-', b'0', _]
    )
}

/// The number of units in the last figure of `field`, if that is above the last of these `decimals`.
fn step_of_last_figure(field: &str, decimals: u8) -> Option<i64> {
    let exponent = field
        .bytes()
        .last()
        .filter(|_| has_three_figures(field))?
        .checked_sub(b'0')?;
    let lost = decimals.checked_sub(exponent.checked_add(2)?)?;
    // More digits than this are not lost from a number that is small enough for an exponent.
    matches!(lost, 1 | 2).then(|| 10_i64.pow(lost.into()))
}

fn infer_decimals<'a>(cells: impl Iterator<Item = &'a (Term, Fragment<'a>)>) -> Decimals {
    let mut numbers = ByQuantity::<Vec<Coefficient>>::default();
    for (term, field) in cells {
        numbers[term.quantity].extend(fields::number(field));
    }
    Decimals::from_fn(|quantity| moonpoly_text::infer_decimals(quantity, &numbers[quantity]))
}

impl Conventions {
    /// The conventions of `rows`, whose header has these `roles`.
    pub fn of(rows: &[DatedRow<'_>], roles: &[Role]) -> Self {
        let cells = rows.iter().flat_map(|dated| &dated.row.cells);
        let count = |wanted: &dyn Fn(Term, &str) -> bool| {
            cells
                .clone()
                .filter(|(term, field)| wanted(*term, field))
                .count()
        };
        let decimals = infer_decimals(cells.clone());
        let printed =
            count(&|_, field| field.ends_with(['+', '-']) && field.contains(fields::DELIMITERS));
        let cut =
            count(&|term, field| step_of_last_figure(field, decimals.of(term.quantity)).is_some());
        Self {
            decimals,
            notation: if 2 * printed > cells.clone().count() {
                Notation::Printed
            } else {
                Notation::Decimal
            },
            has_sign_columns: roles.contains(&Role::Sign),
            has_plus_signs: count(&|_, field| {
                SignColumn::of(field).is_some_and(|split| split.sign == "+")
            }) > 0,
            has_three_figures: cut >= MIN_CUT
                && count(&|_, field| field.contains('E') && !has_three_figures(field)) == 0,
        }
    }

    /// Reads `field` as a cell of `term`. It may be a decimal, printed notation or a defective cell.
    pub fn entry(&self, field: &str, term: Term) -> Entry {
        let decimals = self.decimals.of(term.quantity);
        if let Some(split) = SignColumn::of(field).filter(|_| self.has_sign_columns) {
            return self.with_own_sign(split, term);
        }
        if field.is_empty() {
            Entry::default()
        } else if let Some(number) = fields::number(field) {
            let step = step_of_last_figure(field, decimals).filter(|_| self.has_three_figures);
            let mut entry = Entry::of_decimal(number, decimals);
            if let Some((units, step)) = entry.value.zip(step) {
                let others = (units - step / 2..=units + step / 2).filter(|&other| other != units);
                let readings = [units]
                    .into_iter()
                    .chain(others)
                    .map(|value| Alternative::new(value, 1.0));
                entry.defect = Some(CellDefect {
                    readings: readings.collect(),
                    kind: DefectKind::ThreeFigures,
                });
            }
            entry
        } else if let Some(units) = moonpoly_text::printed_units(field, term.index, decimals) {
            Entry::regular(units)
        } else {
            moonpoly_text::defective_decimal(field, decimals)
        }
    }

    /// Reads a cell whose sign has a column of its own.
    fn with_own_sign(&self, SignColumn { digits, sign }: SignColumn<'_>, term: Term) -> Entry {
        let signed = |sign: &str| self.entry(&format!("{digits}{sign}"), term);
        match sign {
            "" if self.has_plus_signs => {
                let readings = ["+", "-"]
                    .into_iter()
                    .filter_map(|sign| Some(Alternative::new(signed(sign).value?, 0.5)));
                Entry::defective(DefectKind::NoSign { miscounted: false }, readings.collect())
            }
            "" => signed("+"),
            _ => signed(sign),
        }
    }
}
