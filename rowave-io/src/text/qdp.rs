//! QDP, as Swift's light curves have it, rewritten line for line as a plain table.
//!
//! `READ SERR n` gives vector `n` one column of errors, and `READ TERR n` two. The first vector is the time, and the second
//! the value. `!` starts a comment, `NO` is a missing number, and a row of them ends a block. Other words are commands.

use std::io::{self, BufRead, BufReader, Read};

use super::bytes::Stream;
use crate::limits::MAX_LINE;

/// The modes of Swift's XRT, which all measure the same rate.
const MODES: &str = "wt pc wtslew wtul pcul slew settling";
/// The other words of a block's title that name no quantity.
const FILLERS: &str = "mode data incbad nosys upper limit limits ul";
/// A longer comment is a remark, and no title.
const WORDS_OF_TITLE: usize = 5;

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|own| own == word)
}

fn words(line: &str) -> Vec<&str> {
    line.split([' ', '\t', ',', '\r', '\n']).filter(|word| !word.is_empty()).collect()
}

/// The columns of errors that a command gives, and to which vectors.
fn errors_of(words: &[&str]) -> Option<(usize, Vec<usize>)> {
    let [command, kind, vectors @ ..] = words else { return None };
    command.eq_ignore_ascii_case("read").then_some(())?;
    let count = ["serr", "terr"].iter().position(|name| name.starts_with(&kind.to_ascii_lowercase()))? + 1;
    Some((count, vectors.iter().map(|vector| vector.parse().ok()).collect::<Option<_>>()?))
}

/// Whether text that starts so is QDP.
pub(crate) fn is_qdp(start: &[u8]) -> bool {
    let may_be_command = |line: &&[u8]| {
        line.trim_ascii_start().get(..4).is_some_and(|word| word.eq_ignore_ascii_case(b"read"))
    };
    let is_command = |line: &[u8]| {
        errors_of(&words(String::from_utf8_lossy(line).split('!').next().unwrap_or_default())).is_some()
    };
    start.split(|&byte| byte == b'\n').filter(may_be_command).any(is_command)
}

/// Blocks of one quantity make one curve. A title that names another, as `hard data` does, makes a band.
pub(crate) struct AsTable {
    input: BufReader<Stream>,
    /// The columns of errors of the time and of the value.
    errors: [usize; 2],
    /// The names of the time and of the value, until the header has been written.
    names: Option<[String; 2]>,
    band: String,
    has_limits: bool,
    /// Whether a row has come since the last block ended.
    is_in_block: bool,
    is_titled: bool,
    blocks: usize,
    last_time: f64,
    /// Blank lines that are yet to be written. The header takes the place of one.
    blank: usize,
    lines: io::Cursor<String>,
}

impl AsTable {
    pub(crate) fn new(input: Stream) -> Self {
        Self {
            input: BufReader::new(input),
            errors: [0; 2],
            names: Some(["time".into(), "value".into()]),
            band: String::new(),
            has_limits: false,
            is_in_block: false,
            is_titled: false,
            blocks: 0,
            last_time: f64::NEG_INFINITY,
            blank: 0,
            lines: io::Cursor::default(),
        }
    }

    /// With its continuation, if it ends in a hyphen. Empty at the end.
    fn next_line(&mut self) -> io::Result<String> {
        let mut line = Vec::new();
        loop {
            let length =
                self.input.by_ref().take((MAX_LINE - line.len()) as u64).read_until(b'\n', &mut line)?;
            if line.len() == MAX_LINE {
                return Err(io::Error::other(format!("a line is longer than {MAX_LINE} bytes, the limit")));
            }
            match line
                .trim_ascii_end()
                .strip_suffix(b"-")
                .filter(|start| length > 0 && !start.contains(&b'!'))
            {
                Some(start) => (line, self.blank) = ([start, b" "].concat(), self.blank + 1),
                None => return Ok(String::from_utf8_lossy(&line).into()),
            }
        }
    }

