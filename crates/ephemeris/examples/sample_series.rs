//! Rebuilds the stored samples in `data`: little-endian doubles, in order.
//!
//! A build script cannot do this, since unoptimised the series take hundreds of times as long.

use std::io;
use std::path::Path;

#[path = "../src/series.rs"]
mod series;

fn store<const N: usize>(series: &series::Series<N>, name: &str) -> io::Result<()> {
    let bytes: Vec<u8> = (series.stored.clone())
        .flat_map(|n| series.sample(n))
        .flat_map(f64::to_le_bytes)
        .collect();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("data");
    std::fs::write(folder.join(name), bytes)
}

fn main() -> io::Result<()> {
    store(&series::NUTATION, "nutation-1950-2060.bin")?;
    store(&series::TDB_MINUS_TT, "tdb-1950-2060.bin")
}
