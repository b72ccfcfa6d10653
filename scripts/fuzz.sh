#!/usr/bin/env bash
# Runs fuzz targets, each for FUZZ_SECONDS, from seeds that are made here. With none named, runs all.
# What a target finds is left in target/fuzz/, and belongs in a test beside the code that it broke.
set -euo pipefail

cd "$(dirname "$0")/.."
work=$(realpath -m "${CARGO_TARGET_DIR:-target}/fuzz")
export PATH=$PATH:$work/bin CARGO_PROFILE_RELEASE_LTO=off
command -v cargo-fuzz >/dev/null || cargo install --locked --root "$work" cargo-fuzz

# Small pictures in each of the ways in which they may be stored.
pictures() {
    pgmramp -lr -maxval 65535 20 18 >grey.pgm
    pgmtoppm red-blue grey.pgm >colour.ppm
    pamdepth 255 colour.ppm | pamtopnm -plain >plain.ppm
    pamstack -quiet colour.ppm grey.pgm >alpha.pam
    pamtopng grey.pgm >grey.png
    pamdepth 3 colour.ppm | pnmtopng -quiet -interlace >palette.png
    pamtopng -interlace colour.ppm >interlaced.png
    pamtotiff -quiet -truecolor colour.ppm >strips.tif
    pamdepth 255 colour.ppm | pamtotiff -quiet -truecolor >shallow.tif
    pamdepth 3 colour.ppm | pamtotiff -quiet >palette.tif
    tiffcp -B -c lzw:2 -r 4 strips.tif lzw.tif
    tiffcp -8 -c zip -t -w 16 -l 16 strips.tif tiles.tif
    pamtopng -srgbintent perceptual -gamma 0.45 grey.pgm | cat - grey.png >joined.png
    cat colour.ppm plain.ppm colour.ppm >joined.ppm
    tiffcp shallow.tif strips.tif shallow.tif pages.tif
    tiffset -s 254 1 pages.tif
    tiffcp -c packbits -p separate shallow.tif planes.tif
}

seed() {
    case $1 in
    calibration) cp tests/fixtures/*.cal "$2" ;;
    colour_profile) cp tests/fixtures/*.icc "$2" ;;
    configuration) cp tests/fixtures/*.conf sane-conf/ccdscan.conf "$2" ;;
    gcode)
        printf '<Idle|MPos:1.500,-2.000,0.000|FS:0,0>' >"$2/status"
        printf 'X:1.00 Y:2.00 Z:3.00 E:0.00 Count X:80' >"$2/position"
        printf 'SD printing byte 1/2' >"$2/card"
        ;;
    picture) (cd "$2" && pictures) ;;
    profile) cp tests/fixtures/profile-*.toml sane-conf/boards/*.toml "$2" ;;
    recording) cp tests/fixtures/*.ccdrec tests/fixtures/recordings-1/*.ccdrec "$2" ;;
    sensor) cp tests/fixtures/sensor-*.toml sane-conf/sensors/*.toml "$2" ;;
    esac
}

(($# > 0)) || set -- calibration colour_profile configuration framer gcode picture profile recording sensor wire
for target; do
    mkdir -p "$work/corpus/$target"
    seed "$target" "$work/corpus/$target"
    # The parsers are safe Rust, so a sanitiser would only slow them, and would need a nightly compiler.
    cargo fuzz run --sanitizer none --target-dir "$work" "$target" "$work/corpus/$target" -- \
        -max_total_time="${FUZZ_SECONDS:-600}" -timeout=10 -rss_limit_mb=2048 \
        -artifact_prefix="$work/$target-" -verbosity=0 -print_final_stats=1
done
