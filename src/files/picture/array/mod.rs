//! Samples at even steps in a file: bare, or as NumPy's `.npy` and `.npz` describe them.

mod bare;
mod bytes;
mod layout;
mod npy;
mod npz;
mod reader;
mod zip;

pub use bare::describe as bare;
pub use layout::ArrayLayout;
pub use npy::describe as npy;
pub use npz::describe as npz;
pub use reader::ArrayPages;
