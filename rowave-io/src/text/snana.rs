//! SNANA's text format, rewritten line for line as a plain table.

use std::io::{self, BufRead, BufReader, Read};

use super::bytes::Stream;
use crate::limits::MAX_LINE;

/// Whether text that starts so is SNANA's.
pub(crate) fn is_snana(start: &[u8]) -> bool {
    let has =
        |key: &[u8]| start.split(|&byte| byte == b'\n').any(|line| line.trim_ascii_start().starts_with(key));
    has(b"VARLIST:") || has(b"DOCUMENTATION:") || (has(b"SNID:") && has(b"SURVEY:"))
}

/// `VARLIST:` becomes the header and each `OBS:` a row, with the latest `SNID:` in front, and any
/// position behind. Other lines become blank.
pub(crate) struct AsTable {
    input: BufReader<Stream>,
    id: Vec<u8>,
    position: [Vec<u8>; 2],
    line: Vec<u8>,
    taken: usize,
}

impl AsTable {
    pub(crate) fn new(input: Stream) -> Self {
        Self {
            input: BufReader::new(input),
            id: Vec::new(),
            position: Default::default(),
            line: Vec::new(),
            taken: 0,
        }
    }

    fn next_line(&mut self) -> io::Result<Vec<u8>> {
        let mut line = Vec::new();
        match self.input.by_ref().take(MAX_LINE as u64).read_until(b'\n', &mut line)? {
            0 => return Ok(line),
            MAX_LINE => {
                return Err(io::Error::other(format!("a line is longer than {MAX_LINE} bytes, the limit")));
            }
            _ => (),
        }
        let after = |key: &[u8]| line.trim_ascii().strip_prefix(key).map(<[u8]>::trim_ascii);
        let word = |text: &[u8]| text.split(u8::is_ascii_whitespace).next().unwrap_or_default().to_vec();
        self.id = after(b"SNID:").map_or(std::mem::take(&mut self.id), word);
        for (own, text) in self.position.iter_mut().zip([after(b"RA:"), after(b"DEC:").or(after(b"DECL:"))]) {
            text.into_iter().for_each(|text| *own = word(text));
        }
        let (name, [ra, dec]): (&[u8], _) = (if self.id.is_empty() { b"" } else { b"SNID" }, &self.position);
        let (coordinates, place): (&[u8], _) = if ra.is_empty() || dec.is_empty() {
            (b"", Vec::new())
        } else {
            (b"RA DEC", [ra, &b" "[..], dec].concat())
        };
        let row = after(b"VARLIST:")
            .map(|names| [name, names, coordinates])
            .or(after(b"OBS:").map(|cells| [&self.id, cells, &place]));
        let Some([first, rest, last]) = row else { return Ok(b"\n".into()) };
        Ok([first, rest.split(|&byte| byte == b'#').next().unwrap_or(rest), last, b"\n"].join(&b' '))
    }
}

impl Read for AsTable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.taken == self.line.len() {
            (self.line, self.taken) = (self.next_line()?, 0);
        }
        let length = (&self.line[self.taken..]).read(buffer)?;
        self.taken += length;
        Ok(length)
    }
}
