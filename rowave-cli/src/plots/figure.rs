use std::collections::BTreeSet;
use std::fmt::Write;

use anyhow::Result;
use plotters::prelude::{ChartBuilder, Color, IntoDrawingArea, IntoFont, RGBColor, SVGBackend, WHITE};

use super::{Axis, GREY};
use crate::pages::escape;

const FONT: &str = "sans-serif";
/// The width that a character of the legend is taken to have, in pixels.
const CHARACTER: u32 = 7;

/// How a layer's points are drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Dots,
    /// Small and pale, for thousands.
    Dust,
    Crosses,
    /// Around points that are drawn already.
    Rings,
    /// Large, as the cells of a map.
    Tiles,
    /// Pointing down, for upper limits.
    Wedges,
    /// Joined up. A NaN breaks the line.
    Line,
    Dashes,
    /// Thin lines between the points of each pair, as for error bars.
    Bars,
}

struct Layer {
    label: String,
    mark: Mark,
    colour: RGBColor,
    points: Vec<(f64, f64)>,
}

/// One panel. Plotters draws its frame. Each layer is a single path, in which points that share a pixel
/// count once, so the file stays small however many points there are.
pub struct Figure {
    title: String,
    x: Axis,
    y: Axis,
    layers: Vec<Layer>,
}

impl Figure {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, layers: Vec::new() }
    }

    /// Adds a layer on top. It is in the legend if it has a label and any points.
    pub fn with(
        mut self,
        label: impl Into<String>,
        mark: Mark,
        colour: RGBColor,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.layers.push(Layer { label: label.into(), mark, colour, points: points.into_iter().collect() });
        self
    }

    pub fn render(&self, (width, height): (u32, u32)) -> Result<String> {
        const LEFT: u32 = 72;
        let (mut svg, mut marks) = (String::new(), String::new());
        let (mut left, mut top) = (LEFT, if self.title.is_empty() { -4 } else { 38 });
        for layer in self.layers.iter().filter(|layer| !layer.label.is_empty() && !layer.points.is_empty()) {
            let length = 34 + CHARACTER * layer.label.chars().count() as u32;
            if left + length > width + 20 && left > LEFT {
                (left, top) = (LEFT, top + 16);
            }
            let (x, y) = (left as i32, top - 4);
            let sample = if matches!(layer.mark, Mark::Line | Mark::Dashes) {
                vec![(x, y), (x + 16, y)]
            } else {
                vec![(x + 8, y)]
            };
            let mark = if layer.mark == Mark::Dust { Mark::Dots } else { layer.mark };
            marks += &path(mark, layer.colour, sample.into_iter().map(Some));
            marks += &text(left + 21, top as u32, 12, "normal", &layer.label);
            left += length;
        }
        marks += &text(LEFT, 19, 14, "bold", &self.title);
        {
            let area = SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area();
            area.fill(&WHITE)?;
            let mut builder = ChartBuilder::on(&area);
            builder.margin_top(top + 10).margin_right(22).x_label_area_size(42).y_label_area_size(LEFT);
            let mut chart = builder.build_cartesian_2d(self.x.clone(), self.y.clone())?;
            let mut mesh = chart.configure_mesh();
            mesh.x_labels((width / 75) as usize).y_labels((height / 45) as usize).max_light_lines(0);
            mesh.bold_line_style(GREY.mix(0.12)).axis_style(GREY).label_style((FONT, 15).into_font());
            mesh.x_desc(&self.x.label).y_desc(&self.y.label).draw()?;
            for layer in &self.layers {
                let pixel = |point: &(f64, f64)| {
                    (!point.0.is_nan() && !point.1.is_nan()).then(|| chart.backend_coord(point))
                };
                marks += &path(layer.mark, layer.colour, layer.points.iter().map(pixel));
            }
            area.present()?;
        }
        // A report holds over a thousand frames.
        for default in
            [" opacity=\"1\"", " fill=\"#000000\"", " stroke-width=\"1\"", " font-family=\"sans-serif\""]
        {
            svg = svg.replace(default, "");
        }
        svg = svg.replacen("<svg ", "<svg font-family=\"sans-serif\" ", 1);
        svg.insert_str(svg.rfind("</svg>").unwrap_or(svg.len()), &marks);
        Ok(svg)
    }
}

