//! What the columns of a typed table mean.

use moonpoly_table::Quantity;

/// A line with more fields than this is prose or a run of rows, not a header.
const MOST_COLUMNS: usize = 64;

/// The meaning of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The date, or one of the columns that together give it.
    Date,
    Quantity,
    Index,
    /// A coefficient. What the header leaves open, the row says.
    Value(Option<Quantity>, Option<usize>),
    Note,
    Other,
}

/// `text` in lower case, with only its letters and digits, and nothing from a bracket on.
fn key(text: &str) -> String {
    let name = text.split(['(', '[']).next().unwrap_or(text);
    name.chars()
        .take(48)
        .filter(char::is_ascii_alphanumeric)
        .map(|c| c.to_ascii_lowercase())
        .collect()
}

fn named(key: &str) -> Option<Quantity> {
    match key.strip_prefix("apparent").unwrap_or(key) {
        "ra" | "rightascension" | "alpha" => Some(Quantity::Ra),
        "dec" | "de" | "decl" | "declination" | "delta" => Some(Quantity::Dec),
        "hp" | "horizontalparallax" | "parallax" | "pi" => Some(Quantity::Hp),
        _ => None,
    }
}

/// The quantity that a field names: `ra`, `R.A.`, `Right Ascension`.
pub fn quantity(field: &str) -> Option<Quantity> {
    field
        .contains(|c: char| c.is_ascii_alphabetic())
        .then(|| named(&key(field)))?
}

/// The power of p that a field names: `3`, `a3`, `a_3`.
pub fn index(field: &str) -> Option<usize> {
    let key = key(field);
    key.strip_prefix(['a', 'c'])
        .unwrap_or(&key)
        .parse()
        .ok()
        .filter(|&index| index < 6)
}

fn role(field: &str) -> Role {
    let key = key(field);
    match key.as_str() {
        "year" | "month" | "day" | "datum" | "epoch" | "jd" | "juliandate" => return Role::Date,
        "quantity" | "qty" | "coordinate" | "coord" | "component" => return Role::Quantity,
        "index" | "k" | "n" | "coefficient" | "coef" | "coeff" | "term" | "power" | "order" => {
            return Role::Index;
        }
        "value" => return Role::Value(None, None),
        "note" => return Role::Note,
        _ if key.starts_with("date") => return Role::Date,
        _ => {}
    }
    let pair = |(name, power): (&str, &str)| Some((named(name)?, index(power)?));
    let mut halves = (1..key.len())
        .map(|at| key.split_at(at))
        .flat_map(|(left, right)| [(left, right), (right, left)]);
    match (
        named(&key),
        index(&key).filter(|_| key.len() == 2),
        halves.find_map(pair),
    ) {
        (None, None, None) => Role::Other,
        (_, _, Some((quantity, index))) => Role::Value(Some(quantity), Some(index)),
        (quantity, index, None) => Role::Value(quantity, index),
    }
}

/// The roles that `fields` name, if they are a header.
pub fn header(fields: &[&str]) -> Option<Vec<Role>> {
    let words = fields
        .iter()
        .filter(|field| field.starts_with(|c: char| c.is_ascii_alphabetic()))
        .count();
    let roles: Vec<Role> = (words >= 3 && fields.len() <= MOST_COLUMNS)
        .then(|| fields.iter().map(|field| role(field)).collect())?;
    let count = |test: fn(&Role) -> bool| roles.iter().filter(|role| test(role)).count();
    // The formula under each page names a0 to a5 too, with plus signs between them.
    let by_index = count(|role| matches!(role, Role::Value(_, Some(_)))) >= 4
        && !fields.iter().any(|field| field.contains('+'));
    let by_quantity = count(|role| matches!(role, Role::Value(Some(_), None))) == 3;
    let by_cell = roles.contains(&Role::Value(None, None)) && roles.contains(&Role::Quantity);
    (by_index || (roles.contains(&Role::Index) && (by_quantity || by_cell))).then_some(roles)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wide_header_names_quantity_and_index() {
        for name in ["dec3", "Dec a3", "DEC_A3 (deg)", "a3 declination"] {
            assert_eq!(
                role(name),
                Role::Value(Some(Quantity::Dec), Some(3)),
                "{name}"
            );
        }
    }

    #[test]
    fn the_printed_column_heads_are_no_header() {
        assert_eq!(header(&["RA", "Dec", "HP"]), None);
        assert_eq!(
            header(&[
                "a0", "+", "a1", "p", "+", "a2", "p2", "+", "a3", "p3", "+", "a4", "p4"
            ]),
            None
        );
    }
}
