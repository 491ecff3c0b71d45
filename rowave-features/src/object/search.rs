//! Finds an object's best event, and the models that compete with it.

use std::ops::Range;

use rowave_visits::robust::{rough_median, row_sums};

use super::data::Data;
use super::model::Model;
use super::scan::{best_box, best_step};
use super::template::Template;

/// A step or a slope joins the event only if it lowers the cost by this much, and by this share.
const LEAST_GAIN: (f64, f64) = (25.0, 0.12);

/// The knees at which a box is chosen by its height, and by its length.
const TALL: f64 = 30.0;
const LONG: f64 = 2.0;
/// An event of this share of the record may be standing in for a step, beside a true event that is brief.
const WIDE: f64 = 0.4;

/// The best model, and the costs of the others.
pub(super) struct Contest {
    pub best: Model,
    pub cost: f64,
    /// Levels alone; with a slope; with a slope and a bend; with a step; with a box; and the event on plain levels.
    pub flat: f64,
    pub sloped: f64,
    pub bent: f64,
    pub stepped: f64,
    pub boxed: f64,
    pub plain: f64,
}

impl Contest {
    /// The search starts `near` a stretch of time, if one is given.
    pub(super) fn new(data: Data, near: Option<Range<f64>>) -> Self {
        let without_event = |data: Data| Model { data, template: None }.fit();
        let search = |data: Data| match &near {
            Some(times) => Model { data, template: Some(Template::between(times.start, times.end)) }.fit(),
            None => find(data),
        };
        let (flat, plain) = (without_event(data.clone()), search(data.clone()));
        let sloped = without_event(without_slopes(&without_event(without_slopes(&flat))));
        let bent = without_event(without_bends(&without_event(without_bends(&sloped))));
        let step =
            best_step(&data, &Model { data: data.clone(), template: None }.fitted().residuals, |_| true);
        let stepped = step.map(|time| data.cut_at(time));
        let costs = [
            flat.cost(),
            sloped.cost(),
            stepped.clone().map_or(f64::INFINITY, |data| without_event(data).cost()),
        ];

        let (plain_cost, mut best) = (plain.cost(), plain);
        let mut cost = plain_cost;
        // An event can pass for a step, and a step for an event, so each gets a turn to go first.
        for round in 0..2 {
            let mut rivals = Vec::from_iter(with_step(&best));
            if round == 0 && costs[2] < costs[0] - 0.3 * (costs[0] - plain_cost) {
                rivals.extend(stepped.clone().map(search));
            }
            if round == 0 && costs[1] < costs[0] - LEAST_GAIN.0 {
                rivals.push(Model { data: without_slopes(&best), template: best.template }.fit());
                rivals.push(search(sloped.data.clone()));
            }
            if best.template.is_some_and(|template| template.duration() > WIDE) && near.is_none() {
                let tall = from_box(&best.data, &best_places(&best.data, TALL));
                rivals.extend(with_step(&tall));
            }
            let cheapest =
                rivals.into_iter().map(|rival| (rival.cost(), rival)).min_by(|a, b| a.0.total_cmp(&b.0));
            match cheapest.filter(|(own, _)| *own < cost - LEAST_GAIN.0.max(LEAST_GAIN.1 * cost)) {
                Some(rival) => (cost, best) = rival,
                None => break,
            }
        }
        best.polish();
        let boxed = boxed(&best).cost();
        Self {
            cost: best.cost(),
            best,
            flat: costs[0],
            sloped: costs[1],
            bent: bent.cost().min(costs[1]),
            stepped: costs[2].min(costs[0]),
            boxed,
            plain: plain_cost,
        }
    }
}

/// Each night's residual from the median of its stretch, in errors, as `temper` leaves it.
fn nightly(data: &Data, temper: impl Fn(f64) -> f64) -> Vec<f64> {
    let levels: Vec<f64> = data.stretches.iter().map(|stretch| rough_median(&stretch.value, |y| y)).collect();
    data.by_night(|place, i| {
        let stretch = &data.stretches[place];
        (temper((stretch.value[i] - levels[place]) * stretch.weight[i].sqrt()), 1.0)
    })
}