pub(super) fn text(x: u32, y: u32, size: u32, weight: &str, content: &str) -> String {
    format!(
        "<text x=\"{x}\" y=\"{y}\" font-family=\"{FONT}\" font-size=\"{size}\" font-weight=\"{weight}\">{}</text>\n",
        escape(content)
    )
}

fn path(
    mark: Mark,
    RGBColor(red, green, blue): RGBColor,
    pixels: impl Iterator<Item = Option<(i32, i32)>>,
) -> String {
    let mut steps = String::new();
    let mut add = |step: std::fmt::Arguments| steps.write_fmt(step).unwrap_or_default();
    match mark {
        Mark::Line | Mark::Dashes => {
            let mut last = None;
            for pixel in pixels {
                if let Some((x, y)) = pixel.filter(|_| pixel != last) {
                    add(format_args!("{}{x} {y}", if last.is_some() { 'L' } else { 'M' }));
                }
                last = pixel;
            }
        }
        Mark::Bars => {
            let ends: Vec<(i32, i32)> = pixels.flatten().collect();
            let mut bars: Vec<_> = ends
                .chunks_exact(2)
                .map(|pair| (pair[0].0, pair[0].1.min(pair[1].1), pair[0].1.max(pair[1].1)))
                .collect();
            bars.sort_unstable();
            bars.dedup_by(|next, kept| {
                let overlaps = next.0 == kept.0 && next.1 <= kept.2;
                kept.2 = if overlaps { kept.2.max(next.2) } else { kept.2 };
                overlaps
            });
            // A bar that its point would cover is left out.
            bars.into_iter().filter(|bar| bar.2 - bar.1 > 3).fold((0, 0), |last, (x, from, to)| {
                add(format_args!("m{} {}v{}", x - last.0, from - last.1, to - from));
                (x, to)
            });
        }
        Mark::Dots | Mark::Dust | Mark::Crosses | Mark::Rings | Mark::Tiles | Mark::Wedges => {
            let mut distinct: BTreeSet<(i32, i32)> = pixels.flatten().collect();
            // So many points are a solid patch, and a coarser lattice looks the same.
            for lattice in 2..8 {
                if distinct.len() > 15_000 {
                    distinct =
                        distinct.into_iter().map(|(x, y)| (x - x % lattice, y - y % lattice)).collect();
                }
            }
            // Each shape ends where it began, so the next is found by a short step.
            let shape = match mark {
                Mark::Crosses => "m-3-3l6 6m0-6l-6 6m3-3",
                Mark::Wedges => "l-3-4h6z",
                Mark::Rings => "m-5 0a5 5 0 0 0 10 0a5 5 0 0 0-10 0m5 0",
                _ => "h0",
            };
            distinct.into_iter().fold((0, 0), |last, (x, y)| {
                add(format_args!("m{} {}{shape}", x - last.0, y - last.1));
                (x, y)
            });
        }
    }
    if steps.is_empty() {
        return steps;
    }
    let style = match mark {
        Mark::Dots => r#"stroke-width="3.5""#,
        Mark::Dust => r#"stroke-width="2.2" opacity="0.6""#,
        Mark::Tiles => r#"stroke-width="15""#,
        Mark::Crosses | Mark::Rings => r#"stroke-width="1.3""#,
        Mark::Wedges => r#"stroke-width="1" opacity="0.6""#,
        Mark::Line => r#"stroke-width="1.8""#,
        Mark::Dashes => r#"stroke-width="1.8" stroke-dasharray="5 5""#,
        Mark::Bars => r#"stroke-width="1" opacity="0.3""#,
    };
    format!(
        "<path fill=\"none\" stroke=\"#{red:02x}{green:02x}{blue:02x}\" stroke-linecap=\"round\" stroke-linejoin=\"round\" {style} d=\"{steps}\"/>\n"
    )
}

/// One picture of several, each with the place of its top left corner.
pub fn arrange(parts: impl IntoIterator<Item = ((u32, u32), String)>, (width, height): (u32, u32)) -> String {
    let group =
        |((x, y), part): ((u32, u32), String)| format!("<g transform=\"translate({x} {y})\">{part}</g>\n");
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
        parts.into_iter().map(group).collect::<String>()
    )
}
