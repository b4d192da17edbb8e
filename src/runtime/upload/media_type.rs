//! Telling a file's type from its first bytes.

/// The brands of HEIF images and sequences, from ISO/IEC 23008-12. `infer` knows only some.
const HEIF_BRANDS: [&[u8]; 10] =
    [b"mif1", b"msf1", b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"hevm", b"hevs"];

pub(crate) fn media_type_of(start: &[u8]) -> Option<&'static str> {
    let known = infer::get(start).map(|found| found.mime_type());
    let is_image = known.is_some_and(|known| known.starts_with("image/"));
    if !is_image && is_heif(start) { Some("image/heif") } else { known }
}

/// The file begins with a length, `ftyp` and its main brand.
fn is_heif(start: &[u8]) -> bool {
    start.get(4..8) == Some(b"ftyp")
        && start.get(8..12).is_some_and(|brand| HEIF_BRANDS.contains(&brand))
}
