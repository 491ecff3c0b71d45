//! What a front end needs to know of a flag, and the macro that declares flags.

use super::value::Arity;

/// One setting: a flag of the command, and a keyword in Python.
#[derive(Clone, Copy, Debug)]
pub struct Flag {
    pub(crate) name: &'static str,
    pub(crate) heading: &'static str,
    pub(crate) help: &'static str,
    pub(crate) placeholder: &'static str,
    pub(crate) is_advanced: bool,
    pub(crate) arity: Arity,
    pub(crate) choices: &'static [&'static str],
    pub(crate) check: fn(&[String]) -> Result<(), String>,
}

impl Flag {
    /// Its name, with underscores.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Another name that it goes by.
    pub fn alias(&self) -> Option<&'static str> {
        (self.name == "prior_precision").then_some("tau")
    }

    /// The title of its group.
    pub fn heading(&self) -> &'static str {
        self.heading
    }

    /// What it does, in a line.
    pub fn help(&self) -> &'static str {
        self.help.trim()
    }

    /// What to call its values in help, separated by spaces.
    pub fn placeholder(&self) -> &'static str {
        self.placeholder
    }

    /// Whether short help leaves it out.
    pub fn is_advanced(&self) -> bool {
        self.is_advanced
    }

    /// How many values it takes.
    pub fn arity(&self) -> Arity {
        self.arity
    }

    /// The values that it can take, if they are few.
    pub fn choices(&self) -> &'static [&'static str] {
        self.choices
    }

    /// Checks that `values` have the flag's type.
    ///
    /// # Errors
    /// With the reason why not.
    pub fn check(&self, values: &[String]) -> Result<(), SettingError> {
        (self.check)(values).map_err(|cause| SettingError { name: self.name, value: values.join(" "), cause })
    }
}

/// A value that does not have its flag's type.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name} cannot be `{value}`: {cause}")]
#[non_exhaustive]
pub struct SettingError {
    /// The flag's name, with underscores.
    pub name: &'static str,
    /// What it was given.
    pub value: String,
    /// Why that will not do.
    pub cause: String,
}

/// Declares groups of flags: for each a struct of typed, optional values, and its list of [`Flag`]s.
macro_rules! flags {
    (@advanced) => { false };
    (@advanced advanced) => { true };
    ($(
        $(#[$about:meta])*
        $group:ident $heading:literal {
            $(#[doc = $help:literal] $name:ident: $type:ty = $placeholder:literal $($advanced:ident)?,)+
        }
    )+) => {$(
        $(#[$about])*
        #[derive(Clone, Debug, Default)]
        pub(crate) struct $group {
            $(#[doc = $help] pub $name: Option<$type>,)+
        }

        impl $group {
            pub(crate) const FLAGS: &[Flag] = &[$(Flag {
                name: stringify!($name),
                heading: $heading,
                help: $help,
                placeholder: $placeholder,
                is_advanced: flags!(@advanced $($advanced)?),
                arity: <$type as Value>::ARITY,
                choices: <$type as Value>::CHOICES,
                check: |texts| <$type as Value>::parse(texts).map(drop),
            }),+];

            /// The group's flags among `given`.
            pub(crate) fn parse(given: &BTreeMap<&str, Vec<String>>) -> Result<Self, SettingError> {
                Ok(Self {$(
                    $name: given.get(stringify!($name)).map(|texts| {
                        let error = |cause| SettingError { name: stringify!($name), value: texts.join(" "), cause };
                        <$type as Value>::parse(texts).map_err(error)
                    }).transpose()?,
                )+})
            }
        }
    )+};
}
pub(super) use flags;
