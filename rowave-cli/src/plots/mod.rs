//! Plots, as SVG.

mod axis;
mod curve;
mod events;
mod figure;
mod portrait;
mod study;

use plotters::style::RGBColor;

pub use self::axis::Axis;
pub use self::curve::curve_figure;
pub use self::events::close_views;
pub use self::figure::{Figure, Mark, arrange};
pub use self::portrait::{PORTRAIT_SIZE, caption, portrait};
pub use self::study::study_figure;

// Okabe and Ito's colours, which stay apart for colour-blind readers.
pub const BLUE: RGBColor = RGBColor(0, 114, 178);
pub const RED: RGBColor = RGBColor(213, 94, 0);
pub const GREEN: RGBColor = RGBColor(0, 158, 115);
pub const PINK: RGBColor = RGBColor(204, 121, 167);
pub const YELLOW: RGBColor = RGBColor(230, 159, 0);
pub const GREY: RGBColor = RGBColor(95, 103, 112);
pub const PALETTE: [RGBColor; 8] =
    [BLUE, RED, GREEN, PINK, YELLOW, GREY, RGBColor(86, 180, 233), RGBColor(0, 0, 0)];
