//! Floats in the registers of AVX2 and of AVX-512.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{Floats, LANES, SPLIT_PIXELS};

#[derive(Clone, Copy)]
pub struct Avx2([__m256; 2]);

#[derive(Clone, Copy)]
pub struct Avx512([__m512; 1]);

impl Floats for Avx2 {
    on_each_register! {
        fn add(other) = _mm256_add_ps;
        fn sub(other) = _mm256_sub_ps;
        fn mul(other) = _mm256_mul_ps;
        fn mul_add(factor, term) = _mm256_fmadd_ps;
        fn mul_sub(factor, term) = _mm256_fmsub_ps;
        fn sqrt() = _mm256_sqrt_ps;
        fn at_least(low) = _mm256_max_ps;
    }

    #[inline(always)]
    fn at_most(self, high: Self) -> Self {
        // SAFETY: the type is used only where the processor has AVX2.
        Self(unsafe { [_mm256_min_ps(high.0[0], self.0[0]), _mm256_min_ps(high.0[1], self.0[1])] })
    }

    #[inline(always)]
    fn load(values: &[f32; LANES]) -> Self {
        Self(cast(*values))
    }

    #[inline(always)]
    fn from_counts(counts: &[u16; LANES]) -> Self {
        let [low, high]: [__m128i; 2] = cast(*counts);
        // SAFETY: the type is used only where the processor has AVX2.
        Self(unsafe {
            let (low, high) = (_mm256_cvtepu16_epi32(low), _mm256_cvtepu16_epi32(high));
            [_mm256_cvtepi32_ps(low), _mm256_cvtepi32_ps(high)]
        })
    }

    #[inline(always)]
    fn values(self) -> [f32; LANES] {
        cast(self.0)
    }

    #[inline(always)]
    fn alternating(pair: [f32; 2]) -> Self {
        Self([cast([pair; 4]); 2])
    }

    #[inline(always)]
    fn rounded(self) -> [u16; LANES] {
        // SAFETY: the type is used only where the processor has AVX2.
        cast(unsafe {
            let (low, high) = (_mm256_cvtps_epi32(self.0[0]), _mm256_cvtps_epi32(self.0[1]));
            // Packing works on each half of a register apart.
            _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packus_epi32(low, high))
        })
    }

    #[inline(always)]
    fn store_pixels<const BYTES: usize>(
        [red, green, blue]: [Self; 3],
        pixels: &mut [[[u8; BYTES]; 3]; LANES],
    ) {
        let codes = [red.rounded(), green.rounded(), blue.rounded()];
        // SAFETY: the type is used only where the processor has AVX2.
        unsafe { store(cast(codes), pixels) }
    }

    #[inline(always)]
    fn split_pixels(pixels: &[[u16; 3]; SPLIT_PIXELS], flip: u16) -> [[u16; SPLIT_PIXELS]; 3] {
        let [left, right] = cast::<_, [[__m128i; 6]; 2]>(*pixels);
        // SAFETY: the type is used only where the processor has AVX2.
        let ([a, b, c], [d, e, f]) = unsafe { (split(left, flip), split(right, flip)) };
        cast([a, d, b, e, c, f])
    }
}

impl Floats for Avx512 {
    on_each_register! {
        fn add(other) = _mm512_add_ps;
        fn sub(other) = _mm512_sub_ps;
        fn mul(other) = _mm512_mul_ps;
        fn mul_add(factor, term) = _mm512_fmadd_ps;
        fn mul_sub(factor, term) = _mm512_fmsub_ps;
        fn sqrt() = _mm512_sqrt_ps;
        fn at_least(low) = _mm512_max_ps;
    }

    #[inline(always)]
    fn at_most(self, high: Self) -> Self {
        // SAFETY: the type is used only where the processor has AVX-512.
        Self([unsafe { _mm512_min_ps(high.0[0], self.0[0]) }])
    }

    #[inline(always)]
    fn load(values: &[f32; LANES]) -> Self {
        Self(cast(*values))
    }

    #[inline(always)]
    fn from_counts(counts: &[u16; LANES]) -> Self {
        // SAFETY: the type is used only where the processor has AVX-512.
        Self([unsafe { _mm512_cvtepi32_ps(_mm512_cvtepu16_epi32(cast(*counts))) }])
    }

    #[inline(always)]
    fn values(self) -> [f32; LANES] {
        cast(self.0)
    }

    #[inline(always)]
    fn alternating(pair: [f32; 2]) -> Self {
        Self(cast([pair; 8]))
    }

    #[inline(always)]
    fn rounded(self) -> [u16; LANES] {
        // SAFETY: the type is used only where the processor has AVX-512.
        cast(unsafe {
            let whole = _mm512_cvtps_epi32(self.0[0]);
            _mm512_cvtepi32_epi16(_mm512_max_epi32(whole, _mm512_setzero_si512()))
        })
    }

    #[inline(always)]
    fn store_pixels<const BYTES: usize>(
        [red, green, blue]: [Self; 3],
        pixels: &mut [[[u8; BYTES]; 3]; LANES],
    ) {
        // SAFETY: the type is used only where the processor has AVX-512.
        unsafe { store_wide([red.0[0], green.0[0], blue.0[0]], pixels) }
    }

    #[inline(always)]
    fn split_pixels(pixels: &[[u16; 3]; SPLIT_PIXELS], flip: u16) -> [[u16; SPLIT_PIXELS]; 3] {
        // SAFETY: the type is used only where the processor has AVX-512.
        cast(unsafe { split_wide(cast(*pixels), flip) })
    }
}

