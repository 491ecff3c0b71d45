//! Works out a text table's header, delimiter and decimal mark from its first lines.

use super::cells::{Cells, DELIMITERS, Delimiter, comment};
use super::headerless;
use super::rows::Dialect;
use super::units;
use crate::IoError;
use crate::error::Result;
use crate::grouper::decode;
use crate::layout::{Context, Finder, Header, Layout, Storage, is_time_or_date};
use crate::number::trim;
use crate::number::{clock, is_data, number};

/// The rows that are looked at, to tell the decimal mark and the columns of a table without a header.
const SAMPLE: usize = 24;

pub(super) enum Sniffed {
    /// The data start this many bytes in.
    Table(Box<Dialect>, usize),
    /// There is nothing but blank lines and comments.
    Empty,
    /// The data have not begun within the text.
    NeedsMore,
}

#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a [u8],
    start: usize,
    number: u64,
    is_comment: bool,
}

/// A line that names columns.
struct Candidate<'a> {
    line: Line<'a>,
    delimiter: Delimiter,
    names: Vec<Header>,
    /// See [`Finder::essentials`].
    essentials: usize,
}

/// `text` holds whole lines, and is the entire file if `is_all`.
pub(super) fn sniff(text: &[u8], is_all: bool, context: &Context) -> Result<Sniffed> {
    let mut headers = Vec::<Candidate>::new();
    let (mut lines, mut has_notes) = (lines(text), false);
    let first = loop {
        let Some(line) = lines.next() else { break None };
        // A comment can only be a header if it is among the last, so there is no need to read the rest.
        let is_far = line.is_comment && lines.clone().take(20).filter(|line| line.is_comment).count() == 20;
        let known = headers.last().filter(|header| header.essentials == 2);
        if known.is_some_and(|header| is_ipac_note(header, line, has_notes)) {
            has_notes = true;
            continue;
        }
        if !line.is_comment && starts_data(line, lines.clone().find(|line| !line.is_comment), known) {
            break Some(line);
        }
        match (!is_far).then(|| candidate(line, context)).flatten() {
            // Units such as `days,mag,mag` look like a second header.
            Some(units)
                if known.is_some_and(|header| {
                    !header.line.is_comment && header.names.len() == units.names.len()
                }) => {}
            Some(header) if header.essentials == 2 || known.is_none() => headers.push(header),
            _ => (),
        }
    };

    let no_table = || IoError::not_a_table("no table was found: no row of numbers follows a header");
    let Some(first) = first else {
        return match headers.iter().max_by_key(|header| header.essentials) {
            _ if !is_all => Ok(Sniffed::NeedsMore),
            Some(header) if header.essentials == 2 => {
                let mut dialect = Dialect::new(layout(header, text, &[], context)?, header.delimiter);
                let end = Line { text: b"", start: text.len(), number: 0, is_comment: false };
                let start = read_under_header(&mut dialect, header, text, end);
                // Prose that happens to speak of time and magnitudes is no table.
                match text[start..]
                    .split_inclusive(|&byte| byte == b'\n')
                    .next()
                    .map(|row| dialect.split(row).len())
                {
                    Some(cells) if cells != header.names.len() || header.delimiter == Delimiter::Blanks => {
                        Err(no_table())
                    }
                    _ => Ok(Sniffed::Table(Box::new(dialect), start)),
                }
            }
            _ if self::lines(text).all(|line| line.is_comment) => Ok(Sniffed::Empty),
            _ => Err(no_table()),
        };
    };
    let sample: Vec<&[u8]> =
        [first].into_iter().chain(lines).filter(|l| !l.is_comment).take(SAMPLE).map(|l| l.text).collect();
    if is_ipac(first) {
        // The rows start with a bar too, and so with an empty cell.
        headers
            .iter_mut()
            .filter(|header| is_ipac(header.line))
            .for_each(|header| header.names.insert(0, Header::plain("|")));
    }
    let (mut dialect, start) = match choose(&headers, &sample) {
        Some((header, delimiter)) => {
            let rows: Vec<Cells> = sample.iter().map(|row| delimiter.split(row)).collect();
            let mut dialect = Dialect::new(layout(header, &text[..first.start], &rows, context)?, delimiter);
            let start = read_under_header(&mut dialect, header, text, first);
            (dialect, start)
        }
        None => {
            let delimiter = best_delimiter(&sample);
            let rows: Vec<Cells> = sample.iter().map(|row| delimiter.split(row)).collect();
            let mut layout =
                headerless::layout(&rows, context).map_err(|error| error.at_line(first.number))?;
            let above = self::lines(&text[..first.start]).last().and_then(|line| comment(line.text));
            if context.options.time_column.is_none()
                && above.is_some_and(|text| delimiter.split(text).len() == rows[0].len())
            {
                layout.warnings.push(
                    "the comment above the data has no known column name, so columns were taken by position"
                        .into(),
                );
            }
            (Dialect::new(layout, delimiter), first.start)
        }
    };
    let rows: Vec<Cells> = sample.iter().map(|row| dialect.split(row)).collect();
    dialect.decimal_mark = decimal_mark(&rows, &dialect);
    Ok(Sniffed::Table(Box::new(dialect), start))
}

