//! Printed days for the tests of this crate.

use moonpoly_table::{Date, Day, Decimals, Table};

/// January 0 to 2 of the 2012 edition, in units. Right ascension passes 360° on the first day.
#[rustfmt::skip]
const DAYS: [[i64; 17]; 3] = [
    [
        3_534_028_765, 112_276_448, -625_624, 358_988, -6209, -755,
        27_547_066, 46_151_550, -966_800, -234_181, 7819, -1346,
        91_506_885, -818_699, 132_944, 5773, -891,
    ],
    [
        46_031_612, 112_073_547, 406_539, 326_430, -9878, -1061,
        72_504_109, 43_539_958, -1_635_908, -216_125, 983, -935,
        90_826_014, -539_054, 144_956, 2214, -772,
    ],
    [
        158_827_191, 113_821_094, 1_315_939, 276_005, -15_222, -1603,
        114_192_080, 39_619_028, -2_287_761, -221_175, -3816, -299,
        90_433_357, -245_590, 146_994, -869, -674,
    ],
];

pub fn table() -> Table {
    let first = Date::new(2011, 12, 31).unwrap();
    let days = (0..).zip(DAYS).map(|(offset, cells)| Day {
        date: first + offset,
        cells: cells.map(Some),
    });
    Table::new(Decimals::ALMANAC, days.collect())
}
