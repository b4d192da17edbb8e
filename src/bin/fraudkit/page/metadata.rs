//! A picture without its metadata, such as where it was taken. Only its orientation is kept.

const ORIENTATION_TAG: u16 = 0x0112;
const EXIF_MARK: &[u8] = b"Exif\0\0";

/// `None` for a damaged picture in which metadata may remain.
pub fn stripped(media_type: &str, bytes: &[u8]) -> Option<Vec<u8>> {
    let parsed = match media_type {
        "image/jpeg" => jpeg(bytes),
        "image/png" => png(bytes),
        _ => webp(bytes),
    };
    let has = |mark: &[u8]| memchr::memmem::find(bytes, mark).is_some();
    let marks = [EXIF_MARK, b"EXIF", b"eXIf", b"xmpmeta", b"tEXt", b"zTXt", b"iTXt", b"Photoshop"];
    parsed.or_else(|| (!marks.into_iter().any(has)).then(|| bytes.to_vec()))
}

/// Exif data with nothing but the orientation of `exif`, if it has one.
fn orientation_alone(exif: &[u8]) -> Option<Vec<u8>> {
    let tiff = exif.strip_prefix(EXIF_MARK).unwrap_or(exif);
    let number = |place: usize, length: usize| {
        let mut digits = tiff.get(place..place.checked_add(length)?)?.to_vec();
        if tiff.starts_with(b"II") {
            digits.reverse();
        }
        Some(digits.iter().fold(0, |sum, digit| sum << 8 | usize::from(*digit)))
    };
    let directory = number(4, 4)?;
    let mut entries = (0..number(directory, 2)?).map(|index| directory + 2 + index * 12);
    let entry = entries.find(|entry| number(*entry, 2) == Some(ORIENTATION_TAG.into()))?;
    let orientation = u8::try_from(number(entry + 8, 2)?).ok()?;
    // A header, one entry that holds one short number, and no further directory.
    Some([b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0", &[orientation][..], &[0; 6]].concat())
}

/// It ends at the first image's end, as a phone appends further pictures with metadata of their own.
fn jpeg(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut kept = bytes.get(..2)?.to_vec();
    let mut rest = &bytes[2..];
    loop {
        // In compressed data, 0xFF is followed by a zero or by a restart marker.
        let is_marker = |pair: &[u8]| pair[0] == 0xFF && !matches!(pair[1], 0 | 0xD0..=0xD7 | 0xFF);
        let (data, marked) =
            rest.split_at(rest.windows(2).position(is_marker).unwrap_or(rest.len()));
        kept.extend(data);
        let [_, marker @ (..=0xD8 | 0xDA..), high, low, ..] = *marked else {
            return Some([&kept[..], b"\xFF\xD9"].concat());
        };
        let segment;
        (segment, rest) =
            marked.split_at_checked(2 + usize::from(u16::from_be_bytes([high, low])))?;
        let content = segment.get(4..)?;
        match marker {
            0xE1 if content.starts_with(EXIF_MARK) => {
                if let Some(exif) = orientation_alone(content) {
                    kept.extend(
                        [&[0xFF, 0xE1, 0, exif.len() as u8 + 8], EXIF_MARK, &exif].concat(),
                    );
                }
            }
            // A colour profile, and Adobe's note of how colours are coded.
            0xE2 if content.starts_with(b"ICC_PROFILE") => kept.extend(segment),
            0xE1..=0xED | 0xEF | 0xFE => {}
            _ => kept.extend(segment),
        }
    }
}

fn png(bytes: &[u8]) -> Option<Vec<u8>> {
    let (signature, mut rest) = bytes.split_at_checked(8)?;
    let mut kept = signature.to_vec();
    loop {
        let length = u32::from_be_bytes(*rest.first_chunk()?) as usize;
        let chunk;
        (chunk, rest) = rest.split_at_checked(length.checked_add(12)?)?;
        match &chunk[4..8] {
            b"IEND" => return Some([&kept, chunk].concat()),
            b"IHDR" | b"PLTE" | b"IDAT" | b"tRNS" | b"gAMA" | b"cHRM" | b"sRGB" | b"iCCP" => {
                kept.extend(chunk)
            }
            b"eXIf" => {
                let Some(exif) = orientation_alone(&chunk[8..]) else { continue };
                let named = [b"eXIf", &exif[..]].concat();
                let mut crc = flate2::Crc::new();
                crc.update(&named);
                kept.extend(
                    [&(exif.len() as u32).to_be_bytes(), &named[..], &crc.sum().to_be_bytes()]
                        .concat(),
                );
            }
            _ => {}
        }
    }
}

fn webp(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut kept = b"WEBP".to_vec();
    let mut rest = bytes.get(12..)?;
    while !rest.is_empty() {
        let length = u32::from_le_bytes(*rest.get(4..)?.first_chunk()?) as usize;
        let chunk;
        (chunk, rest) = rest.split_at_checked(length.checked_add(8 + length % 2)?)?;
        match &chunk[..4] {
            b"VP8X" | b"VP8 " | b"VP8L" | b"ALPH" | b"ICCP" | b"ANIM" | b"ANMF" => {
                kept.extend(chunk)
            }
            b"EXIF" => {
                let Some(exif) = orientation_alone(&chunk[8..]) else { continue };
                kept.extend([b"EXIF", &(exif.len() as u32).to_le_bytes(), &exif[..]].concat());
            }
            _ => {}
        }
    }
    Some([b"RIFF", &u32::try_from(kept.len()).ok()?.to_le_bytes(), &kept[..]].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Little-endian, turned a quarter, with a place after its directory.
    const EXIF: &[u8] = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0GPS 59N!";
    const TURNED: &[u8] = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";

    #[test]
    fn each_format_keeps_its_pixels_and_orientation_and_no_cut_leaks_the_place() {
        let length = EXIF.len() as u8;
        let jpeg = [
            b"\xFF\xD8\xFF\xE1\0",
            &[length + 8][..],
            EXIF_MARK,
            EXIF,
            b"\xFF\xDA\0\x02pix\xFF\0els\xFF\xD9GPS",
        ]
        .concat();
        let png = [
            b"\x89PNG\r\n\x1a\n\0\0\0",
            &[length][..],
            b"eXIf",
            EXIF,
            b"....\0\0\0\x08IDATpix\xFF\0els....\0\0\0\0IEND....GPS",
        ]
        .concat();
        let webp =
            [b"RIFF....WEBPVP8 \x08\0\0\0pix\xFF\0elsEXIF", &[length, 0, 0, 0][..], EXIF].concat();
        let has = |bytes: &[u8], part: &[u8]| memchr::memmem::find(bytes, part).is_some();
        for (media_type, bytes) in [("image/jpeg", jpeg), ("image/png", png), ("image/webp", webp)]
        {
            let whole = stripped(media_type, &bytes).unwrap();
            assert!(has(&whole, b"pix\xFF\0els") && has(&whole, TURNED), "{media_type}");
            for cut in 0..=bytes.len() {
                assert!(
                    stripped(media_type, &bytes[..cut]).is_none_or(|part| !has(&part, b"GPS")),
                    "{media_type} {cut}"
                );
            }
        }
    }
}
