//! Values in a scratch file, each behind its length and a checksum, so that a torn one is noticed.

use std::io::{self, Read};

use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64;

const PREFIX: usize = 16;

/// A value that was read back.
pub(crate) struct Framed<T> {
    pub value: T,
    payload: Vec<u8>,
    tail: usize,
}

impl<T> Framed<T> {
    /// The bytes that were stored after the value.
    pub(crate) fn tail(&self) -> &[u8] {
        &self.payload[self.payload.len() - self.tail..]
    }

    /// The bytes that it took in the file.
    pub(crate) fn length(&self) -> u64 {
        (PREFIX + self.payload.len()) as u64
    }
}

/// `value`, followed by the bytes of `tail`.
pub(crate) fn encode(value: &impl Serialize, tail: &[Vec<u8>]) -> io::Result<Vec<u8>> {
    let mut frame = postcard::to_extend(value, vec![0; PREFIX]).map_err(io::Error::other)?;
    frame.reserve_exact(tail.iter().map(Vec::len).sum());
    tail.iter().for_each(|bytes| frame.extend_from_slice(bytes));
    let (prefix, payload) = frame.split_at_mut(PREFIX);
    prefix.copy_from_slice([payload.len() as u64, xxh3_64(payload)].map(u64::to_le_bytes).as_flattened());
    Ok(frame)
}

pub(crate) fn damaged() -> io::Error {
    io::Error::other("a scratch file is damaged")
}

/// The next value, or `None` at the end.
pub(crate) fn read<T: DeserializeOwned>(source: &mut impl Read) -> io::Result<Option<Framed<T>>> {
    let mut prefix = [[0; 8]; 2];
    let bytes = prefix.as_flattened_mut();
    if source.read(&mut bytes[..1])? == 0 {
        return Ok(None);
    }
    source.read_exact(&mut bytes[1..])?;
    let [length, checksum] = prefix.map(u64::from_le_bytes);
    let mut payload = Vec::with_capacity(length.min(1 << 24) as usize);
    source.take(length).read_to_end(&mut payload)?;
    if xxh3_64(&payload) != checksum {
        return Err(damaged());
    }
    let (value, tail) = postcard::take_from_bytes(&payload).map_err(|_| damaged())?;
    Ok(Some(Framed { value, tail: tail.len(), payload }))
}
