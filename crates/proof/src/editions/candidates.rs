//! Finds the methods that give most of a span's digits.
//!
//! All combinations of the conventions are tried on one day. Those that give clearly fewer cells than the best
//! are dropped, and the rest are tried on more days, in rounds.

use moonpoly_diagnostic::Failure;
use moonpoly_table::method::{Edition, Fit, Method, Precession, Source, Tdb};
use moonpoly_table::{Date, Day, Decimals, Polynomials, Quantity, Term};
use rayon::prelude::*;

use super::cells::apart;
use super::span::Span;
use crate::ReferenceCache;
use crate::thresholds::{
    DAYS_BEFORE_GIVING_UP, IDENTICAL_CELL_EVIDENCE, LONG_SPAN_DAYS, MAX_METHOD_DAYS,
    MAX_OFF_BY_ONE, MAX_TRIAL_LAG, MIN_IDENTICAL_IN_TERM, OTHER_THAN_PRESUMED, OTHER_THAN_VERIFIED,
    TRIAL_ROUNDS,
};

/// A method with its values for a span.
pub struct Candidate {
    pub method: Method,
    /// An approximate log-posterior, by which methods are ranked.
    pub score: f64,
    /// The unrounded polynomials in degrees of each day that its ephemeris covers.
    pub days: Vec<Option<Polynomials>>,
    /// For each term, the number of days on which it is identical.
    identical: [usize; Term::COUNT],
    /// The number of cells that differ by one unit.
    off_by_one: usize,
}

/// The methods that are expected in `year`: moonpoly's own, and the edition's.
fn usual_methods(year: i32) -> impl Iterator<Item = Method> {
    [Method::DEFAULT]
        .into_iter()
        .chain(Edition::of(year).map(Edition::method))
}

fn is_usual(method: Method, year: i32) -> bool {
    usual_methods(year).any(|usual| usual == method)
}

/// The prior odds of `method`, which fall with each convention in which it differs from a usual one.
fn prior(method: Method, year: i32) -> f64 {
    let is_verified = Edition::of(year).is_some_and(Edition::is_verified);
    let odds = if is_verified {
        OTHER_THAN_VERIFIED
    } else {
        OTHER_THAN_PRESUMED
    };
    usual_methods(year)
        .map(|usual| odds.powi(method.differences(&usual)))
        .fold(0.0, f64::max)
}

/// The units by which `term` of `day` differs from `polynomials` once they are rounded.
fn difference(day: &Day, decimals: Decimals, polynomials: &Polynomials, term: Term) -> Option<f64> {
    let exact = polynomials[term.quantity][term.index] * decimals.degree(term.quantity);
    Some(apart(term, decimals, day[term]?, exact.round()).abs())
}

fn identical(
    day: &Day,
    decimals: Decimals,
    polynomials: &Polynomials,
    quantity: Quantity,
) -> usize {
    let differences = quantity
        .terms()
        .map(|term| difference(day, decimals, polynomials, term));
    differences
        .filter(|&difference| difference == Some(0.0))
        .count()
}

impl Candidate {
    fn new(
        span: &Span<'_>,
        method: Method,
        reference: &ReferenceCache<'_>,
    ) -> Result<Self, Failure> {
        let days = reference.by_method(&method, &span.shown.dates())?;
        let (mut identical, mut off_by_one) = ([0; Term::COUNT], 0);
        for (day, exact) in span.shown.days.iter().zip(&days) {
            for term in Term::all() {
                let units = exact
                    .as_ref()
                    .and_then(|exact| difference(day, span.shown.decimals, exact, term));
                identical[term.slot()] += usize::from(units == Some(0.0));
                off_by_one += usize::from(units == Some(1.0));
            }
        }
        let score = score(identical.iter().sum(), prior(method, span.year));
        Ok(Self {
            method,
            score,
            days,
            identical,
            off_by_one,
        })
    }

    /// Whether it fits so closely that no other method could fit better.
    fn is_unrivalled(&self, span: &Span<'_>) -> bool {
        let days = span.days.len() as f64;
        self.identical
            .iter()
            .all(|&count| count as f64 >= MIN_IDENTICAL_IN_TERM * days)
            && self.off_by_one as f64 <= MAX_OFF_BY_ONE * days * Term::COUNT as f64
    }
}

/// The [`Candidate::score`] of a method with these `prior` odds that gives so many `identical` cells.
fn score(identical: usize, prior: f64) -> f64 {
    IDENTICAL_CELL_EVIDENCE * identical as f64 + prior.ln()
}

/// A method that is still being tried, with each of the radii of the Earth.
struct Trial {
    method: Method,
    /// The identical cells so far, for each of [`Method::EARTH_RADII`].
    identical: [usize; Method::EARTH_RADII.len()],
}

