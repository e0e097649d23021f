//! Evidence that days are missing because they were lost, and not because they were left out on purpose.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GapEvidence {
    /// An ellipsis, or a remark that rows are omitted.
    Ellipsis,
    /// A remark such as `[continued]`.
    Continuation,
    /// An empty place among the days of a page.
    HoleInPage,
    /// The source has headings for the missing days, with the numbers of other days under them.
    Redating,
    /// The source has days of another year in their place.
    OtherYear,
    /// The days are in the span that the table must cover.
    Required,
}

/// A place next to a day where the source suggests that something is lost. It is an error only if the
/// neighbouring date is indeed missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Omission {
    /// The index of the day in the table as it was read.
    pub day: usize,
    /// Whether the place is after that day, as opposed to before it.
    pub is_after: bool,
    pub evidence: GapEvidence,
}
