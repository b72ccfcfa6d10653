//! From linear light to the bytes of a row: colour, encoding, adjustments and packing.

use std::ops::Range;

use super::super::kernels::{DirectRow, Quantiser};
use super::curve::{CODES, table};
use crate::isa::Isa;
use crate::line::Channel;
use crate::plan::{ColourMode, Depth, Encoding, Settings};

/// The share of each of sRGB's primaries in luminance.
const LUMINANCE: [f32; 3] = [0.2126, 0.7152, 0.0722];

enum Mix {
    None,
    Matrix([[f32; 3]; 3]),
    Grey([f32; 3]),
}

#[derive(Clone, Copy)]
enum PixelPacking {
    Colour(Depth),
    Grey(Depth),
    /// Codes below this one are black.
    Bits(u32),
}

/// Encodes the rows of one picture. It keeps nothing from one row to the next.
pub struct RowEncoder {
    isa: Isa,
    mix: Mix,
    quantiser: Quantiser,
    /// For each output channel, the final code for each 16-bit one. None if nothing is adjusted.
    tables: Vec<Vec<u16>>,
    packing: PixelPacking,
    codes: [Vec<u16>; 3],
    /// Room for the bytes of the repaired pixels.
    repairs: Vec<u8>,
}

impl RowEncoder {
    /// For planes that hold these `channels`. If those start with red, green and blue, the picture
    /// is made from these three through the `matrix`; otherwise it is the first plane, in grey.
    pub fn new(settings: &Settings, matrix: Option<[[f32; 3]; 3]>, channels: &[Channel]) -> Self {
        Self::with_isa(Isa::best(), settings, matrix, channels)
    }

    pub(in crate::pipeline) fn with_isa(
        isa: Isa,
        settings: &Settings,
        matrix: Option<[[f32; 3]; 3]>,
        channels: &[Channel],
    ) -> Self {
        let from_colour = channels.starts_with(&Channel::COLOURS);
        assert!(from_colour || settings.mode != ColourMode::Color, "colour needs three planes");
        let packing = match settings.mode {
            ColourMode::Color => PixelPacking::Colour(settings.depth),
            ColourMode::Gray => PixelPacking::Grey(settings.depth),
            ColourMode::Lineart => {
                PixelPacking::Bits((settings.threshold / 100.0 * 65535.0).ceil() as u32)
            }
        };
        let is_colour = settings.mode == ColourMode::Color;
        let mix = match matrix {
            _ if !from_colour => Mix::None,
            matrix if is_colour => matrix.map_or(Mix::None, Mix::Matrix),
            None => Mix::Grey(LUMINANCE),
            Some(matrix) => Mix::Grey(
                [0, 1, 2].map(|from| (0..3).map(|to| LUMINANCE[to] * matrix[to][from]).sum()),
            ),
        };
        let is_deep = settings.depth == Depth::Sixteen || settings.mode == ColourMode::Lineart;
        let is_adjusted =
            settings.brightness != 0.0 || settings.contrast != 0.0 || settings.curves.is_some();
        let quantiser = match (settings.encoding, is_deep || is_adjusted) {
            (Encoding::Linear, false) => Quantiser::Linear8,
            (Encoding::Linear, true) => Quantiser::Linear16,
            (Encoding::Srgb, false) => Quantiser::Srgb8,
            (Encoding::Srgb, true) => Quantiser::Srgb16,
        };
        let curves = if is_colour { 0..3 } else { 1..2 };
        let full_scale = if is_deep { 65535.0 } else { 255.0 };
        let tables = curves.filter(|_| is_adjusted).map(|curve| table(settings, curve, full_scale));
        let (codes, repairs) = Default::default();
        Self { isa, mix, quantiser, tables: tables.collect(), packing, codes, repairs }
    }

    /// Whether the picture is in colour, with no tone curve.
    pub(in crate::pipeline) fn is_plain_colour(&self) -> bool {
        self.tables.is_empty() && matches!(self.packing, PixelPacking::Colour(_))
    }

    /// Writes a whole row of plain colour from its raw counts.
    pub(in crate::pipeline) fn write_direct(&mut self, counts: &mut DirectRow, row: &mut [u8]) {
        self.isa.shade_and_pack(counts, (self.matrix(), self.quantiser), &mut self.repairs, row);
    }

    fn matrix(&self) -> Option<[[f32; 3]; 3]> {
        if let Mix::Matrix(matrix) = self.mix { Some(matrix) } else { None }
    }

    /// Writes some `pixels` of a `row`, or all of them; the first must be a multiple of 8. Each plane
    /// of `light` starts at that pixel, and is overwritten.
    pub fn write(&mut self, light: &mut [impl AsMut<[f32]>], pixels: Range<usize>, row: &mut [u8]) {
        let (isa, count) = (self.isa, pixels.len());
        let bytes = |each: usize| pixels.start * each..pixels.end * each;
        if let Some(colours) = light.first_chunk_mut() {
            let colours = colours.each_mut().map(|colour| &mut colour.as_mut()[..count]);
            if self.is_plain_colour() {
                let is_deep = matches!(self.packing, PixelPacking::Colour(Depth::Sixteen));
                let (light, out) =
                    (colours.map(|it| &*it), &mut row[bytes(if is_deep { 6 } else { 3 })]);
                return isa.encode_colour(light, self.matrix(), self.quantiser, out);
            }
            match self.mix {
                Mix::None => {}
                Mix::Matrix(matrix) => isa.mix(matrix, colours),
                Mix::Grey(weights) => isa.mix_to_grey(weights, colours),
            }
        }
        let channels = if matches!(self.packing, PixelPacking::Colour(_)) { 3 } else { 1 };
        for (codes, light) in self.codes.iter_mut().zip(light).take(channels) {
            codes.resize(count, 0);
            isa.quantise(self.quantiser, light.as_mut(), codes);
        }
        for (codes, table) in self.codes.iter_mut().zip(&self.tables) {
            let table = &table[..CODES];
            codes.iter_mut().for_each(|code| *code = table[usize::from(*code)]);
        }

        let codes = self.codes.each_ref().map(Vec::as_slice);
        match self.packing {
            PixelPacking::Colour(Depth::Eight) => isa.interleave::<3, 1>(codes, &mut row[bytes(3)]),
            PixelPacking::Colour(Depth::Sixteen) => {
                isa.interleave::<3, 2>(codes, &mut row[bytes(6)])
            }
            PixelPacking::Grey(Depth::Eight) => {
                isa.interleave::<1, 1>([codes[0]], &mut row[bytes(1)])
            }
            PixelPacking::Grey(Depth::Sixteen) => {
                row[bytes(2)].copy_from_slice(bytemuck::cast_slice(codes[0]))
            }
            PixelPacking::Bits(threshold) => {
                for (byte, codes) in row[pixels.start / 8..].iter_mut().zip(codes[0].chunks(8)) {
                    let bits = codes.iter().map(|&code| u8::from(u32::from(code) < threshold));
                    *byte = bits.fold(0, |byte, bit| byte << 1 | bit) << (8 - codes.len());
                }
            }
        }
    }
}
