//! Files that are recognisably something other than a table.

use moonpoly_table::{ErrorKind, Failure};

/// The options under which Tesseract keeps the rows and columns of the tables.
pub const TESSERACT_OPTIONS: &str = "--psm 6 -c preserve_interword_spaces=1";

/// The ways that one kind of file begins.
type Signatures = &'static [&'static [u8]];

/// PNG, JPEG, TIFF in either byte order, and GIF.
const IMAGE: Signatures = &[b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF8"];
/// Microsoft's compound file, which also wraps an encrypted xlsx.
const OLD_OFFICE: Signatures = &[b"\xd0\xcf\x11\xe0"];
/// gzip, xz and Zstandard.
const COMPRESSED: Signatures = &[b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"];
const KERNEL: Signatures = &[b"DAF/", b"NAIF/DAF"];
const LFS_POINTER: Signatures = &[b"version https://git-lfs"];
const UTF_32: Signatures = &[b"\xff\xfe\0\0", b"\0\0\xfe\xff"];

fn begins(bytes: &[u8], signatures: Signatures) -> bool {
    signatures
        .iter()
        .any(|signature| bytes.starts_with(signature))
}

fn unsupported(problem: &str, remedy: &str) -> Result<(), Failure> {
    Err(Failure::new(ErrorKind::Unsupported, problem).remedy(remedy))
}

/// Says what `bytes` are, if they are of a kind that is not read.
pub fn refuse(bytes: &[u8]) -> Result<(), Failure> {
    if begins(bytes, IMAGE) {
        let remedy = format!(
            "read it into text first with `tesseract IMAGE scan {TESSERACT_OPTIONS}`, \
             then use scan.txt"
        );
        unsupported("this is an image", &remedy)
    } else if begins(bytes, OLD_OFFICE) {
        unsupported(
            "this is an old or password-protected Office file",
            "save it as plain xlsx, ods or CSV",
        )
    } else if begins(bytes, COMPRESSED) {
        unsupported("this file is compressed", "unpack it first")
    } else if begins(bytes, KERNEL) {
        Err(Failure::new(
            ErrorKind::EphemerisAsTable,
            "this is an ephemeris, not a table",
        )
        .remedy("give it as the reference"))
    } else if begins(bytes, LFS_POINTER) {
        unsupported(
            "this is a Git LFS pointer",
            "run `git lfs pull` to fetch the file",
        )
    } else if begins(bytes, UTF_32) {
        unsupported("this file is in UTF-32", "save it as UTF-8")
    } else {
        Ok(())
    }
}
