//! The evidence for one account of a day: which cells are wrong, and what they should be.

use std::cell::OnceCell;
use std::ops::Range;

use super::ERROR_RATE;
use super::channel::{Candidate, Channel};
use super::linear::{Matrix, dot, invert, orthogonalise, remove};
use super::noise::{ROUNDING, log_chance, wide_scatter};
use super::series::{Mask, Series, members};

/// Days on either side that count as evidence. The model reaches two, and rivals stand one away.
pub const REACH: usize = 3;
/// Combinations of values kept while the wrong cells are taken in turn.
const BEAM: usize = 24;
/// And how far one may fall behind the best, in nats.
const BEHIND: f64 = 22.0;

/// A cell of the series: its day and its power of p.
pub type Cell = (usize, usize);

/// What the trusted cells say of some wrong ones.
#[derive(Clone, Debug)]
pub struct Fit {
    pub cells: Vec<Cell>,
    /// The log-likelihood of all the other cells.
    pub rest: f64,
    /// The right values, in units.
    pub means: Vec<f64>,
    pub covariance: Matrix,
}

/// What became of one wrong cell.
#[derive(Clone, Copy, Debug)]
pub enum Choice {
    Explained(Candidate),
    /// Some other error: the mean and variance of the right value.
    Other(f64, f64),
}

/// A value, or "some other error", for each cell of a [`Fit`].
#[derive(Clone, Debug)]
pub struct Story {
    /// The log of its evidence.
    pub weight: f64,
    pub choices: Vec<Option<Choice>>,
    means: Vec<f64>,
    covariance: Matrix,
}

impl Story {
    /// The mean and variance of the right value of the cell at `n`.
    fn prediction(&self, n: usize) -> (f64, f64) {
        (self.means[n], self.covariance[n][n].max(ROUNDING))
    }
}

/// A set of wrong cells with all that it may mean.
#[derive(Clone, Debug)]
pub struct Account {
    pub fit: Fit,
    pub stories: Vec<Story>,
    /// The log of the evidence of all its stories.
    pub evidence: f64,
}

/// The days around one day, with the distrusted cells of the others already taken out.
pub struct Window<'a> {
    pub series: &'a Series<'a>,
    /// The cells that an account may blame: this day's, and the trusted ones of the two beside it.
    pub cells: Vec<Cell>,
    columns: Matrix,
    channels: Vec<OnceCell<Channel>>,
    whitened: Vec<f64>,
}

impl<'a> Window<'a> {
    /// `columns` holds [`super::noise::Noise::columns`] for each number of days.
    pub fn new(
        series: &'a Series<'a>,
        columns: &[Matrix],
        distrusted: &[Mask],
        run: &Range<usize>,
        day: usize,
    ) -> Self {
        let days = day.saturating_sub(REACH).max(run.start)..(day + REACH + 1).min(run.end);
        let (count, all) = (series.quantity.count(), &columns[days.len()]);
        let column = |&(day, k): &Cell| all[(day - days.start) * count + k].clone();
        let mut whitened = vec![0.0; all.len()];
        for (column, x) in all.iter().zip(series.flat(days.clone())) {
            whitened
                .iter_mut()
                .zip(column)
                .for_each(|(sum, h)| *sum += h * x);
        }
        let others: Vec<Cell> = days
            .clone()
            .filter(|&other| other != day)
            .flat_map(|other| members(distrusted[other]).map(move |k| (other, k)))
            .collect();
        let mut lost: Matrix = others.iter().map(column).collect();
        orthogonalise(&mut lost);
        let near = days
            .clone()
            .filter(|other| other.abs_diff(day) <= 1)
            .flat_map(|other| (0..count).map(move |k| (other, k)));
        let cells: Vec<Cell> = near.filter(|cell| !others.contains(cell)).collect();
        let mut columns: Matrix = cells.iter().map(column).collect();
        // Twice, because the first pass leaves rounding errors as large as a gross slip times 1e-16
        // over the angle between two lost columns.
        for vector in columns.iter_mut().chain([&mut whitened]) {
            lost.iter()
                .chain(&lost)
                .for_each(|direction| _ = remove(vector, direction));
        }
        Self {
            series,
            channels: cells.iter().map(|_| OnceCell::new()).collect(),
            cells,
            columns,
            whitened,
        }
    }

    fn index(&self, cell: Cell) -> usize {
        self.cells.partition_point(|&other| other < cell)
    }

    /// The least that blaming `cell` costs, in nats. One that is visibly damaged costs nothing.
    fn least_price(&self, (day, k): Cell) -> f64 {
        if self.series.read(day, k).is_some() && self.series.doubt(day, k).is_none() {
            -ERROR_RATE.ln()
        } else {
            0.0
        }
    }

