//! Values in a scratch file, each behind its length and a checksum, so that a torn one is noticed.

use std::io::{self, Read};

use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64;

const PREFIX: usize = 16;

pub(super) fn encode(value: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut frame = postcard::to_extend(value, vec![0; PREFIX]).map_err(io::Error::other)?;
    let (prefix, payload) = frame.split_at_mut(PREFIX);
    prefix.copy_from_slice([payload.len() as u64, xxh3_64(payload)].map(u64::to_le_bytes).as_flattened());
    Ok(frame)
}

/// The next value and the bytes that it took, or `None` at the end.
pub(super) fn read<T: DeserializeOwned>(source: &mut impl Read) -> io::Result<Option<(T, u64)>> {
    let damaged = || io::Error::other("a scratch file is damaged");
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
    Ok(Some((postcard::from_bytes(&payload).map_err(|_| damaged())?, (PREFIX + payload.len()) as u64)))
}
