//! The simulated rigs that open with no configuration.

use crate::error::Result;
use crate::sensor::Sensor;

/// The sensor of the demos that are not named after one.
pub const DEMO_SENSOR: &str = "tcd2915bfg";
pub const FILM_DEMO: &str = "demo-film";

/// A dusty strip of negatives, a little crooked, with uneven gaps and one thin frame.
const FILM_KEYS: &str = "
source = 'Transparency Adapter'
optical-dpi = 1200
width-mm = 38
length-mm = 160
film.infrared-output = 3

[simulation.film]
corner-mm = [1.5, 2]
crooked-degrees = 0.3
specks-per-cm2 = 15
scratches = 2
frames = [{}, { gap-mm = 2.4 }, { gap-mm = 1.7, stops = -1 }, { gap-mm = 2.2, stops = 0.5 }]
";

/// The table of the demo with this name, which is in lower case; `None` if the name is not a demo's.
pub fn table(name: &str) -> Option<Result<String>> {
    let (sensor, keys) = match name {
        "demo" => (DEMO_SENSOR, "width-mm = 210"),
        FILM_DEMO => (DEMO_SENSOR, FILM_KEYS),
        _ => (name.strip_prefix("demo-")?, ""),
    };
    // A device's name may come from a remote client, so it must never be taken as a path.
    if !Sensor::built_in_names().contains(&sensor)
        && let Err(cause) = Sensor::built_in(sensor)
    {
        return Some(Err(cause.within(name)));
    }
    Some(Ok(format!("board = 'simulated'\nsensor = '{sensor}'\n{keys}")))
}
