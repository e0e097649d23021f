//! Sizes on the sky.

use moonpoly_diagnostic::Severity;
use moonpoly_proof::{Finding, Kind};
use moonpoly_table::sexagesimal::ARCSECONDS;

/// Decimals that show a hundredth of the Almanac's smallest unit.
const MAX_DECIMALS: f64 = 7.0;

/// `0.0036″`, `2.5″`, `840″` or `4.1°`: two significant digits, or all before the point.
pub fn angle(arcseconds: f64) -> String {
    let (size, unit) = match arcseconds {
        ARCSECONDS.. => (arcseconds / ARCSECONDS, '°'),

        _ => (arcseconds, '″'),
    };
    let decimals = if size > 0.0 {
        (1.0 - size.log10().floor()).clamp(0.0, MAX_DECIMALS)
    } else {
        0.0
    };
    format!("{size:.*}{unit}", decimals as usize)
}

/// The size of an error whose message does not give it.
pub fn sentence(finding: &Finding) -> Option<String> {
    let is_error = finding.severity() == Severity::Error;
    let size = angle(finding.arcseconds.filter(|_| is_error)?);
    Some(match finding.kind {
        Kind::OtherRecipe(_) | Kind::OutlierSegment { .. } => return None,
        Kind::MissingCell { .. } | Kind::MissingCells { .. } | Kind::UnreadableCell { .. } => {
            format!("leaving this out would move the Moon by up to {size}")
        }
        _ if finding.certain => format!("this moves the Moon by up to {size}"),
        _ => format!("this moves the Moon by about {size}"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_angle_has_two_digits_in_the_unit_that_suits_it() {
        let shown = [0.0, 0.000_36, 2.538, 78.8, 840.0, 14_700.0, 648_000.0].map(angle);
        assert_eq!(
            shown,
            ["0″", "0.00036″", "2.5″", "79″", "840″", "4.1°", "180°"]
        );
    }
}
