//! Self-contained HTML pages.

mod claims;
mod efficiency;
mod overview;
mod report;
mod sky;
mod study;

pub use self::efficiency::{efficiency_lines, efficiency_page};
pub use self::report::Report;
pub use self::study::study_page;

/// `text` as text in HTML or SVG, also within an attribute.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(if character.is_control() { '\u{fffd}' } else { character }),
        }
    }
    escaped
}

/// A whole page around `body`, which is HTML.
fn page(title: &str, body: &str, script: &str) -> String {
    let (style, version) = (include_str!("style.css"), env!("CARGO_PKG_VERSION"));
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}\n\
         <footer>Made by rowave {version}.</footer>\n<script>\n{script}</script>\n</body>\n</html>\n"
    )
}

/// A table of cells that are HTML.
fn table<Row: IntoIterator<Item = String>>(
    class: &str,
    header: &[&str],
    rows: impl IntoIterator<Item = Row>,
) -> String {
    let head: String = header.iter().map(|name| format!("<th>{name}</th>")).collect();
    let row = |cells: Row| {
        format!("<tr>{}</tr>\n", cells.into_iter().map(|cell| format!("<td>{cell}</td>")).collect::<String>())
    };
    let body: String = rows.into_iter().map(row).collect();
    format!(
        "<div class=\"scroll\"><table class=\"{class}\">\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody>\n</table></div>\n"
    )
}

/// `number` with at least `digits` significant digits, and an exponent only if it is very large or small.
pub fn significant(number: f64, digits: usize) -> String {
    match number.abs() {
        0.0 => "0".into(),
        size if (1e-3..1e9).contains(&size) => {
            format!("{number:.*}", (digits as i32 - 1 - size.log10().floor() as i32).max(0) as usize)
        }
        _ => format!("{number:.*e}", digits - 1),
    }
}
