use serde::{Deserialize, Serialize};

/// What a curve's times count. Only classes, equivalent durations and injected events depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum TimeUnit {
    /// Seconds.
    Second,
    /// Minutes.
    Minute,
    /// Hours.
    Hour,
    /// Days, which times are taken to be in unless something says otherwise.
    #[default]
    Day,
    /// Julian years.
    Year,
}

impl TimeUnit {
    /// By its name or its usual symbol, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        match name.trim().to_lowercase().as_str() {
            "s" | "sec" | "secs" | "second" | "seconds" => Some(Self::Second),
            "min" | "mins" | "minute" | "minutes" => Some(Self::Minute),
            "h" | "hr" | "hrs" | "hour" | "hours" => Some(Self::Hour),
            "d" | "day" | "days" => Some(Self::Day),
            "a" | "yr" | "year" | "years" => Some(Self::Year),
            _ => None,
        }
    }

    /// `seconds`, `days` and so on.
    pub fn name(self) -> &'static str {
        match self {
            Self::Second => "seconds",
            Self::Minute => "minutes",
            Self::Hour => "hours",
            Self::Day => "days",
            Self::Year => "years",
        }
    }

    /// Its length in seconds.
    pub fn seconds(self) -> f64 {
        match self {
            Self::Second => 1.0,
            Self::Minute => 60.0,
            Self::Hour => 3600.0,
            Self::Day => 86_400.0,
            Self::Year => 365.25 * 86_400.0,
        }
    }

    /// Its length in days.
    pub fn days(self) -> f64 {
        self.seconds() / Self::Day.seconds()
    }
}
