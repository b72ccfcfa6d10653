//! Where an array's samples lie.

use super::bytes::Storage;
use crate::files::picture::metadata::Metadata;
use crate::files::picture::shape::PictureShape;
use crate::files::sample_type::SampleType;

/// The bytes from one sample to the next, in each direction.
#[derive(Clone, Copy, Debug)]
pub struct Strides {
    pub page: u64,
    pub row: u64,
    pub pixel: u64,
    pub channel: u64,
}

impl Strides {
    /// For one page whose rows are unbroken, and lie `row` bytes apart.
    pub fn of_rows(row: u64, sample_type: SampleType, channels: usize) -> Self {
        let channel = sample_type.bytes() as u64;
        Self { page: 0, row, pixel: channel * channels as u64, channel }
    }
}

#[derive(Clone, Debug)]
pub struct ArrayLayout {
    pub storage: Storage,
    /// Of the first sample, among the bytes that the storage gives.
    pub offset: u64,
    pub sample_type: SampleType,
    /// Of one page.
    pub shape: PictureShape,
    pub pages: u64,
    pub strides: Strides,
    pub metadata: Metadata,
    /// Where in the file the array ends, so that whatever follows it can be named.
    pub end: u64,
}

impl ArrayLayout {
    /// The offset of the first byte beyond a page's last sample.
    pub fn page_end(&self, page: u64) -> u64 {
        let (PictureShape { width, height, channels, .. }, strides) = (self.shape, self.strides);
        let last = page * strides.page
            + (height as u64 - 1) * strides.row
            + (width as u64 - 1) * strides.pixel
            + (channels as u64 - 1) * strides.channel;
        self.offset + last + self.sample_type.bytes() as u64
    }
}