/// The layout of a header, with the units that the text around it gives, and with what the first `rows` show.
fn layout(header: &Candidate, before_rows: &[u8], rows: &[Cells], context: &Context) -> Result<Layout> {
    let (mut names, (above, below)) = (header.names.clone(), before_rows.split_at(header.line.start));
    units::from_ecsv(&mut names, above);
    units::from_next_lines(&mut names, below, header.delimiter);
    let column = |place: usize| rows.iter().filter_map(move |row| row.get(place));
    for (place, header) in names.iter_mut().enumerate() {
        // These may stand in a column of any numbers.
        let is_mark = |cell: &[u8]| [&b"0"[..], b"1", b"99"].contains(&cell);
        if column(place).all(|cell| cell.iter().all(u8::is_ascii_digit))
            && column(place).any(|cell| !cell.is_empty() && !is_mark(cell))
        {
            header.storage = Storage::Whole;
        }
    }
    let mut layout = Finder::new(&names, context).layout()?;
    // Beside a date, times of day are only half of the time.
    if (0..names.len()).all(|place| place == layout.time() || !is_time_or_date(&layout.keys[place])) {
        layout.clock_start = column(layout.time()).next().and_then(|cell| clock(cell));
    }
    if layout.clock_start.is_some() && layout.profile.name.is_empty() {
        layout.warnings.push("the times have no date, and were taken as those of one night. Name a fuller time with --time-column".into());
    }
    Ok(layout)
}

/// The lines that hold more than delimiters and rules.
fn lines(text: &[u8]) -> impl Iterator<Item = Line<'_>> + Clone {
    let numbered = text.split_inclusive(|&byte| byte == b'\n').zip(1..).scan(0, |next, (text, number)| {
        let start = std::mem::replace(next, *next + text.len());
        Some(Line { text, start, number, is_comment: comment(text).is_some() })
    });
    numbered.filter(|line| !trim(line.text).iter().all(|byte| b",;|\t \"-=+".contains(byte)))
}

fn is_ipac(line: Line) -> bool {
    line.text.starts_with(b"|")
}

/// IPAC's header goes on with a line of types, and may then have one of units and one of marks for missing values.
fn is_ipac_note(header: &Candidate, line: Line, has_types: bool) -> bool {
    let is_types = || count_data(&Delimiter::Byte(b'|').split(line.text)) == 0;
    is_ipac(header.line)
        && is_ipac(line)
        && line.number <= header.line.number + 3
        && (has_types || is_types())
}

fn count_data(cells: &Cells) -> usize {
    cells.iter().filter(|cell| is_data(cell)).count()
}

/// Under a header, any row with a number is data. Without one, a title must not be taken for data.
fn starts_data(line: Line, next: Option<Line>, header: Option<&Candidate>) -> bool {
    let delimiter = best_delimiter(&[line.text]);
    let cells = delimiter.split(line.text);
    if let Some(header) = header {
        let own = header.delimiter.split(line.text);
        return (count_data(&own) > 0 && own.len() >= header.names.len()) || is_numeric(&cells);
    }
    let is_like = |next: Line| DELIMITERS.iter().any(|delimiter| count_data(&delimiter.split(next.text)) > 0);
    let opens_with_word = |line: Line| {
        best_delimiter(&[line.text])
            .split(line.text)
            .first()
            .is_some_and(|cell| !cell.is_empty() && number(cell, b'.').is_none() && !is_data(cell))
    };
    let is_title = opens_with_word(line) && next.is_some_and(|next| !opens_with_word(next));
    is_numeric(&cells) && next.is_none_or(is_like) && !is_title
}

/// At least two cells, and at least half of all, are numbers or marked as missing.
fn is_numeric(cells: &Cells) -> bool {
    let filled = || cells.iter().filter(|cell| !cell.is_empty());
    let numbers = filled().filter(|cell| is_data(cell) || number(cell, b'.').is_some()).count();
    count_data(cells) > 0 && numbers >= 2 && 2 * numbers >= filled().count()
}

/// The delimiter that leaves the fewest bytes outside numbers.
fn best_delimiter(rows: &[&[u8]]) -> Delimiter {
    let misfit = |delimiter: &&Delimiter| {
        let of_row = |row: &&[u8]| {
            let cells = delimiter.split(row);
            let words =
                cells.iter().filter(|cell| !is_data(cell)).map(|cell| cell.len().max(1)).sum::<usize>();
            words + if cells.len() < 2 { row.len() } else { 0 }
        };
        rows.iter().take(5).map(of_row).sum::<usize>()
    };
    DELIMITERS.iter().min_by_key(misfit).copied().unwrap_or(Delimiter::Blanks)
}

