//! Pictures from sheet feeders and from film.

use moonpoly_scan::{Orientation, Picture};

use crate::pictures::{TWO_DAYS, pixels, png};
use crate::support::*;

fn reads_two_days(picture: &Picture) {
    assert_eq!(
        review(png(picture)).document.table().days,
        truth(2012).days[..2]
    );
}

#[test]
fn a_jpeg_may_give_its_height_late_or_never_and_may_lack_its_end_marker() {
    let whole = std::fs::read(fixture("scans/formats/shadow.jpg")).unwrap();
    let (expected, (data, end)) = (pixels(whole.clone()), whole.split_at(whole.len() - 2));
    let height = (expected.height() as u16).to_be_bytes();
    let frame = whole
        .windows(7)
        .position(|bytes| bytes[0] == 0xff && bytes[1] & 0xfc == 0xc0 && bytes[5..] == height)
        .unwrap();
    let lines = [&[0xff, 0xdc, 0, 4][..], &height].concat();
    for (stated, ending) in [
        (height, vec![]),
        ([0, 0], [&lines, end].concat()),
        ([0xff, 0xff], lines.clone()),
    ] {
        let mut bytes = [data, &ending].concat();
        bytes[frame + 5..][..2].copy_from_slice(&stated);
        assert!(pixels(bytes) == expected, "{stated:?}");
    }
    let mut unknown = whole.clone();
    unknown[frame + 5..][..2].fill(0xff);
    assert!(pixels(unknown).pixels().starts_with(expected.pixels()));
}

#[test]
fn a_mirror_image_is_read_and_its_cells_have_their_boxes() {
    let mirrored = TWO_DAYS.clone().turned(Orientation::of_tag(2));
    reads_two_days(&mirrored);
    let left_edge = |picture: &Picture| {
        let reading = moonpoly_input::Source::new(png(picture))
            .unwrap()
            .read(None)
            .unwrap();
        let moonpoly_text::Anchor::Page { bounds, .. } = reading.locations[0].cells[0].anchor
        else {
            panic!("no page")
        };
        bounds.unwrap().fractions()[0]
    };
    assert!(left_edge(&TWO_DAYS) < 0.5 && left_edge(&mirrored) > 0.5);
}

#[test]
fn thin_vertical_lines_lose_no_cell() {
    let mut scratched = TWO_DAYS.clone();
    for row in scratched.rows_mut() {
        row.iter_mut().step_by(47).for_each(|shade| *shade = 0);
    }
    reads_two_days(&scratched);
}