// Eight pixels of 16-bit samples fill three halves of a register. Pixel `x`'s sample of a colour is
// word `(3 * x + colour) % 8` of one of them, so no two of a colour's samples have the same word.
// One shuffle therefore puts a colour's samples at their words, and blends choose among the halves.

/// The words, counted from 0, 1 or 2, that lie three apart.
const FROM_0: i32 = 0b0100_1001;
const FROM_1: i32 = 0b1001_0010;

/// The shuffle that takes a colour's samples to their words, or back from them.
const fn order(colour: usize, is_back: bool) -> __m256i {
    let (mut bytes, mut x) = ([[[0_u8; 2]; 8]; 2], 0);
    while x < 8 {
        let word = (3 * x + colour) % 8;
        let (to, from) = if is_back { (x, word as u8) } else { (word, x as u8) };
        bytes[0][to] = [2 * from, 2 * from + 1];
        x += 1;
    }
    bytemuck::must_cast([bytes[0]; 2])
}

/// Words 0, 3 and 6 of the first, words 1, 4 and 7 of the second, and the rest of the third.
#[inline]
#[target_feature(enable = "avx2")]
fn in_turn(first: __m256i, second: __m256i, third: __m256i) -> __m256i {
    _mm256_blend_epi16::<FROM_0>(_mm256_blend_epi16::<FROM_1>(third, second), first)
}

#[inline]
#[target_feature(enable = "avx2")]
fn split([a, b, c, d, e, f]: [__m128i; 6], flip: u16) -> [__m256i; 3] {
    let flip = _mm256_set1_epi16(flip.cast_signed());
    let joined = |low, high| _mm256_xor_si256(_mm256_set_m128i(high, low), flip);
    let (a, b, c) = (joined(a, d), joined(b, e), joined(c, f));
    [
        _mm256_shuffle_epi8(in_turn(a, b, c), const { order(0, true) }),
        _mm256_shuffle_epi8(in_turn(c, a, b), const { order(1, true) }),
        _mm256_shuffle_epi8(in_turn(b, c, a), const { order(2, true) }),
    ]
}

#[inline]
#[target_feature(enable = "avx2")]
fn store<const BYTES: usize>(codes: [__m256i; 3], pixels: &mut [[[u8; BYTES]; 3]; LANES]) {
    let red = _mm256_shuffle_epi8(codes[0], const { order(0, false) });
    let green = _mm256_shuffle_epi8(codes[1], const { order(1, false) });
    let blue = _mm256_shuffle_epi8(codes[2], const { order(2, false) });
    let (a, b, c) =
        (in_turn(red, green, blue), in_turn(blue, red, green), in_turn(green, blue, red));
    let [[a, d], [b, e], [c, f]]: [[__m128i; 2]; 3] = cast([a, b, c]);
    let bytes = pixels.as_flattened_mut().as_flattened_mut();
    if BYTES == 1 {
        let halves = [_mm_packus_epi16(a, b), _mm_packus_epi16(c, d), _mm_packus_epi16(e, f)];
        bytes.copy_from_slice(bytemuck::cast_slice(&halves));
    } else {
        bytes.copy_from_slice(bytemuck::cast_slice(&[a, b, c, d, e, f]));
    }
}

/// For each byte of the pixels, the byte of [`store_wide`]'s two packed registers that holds it.
const fn packed_order(bytes: usize) -> [__m512i; 2] {
    let (mut order, mut at) = ([0_u8; 128], 0);
    while at < 3 * bytes * LANES {
        let (x, colour) = (at / bytes / 3, at / bytes % 3);
        // Packing takes four lanes from each of two registers in turn.
        let word = 32 * (colour / 2) + 8 * (x / 4) + 4 * (colour % 2) + x % 4;
        order[at] = (2 * word + at % bytes) as u8;
        at += 1;
    }
    bytemuck::must_cast(order)
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
fn store_wide<const BYTES: usize>(levels: [__m512; 3], pixels: &mut [[[u8; BYTES]; 3]; LANES]) {
    let [red, green, blue] = levels.map(|levels| _mm512_cvtps_epi32(levels));
    let (red_green, blue) = (_mm512_packus_epi32(red, green), _mm512_packus_epi32(blue, blue));
    let ordered =
        const { packed_order(BYTES) }.map(|order| _mm512_permutex2var_epi8(red_green, order, blue));
    let bytes = pixels.as_flattened_mut().as_flattened_mut();
    bytes.copy_from_slice(&bytemuck::cast_slice(&ordered)[..bytes.len()]);
}

/// For each of a colour's samples, its word among the three registers that hold the pixels.
const fn sample_words(colour: usize) -> __m512i {
    let (mut words, mut x) = ([0_u16; SPLIT_PIXELS], 0);
    while x < SPLIT_PIXELS {
        words[x] = (3 * x + colour) as u16;
        x += 1;
    }
    bytemuck::must_cast(words)
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn split_wide([a, b, c]: [__m512i; 3], flip: u16) -> [__m512i; 3] {
    const { [sample_words(0), sample_words(1), sample_words(2)] }.map(|words| {
        // Each shuffle ignores the bits of a word's number that lie beyond its own registers.
        let in_third = _mm512_cmpge_epu16_mask(words, _mm512_set1_epi16(64));
        let of_two = _mm512_permutex2var_epi16(a, words, b);
        let samples = _mm512_mask_permutexvar_epi16(of_two, in_third, words, c);
        _mm512_xor_si512(samples, _mm512_set1_epi16(flip.cast_signed()))
    })
}
