//! Phrases about the worked example.

use moonpoly_proof::findings::{DatedTerm, FigureCaveat, FigureSource};
use moonpoly_table::{Coefficient, Figure};

use crate::cells::of_cell;

fn name(figure: Figure) -> String {
    match figure {
        Figure::Ut1 => "UT1".to_owned(),
        Figure::DeltaT => "ΔT".to_owned(),
        Figure::Tt => "TT".to_owned(),
        Figure::P => "p".to_owned(),
        Figure::Step(quantity, step) => format!("b{step} of the {}", quantity.name()),
        Figure::Result(quantity) => format!("the sexagesimal {}", quantity.name()),
    }
}

pub fn wrong_figure(
    figure: Figure,
    printed: Coefficient,
    right: Coefficient,
    source: FigureSource,
) -> String {
    let source = match source {
        FigureSource::Sum => "UT1 + ΔT is",
        FigureSource::Time => "the time gives",
        FigureSource::Table => "the table gives",
    };
    format!(
        "the worked example has {} as {}, but {source} {}",
        name(figure),
        figure.show(printed),
        figure.show(right)
    )
}

pub fn against(cell: DatedTerm) -> String {
    of_cell(cell, "does not reproduce the worked example")
}

pub fn caveat(caveat: FigureCaveat) -> String {
    match caveat {
        FigureCaveat::EarlierFigure => {
            "the later figures follow from TT, so it is UT1 or ΔT that is wrong".to_owned()
        }
        FigureCaveat::Coefficient(cell) => {
            format!("or else {}; compare both with the book", against(cell))
        }
    }
}
