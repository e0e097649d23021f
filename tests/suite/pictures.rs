//! Pictures and scanned pages that tests build their files from.

use std::sync::LazyLock;

use lopdf::{Document, Object, ObjectId, Stream, dictionary};
use moonpoly_input::Source;
use moonpoly_scan::Picture;

use crate::containers::saved;
use crate::support::fixture;

/// The first two days of 2012, in 649 by 341 pixels.
pub static TWO_DAYS: LazyLock<Picture> = LazyLock::new(|| {
    pixels(std::fs::read(fixture("scans/formats/interlaced-palette.png")).unwrap())
});
/// The instructions that make that picture fill its page.
pub const PLACED: &str = "q 649 0 0 341 0 0 cm /P Do Q";

/// The first page of a file, as the recogniser is given it.
pub fn pixels(bytes: Vec<u8>) -> Picture {
    let source = Source::new(bytes).unwrap();
    source.page_source().unwrap().picture(0).unwrap().unwrap()
}

pub fn png(picture: &Picture) -> Vec<u8> {
    let mut bytes = Vec::new();
    let encoder = png::Encoder::new(&mut bytes, picture.width() as u32, picture.height() as u32);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(picture.pixels())
        .unwrap();
    bytes
}

/// A PDF of one page that has a point for each pixel of its picture. Its instructions may use that picture as
/// `/P`, a font as `/F`, and the blend mode of a highlighter as `/Multiply`.
pub struct ScannedPage {
    pub document: Document,
    page: ObjectId,
    picture: ObjectId,
}

impl ScannedPage {
    pub fn new(picture: &Picture, content: impl AsRef<[u8]>) -> Self {
        let (width, height) = (picture.width() as i64, picture.height() as i64);
        let mut document = Document::with_version("1.5");
        let description = dictionary! {
            "Subtype" => "Image", "Width" => width, "Height" => height,
            "ColorSpace" => "DeviceGray", "BitsPerComponent" => 8,
        };
        let picture = document.add_object(Stream::new(description, picture.pixels().to_vec()));
        let font = dictionary! {"Type" => "Font", "Subtype" => "Type1", "BaseFont" => "Courier"};
        let resources = dictionary! {
            "XObject" => dictionary! {"P" => picture},
            "Font" => dictionary! {"F" => document.add_object(font)},
            "ExtGState" => dictionary! {"Multiply" => dictionary! {"BM" => "Multiply"}},
        };
        let content = document.add_object(Stream::new(dictionary! {}, content.as_ref().to_vec()));
        let pages = document.new_object_id();
        let page = document.add_object(dictionary! {
            "Type" => "Page", "Parent" => pages, "Contents" => content, "Resources" => resources,
            "MediaBox" => Vec::from([0, 0, width, height].map(Object::from)),
        });
        document.set_object(
            pages,
            dictionary! {"Type" => "Pages", "Kids" => vec![page.into()], "Count" => 1},
        );
        let catalog = document.add_object(dictionary! {"Type" => "Catalog", "Pages" => pages});
        document.trailer.set("Root", catalog);
        Self {
            document,
            page,
            picture,
        }
    }

    /// The page with its box of this `name` set to `corners`.
    pub fn with_box(mut self, name: &str, corners: [i64; 4]) -> Self {
        let page = self.document.get_dictionary_mut(self.page).unwrap();
        page.set(name, Vec::from(corners.map(Object::from)));
        self
    }

    pub fn picture(&mut self) -> &mut Stream {
        self.document
            .get_object_mut(self.picture)
            .unwrap()
            .as_stream_mut()
            .unwrap()
    }

    pub fn saved(self) -> Vec<u8> {
        saved(self.document)
    }
}

/// Instructions for what is often put on a scan, none of which may hide its print.
pub const OVERLAYS: [(&str, &str); 4] = [
    ("a highlight", "/Multiply gs 1 1 0 rg 20 100 600 200 re f"),
    (
        "an even-odd frame",
        "0.5 g 0 0 649 341 re 4 4 641 333 re f*",
    ),
    (
        "a fill clipped to a frame",
        "0 0 649 341 re 4 4 641 333 re W* n 1 g 0 0 649 341 re f",
    ),
    (
        "a corner that runs off the page",
        "0.5 g 630 -20 m 700 -20 l 700 50 l f 700 400 50 50 re f",
    ),
];