    /// A comment above a block names its columns, or is its title.
    fn take_comment(&mut self, comment: &str) {
        let lower = comment.to_lowercase();
        let all: Vec<&str> =
            lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        match all[..] {
            [] => (),
            [time @ ("time" | "mjd" | "jd" | "met"), ..] => {
                let is_in_seconds = time == "met" || all.get(1) == Some(&"s");
                let kind =
                    |word: &&str| ["mag", "rate", "flux"].into_iter().find(|kind| word.starts_with(kind));
                let value = all.iter().find_map(kind).unwrap_or("value");
                self.names.iter_mut().for_each(|names| {
                    *names = [if is_in_seconds { "time_s" } else { "time" }.into(), value.into()]
                });
            }
            [first, ..] => {
                let has_mode = is_among(first, MODES);
                let ends_as_title = all.last().is_some_and(|last| is_among(last, "data limit limits"));
                if all.len() > WORDS_OF_TITLE || !(has_mode || ends_as_title) {
                    return;
                }
                self.is_titled = true;
                self.has_limits = all.iter().any(|word| is_among(word, "limit limits ul wtul pcul"));
                let quantity = all.iter().filter(|word| !is_among(word, MODES) && !is_among(word, FILLERS));
                self.band = quantity.copied().collect::<Vec<_>>().join(" ");
                if let Some([_, value]) = self.names.as_mut().filter(|names| has_mode && names[1] == "value")
                {
                    *value = "rate".into();
                }
            }
        }
    }

    /// A block without a title goes on with the last one's curve, unless it goes back in time.
    fn note_row(&mut self, time: f64) {
        if !std::mem::replace(&mut self.is_in_block, true) {
            self.blocks += 1;
            if !self.is_titled && time <= self.last_time {
                self.band = format!("block {}", self.blocks);
            }
        }
        self.last_time = time;
    }

    fn row(&self, cells: &[&str]) -> String {
        let cell = |place: usize| {
            cells.get(place).map(|cell| if cell.eq_ignore_ascii_case("no") { "nan" } else { cell })
        };
        let value = 1 + self.errors[0];
        let (Some(time), Some(number), Some(_)) = (cell(0), cell(value), cell(value + self.errors[1])) else {
            // The table's reader says which line is short.
            return format!("{}\n", cells[0]);
        };
        let sizes = (1..=self.errors[1])
            .filter_map(|side| cell(value + side))
            .map(|error| error.parse().map_or(f64::NAN, f64::abs));
        let error = sizes.sum::<f64>() / self.errors[1] as f64;
        format!("{time},{number},{error},{},{}\n", u8::from(self.has_limits), self.band)
    }

    /// Up to the next row. Empty at the end.
    fn next_lines(&mut self) -> io::Result<String> {
        loop {
            let line = self.next_line()?;
            let (text, comment) = line.split_once('!').unwrap_or((&line, ""));
            let cells = words(text);
            let is_missing = |cell: &&str| cell.eq_ignore_ascii_case("no");
            match cells.first() {
                _ if line.is_empty() => return Ok(line),
                None if !self.is_in_block => self.take_comment(comment),
                None => (),
                Some(_) if cells.iter().all(is_missing) => {
                    (self.is_in_block, self.is_titled, self.has_limits) = (false, false, false)
                }
                Some(first)
                    if is_missing(first)
                        || first.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) =>
                {
                    let header = self
                        .names
                        .take()
                        .map(|[time, value]| format!("{time},{value},error,upper_limit,band\n"));
                    let blank = std::mem::take(&mut self.blank).saturating_sub(usize::from(header.is_some()));
                    self.note_row(first.parse().unwrap_or(self.last_time));
                    return Ok("\n".repeat(blank) + &header.unwrap_or_default() + &self.row(&cells));
                }
                Some(_) => {
                    if let Some((count, vectors)) = errors_of(&cells) {
                        (1..=2)
                            .filter(|vector| vectors.contains(vector))
                            .for_each(|vector| self.errors[vector - 1] = count);
                    }
                    // What stands above a command is no title.
                    if !self.is_in_block {
                        (self.band, self.is_titled, self.has_limits) = Default::default();
                    }
                }
            }
            self.blank += 1;
        }
    }
}

impl Read for AsTable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.lines.fill_buf()?.is_empty() {
            self.lines = io::Cursor::new(self.next_lines()?);
        }
        self.lines.read(buffer)
    }
}
