//! Where the sensor's rows truly lie along the travel.
//!
//! This reads `row-delay` and places the rows with none of the driver's code, so that a mistake
//! there shows as colour fringes instead of cancelling out.

use serde::Deserialize;
use toml::Value;

use crate::line::{Channel, MAX_DELAY_SPAN_LINES};
use crate::sensor::Sensor;

/// How far red's, green's and blue's rows trail some common line, in pixel pitches.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Value")]
pub struct Mounting([f64; 3]);

impl TryFrom<Value> for Mounting {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let rows = match numbers(&value).as_deref() {
            Some(&[spacing]) => [0.0, spacing, spacing + spacing],
            Some(&[red, green, blue]) => [red, green, blue],
            _ => return Err("expected a number of lines, or three for red, green and blue".into()),
        };
        if rows.iter().all(|one| rows.iter().all(|other| one - other <= MAX_DELAY_SPAN_LINES)) {
            Ok(Self(rows))
        } else {
            Err(format!("the rows must lie within {MAX_DELAY_SPAN_LINES} lines of each other"))
        }
    }
}

/// For each of a sensor's rows, the pixel pitches by which it trails the one that leads.
pub fn trailing_pitches(sensor: &Sensor, mounting: Option<Mounting>) -> Vec<f64> {
    let (Some(Mounting([red, green, blue])), Some(_), Some(chip_blue)) =
        (mounting, on_chip(sensor, Channel::Red), on_chip(sensor, Channel::Blue))
    else {
        return sensor.rows.iter().map(|row| row.delay_lines).collect();
    };
    // The chip is rigid, so a row with no filter is turned and scaled with the others.
    let scale = chip_scale(sensor, mounting);
    let places = sensor.rows.iter().map(|row| match row.channel {
        Channel::Red | Channel::Infrared => red,
        Channel::Green => green,
        Channel::Blue => blue,
        Channel::Grey => blue + scale * (row.delay_lines - chip_blue),
    });
    let leading = places.clone().fold(f64::INFINITY, f64::min);
    places.map(|place| place - leading).collect()
}

/// How far each tap's photosites trail the first ones, in pixel pitches.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Value")]
pub struct Stagger(Vec<f64>);

impl TryFrom<Value> for Stagger {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        let is_near = |it: &Vec<f64>| it.iter().all(|place| place.abs() <= MAX_DELAY_SPAN_LINES);
        let places = numbers(&value).filter(|it| (2..=16).contains(&it.len()) && is_near(it));
        places.map(Self).ok_or("expected a number of lines for each of 2 to 16 taps")
    }
}

/// For each of a sensor's rows, the pixel pitches by which each tap trails that row's place.
pub fn staggered_pitches(
    sensor: &Sensor,
    mounting: Option<Mounting>,
    stagger: Option<&Stagger>,
) -> Vec<Vec<f64>> {
    let scale = chip_scale(sensor, mounting);
    let of_row = |own: &[f64]| match stagger {
        Some(Stagger(places)) => places.clone(),
        None => own.iter().map(|place| scale * place).collect(),
    };
    let mut rows: Vec<Vec<f64>> =
        sensor.rows.iter().map(|row| of_row(&row.stagger_lines)).collect();
    let leading = rows.iter().flatten().copied().fold(f64::INFINITY, f64::min);
    rows.iter_mut().flatten().for_each(|place| *place -= leading);
    rows
}

/// How the chip is turned and scaled, by where its red and blue rows lie.
fn chip_scale(sensor: &Sensor, mounting: Option<Mounting>) -> f64 {
    match (mounting, on_chip(sensor, Channel::Red), on_chip(sensor, Channel::Blue)) {
        (Some(Mounting([red, _, blue])), Some(chip_red), Some(chip_blue))
            if chip_red != chip_blue =>
        {
            (red - blue) / (chip_red - chip_blue)
        }
        _ => 1.0,
    }
}

fn on_chip(sensor: &Sensor, channel: Channel) -> Option<f64> {
    sensor.rows.iter().find(|row| row.channel == channel).map(|row| row.delay_lines)
}

fn numbers(value: &Value) -> Option<Vec<f64>> {
    let number = |value: &Value| value.as_float().or(value.as_integer().map(|it| it as f64));
    match value {
        Value::Array(items) => items.iter().map(number).collect(),
        Value::String(text) => {
            text.trim_matches(['[', ']']).split(',').map(|it| it.trim().parse().ok()).collect()
        }
        single => number(single).map(|pitches| vec![pitches]),
    }
}
