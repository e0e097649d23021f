//! Names the other tables of almanacs that are mistaken for the Moon's polynomials, by their own words.

/// Bytes searched for those words, which is the first page or two.
const OPENING: usize = 8 * 1024;

/// The words that show each table, in lower case, and its name. The more specific tables come first.
const TABLES: [(&[&str], &str); 6] = [
    (&["besselian"], "the Besselian elements of an eclipse"),
    (
        &["chebyshev", "tchebychev", "chebychev"],
        "Chebyshev series, which are not daily polynomials in p",
    ),
    (
        &["gha"],
        "the hour angles and declinations of a nautical or air almanac",
    ),
    (
        &["libration", "colongitude"],
        "the Moon's physical ephemeris",
    ),
    (
        &[
            "mercury", "venus", "mars", "jupiter", "saturn", "uranus", "neptune",
        ],
        "a table of the planets",
    ),
    (&["sun", "solar"], "a table of the Sun"),
];

/// The name of the table that `text` holds, if its words show it.
pub fn identify(text: &str) -> Option<&'static str> {
    let words = text[..text.len().min(OPENING)].split(|c: char| !c.is_ascii_alphabetic());
    let has = |wanted: &&str| words.clone().any(|word| word.eq_ignore_ascii_case(wanted));
    let (_, name) = TABLES.iter().find(|(own, _)| own.iter().any(has))?;
    Some(name)
}
