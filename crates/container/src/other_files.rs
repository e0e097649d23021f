//! Files that are recognisably something other than a table.

use moonpoly_diagnostic::{ErrorKind, Failure};

/// Bytes at the start of a text that are searched to identify it.
const OPENING: usize = 2048;

/// A kind of file that is not read.
struct Other {
    /// The signatures that such a file begins with or, for text, has near its start.
    signs: &'static [&'static [u8]],
    what: &'static str,
    remedy: &'static str,
}

const SAVE_AGAIN: &str = "save it as docx, odt, xlsx, ods or plain text";
const GIVE_TEXT: &str = "give the plain text of the same run instead";
const GIVE_TABLE: &str = "give the table of coefficients that it was made from";

const KERNEL: &[&[u8]] = &[b"DAF/", b"NAIF/DAF"];

const BY_SIGNATURE: [Other; 7] = [
    Other {
        // gzip, xz and Zstandard.
        signs: &[b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"],
        what: "this file is compressed",
        remedy: "unpack it first",
    },
    Other {
        signs: &[b"version https://git-lfs"],
        what: "this is a Git LFS pointer",
        remedy: "run `git lfs pull` to fetch the file",
    },
    Other {
        signs: &[b"\xff\xfe\0\0", b"\0\0\xfe\xff"],
        what: "this file is in UTF-32",
        remedy: "save it as UTF-8",
    },
    Other {
        signs: &[b"{\\rtf"],
        what: "this is an RTF document",
        remedy: SAVE_AGAIN,
    },
    Other {
        signs: &[b"%!PS"],
        what: "this is PostScript",
        remedy: "make a PDF of it with `ps2pdf`",
    },
    Other {
        signs: &[b"AT&TFORM"],
        what: "this is a DjVu document",
        remedy: "make a TIFF of it with `ddjvu -format=tiff`",
    },
    Other {
        signs: &[
            b"PAR1",
            b"ARROW1",
            b"\x93NUMPY",
            b"\x89HDF",
            b"SQLite format 3",
        ],
        what: "this is a binary data file",
        remedy: "export it as CSV",
    },
];

const BY_OPENING: [Other; 7] = [
    Other {
        signs: &[b"ocr-system", b"ocr_page"],
        what: "this is hOCR, the layout that an OCR program found",
        remedy: GIVE_TEXT,
    },
    Other {
        signs: &[b"<alto"],
        what: "this is ALTO, the layout that an OCR program found",
        remedy: GIVE_TEXT,
    },
    Other {
        signs: &[
            b"<PcGts",
            b"FineReader_xml",
            b"level\tpage_num\t",
            b"<word xMin=",
            b"<pdf2xml",
        ],
        what: "this is a list of words with their boxes, from OCR or a PDF",
        remedy: GIVE_TEXT,
    },
    Other {
        signs: &[b"<office:document ", b"<?mso-application"],
        what: "this is an office document in flat XML",
        remedy: SAVE_AGAIN,
    },
    Other {
        signs: &[
            b"time,scale,p,ra,dec,hp",
            b"# time, then RA, Dec and HP",
            b"\"sexagesimal\":",
        ],
        what: "these are positions of the Moon that moonpoly evaluated, not coefficients",
        remedy: GIVE_TABLE,
    },
    Other {
        signs: &[b"$$SOE", b"JPL/HORIZONS"],
        what: "these are positions from JPL Horizons, not coefficients",
        remedy: "give a table of the daily polynomials, a0 to a5",
    },
    Other {
        signs: &[b"\"files\": [", b"source,line,page,date,"],
        what: "this is a report that moonpoly wrote",
        remedy: GIVE_TABLE,
    },
];

pub(crate) fn holds(bytes: &[u8], part: &[u8]) -> bool {
    memchr::memmem::find(bytes, part).is_some()
}

fn begins(bytes: &[u8], signatures: &[&[u8]]) -> bool {
    signatures.iter().any(|sign| bytes.starts_with(sign))
}

pub(crate) fn unsupported(problem: &str, remedy: &str) -> Failure {
    Failure::new(ErrorKind::Unsupported, problem).remedy(remedy)
}

fn refuse_as(other: Option<&Other>) -> Result<(), Failure> {
    other.map_or(Ok(()), |other| Err(unsupported(other.what, other.remedy)))
}

/// Refuses `bytes` if they begin like a picture in a format that is not read.
pub fn refuse_picture(bytes: &[u8]) -> Result<(), Failure> {
    let format = match bytes {
        [b'G', b'I', b'F', b'8', ..] => "GIF",
        [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..] => "BMP",
        [b'P', b'4'..=b'6', b'\n', ..] => "PNM",
        [
            b'R',
            b'I',
            b'F',
            b'F',
            _,
            _,
            _,
            _,
            b'W',
            b'E',
            b'B',
            b'P',
            ..,
        ] => "WebP",
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => "HEIF or AVIF",
        _ => return Ok(()),
    };
    let problem = format!("this picture is in {format}, which is not read");
    Err(unsupported(&problem, "save it as PNG, JPEG or TIFF"))
}

/// Refuses `bytes`, naming their format, if they begin like a kind of file that is not read.
pub fn refuse(bytes: &[u8]) -> Result<(), Failure> {
    refuse_picture(bytes)?;
    if begins(bytes, KERNEL) {
        let problem = "this is an ephemeris, not a table";
        return Err(
            Failure::new(ErrorKind::EphemerisAsTable, problem).remedy("give it as the reference")
        );
    }
    refuse_as(BY_SIGNATURE.iter().find(|other| begins(bytes, other.signs)))
}

/// Like [`refuse`], for a decoded `text`.
pub fn refuse_text(text: &str) -> Result<(), Failure> {
    let opening = &text.as_bytes()[..text.len().min(OPENING)];
    let is_shown = |sign: &&[u8]| holds(opening, sign);
    refuse_as(
        BY_OPENING
            .iter()
            .find(|other| other.signs.iter().any(is_shown)),
    )
}
