//! Times batch evaluation for `scripts/benchmark.py`: `batch TABLE COUNT`.
//!
//! Prints the best of seven runs in seconds, and the sum of all results so that the script can see
//! that both sides did the same work. Each run fills a new vector, as NumPy makes new arrays.

use std::time::Instant;

use moonpoly::{Date, Proofreader};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, path, count] = &arguments[..] else {
        return Err("usage: batch TABLE COUNT".into());
    };
    let (table, count) = (
        Proofreader::new().check_file(path)?.as_read(),
        count.parse::<u32>()?,
    );
    let dates: Vec<Date> = table.dates().collect();
    let days = (0..count).map(|n| f64::from(n) * (dates.len() as f64 / f64::from(count)));
    let times: Vec<(Date, f64)> = days.map(|day| (dates[day as usize], day.fract())).collect();
    let (mut best, mut sum) = (f64::INFINITY, 0.0);
    for _ in 0..7 {
        let (start, mut positions) = (Instant::now(), Vec::new());
        table.evaluate_many(&times, &mut positions)?;
        best = best.min(start.elapsed().as_secs_f64());
        sum = positions
            .iter()
            .map(|moon| moon.ra + moon.dec + moon.hp)
            .sum();
    }
    println!("{best} {sum}");
    Ok(())
}
