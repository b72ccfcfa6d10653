//! Netpbm's grey and colour formats: binary, plain text and PAM.

mod header;
mod pages;
mod reader;
mod words;

pub use pages::PnmPages;
