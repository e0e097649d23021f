//! The SHA-256 of a source.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;

use moonpoly_diagnostic::Failure;
use sha2::{Digest, Sha256};

use crate::{limits, store};

fn in_hexadecimal(hasher: Sha256) -> String {
    hasher
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

pub fn of_bytes(bytes: &[u8]) -> String {
    in_hexadecimal(Sha256::new_with_prefix(bytes))
}

fn of_file(path: &Path) -> Result<String, Failure> {
    let (mut file, mut hasher) = (BufReader::new(store::open(path)?), Sha256::new());
    loop {
        let part = file.fill_buf().map_err(limits::unreadable)?;
        let length = part.len();
        if length == 0 {
            return Ok(in_hexadecimal(hasher));
        }
        hasher.update(part);
        file.consume(length);
    }
}

/// The digest of a file. For a folder it is that of the lines that `sha256sum *` writes in it: one for each file
/// that is not hidden, in the order of their names' bytes.
pub fn of_path(path: &Path) -> Result<String, Failure> {
    if !path.is_dir() {
        return of_file(path);
    }
    let entries = fs::read_dir(path).map_err(limits::unreadable)?;
    let mut names = entries
        .map(|entry| Ok(entry?.file_name()))
        .collect::<std::io::Result<Vec<_>>>()
        .map_err(limits::unreadable)?;
    names.retain(|name| path.join(name).is_file() && !name.as_encoded_bytes().starts_with(b"."));
    names.sort();
    let mut hasher = Sha256::new();
    for name in names {
        hasher.update(format!(
            "{}  {}\n",
            of_file(&path.join(&name))?,
            name.display()
        ));
    }
    Ok(in_hexadecimal(hasher))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_has_the_standard_s_digest_and_a_folder_that_of_its_listing() {
        /// The first example of FIPS 180-2.
        const OF_ABC: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

        let folder = tempfile::tempdir().unwrap();
        for name in ["page", ".hidden"] {
            fs::write(folder.path().join(name), "abc").unwrap();
        }
        assert_eq!(of_path(&folder.path().join("page")).unwrap(), OF_ABC);
        assert_eq!(
            of_path(folder.path()).unwrap(),
            of_bytes(format!("{OF_ABC}  page\n").as_bytes())
        );
    }
}