    /// The fit with `cells` wrong, unless even the kindest account of them has less than `least`.
    pub fn fit(&self, cells: &[Cell], least: f64) -> Option<Fit> {
        let mut basis: Matrix = cells
            .iter()
            .map(|&cell| self.columns[self.index(cell)].clone())
            .collect();
        let lower = orthogonalise(&mut basis);
        let mut left = self.whitened.clone();
        let parts: Vec<f64> = basis
            .iter()
            .map(|direction| remove(&mut left, direction))
            .collect();
        let room: f64 = lower
            .iter()
            .filter_map(|row| row.last())
            .map(|size| (std::f64::consts::TAU.sqrt() / size).ln())
            .sum();
        let rest = room - dot(&left, &left) / 2.0;
        if rest
            - cells
                .iter()
                .map(|&cell| self.least_price(cell))
                .sum::<f64>()
            < least
        {
            return None;
        }
        let inverse = invert(&lower);
        let down = |i: usize| {
            inverse
                .iter()
                .map(move |row| row.get(i).copied().unwrap_or(0.0))
        };
        let mean = |(i, &(day, k)): (usize, &Cell)| {
            let error: f64 = down(i).zip(&parts).map(|(x, part)| x * part).sum();
            self.series.baseline[day][k] + self.series.residuals[day][k] - error
        };
        let covariance = (0..cells.len())
            .map(|i| {
                (0..cells.len())
                    .map(|j| down(i).zip(down(j)).map(|(x, y)| x * y).sum())
                    .collect()
            })
            .collect();
        Some(Fit {
            cells: cells.to_vec(),
            rest,
            means: cells.iter().enumerate().map(mean).collect(),
            covariance,
        })
    }

    /// What may have become of the cell at `n` after `story`, each with the log of its chance.
    fn choices(
        &self,
        story: &Story,
        n: usize,
        (day, k): Cell,
    ) -> impl Iterator<Item = (f64, Choice)> {
        let channel =
            self.channels[self.index((day, k))].get_or_init(|| Channel::new(self.series, day, k));
        let (mean, variance) = story.prediction(n);
        // Beyond seven wide scatters a candidate has less than 1e-12 of the chance at the centre.
        let reach = 7.0 * wide_scatter(variance) + 0.5;
        let explained = channel.candidates.iter().filter_map(move |&candidate| {
            let distance = self.series.apart(k, candidate.value as f64, mean);
            (distance.abs() < reach).then(|| {
                (
                    candidate.chance.ln() + log_chance(distance, variance),
                    Choice::Explained(candidate),
                )
            })
        });
        explained.chain([(
            channel.otherwise(mean, variance.sqrt()).ln(),
            Choice::Other(mean, variance),
        )])
    }

    /// `story` with `choice` made for the cell at `n`, which brings its weight to `weight`.
    fn continued(&self, story: &Story, n: usize, k: usize, choice: Choice, weight: f64) -> Story {
        let mut next = Story {
            weight,
            ..story.clone()
        };
        next.choices[n] = Some(choice);
        // Fixing this cell's value sharpens the others.
        if let Choice::Explained(candidate) = choice {
            let ((mean, variance), link) = (story.prediction(n), &story.covariance[n]);
            let distance = self.series.apart(k, candidate.value as f64, mean);
            for (i, row) in next.covariance.iter_mut().enumerate() {
                next.means[i] += link[i] / variance * distance;
                row.iter_mut()
                    .zip(link)
                    .for_each(|(entry, other)| *entry -= link[i] * other / variance);
            }
        }
        next
    }

    /// The account with `cells` wrong, unless its evidence is sure to be less than `least`.
    pub fn account(&self, cells: &[Cell], least: f64) -> Option<Account> {
        let fit = self.fit(cells, least)?;
        let mut order: Vec<usize> = (0..cells.len()).collect();
        order.sort_by(|&a, &b| fit.covariance[a][a].total_cmp(&fit.covariance[b][b]));
        let mut stories = vec![Story {
            weight: fit.rest,
            choices: vec![None; cells.len()],
            means: fit.means.clone(),
            covariance: fit.covariance.clone(),
        }];
        let mut to_pay: f64 = cells.iter().map(|&cell| self.least_price(cell)).sum();
        for n in order {
            to_pay -= self.least_price(cells[n]);
            let after = |story| {
                self.choices(story, n, cells[n])
                    .map(move |(gain, choice)| (story.weight + gain, story, choice))
            };
            let mut next: Vec<(f64, &Story, Choice)> = stories.iter().flat_map(after).collect();
            let best = next
                .iter()
                .map(|next| next.0)
                .fold(f64::NEG_INFINITY, f64::max);
            if best + (next.len() as f64).ln() - to_pay < least {
                return None;
            }
            next.retain(|next| next.0 > best - BEHIND);
            next.sort_by(|a, b| b.0.total_cmp(&a.0));
            stories = next
                .iter()
                .take(BEAM)
                .map(|&(weight, story, choice)| {
                    self.continued(story, n, cells[n].1, choice, weight)
                })
                .collect();
        }
        let best = stories.first()?.weight;
        let evidence = best
            + stories
                .iter()
                .map(|story| (story.weight - best).exp())
                .sum::<f64>()
                .ln();
        Some(Account {
            fit,
            stories,
            evidence,
        })
    }

    /// How much likelier the best value of the fit's cell `n` is than the one read, in nats.
    pub fn surprise(&self, fit: &Fit, n: usize) -> f64 {
        let ((day, k), mean, variance) = (fit.cells[n], fit.means[n], fit.covariance[n][n]);
        match self
            .series
            .read(day, k)
            .filter(|_| self.series.unusable[day] >> k & 1 == 0)
        {
            Some(read) => {
                log_chance(mean - mean.round(), variance)
                    - log_chance(self.series.apart(k, read as f64, mean), variance)
            }
            None => f64::INFINITY,
        }
    }
}
