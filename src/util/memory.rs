//! Memory for pictures. Rust ends the process when an allocation fails, so the large ones are tried first.

use std::io::{self, Cursor, Seek, SeekFrom, Write};

use super::error::{Error, Result};

/// After a large allocation, this much must be left for the small ones that follow it.
const MAX_HEADROOM: usize = 128 << 20;

fn is_free(bytes: usize) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_free = trial.try_reserve_exact(bytes).is_ok();
    // The compiler may take an allocation that is never used to have succeeded.
    std::hint::black_box(trial);
    is_free
}

fn headroom(bytes: usize) -> usize {
    bytes.saturating_mul(4).min(MAX_HEADROOM)
}

pub fn out_of_memory([width, height]: [u32; 2]) -> Error {
    Error::input(format!("there is not enough memory for a {width}x{height} picture"))
}

/// Tells whether so many more bytes can be had for each pixel of a picture of this size.
/// Ask before a call that returns no `Result`, such as [`Picture::to_srgb8`](crate::Picture::to_srgb8).
///
/// # Errors
/// [`Error::Input`] if they cannot.
pub fn ensure_memory(size: [u32; 2], bytes_per_pixel: usize) -> Result<(), Error> {
    let bytes = (size[0] as usize * size[1] as usize).saturating_mul(bytes_per_pixel);
    if is_free(bytes.saturating_add(headroom(bytes))) { Ok(()) } else { Err(out_of_memory(size)) }
}

/// One of the `values` for each pixel, as far as they go.
pub fn per_pixel<T>(size: [u32; 2], values: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let (count, mut pixels) = (size[0] as usize * size[1] as usize, Vec::new());
    if pixels.try_reserve_exact(count).is_err() || !is_free(headroom(count * size_of::<T>())) {
        return Err(out_of_memory(size));
    }
    pixels.extend(values.into_iter().take(count));
    Ok(pixels)
}

/// A file in memory. A write that has no room fails, and so do all later ones.
#[derive(Default)]
pub struct MemoryFile {
    bytes: Cursor<Vec<u8>>,
    is_full: bool,
}

impl MemoryFile {
    /// The file that `encode` writes for a picture of this size.
    pub fn of_picture<E: std::fmt::Display>(
        size: [u32; 2],
        encode: impl FnOnce(&mut Self) -> Result<(), E>,
    ) -> Result<Vec<u8>> {
        let mut file = Self::default();
        match encode(&mut file) {
            _ if file.is_full => Err(out_of_memory(size)),
            Err(error) => Err(Error::Output(format!("cannot encode the picture: {error}"))),
            Ok(()) => Ok(file.bytes.into_inner()),
        }
    }
}

impl Write for MemoryFile {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        let (end, bytes) = (self.bytes.position() as usize + data.len(), self.bytes.get_mut());
        if end > bytes.capacity() {
            let wanted = end + end / 4;
            self.is_full |=
                bytes.try_reserve_exact(wanted - bytes.len()).is_err() || !is_free(headroom(wanted));
        }
        if self.is_full { Err(io::ErrorKind::OutOfMemory.into()) } else { self.bytes.write(data) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for MemoryFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(position)
    }
}
