//! One line of one plane, as the monitors look at it.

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

    pub fn is_flawed(&self, x: usize) -> bool {
        self.gain[x * self.table_step] == 0.0
    }
}