fn candidate<'a>(line: Line<'a>, context: &Context) -> Option<Candidate<'a>> {
    let text = match comment(line.text) {
        Some(text) => text,
        None if is_ipac(line) => trim(&line.text[1..]),
        None => line.text,
    };
    let read = |&delimiter: &Delimiter| {
        let mut cells = delimiter.split(text);
        while cells.last().is_some_and(|cell| cell.is_empty()) {
            cells.pop();
        }
        if delimiter == Delimiter::Blanks {
            // As in `# Columns: time [d] mag`.
            cells.retain(|cell| !cell.ends_with(b":") && !cell.starts_with(b"[") && !cell.starts_with(b"("));
        }
        let names: Vec<Header> =
            cells.iter().map(|cell| Header::plain(decode(cell, &mut Vec::new()))).collect();
        let essentials = Finder::new(&names, context).essentials();
        let is_header =
            cells.len() >= 2 && 2 * count_data(&cells) < cells.len() && (essentials > 0 || !line.is_comment);
        is_header.then_some(Candidate { line, delimiter, names, essentials })
    };
    DELIMITERS.iter().rev().filter_map(read).max_by_key(|header| header.essentials)
}

/// The header that fits the data, and the data's delimiter.
fn choose<'h, 'a>(headers: &'h [Candidate<'a>], sample: &[&[u8]]) -> Option<(&'h Candidate<'a>, Delimiter)> {
    let fitting = |header: &'h Candidate<'a>| {
        let fits = |delimiter: &Delimiter| {
            let (cells, width) = (delimiter.split(sample[0]), header.names.len());
            cells.len() >= width && cells[width..].iter().all(|cell| cell.is_empty())
        };
        [header.delimiter, best_delimiter(sample)].into_iter().find(fits).map(|delimiter| (header, delimiter))
    };
    let best = headers.iter().filter_map(fitting).max_by_key(|(header, _)| header.essentials);
    // A header that does not fit is still the header, and reading will say which row is wrong. A comment that
    // is far from fitting is prose.
    let is_near =
        |header: &Candidate| header.names.len().abs_diff(header.delimiter.split(sample[0]).len()) <= 1;
    let unfitting =
        headers.iter().rfind(|header| header.essentials == 2 && (!header.line.is_comment || is_near(header)));
    let own = |header: &'h Candidate<'a>| {
        (header, if is_ipac(header.line) { Delimiter::Blanks } else { header.delimiter })
    };
    best.filter(|(header, _)| header.essentials == 2).or(unfitting.map(own)).or(best)
}

/// Takes what the lines between the header and the first row say, and returns where the data start.
fn read_under_header(dialect: &mut Dialect, header: &Candidate, text: &[u8], first: Line) -> usize {
    dialect.header = trim(header.line.text).to_vec();
    let mut between = lines(text)
        .skip_while(|line| line.start <= header.line.start)
        .take_while(|line| line.start < first.start);
    if is_ipac(header.line) && !is_ipac(first) {
        dialect.bars = memchr::memchr_iter(b'|', header.line.text).collect();
        let nulls = between
            .find(|line| is_ipac(*line) && line.number == header.line.number + 3)
            .map(|line| Delimiter::Byte(b'|').split(&line.text[1..]))
            .unwrap_or_default();
        dialect.nulls = nulls.into_iter().map(|cell| cell.into_owned()).collect();
        return first.start;
    }
    // One line of units may follow. Anything more is read as data, so that it is not lost silently.
    let is_row = |line: &Line| dialect.takes_for_row(line.text);
    let is_units = |line: &Line| {
        let cells = dialect.split(line.text);
        let is_name = |cell: &[u8]| {
            cell.iter().find(|byte| byte.is_ascii_alphanumeric()).is_none_or(u8::is_ascii_alphabetic)
        };
        let is_word = |column: usize| cells.get(column).is_some_and(|cell| number(cell, b'.').is_none());
        !line.is_comment
            && cells.get(dialect.layout.time()).is_none_or(|cell| is_name(cell))
            && dialect.layout.numbers().into_iter().any(|role| is_word(role.0))
    };
    let mut rows = between.filter(is_row).peekable();
    rows.next_if(is_units);
    rows.next().map_or(first.start, |line| line.start)
}

/// A comma, if the numbers have commas and no points.
fn decimal_mark(rows: &[Cells], dialect: &Dialect) -> u8 {
    let columns = dialect.layout.numbers();
    let cells = || rows.iter().flat_map(|row| columns.iter().filter_map(|role| row.get(role.0)));
    let needs =
        |mark: u8| cells().any(|cell| cell.contains(&mark) && number(cell, mark).is_some_and(f64::is_finite));
    let is_usual = dialect.delimiter == Delimiter::Byte(b';');
    // Between commas, a quoted `1,234` is as likely to be a thousand.
    let is_thousands =
        |cell: &[u8]| cell.iter().rposition(|&byte| byte == b',').is_none_or(|at| cell.len() - at == 4);
    let is_doubtful = dialect.delimiter == Delimiter::Byte(b',') && cells().all(|cell| is_thousands(cell));
    if !needs(b'.') && !is_doubtful && (needs(b',') || is_usual) { b',' } else { b'.' }
}
