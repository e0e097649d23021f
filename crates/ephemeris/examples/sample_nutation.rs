//! Rebuilds `data/nutation-1950-2060.bin`: pairs of little-endian doubles, one for each sample.
//!
//! A build script cannot do this, since unoptimised the series takes hundreds of times as long.

#[path = "../src/nutation.rs"]
mod nutation;

fn main() -> std::io::Result<()> {
    let bytes: Vec<u8> = nutation::PREPARED
        .flat_map(|n| nutation::at(n as f64 * nutation::STEP))
        .flat_map(f64::to_le_bytes)
        .collect();
    std::fs::write(
        concat!(env!("CARGO_MANIFEST_DIR"), "/data/nutation-1950-2060.bin"),
        bytes,
    )
}