impl Trial {
    fn all() -> Vec<Self> {
        let mut all = Vec::new();
        for source in Source::ALL {
            for precession in Precession::ALL {
                for tdb in Tdb::ALL {
                    all.extend(Fit::ALL.map(|fit| Self {
                        method: Method {
                            source,
                            precession,
                            tdb,
                            fit,
                            ..Method::DEFAULT
                        },
                        identical: Default::default(),
                    }));
                }
            }
        }
        all
    }

    fn is_usual(&self, year: i32) -> bool {
        self.results().any(|(method, _)| is_usual(method, year))
    }

    fn best(&self) -> usize {
        self.identical.into_iter().max().unwrap_or(0)
    }

    fn run(
        &mut self,
        span: &Span<'_>,
        days: &[usize],
        reference: &ReferenceCache<'_>,
    ) -> Result<(), Failure> {
        let decimals = span.shown.decimals;
        let dates: Vec<Date> = days.iter().map(|&n| span.shown.days[n].date).collect();
        for (&n, polynomials) in days.iter().zip(reference.by_method(&self.method, &dates)?) {
            let (day, Some(polynomials)) = (&span.shown.days[n], polynomials) else {
                continue;
            };
            for (count, radius) in self.identical.iter_mut().zip(Method::EARTH_RADII) {
                // The parallax is proportional to the radius, to 0.005 unit among these radii.
                let hp = polynomials
                    .hp
                    .map(|a| a * radius / self.method.earth_radius);
                let scaled = Polynomials { hp, ..polynomials };
                let counts =
                    Quantity::ALL.map(|quantity| identical(day, decimals, &scaled, quantity));
                *count += counts.iter().sum::<usize>();
            }
        }
        Ok(())
    }

    /// The method with each radius, and its number of identical cells.
    fn results(&self) -> impl Iterator<Item = (Method, usize)> {
        let methods = Method::EARTH_RADII.map(|earth_radius| Method {
            earth_radius,
            ..self.method
        });
        methods.into_iter().zip(self.identical)
    }
}

/// The days of `span` that have any value, ordered so that any few consecutive ones are spread over the whole
/// span. Those at New Year come last, because they may belong to another edition.
fn trial_order(span: &Span<'_>) -> Vec<usize> {
    const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

    let has_value = |&n: &usize| span.shown.days[n].cells.iter().any(Option::is_some);
    let mut days: Vec<usize> = (0..span.days.len()).filter(has_value).collect();
    let key =
        |n: usize| ((n + 1) as f64 * GOLDEN_RATIO).fract() + f64::from(span.is_at_new_year(n));
    days.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
    days
}

/// The methods that remain after the trials, best first.
fn survivors(span: &Span<'_>, reference: &ReferenceCache<'_>) -> Result<Vec<Method>, Failure> {
    let (mut trials, order) = (Trial::all(), trial_order(span));
    let (mut done, mut best) = (0, 0);
    for count in TRIAL_ROUNDS {
        let days = &order[done..order.len().min(done + count)];
        (trials.par_iter_mut()).try_for_each(|trial| trial.run(span, days, reference))?;
        done += days.len();
        best = trials.iter().map(Trial::best).max().unwrap_or(0);
        // A few days from another source must not rule out a usual method.
        trials.retain(|trial| trial.best() + MAX_TRIAL_LAG > best || trial.is_usual(span.year));
        if done >= DAYS_BEFORE_GIVING_UP && best < Term::COUNT {
            return Ok(Vec::new());
        }
    }
    let mut results: Vec<(Method, f64)> = (trials.iter().flat_map(Trial::results))
        .filter(|&(_, identical)| identical > 0 && identical + MAX_TRIAL_LAG > best)
        .map(|(method, identical)| (method, score(identical, prior(method, span.year))))
        .collect();
    results.sort_by(|a, b| b.1.total_cmp(&a.1));
    Ok(results
        .into_iter()
        .take(MAX_METHOD_DAYS / span.days.len())
        .map(|(method, _)| method)
        .collect())
}

/// The methods that may be the one of `span`, best first.
pub fn find(span: &Span<'_>, reference: &ReferenceCache<'_>) -> Result<Vec<Candidate>, Failure> {
    if span.days.len() >= LONG_SPAN_DAYS {
        for method in usual_methods(span.year) {
            let candidate = Candidate::new(span, method, reference)?;
            if candidate.is_unrivalled(span) {
                return Ok(vec![candidate]);
            }
        }
    }
    let survivors = survivors(span, reference)?.into_iter();
    let mut candidates: Vec<Candidate> = survivors
        .map(|method| Candidate::new(span, method, reference))
        .collect::<Result<_, _>>()?;
    candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
    Ok(candidates)
}
