//! Cuts text into rows, and rows into cells.

use std::borrow::Cow;

use memchr::memchr;

use crate::number::trim;

pub(super) type Cells<'a> = Vec<Cow<'a, [u8]>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

/// In order of preference, where several would do.
pub(super) const DELIMITERS: [Delimiter; 5] = [
    Delimiter::Byte(b';'),
    Delimiter::Byte(b'\t'),
    Delimiter::Byte(b'|'),
    Delimiter::Byte(b','),
    Delimiter::Blanks,
];

/// The text of a comment line: after `#`, or IPAC's `\`.
pub(super) fn comment(line: &[u8]) -> Option<&[u8]> {
    let line = trim(line);
    let marks = line.iter().take_while(|byte| matches!(byte, b'#' | b'\\')).count();
    (marks > 0).then(|| trim(&line[marks..]))
}

/// The index just past the closing quote of the cell that opens at `text[0]`.
fn past_quote(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr(b'"', &text[at..])? + 1;
        if text.get(at) != Some(&b'"') {
            return Some(at);
        }
        at += 1;
    }
}

impl Delimiter {
    #[inline]
    pub(super) fn is(self, byte: u8) -> bool {
        match self {
            Self::Byte(delimiter) => byte == delimiter,
            Self::Blanks => byte == b' ' || byte == b'\t',
        }
    }

    /// The length of the first row of `text` with its line feed, or `None` if the row does not end.
    /// A quoted cell may hold line feeds.
    pub(super) fn row_length(self, text: &[u8]) -> Option<usize> {
        let line = &text[..memchr(b'\n', text)? + 1];
        if memchr(b'"', line).is_none() || comment(line).is_some() {
            return Some(line.len());
        }
        let (mut at, mut starts_cell) = (0, true);
        loop {
            match *text.get(at)? {
                b'\n' => return Some(at + 1),
                b'"' if starts_cell => (at, starts_cell) = (at + past_quote(&text[at..])?, false),
                byte => (at, starts_cell) = (at + 1, self.is(byte) || (starts_cell && byte == b' ')),
            }
        }
    }

    /// The cells of a row, unpadded and unquoted. Among blanks, a later `#` starts a comment.
    pub(super) fn split(self, row: &[u8]) -> Cells<'_> {
        let (mut cells, mut rest) = (Vec::new(), row);
        loop {
            let is_padding = |byte: &&u8| byte.is_ascii_whitespace() && self != Self::Byte(**byte);
            rest = &rest[rest.iter().take_while(is_padding).count()..];
            if self == Self::Blanks && (rest.is_empty() || (rest[0] == b'#' && !cells.is_empty())) {
                return cells;
            }
            let quoted = if rest.first() == Some(&b'"') { past_quote(rest).unwrap_or(0) } else { 0 };
            let end = rest[quoted..].iter().position(|&byte| self.is(byte)).map(|length| quoted + length);
            let cell = trim(&rest[..end.unwrap_or(rest.len())]);
            cells.push(if quoted > 0 && cell.len() == quoted {
                unquote(&cell[1..quoted - 1])
            } else {
                cell.into()
            });
            match end {
                Some(end) => rest = &rest[end + 1..],
                None => return cells,
            }
        }
    }
}

fn unquote(inner: &[u8]) -> Cow<'_, [u8]> {
    if !inner.contains(&b'"') {
        return inner.into();
    }
    let mut is_second = true;
    let keep = |byte: &u8| {
        is_second ^= *byte == b'"';
        is_second
    };
    inner.iter().copied().filter(keep).collect()
}
