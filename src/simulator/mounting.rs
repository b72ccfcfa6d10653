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
        let number = |value: &Value| value.as_float().or(value.as_integer().map(|it| it as f64));
        let numbers: Option<Vec<f64>> = match &value {
            Value::Array(items) => items.iter().map(number).collect(),
            Value::String(text) => {
                text.trim_matches(['[', ']']).split(',').map(|it| it.trim().parse().ok()).collect()
            }
            single => number(single).map(|pitches| vec![pitches]),
        };
        let rows = match numbers.as_deref() {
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
    let on_chip =
        |channel| sensor.rows.iter().find(|row| row.channel == channel).map(|row| row.delay_lines);
    let (Some(Mounting([red, green, blue])), Some(chip_red), Some(chip_blue)) =
        (mounting, on_chip(Channel::Red), on_chip(Channel::Blue))
    else {
        return sensor.rows.iter().map(|row| row.delay_lines).collect();
    };
    // The chip is rigid, so a row with no filter is turned and scaled with the others.
    let scale = if chip_red == chip_blue { 1.0 } else { (red - blue) / (chip_red - chip_blue) };
    let places = sensor.rows.iter().map(|row| match row.channel {
        Channel::Red | Channel::Infrared => red,
        Channel::Green => green,
        Channel::Blue => blue,
        Channel::Grey => blue + scale * (row.delay_lines - chip_blue),
    });
    let leading = places.clone().fold(f64::INFINITY, f64::min);
    places.map(|place| place - leading).collect()
}
