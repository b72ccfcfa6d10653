//! The greater and the lesser of two floats, in one instruction. `f32::max` and `f32::min` take
//! three on x86-64, for their rule on NaN. Here NaN in either gives the second.

#[inline(always)]
pub fn greater(one: f32, other: f32) -> f32 {
    if one > other { one } else { other }
}

#[inline(always)]
pub fn lesser(one: f32, other: f32) -> f32 {
    if one < other { one } else { other }
}