/// From halfway to the night before these to halfway to the one after, but not far into a gap.
pub(super) fn times_of(nights: &[f64], places: &Range<usize>) -> Range<f64> {
    let (first, last) = (nights[places.start], nights[places.end - 1]);
    let most = (last - first) / places.len() as f64 + 1e-12;
    let margin =
        |other: Option<&f64>, own: f64| other.map_or(0.0, |other| (0.5 * (other - own).abs()).min(most));
    first - margin(nights.get(places.start.wrapping_sub(1)), first)
        ..last + margin(nights.get(places.end), last)
}

/// The nights of the best box, where no night counts as higher than `knee` errors.
fn best_places(data: &Data, knee: f64) -> Range<usize> {
    best_box(&nightly(data, |z| z / (1.0 + (z / knee).abs())), 2).1
}

fn from_box(data: &Data, places: &Range<usize>) -> Model {
    let times = times_of(&data.nights, places);
    Model { data: data.clone(), template: Some(Template::between(times.start, times.end)) }.fit()
}

/// The better of the fits from two boxes: the best by its height, and the best by its length.
fn find(data: Data) -> Model {
    let [tall, long] = [TALL, LONG].map(|knee| best_places(&data, knee));
    let first = from_box(&data, &tall);
    if long.start < tall.end && tall.start < long.end && long.len() <= 4 * tall.len() {
        return first;
    }
    let second = from_box(&data, &long);
    if second.cost() < first.cost() { second } else { first }
}

/// The model with the best step outside its event, refitted.
fn with_step(model: &Model) -> Option<Model> {
    let is_outside = |time: f64| model.template.is_none_or(|template| template.at(time) < 0.15);
    let time = best_step(&model.data, &model.fitted().residuals, is_outside)?;
    let rival = Model { data: model.data.cut_at(time), template: model.template };
    (rival.cost() < model.cost() - 0.5 * LEAST_GAIN.0).then(|| rival.fit())
}

/// The model's data less the slope of each stretch's residuals.
fn without_slopes(model: &Model) -> Data {
    let (mut data, fitted) = (model.data.clone(), model.fitted());
    for ((stretch, residuals), template) in
        data.stretches.iter_mut().zip(fitted.residuals).zip(fitted.template)
    {
        let weight: Vec<f64> =
            stretch.weight.iter().zip(template).map(|(w, k)| w * (1.0 - k).powi(4) + 1e-12).collect();
        let columns = [&weight[..], &stretch.time, &residuals];
        let [total, moment] = row_sums(columns, |[w, t, _]| [w, w * t]);
        let middle = moment / total;
        let [product, norm] = row_sums(columns, |[w, t, r]| [w * (t - middle) * r, w * (t - middle).powi(2)]);
        let slope = product / (norm + 0.01);
        stretch.value.iter_mut().zip(&*stretch.time).for_each(|(y, t)| *y -= slope * (t - middle));
        stretch.centre();
    }
    data
}

/// The data of a model without an event, less the quadratic of each stretch that is long enough to show one.
fn without_bends(model: &Model) -> Data {
    const FEWEST: usize = 6;
    let mut data = without_slopes(model);
    for stretch in data.stretches.iter_mut().filter(|stretch| stretch.time.len() >= FEWEST) {
        let (middle, total) = (stretch.mean(&stretch.time), stretch.total_weight);
        let [square, cube] = row_sums([&stretch.weight, &stretch.time, &stretch.time], |[w, t, _]| {
            [w * (t - middle).powi(2), w * (t - middle).powi(3)]
        })
        .map(|sum| sum / total);
        let tilt = cube / (square + 1e-12);
        // It is orthogonal to a level and to a slope.
        let parabola: Vec<f64> =
            stretch.time.iter().map(|t| (t - middle).powi(2) - tilt * (t - middle) - square).collect();
        let [product, norm] =
            row_sums([&stretch.weight, &parabola, &stretch.value], |[w, p, y]| [w * p * y, w * p * p]);
        let bend = product / (norm + 1e-9 * total);
        stretch.value.iter_mut().zip(parabola).for_each(|(y, parabola)| *y -= bend * parabola);
    }
    data
}

/// Levels alone, with one of their own where the event is best taken for a box.
fn boxed(model: &Model) -> Model {
    let places = best_box(&nightly(&model.data, |z| z), 2).1;
    let data = model.data.cut_at(model.data.nights[places.start]);
    let data = model.data.nights.get(places.end).map(|&time| data.cut_at(time)).unwrap_or(data);
    Model { data, template: None }.fit()
}
