//! The types that a flag can have.

use std::path::PathBuf;

/// How many values a flag takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arity {
    /// None on the command line, and `true` or `false` elsewhere.
    Switch,
    /// One.
    One,
    /// Two.
    Two,
    /// Any number, separated by commas.
    List,
    /// Any number, with the flag repeated for each.
    Repeated,
}

/// A type that is read from a flag's text.
pub(crate) trait Value: Sized {
    const ARITY: Arity = Arity::One;
    /// The values that it can take, if they are few.
    const CHOICES: &[&str] = &[];

    /// The error says why not.
    fn parse(texts: &[String]) -> Result<Self, String>;
}

pub(super) fn single(texts: &[String]) -> Result<&str, String> {
    match texts {
        [text] => Ok(text),
        _ => Err(format!("it has {} values, and takes 1", texts.len())),
    }
}

macro_rules! parsed {
    ($($type:ty: $arity:ident),+) => {$(
        impl Value for $type {
            const ARITY: Arity = Arity::$arity;

            fn parse(texts: &[String]) -> Result<Self, String> {
                single(texts)?.parse().map_err(|why| format!("{why}"))
            }
        }
    )+};
}

parsed!(bool: Switch, usize: One, u64: One, String: One, PathBuf: One);

impl Value for f64 {
    fn parse(texts: &[String]) -> Result<Self, String> {
        single(texts)?
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
            .ok_or("it is not a finite number".into())
    }
}

/// A number that may be infinite.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unbounded(pub f64);

impl Value for Unbounded {
    fn parse(texts: &[String]) -> Result<Self, String> {
        single(texts)?.parse().map(Self).map_err(|why| format!("{why}"))
    }
}

impl Value for (f64, f64) {
    const ARITY: Arity = Arity::Two;

    fn parse(texts: &[String]) -> Result<Self, String> {
        match texts {
            [_, _] => Ok((f64::parse(&texts[..1])?, f64::parse(&texts[1..])?)),
            _ => Err(format!("it has {} values, and takes 2", texts.len())),
        }
    }
}

impl Value for Vec<String> {
    const ARITY: Arity = Arity::List;

    fn parse(texts: &[String]) -> Result<Self, String> {
        Ok(texts.into())
    }
}

/// Names that may hold commas.
#[derive(Clone, Debug, Default)]
pub(crate) struct Repeated(pub Vec<String>);

impl Value for Repeated {
    const ARITY: Arity = Arity::Repeated;

    fn parse(texts: &[String]) -> Result<Self, String> {
        if texts.iter().any(|text| text.is_empty() || text.contains('\n')) {
            return Err("a name must be one line, and not empty".into());
        }
        let is_new = |(place, text): &(usize, &String)| !texts[..*place].contains(text);
        Ok(Self(texts.iter().enumerate().filter(is_new).map(|(_, text)| text.clone()).collect()))
    }
}

impl Value for Vec<PathBuf> {
    const ARITY: Arity = Arity::Repeated;

    fn parse(texts: &[String]) -> Result<Self, String> {
        Ok(texts.iter().map(PathBuf::from).collect())
    }
}

/// A type with a few named values.
pub(crate) trait Choice: Value + Copy + PartialEq {
    fn named(name: &str) -> Option<Self>;

    fn name(self) -> &'static str {
        Self::CHOICES.iter().copied().find(|name| Self::named(name) == Some(self)).unwrap_or_default()
    }
}

/// One of a few built-in parts, or the name of a plugin.
#[derive(Clone, Debug)]
pub(crate) enum Part<T> {
    BuiltIn(T),
    Plugin(String),
}

impl<T: Choice> Value for Part<T> {
    const CHOICES: &[&str] = T::CHOICES;

    fn parse(texts: &[String]) -> Result<Self, String> {
        single(texts).map(|name| T::named(name).map_or_else(|| Self::Plugin(name.into()), Self::BuiltIn))
    }
}

/// Implements [`Choice`]. Names after the first of a value are aliases.
macro_rules! choices {
    ($($type:ty { $($name:literal $(| $alias:literal)* => $value:expr),+ $(,)? })+) => {$(
        impl $crate::settings::flags::Choice for $type {
            fn named(name: &str) -> Option<Self> {
                match name.to_ascii_lowercase().as_str() {
                    $($name $(| $alias)* => Some($value),)+
                    _ => None,
                }
            }
        }

        impl $crate::settings::flags::Value for $type {
            const CHOICES: &[&str] = &[$($name),+];

            fn parse(texts: &[String]) -> Result<Self, String> {
                let choice = <Self as $crate::settings::flags::Choice>::named(super::value::single(texts)?);
                choice.ok_or_else(|| format!("use one of: {}", Self::CHOICES.join(", ")))
            }
        }
    )+};
}
pub(super) use choices;
