//! Thresholds of the decoder, its error model and its priors.

use moonpoly_table::MAX_TERMS;

/// Empirical: a reconstructed value is offered only if its uncertainty is within this many degrees.
/// A less accurate one is of no use in a table that is good to 1e-7°.
pub const MAX_RECONSTRUCTION_ERROR: f64 = 1e-3;
/// Empirical: the fraction of cells that are taken to be wrong before any damage is seen. It is six in a year.
pub const INITIAL_ERROR_RATE: f64 = 1e-3;
/// Empirical: the fraction of wrong cells that are taken to have a second slip before any damage is seen.
/// A second slip is then twice as likely in such a cell as a first one is elsewhere.
pub const INITIAL_COMPOUND_FRACTION: f64 = 2e-3;
/// Empirical: the largest misfit in value at a join of the 2012 print, in units.
pub const USUAL_JOIN_MISFIT: i64 = 2;
/// Empirical: suspect cells are shown only in a table with this many wrong cells a year. In a
/// cleaner table they are most likely due to chance.
pub const ERRORS_TO_SHOW_SUSPECTS: usize = 10;
/// Empirical: probability that a cell with a visible defect also has a slip.
pub const EXTRA_SLIP_PROBABILITY: f64 = 0.1;
/// Empirical: probability that the characters of such a cell have nothing to do with its value.
pub const UNRELATED_TEXT_PROBABILITY: f64 = 0.05;
/// Empirical: how much likelier an unclear cell in a picture is than a clear one to be misread in a
/// way that none of its readings covers.
pub const UNCLEAR_CELL_FACTOR: f64 = 10.0;
/// Derived: readings of a defective cell that are also tried with a slip. One unreadable digit
/// gives ten readings, and two more are allowed for.
pub const MAX_SLIPPED_READINGS: usize = 12;
/// Empirical: hypotheses kept while the wrong cells of a set are explained one by one.
pub const HYPOTHESIS_BEAM_SIZE: usize = 24;
/// Empirical: prune a hypothesis this far below the best in log-likelihood, a ratio of 3e-10.
pub const HYPOTHESIS_BEAM_WIDTH: f64 = 22.0;
/// Derived: search radius for candidates, in standard deviations of the wide Gaussian. Beyond it
/// the density is under 1e-12 of its peak.
pub const CANDIDATE_SIGMAS: f64 = 7.0;
/// Derived: prune hypotheses this far below their set's log-likelihood threshold. A full beam of
/// them would add only a twentieth to that threshold.
pub const HYPOTHESIS_PRUNING_MARGIN: f64 = 6.0;
/// Derived: paths kept in the search for readings. Without a reference, a day's last four cells are
/// barely constrained until the next day, and each may have four readings.
pub const READING_BEAM_SIZE: usize = 256;
/// Empirical: prune a path of readings that costs this much more than the cheapest.
pub const READING_BEAM_WIDTH: f64 = 25.0;
/// Empirical: degrees of freedom of the Student's t that scores a path of readings. Its heavy tails
/// let a path survive a slip that is not part of the repeated damage.
pub const READING_DEGREES_OF_FREEDOM: f64 = 8.0;
/// Empirical: an out-of-range coefficient cancels if its polynomial is off by under this fraction
/// of it. A slip that is out of range leaves the polynomial off by half or more.
pub const CANCELLED_FRACTION: f64 = 0.25;
/// Empirical: a cell is reported as suspect if its best value has this log-likelihood ratio over
/// the value read.
pub const SUSPECT_LOG_RATIO: f64 = 8.0;
/// Empirical: searches of one day at most, in case neighbouring days never converge.
pub const MAX_VISITS: u8 = 5;
/// Empirical: distrusted cells a day, outside two rows, from which a page may be undecodable. Slips in
/// a tenth of the cells give about 0.3.
pub const MIN_SCATTERED_RATE: f64 = 0.5;
/// Empirical: the same over several pages. A random last digit in every cell gives about 0.5.
pub const MIN_SCATTERED_RATE_IF_LONG: f64 = 0.25;
/// Empirical: the days on each side of a page over which that rate is taken, which is two pages.
pub const LONG_STRETCH_REACH: usize = 32;
/// Empirical: the fraction of that page's own days that must need a search. It keeps a clean page
/// beside damaged ones from being given up.
pub const MIN_BUSY_DAYS: f64 = 0.75;
/// Empirical: at most one day in this many is searched as a sample of such pages.
pub const SAMPLE_ONE_IN: usize = 4;
/// Empirical: the days that are sampled at a time. In garbled groups they have some thirty wrong cells.
pub const SAMPLED_DAYS_A_PASS: usize = 12;
/// Empirical: the wrong cells that are enough for a sample. Up to 3 of them may then be explained.
pub const SAMPLED_CELLS: usize = 24;
/// Empirical: the least fraction of wrong cells that slips clearly explain in dense slips. It is
/// about an eighth if the last two digits are garbled, and under a fiftieth if the last three are.
pub const EXPLAINED_IN_DENSE_SLIPS: f64 = 1.0 / 3.0;
/// Empirical: the standard deviations by which a sample must fall short of that for its pages to be
/// given up. Giving up wrongly costs only fixes.
pub const HOPELESS_SIGMAS: f64 = 2.0;
/// Derived: standard deviations of the wide Gaussian by which a cell must be wrong to be sure of a
/// report. [`WRONG_LOG_RATIO`] is reached at 4, and the cell's own noise may hide 2 more.
pub const DETECTION_SIGMAS: f64 = 6.0;
/// Empirical: the summary gives a detection limit that is above this many of the Almanac's units. The
/// largest slip missed within the 2012 print is 20.
pub const WEAK_CHECK_UNITS: f64 = 20.0;
/// Empirical: paths kept in the beam search along the days.
pub const DAY_BEAM_SIZE: usize = 10;
/// Empirical: prune a path that costs this much more than the cheapest. The next two days could not
/// make up such a difference.
pub const DAY_BEAM_WIDTH: f64 = 24.0;
/// Derived: the most that one cell can lower a cost. It is the log of the peak density of a
/// Gaussian as narrow as rounding, √(12/2π).
pub const MAX_CELL_GAIN: f64 = 0.33;
/// Empirical: the cost of a break in the table, which is rarer than three wrong cells in one day.
pub const BREAK_COST: f64 = 25.0;
/// Empirical: wrong cells of a day that the beam search tries separately. A wholly wrong day is
/// given the same prior probability as this many.
pub const MAX_SEPARATE_ERRORS: u32 = 2;
/// Derived: errors are uniform in log size over ten e-folds and in sign, so the probability of one
/// error of size x is 1/(20x).
pub const ERROR_SPREAD: f64 = 20.0;
/// Empirical: a cell this many standard deviations from its prediction is examined further. In an
/// exact table an error of one unit is at least 1.7 of them, and a rounding error at most that.
pub const OUTLYING_SIGMAS: f64 = 3.2;
/// Empirical: another reading of an unclear cell is shown to the user if its odds against the
/// chosen reading exceed this.
pub const UNSURE_ODDS: f64 = 0.02;
/// Empirical: an alternative value or cell with a lower probability than this is not listed.
pub const MIN_LISTED_PROBABILITY: f64 = 1e-3;
/// Empirical: values listed after the first suggestion. A person would not try more.
pub const MAX_ALTERNATIVES: usize = 3;
/// Derived: a hypothesis this improbable is far below every limit for certainty, and is dropped.
pub const NEGLIGIBLE_PROBABILITY: f64 = 1e-9;
/// Empirical: standard deviations in a stated uncertainty.
pub const UNCERTAINTY_SIGMAS: f64 = 3.0;
/// Derived: a cell is wrong if its best value has this log-likelihood ratio over the value read. A
/// clean cell reaches it about once in ten million times, or once in a thousand years of tables.
pub const WRONG_LOG_RATIO: f64 = 13.0;
/// Empirical: a cell is also wrong if adding it to the error set raises the set's log-likelihood by
/// this much, after allowing for the prior probability of an error.
pub const WRONG_SET_GAIN: f64 = 8.0;
/// Empirical: with a margin this large over the first threshold, the second is not computed.
pub const AMPLE_MARGIN: f64 = 40.0;
/// Derived: error sets this far below the best cannot affect even the strictest test of certainty.
pub const NEGLIGIBLE_LOG_RATIO: f64 = 16.0;
/// Empirical: gain in log-likelihood needed to replace the best error set. It stops two days from
/// passing an error back and forth.
pub const HYSTERESIS: f64 = 1.0;
/// Empirical: in a day with more wrong cells than this, competing sets differ in only one cell.
pub const MAX_CELLS_FOR_PAIRS: usize = 3;
/// Derived: changes to an error set at most, which lets each cell enter and leave once.
pub const MAX_SET_CHANGES: usize = 2 * MAX_TERMS;
/// Derived: above this fraction of wrong cells on a page, damage is dense. Sixty slips spread over
/// a year reach it on a page once in 20,000 times.
pub const DENSE_RATE_NEARBY: f64 = 0.04;
/// Empirical: the same limit for a whole table, whose rate varies less.
pub const DENSE_RATE_OVERALL: f64 = 0.025;
/// Empirical: fewer wrong cells than this are not dense damage, however short the table is.
pub const MIN_DENSE_CELLS: usize = 6;
/// Empirical: the cap on the estimated error rate, since the decoder needs most cells to be right.
pub const MAX_ERROR_RATE: f64 = 0.3;
/// Empirical: an error counts as unexplained only if it is this many units beyond
/// [`UNEXPLAINED_SIGMAS`]. A smaller one could be a slip that the noise disguises.
pub const UNEXPLAINED_UNITS: f64 = 10.0;
/// Empirical: the standard deviations that go with [`UNEXPLAINED_UNITS`].
pub const UNEXPLAINED_SIGMAS: f64 = 5.0;
/// Derived: a slip does not explain a cell if it leaves the value this many standard deviations
/// from its prediction. One right value in 700 is that far off.
pub const POOR_SLIP_SIGMAS: f64 = 3.2;
/// Empirical: pseudo-count that smooths the estimated rate of double errors.
pub const DOUBLE_ERROR_PSEUDO_COUNT: usize = 4;
/// Empirical: the table is decoded again if a prior probability grows by this factor.
pub const PRIOR_REVISION_FACTOR: f64 = 1.5;
/// Empirical: rounds of decoding at most. A year with sixty slips takes three or four.
pub const MAX_ROUNDS: usize = 12;
/// Empirical: revisions of the priors in one round. Higher priors reveal more damage, but little
/// more after the first revision.
pub const MAX_PRIOR_REVISIONS: usize = 2;
/// Empirical: the assumed fraction of all errors for each of the five common slips.
pub const COMMON_SLIP_FRACTION: f64 = 0.19;
/// Empirical: the assumed fraction for each of the two rare slips.
pub const RARE_SLIP_FRACTION: f64 = 0.01;
/// Derived: the fraction of errors that are none of the slips.
pub const OTHER_ERROR_FRACTION: f64 = 1.0 - 5.0 * COMMON_SLIP_FRACTION - 2.0 * RARE_SLIP_FRACTION;
/// Empirical: a wrong digit is one given look-alike once in this many times, against once in nine
/// for any other digit.
pub const LOOKALIKE_ODDS: f64 = 6.0;
/// Empirical: a slip that can occur in a typed decimal but not in right-aligned print is this many
/// times rarer.
pub const DECIMAL_ONLY_RARITY: f64 = 2.0;
/// Derived: the furthest in units that a value with a cell's legible digits is looked for. No value is
/// reconstructed unless it is accurate to 0.001°, which is this many.
pub const MAX_LEGIBLE_SEARCH: i64 = 10_000;
