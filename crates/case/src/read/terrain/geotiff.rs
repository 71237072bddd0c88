//! GeoTIFF rasters of one band (OGC GeoTIFF 1.1), with GDAL's tag for no data.

use std::io::Cursor;

use tiff::TiffError;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::{Grid, flip_rows, point_count};
use crate::read::Fault;

/// Keys of the GeoKey directory, each with the value that matters here.
const MODEL_IS_GEOGRAPHIC: [u16; 2] = [1024, 2];
const PIXEL_IS_POINT: [u16; 2] = [1025, 2];
/// No lossless compression of TIFF packs more bytes than this into one, so a file that claims
/// more is damaged.
const BEST_COMPRESSION: usize = 4096;

type Image<'a> = Decoder<Cursor<&'a [u8]>>;

pub(super) fn is_tiff(bytes: &[u8]) -> bool {
    matches!(bytes, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

impl From<TiffError> for Fault {
    fn from(error: TiffError) -> Self {
        Self::new(format!("cannot be read as a TIFF: {error}"))
    }
}

pub(super) fn parse(bytes: &[u8]) -> Result<Grid, Fault> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = bytes.len().saturating_mul(BEST_COMPRESSION);
    let mut image = Decoder::new(Cursor::new(bytes))?.with_limits(limits);
    let (columns, rows) = image.dimensions()?;
    point_count(columns.into(), rows.into())?;
    let counts = [columns as usize, rows as usize];
    if image.find_tag_unsigned::<u16>(Tag::SamplesPerPixel)?.is_some_and(|bands| bands != 1) {
        return Err(Fault::new("is a picture or has several bands; a terrain has one band of heights"));
    }
    let (mut origin, mut spacing) = first_point_and_steps(&mut image)?;
    let mut heights = heights(&mut image)?;
    if heights.len() != counts[0] * counts[1] {
        return Err(Fault::new("has heights of fewer than 8 bits"));
    }
    if spacing[1] < 0.0 {
        flip_rows(&mut heights, counts[0]);
        origin[1] += spacing[1] * f64::from(rows - 1);
        spacing[1] = -spacing[1];
    }
    Ok(Grid { origin, spacing, counts, heights })
}

/// Where the first pixel's height belongs, and the signed steps to the next column and row.
fn first_point_and_steps(image: &mut Image) -> Result<([f64; 2], [f64; 2]), Fault> {
    let keys: Vec<u16> = image.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default();
    let has = |[key, value]: [u16; 2]| keys.chunks(4).skip(1).any(|entry| entry == [key, 0, 1, value]);
    if has(MODEL_IS_GEOGRAPHIC) {
        return Err(Fault::new("is in degrees; project it to metres first, for instance with gdalwarp"));
    }
    let mut reals = |tag| match image.find_tag(tag)? {
        Some(value) => value.into_f64_vec(),
        None => Ok(Vec::new()),
    };
    let (tie, scale) = (reals(Tag::ModelTiepointTag)?, reals(Tag::ModelPixelScaleTag)?);
    let (corner, steps) = match (&tie[..], &scale[..], &reals(Tag::ModelTransformationTag)?[..]) {
        (&[i, j, _, x, y, ..], &[dx, dy, ..], _) => ([x - i * dx, y + j * dy], [dx, -dy]),
        (_, _, &[dx, 0.0, _, x, 0.0, dy, _, y, ..]) => ([x, y], [dx, dy]),
        (_, _, [_, ..]) => return Err(Fault::new("is rotated; resample it along x and y")),
        _ => return Err(Fault::new("is a plain TIFF: it does not say where its pixels lie")),
    };
    let inset = if has(PIXEL_IS_POINT) { 0.0 } else { 0.5 };
    Ok(([0, 1].map(|axis| corner[axis] + inset * steps[axis]), steps))
}

fn heights(image: &mut Image) -> Result<Vec<f64>, Fault> {
    fn widened<T: Into<f64>>(values: Vec<T>) -> Vec<f64> {
        values.into_iter().map(Into::into).collect()
    }
    let no_data = image.find_tag(Tag::GdalNodata)?.map(|text| text.into_string()).transpose()?;
    let no_data: f64 = no_data.and_then(|text| text.trim().parse().ok()).unwrap_or(f64::NAN);
    let mut heights = match image.read_image()? {
        DecodingResult::U8(values) => widened(values),
        DecodingResult::U16(values) => widened(values),
        DecodingResult::U32(values) => widened(values),
        DecodingResult::I8(values) => widened(values),
        DecodingResult::I16(values) => widened(values),
        DecodingResult::I32(values) => widened(values),
        DecodingResult::F16(values) => widened(values),
        DecodingResult::F32(values) => widened(values),
        DecodingResult::F64(values) => values,
        DecodingResult::U64(_) | DecodingResult::I64(_) => {
            return Err(Fault::new("has 64-bit whole numbers; save the heights as reals"));
        }
    };
    // The mark is text, and may have more digits than a single-precision band.
    let marked = heights.iter_mut().filter(|height| **height as f32 == no_data as f32);
    marked.for_each(|height| *height = f64::NAN);
    Ok(heights)
}
