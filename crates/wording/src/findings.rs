//! The message and the evidence of each kind of finding.

use moonpoly_diagnostic::words::{counted, listed, quoted};
use moonpoly_diagnostic::{DefectKind, Rule};
use moonpoly_proof::findings::EntryFault;
use moonpoly_proof::{Finding, Kind};

use crate::cells::{self, of_cell};
use crate::dates::{self, stretch, stretches};
use crate::{SettingNames, defects, example, methods, recipes, repeats, size};

#[derive(Clone, Debug)]
pub struct Sentences {
    /// What is wrong, in one line.
    pub message: String,
    /// The evidence, a sentence each, the strongest first.
    pub evidence: Vec<String>,
}

impl Sentences {
    /// These sentences for an error on which independent sources agree.
    #[must_use]
    pub fn of_shared_error(self) -> Self {
        let message = format!(
            "{}; the sources agree, so it is probably a misprint in the book",
            self.message
        );
        Self { message, ..self }
    }
}

fn misprint(fault: &Kind, is_kept: bool, printed: &str, names: &SettingNames) -> String {
    let kept = if is_kept { ", which is kept" } else { "" };
    let opening = match fault.rule() {
        Rule::WrongCoefficient | Rule::OutOfRange => {
            format!("the book prints {}{kept}, but", quoted(printed))
        }
        _ => format!("in the book itself{kept},"),
    };
    format!("{opening} {}", message(fault, printed, names))
}

fn computed_values(guessed: usize, regenerated: usize) -> String {
    let kinds = [
        (regenerated, "regenerated"),
        (guessed, "likely or reconstructed"),
    ];
    let present = kinds.into_iter().filter(|&(count, _)| count > 0);
    let kinds = listed(present.map(|(count, how)| format!("{} as {how}", counted(count, "value"))));
    format!("the table records {kinds}, not read from the book")
}

/// The message for `kind`. `source_text` is what the source has at its
/// location, or for a misprint what the book has.
fn message(kind: &Kind, source_text: &str, names: &SettingNames) -> String {
    let shown = quoted(source_text);
    match kind {
        Kind::WrongCoefficient { cell, slip, .. } => cells::wrong(*cell, *slip),
        Kind::Misprint { fault, is_kept } => misprint(fault, *is_kept, source_text, names),
        Kind::SuspectCoefficient { cell, .. } => of_cell(
            *cell,
            "may be wrong, but the difference is close to the noise",
        ),
        Kind::DiffersFromMethod { cell, .. } => of_cell(*cell, "may be wrong in its last digits"),
        Kind::ManyDifferences {
            method,
            cells,
            largest,
            ..
        } => methods::many_differences(method, cells, *largest),
        Kind::WrongReading { cell } => cells::wrong(*cell, None),
        Kind::UnsureCell { cell } => of_cell(*cell, &format!("{shown} is unclear in the picture")),
        Kind::ConflictingReadings { cell } => {
            of_cell(*cell, &format!("{shown} differs between two readings"))
        }
        Kind::UnreadableCell {
            cell,
            defect: DefectKind::Placeholder,
            ..
        } => of_cell(*cell, "cannot be read"),
        Kind::UnreadableCell { cell, defect, .. } => {
            of_cell(*cell, &format!("{shown} {}", defects::of_cell(*defect)))
        }
        Kind::OutOfRange { cell, possible, .. } => {
            let (least, most) = (possible.start(), possible.end());
            let predicate = format!("is outside its possible range, {least}° to {most}°");
            of_cell(*cell, &predicate)
        }
        Kind::MissingCell { cell, .. } => of_cell(*cell, "is missing"),
        Kind::MissingCells { cells, .. } => cells::missing(cells),
        Kind::CopiedCells { cells, source, .. } => format!(
            "{} has {} copied from {}",
            stretches(&cells.dates),
            cells::terms(cells),
            stretches(source)
        ),
        Kind::WrongDay { cells, .. } => format!(
            "{} has {} wrong in a way that no slips explain",
            stretches(&cells.dates),
            cells::terms(cells)
        ),
        Kind::OutlierSegment {
            dates,
            quantities,
            reference,
            arcseconds,
        } => format!(
            "{} is up to {} from {reference} in {}",
            stretch(*dates),
            size::angle(*arcseconds),
            recipes::quantities(quantities)
        ),
        Kind::Repeated {
            repeat,
            dates,
            quantities,
            cells,
            remainder,
        } => {
            let extent = repeats::extent(quantities, *dates);
            repeats::message(*repeat, &extent, *cells, remainder)
        }
        Kind::OfEntry {
            cause: EntryFault::ThreeFigures,
            cells,
        } => format!(
            "a spreadsheet has cut small numbers such as {shown} to three figures, which affects {}",
            counted(*cells, "cell")
        ),
        Kind::OfEntry {
            cause: EntryFault::Unfinished,
            cells,
        } => {
            format!(
                "the last line is unfinished: {} still to be typed",
                counted(*cells, "cell")
            )
        }
        Kind::ChangedDecimals {
            dates,
            quantities,
            fewer,
        } => format!(
            "a volume has {} fewer than its columns ({})",
            counted((*fewer).into(), "decimal"),
            repeats::extent(quantities, *dates)
        ),
        Kind::FewDecimals {
            decimals,
            quantities,
        } => recipes::few_decimals(*decimals, quantities),
        Kind::OtherRecipe(recipe) => recipes::message(recipe),
        Kind::ExchangedCells { cells, pattern, .. } => cells::exchanged(cells, *pattern),
        Kind::BrokenJoin { date, misses } => format!(
            "{} does not join the day before in {}, and no cell explains it",
            date.in_words(),
            listed(misses.iter().map(|miss| miss.quantity.name().to_owned()))
        ),

        Kind::WrongDate { headed, right, .. } => dates::wrong_date(*headed, *right),
        Kind::ExchangedDays {
            part, one, other, ..
        } => format!(
            "{} are exchanged: {} and {}",
            dates::exchanged_part(*part),
            stretch(*one),
            stretch(*other)
        ),
        Kind::WrongYear { stated, right, .. } => {
            format!("these are the coefficients for {right}, not {stated}")
        }
        Kind::ShiftedTable {
            days,
            headed,
            evidence,
        } => dates::shifted(*days, *headed, evidence.date()),
        Kind::DuplicateDay { dates, differing } => dates::duplicate(*dates, differing),
        Kind::DayOrder { times, date, after } => format!(
            "the days are out of order in {}: {} comes after {}",
            counted(*times, "place"),
            date.in_words(),
            after.in_words()
        ),
        Kind::MissingDays { gaps, inner } => dates::not_covered(gaps, inner, names),
        Kind::LostDays { dates, evidence } => dates::lost(*dates, *evidence),

        Kind::ReferenceMismatch {
            reference,
            missed,
            compared,
        } => format!(
            "{} of {compared} differ from {reference} by more than 3.6″, \
             and match no other date in it",
            counted(*missed, "day")
        ),
        Kind::NoReference {
            reference,
            spans,
            days,
        } => format!(
            "{} outside {reference} ({}): checked by the joins alone",
            counted(*days, "day"),
            stretches(spans)
        ),
        Kind::ComputedValues {
            guessed,
            regenerated,
        } => computed_values(*guessed, *regenerated),

        Kind::WrongFigure {
            figure,
            printed,
            right,
            source,
            ..
        } => example::wrong_figure(*figure, *printed, *right, *source),
        Kind::CoefficientAgainstExample { cell, .. } => example::against(*cell),
        Kind::ExampleOfAnotherDay { date } => format!(
            "the worked example does not follow from {}: its date may be wrong",
            date.in_words()
        ),
        Kind::ExampleDayMissing { date } => format!(
            "the worked example is for {}, which the table lacks, so it is not checked",
            date.in_words()
        ),
        Kind::ExampleWithoutTime => {
            "the worked example gives no time, so it is not checked".to_owned()
        }

        Kind::Irregular(defect) => defects::message(defect, names),
    }
}

