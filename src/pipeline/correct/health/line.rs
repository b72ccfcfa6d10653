//! One line of one plane, as the monitors look at it.

use std::ops::Range;

use crate::isa::vectorised;

/// Raw counts that rise with light, with what corrects each of them.
#[derive(Clone, Copy)]
pub struct SeenLine<'a> {
    pub counts: &'a [u16],
    pub black: f32,
    pub lamp_gain: f32,
    pub dark: &'a [f32],
    /// Zero at a pixel that is dead, hot or unlit.
    pub gain: &'a [f32],
    /// How far apart its pixels lie in those two, which two taps may share.
    pub table_step: usize,
}

impl SeenLine<'_> {
    /// A pixel's counts above black and dark.
    pub fn level(&self, x: usize) -> f32 {
        f32::from(self.counts[x]) - self.black - self.dark[x * self.table_step]
    }

    /// A pixel's corrected value, with 1 at full scale.
    pub fn light(&self, x: usize) -> f32 {
        self.level(x) * self.lamp_gain * self.gain[x * self.table_step]
    }

    /// Makes `lights` the corrected values of some pixels. One that reaches the `ceiling` is
    /// infinite, and a flawed one is NaN.
    pub fn write_lights(&self, pixels: Range<usize>, ceiling: u16, lights: &mut Vec<f32>) {
        let Self { black, lamp_gain, table_step, .. } = *self;
        let light = |((&count, &dark), &gain): ((&u16, &f32), &f32)| {
            let light = (f32::from(count) - black - dark) * lamp_gain * gain;
            let light = if count >= ceiling { f32::INFINITY } else { light };
            if gain == 0.0 { f32::NAN } else { light }
        };
        let [dark, gain] =
            [self.dark, self.gain].map(|all| all[pixels.start * table_step..].iter());
        let counts = self.counts[pixels].iter();
        lights.resize(counts.len(), 0.0);
        if table_step == 1 {
            let all = lights.iter_mut().zip(counts.zip(dark).zip(gain));
            vectorised(
                #[inline(always)]
                || all.for_each(|(out, pixel)| *out = light(pixel)),
            );
        } else {
            let pixels = counts.zip(dark.step_by(table_step)).zip(gain.step_by(table_step));
            lights.iter_mut().zip(pixels).for_each(|(out, pixel)| *out = light(pixel));
        }
    }

    pub fn is_flawed(&self, x: usize) -> bool {
        self.gain[x * self.table_step] == 0.0
    }
}
