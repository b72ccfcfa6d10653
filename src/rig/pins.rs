//! The keys that need the pins of ccdscan's own board, on a rig that has another.

use super::keys::{BoardKind, MotionKind, RigKeys};
use super::motion;
use crate::error::Result;
use crate::files::Node;

/// Refuses a motor, encoder input, trigger or film lamp that a serial board or a camera lacks.
pub fn refuse_keys(keys: &RigKeys, table: &Node<'_>) -> Result<()> {
    let kind = motion::stated_kind(keys);
    let (is_stepper, is_encoder) =
        (kind == Some(MotionKind::Stepper), kind == Some(MotionKind::Encoder));
    let is_camera = keys.board == BoardKind::Genicam;
    let by_board = |camera, serial| if is_camera { camera } else { serial };
    let no_lamp = by_board(
        "a camera switches no lamp; remove it",
        "a serial board has no lamp output; remove it",
    );
    let no_motor = by_board(
        "a camera drives no motor; use \"gcode\"",
        "a serial board has no motor and no encoder; use \"gcode\", \"free-running\" or \"none\"",
    );
    let no_trigger = by_board(
        "a camera's scan begins with its first line; remove it",
        "a serial board has no trigger input; remove it",
    );
    let refusals = [
        ("motion", "kind", is_stepper || is_encoder && !is_camera, no_motor),
        ("motion", "trigger", true, no_trigger),
        (
            "motion",
            "reverse",
            is_encoder,
            "the camera counts the encoder; set the direction in its features",
        ),
        ("film", "lamp", true, no_lamp),
        ("film", "infrared-output", true, no_lamp),
    ];
    for (outer, key, applies, remedy) in refusals {
        if let Some(node) = table.get(outer).and_then(|it| it.get(key)).filter(|_| applies) {
            return Err(node.error(remedy));
        }
    }
    Ok(())
}