fn evidence(kind: &Kind, names: &SettingNames) -> Vec<String> {
    match kind {
        Kind::WrongCoefficient { evidence, .. }
        | Kind::SuspectCoefficient { evidence, .. }
        | Kind::DiffersFromMethod { evidence, .. }
        | Kind::UnreadableCell { evidence, .. }
        | Kind::OutOfRange { evidence, .. }
        | Kind::MissingCell { evidence, .. }
        | Kind::MissingCells { evidence, .. }
        | Kind::CopiedCells { evidence, .. }
        | Kind::WrongDay { evidence, .. } => cells::evidence(evidence),
        Kind::ExchangedCells {
            cells,
            predicted_from,
            ..
        } => vec![format!(
            "each of the {} holds the value that {} for its partner",
            counted(cells.count, "cell"),
            cells::predicts(predicted_from)
        )],
        Kind::ManyDifferences { regularities, .. } => methods::of_many_differences(regularities),
        Kind::WrongReading { .. } => vec![String::from(
            "another reading of the cell differs, and the checks allow only that one",
        )],
        Kind::Misprint { fault, .. } => evidence(fault, names),
        Kind::UnsureCell { .. } | Kind::ConflictingReadings { .. } => vec![String::from(
            "the neighbouring days allow either reading, so look at the page",
        )],
        Kind::OutlierSegment { .. } => vec![String::from(
            "those days join each other, so this is not a copying mistake: they were computed from wrong positions",
        )],
        Kind::Repeated {
            repeat, remainder, ..
        } => repeats::evidence(*repeat, remainder),
        Kind::OfEntry {
            cause: EntryFault::ThreeFigures,
            ..
        } => vec![String::from(
            "it saves a CSV as its cells are shown; give the workbook itself, or show 8 decimals and save it again",
        )],
        Kind::ChangedDecimals { .. } => vec![String::from(
            "its cells are checked to the digits that they have, and no fix of them is certain",
        )],
        Kind::FewDecimals { .. } => vec![String::from(
            "the cells are checked to the digits that they have; take the rest from the source, if it has them",
        )],
        Kind::OtherRecipe(recipe) => recipes::evidence(recipe, names),
        Kind::BrokenJoin { misses, .. } => {
            let causes = "a day may be left out here, or the numbers on one side \
                          may be another edition's or another date's";
            misses
                .iter()
                .map(cells::join_miss)
                .chain([causes.to_owned()])
                .collect()
        }

        Kind::WrongDate { evidence, .. }
        | Kind::ExchangedDays { evidence, .. }
        | Kind::ShiftedTable { evidence, .. } => vec![dates::evidence(evidence)],
        Kind::WrongYear {
            right, evidence, ..
        } => vec![
            dates::evidence(evidence),
            format!(
                "give {} {right}, or correct the year in the source; \
                 the cells are checked as {right}",
                names.year
            ),
        ],
        Kind::DuplicateDay { differing, .. } if !differing.is_empty() => {
            vec!["the other copy is the one that was checked, and the one kept".to_owned()]
        }
        Kind::LostDays { .. } => vec![String::from(
            "add those days from the book, or read its pages again",
        )],
        Kind::DayOrder { .. } => vec![String::from(
            "pages or halves of a page may be exchanged; \
             each day has its own numbers, and is written in date order",
        )],
        Kind::ReferenceMismatch { .. } => vec![
            String::from(
                "the table may be for a year outside the reference, \
                 or have its columns exchanged or misread",
            ),
            format!(
                "the cells are checked by the joins alone; {} does the same without this error",
                names.no_reference
            ),
        ],

        Kind::WrongFigure { caveat, .. } => Vec::from_iter(caveat.map(example::caveat)),
        Kind::CoefficientAgainstExample { suggested, .. } => vec![format!(
            "with {suggested} every figure of the example comes out as printed"
        )],

        Kind::DuplicateDay { .. }
        | Kind::MissingDays { .. }
        | Kind::OfEntry { .. }
        | Kind::NoReference { .. }
        | Kind::ComputedValues { .. }
        | Kind::ExampleOfAnotherDay { .. }
        | Kind::ExampleDayMissing { .. }
        | Kind::ExampleWithoutTime
        | Kind::Irregular(_) => Vec::new(),
    }
}

