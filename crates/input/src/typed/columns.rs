//! What the columns of a typed table mean.

use moonpoly_table::{MAX_TERMS, Quantity};
use moonpoly_text::Fragment;

/// A line with more fields than this is prose or a run of rows, not a header.
const MAX_COLUMNS: usize = 64;
/// Words in the narrowest header: quantity, index and value.
const MIN_WORDS: usize = 3;
/// Powers of p that a header must name; one or two may be misspelt.
const MIN_INDICES: usize = 4;
/// The most characters of a name that are compared. `Apparent Right Ascension a0` has 27.
const LONGEST_NAME: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The date, or one of the columns that together give it.
    Date,
    Quantity,
    Index,
    /// A coefficient. If the header does not give its quantity or its power of p, the row does.
    Value(Option<Quantity>, Option<usize>),
    /// The sign of the coefficient next to it.
    Sign,
    Note,
    Other,
}

/// `text` in lower case, with only its letters and digits, and nothing from a bracket on.
fn key(text: &str) -> String {
    let name = text.split(['(', '[']).next().unwrap_or(text);
    name.chars()
        .take(LONGEST_NAME)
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

/// The quantity that an identifier in source code names, such as `ra`, `dec0` or `moon_hp`.
pub fn quantity_of_key(identifier: &str) -> Option<Quantity> {
    let name = identifier.trim_end_matches(|c: char| c.is_ascii_digit());
    quantity(name).or_else(|| name.split('_').find_map(quantity))
}

/// The power of p that a field names: `3`, `a3`, `a_3`.
pub fn index(field: &str) -> Option<usize> {
    let key = key(field);
    key.strip_prefix(['a', 'c'])
        .unwrap_or(&key)
        .parse()
        .ok()
        .filter(|&index| index < MAX_TERMS)
}

/// A column that holds every coefficient, one to a row.
const ANY_VALUE: Role = Role::Value(None, None);

/// The role of a `key` that names a quantity and a power of p, in either order.
fn whole_term(key: &str) -> Option<Role> {
    let halves = (1..key.len()).map(|at| key.split_at(at));
    halves
        .flat_map(|(left, right)| [(left, right), (right, left)])
        .find_map(|(name, power)| Some(Role::Value(Some(named(name)?), Some(index(power)?))))
}

/// Whether a column with this `name` holds the power of p.
pub fn is_index(name: &str) -> bool {
    role(name) == Role::Index
}

pub fn role(field: &str) -> Role {
    let key = key(field);
    match key.as_str() {
        "year" | "month" | "day" | "datum" | "epoch" | "jd" | "juliandate" => Role::Date,
        "quantity" | "qty" | "coordinate" | "coord" | "component" => Role::Quantity,
        "index" | "k" | "n" | "coefficient" | "coef" | "coeff" | "term" | "power" | "order"
        | "row" => Role::Index,
        "value" => ANY_VALUE,
        "note" => Role::Note,
        _ if key.starts_with("sign") || key.ends_with("sign") || field.starts_with("+/-") => {
            Role::Sign
        }
        _ if key.starts_with("date") => Role::Date,
        _ => whole_term(&key).unwrap_or_else(|| {
            // A digit alone is a value, not the name of a column.
            match (named(&key), index(&key).filter(|_| key.len() == "a0".len())) {
                (None, None) => Role::Other,
                (quantity, index) => Role::Value(quantity, index),
            }
        }),
    }
}

/// The roles that `fields` name, if they are a header.
pub fn header(fields: &[Fragment<'_>]) -> Option<Vec<Role>> {
    let words = fields
        .iter()
        .filter(|field| field.starts_with(|c: char| c.is_ascii_alphabetic()));
    if words.count() < MIN_WORDS || fields.len() > MAX_COLUMNS {
        return None;
    }
    let roles: Vec<Role> = fields.iter().map(|field| role(field)).collect();
    let indices = roles
        .iter()
        .filter(|role| matches!(role, Role::Value(_, Some(_))));
    let quantities = roles
        .iter()
        .filter(|role| matches!(role, Role::Value(Some(_), None)));
    // The formula under each page names a0 to a5 too, with plus signs between them.
    let by_index =
        indices.count() >= MIN_INDICES && !fields.iter().any(|field| field.contains('+'));
    let by_quantity = quantities.count() == Quantity::ALL.len();
    let by_cell = roles.contains(&ANY_VALUE) && roles.contains(&Role::Quantity);
    (by_index || (roles.contains(&Role::Index) && (by_quantity || by_cell))).then_some(roles)
}

/// The roles of `fields`, if they are one line of a two-line header. Several of them must each name
/// only a quantity, or each name only a power of p.
fn half_header(fields: &[Fragment<'_>]) -> Option<Vec<Role>> {
    if fields.len() > MAX_COLUMNS || fields.iter().any(|field| field.contains(['+', '-'])) {
        return None;
    }
    let roles: Vec<Role> = fields.iter().map(|field| role(field)).collect();
    let count = |wanted: fn(&Role) -> bool| roles.iter().filter(|role| wanted(role)).count();
    let quantities = count(|role| matches!(role, Role::Value(Some(_), None)));
    let indices = count(|role| matches!(role, Role::Value(None, Some(_))));
    (quantities.min(indices) == 0 && quantities.max(indices) >= MIN_WORDS).then_some(roles)
}

pub fn is_value(role: &Role) -> bool {
    matches!(role, Role::Value(..))
}

/// The roles that two lines name together, as in a pivot table: one gives the
/// quantities and the other the powers of p.
pub fn stacked_header(upper: &[Fragment<'_>], lower: &[Fragment<'_>]) -> Option<Vec<Role>> {
    let (mut roles, mut spanning) = (half_header(lower)?, half_header(upper)?);
    spanning.retain(is_value);
    // A merged upper cell is written only once. It applies until the labels below it start to
    // repeat.
    let is_merged = spanning.len() != roles.iter().filter(|role| is_value(role)).count();
    let mut spanning = spanning.into_iter();
    let (mut above, mut below) = (None, Vec::new());
    for role in &mut roles {
        let Role::Value(quantity, index) = *role else {
            // Apart from a date, the other cells are captions of the header line and do not name a
            // column.
            *role = if *role == Role::Date {
                Role::Date
            } else {
                Role::Other
            };
            continue;
        };
        if !is_merged || above.is_none() || below.contains(role) {
            above = spanning.next();
            below.clear();
        }
        below.push(*role);
        let Role::Value(other_quantity, other_index) = above? else {
            return None;
        };
        *role = Role::Value(
            Some(quantity.xor(other_quantity)?),
            Some(index.xor(other_index)?),
        );
    }
    spanning.next().is_none().then_some(roles)
}

/// The roles where the `upper` line names the three quantities, and the `lower`
/// the columns before them, as pandas prints a frame indexed by date and power.
pub fn split_header(upper: &[Fragment<'_>], lower: &[Fragment<'_>]) -> Option<Vec<Role>> {
    let values = half_header(upper)?.into_iter().filter(is_value);
    let keys = lower
        .iter()
        .filter(|field| !field.is_empty())
        .map(|field| role(field));
    let roles = Vec::from_iter(keys.chain(values));
    matches!(
        roles[..],
        [Role::Date, Role::Index, Role::Value(_, None), _, _]
    )
    .then_some(roles)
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
    fn the_printed_column_heads_and_formula_are_no_header() {
        let roles = |line| header(&Fragment::new(line).parts(b' ').collect::<Vec<_>>());
        assert_eq!(roles("RA Dec HP"), None);
        assert_eq!(roles("a0 + a1 p + a2 p2 + a3 p3 + a4 p4"), None);
        assert_eq!(roles("k RA Dec HP").unwrap()[0], Role::Index);
    }
}