/// `finding` in words. `source_text` is what the source has at its location,
/// which is shown for a cell that has no value to show.
pub fn sentences(finding: &Finding, source_text: &str, names: &SettingNames) -> Sentences {
    let mut evidence = evidence(&finding.kind, names);
    evidence.extend(size::sentence(finding));
    Sentences {
        message: message(&finding.kind, source_text, names),
        evidence,
    }
}

/// The suggested fix, worded according to its confidence, such as ``should be `218 902+` ``.
/// `spelt` holds the suggestions of `finding` in the notation of its source.
pub fn advice(finding: &Finding, spelt: &[String]) -> Option<String> {
    let (first, others) = spelt.split_first()?;
    Some(match finding.uncertainty {
        Some(within) => format!("should be about `{first}` (±{within}°)"),
        None if finding.certain => format!("should be `{first}`"),
        None if matches!(
            finding.kind,
            Kind::UnsureCell { .. } | Kind::ConflictingReadings { .. }
        ) =>
        {
            format!("may be `{}`", spelt.join("` or `"))
        }
        None if others.is_empty() => format!("is likely `{first}`"),
        None => format!("is likely `{first}`, else `{}`", others.join("` or `")),
    })
}

#[cfg(test)]
mod tests {
    use moonpoly_proof::Subject;
    use moonpoly_proof::findings::{DateEvidence, DatedTerm, Evidence};
    use moonpoly_table::{Date, Quantity};

    use super::*;

    #[test]
    fn an_unreadable_cell_is_quoted_with_its_control_characters_spelt_out() {
        let cell = DatedTerm {
            date: Date::J2000,
            term: Quantity::Dec.term(3).unwrap(),
        };
        let kind = Kind::UnreadableCell {
            cell,
            defect: DefectKind::Illegible,
            evidence: Evidence::NoValue,
        };
        assert_eq!(
            sentences(
                &Finding::new(kind.clone(), moonpoly_proof::Subject::Table, None),
                "3\x1b",
                &SettingNames::default()
            )
            .message,
            "a3 `3<U+001B>` cannot be read (declination, 2000 January 1)"
        );
    }

    #[test]
    fn a_setting_is_called_by_the_name_that_the_caller_gives() {
        let kind = Kind::WrongYear {
            stated: 2001,
            right: 2000,
            evidence: DateEvidence::Joins(Date::J2000),
        };
        let flags = SettingNames {
            year: "--year".to_owned(),
            ..SettingNames::default()
        };
        assert!(evidence(&kind, &SettingNames::default())[1].starts_with("give the year 2000, "));
        assert!(evidence(&kind, &flags)[1].starts_with("give --year 2000, "));
    }

    #[test]
    fn advice_lists_the_alternatives_of_a_likely_value() {
        let finding = Finding::new(Kind::ExampleWithoutTime, Subject::Table, None);
        let spelt = ["1+", "7+", "4+"].map(String::from);
        assert_eq!(
            advice(&finding, &spelt).unwrap(),
            "is likely `1+`, else `7+` or `4+`"
        );
        assert_eq!(advice(&finding, &[]), None);
    }
}
