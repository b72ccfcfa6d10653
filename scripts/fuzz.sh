#!/usr/bin/env bash
# Runs fuzz targets, each for FUZZ_SECONDS, from seeds that are made here. With none named, runs all.
# FUZZ_JOBS of them run at a time, or two. Each prints its log when it has ended.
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
    for name in dng mosaic; do cp strips.tif $name.tif; done
    tiffset -s 262 34892 dng.tif
    tiffset -s 262 32803 mosaic.tif
    head -c 96 /dev/zero >float.raw
    raw2tiff -M -w 6 -l 4 -d float -c none float.raw float.tif
}

# An array of 48 bytes with the given type, order and shape, without the signature.
array() {
    printf '\1\0\166\0%-117s\n%048d' "{'descr': '$1', 'fortran_order': $2, 'shape': ($3), }" 0
}

archives() {
    { printf '\223NUMPY' && array '<u2' True '4, 6'; } >lines.npy
    python3 -m zipfile -c deflated.npz lines.npy
    head -c -30 deflated.npz >cut.npz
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
    npy)
        array '<u2' False '4, 2, 3' >"$2/colour"
        array '>f4' True '3, 4' >"$2/fortran"
        array '|i1' False '48,' >"$2/line"
        ;;
    npz) (cd "$2" && archives) ;;
    picture) (cd "$2" && pictures) ;;
    profile) cp tests/fixtures/profile-*.toml sane-conf/boards/*.toml "$2" ;;
    recording) cp tests/fixtures/*.ccdrec tests/fixtures/recordings-1/*.ccdrec "$2" ;;
    sensor) cp tests/fixtures/sensor-*.toml sane-conf/sensors/*.toml "$2" ;;
    table)
        printf 'Title\r\n0,5;-0,25;1e-3\r\n1;2;3\r\n' >"$2/volts"
        printf '# note\npixel,value\n0,10\n1,20\n2,30\nend\n' >"$2/column"
        printf '\377\3761\0\t\0002\0\n\0' >"$2/wide"
        ;;
    esac
}

(($# > 0)) || set -- bare calibration colour_profile configuration framer gcode npy npz \
    picture profile recording sensor table wire
# The parsers are safe Rust, so a sanitiser would only slow them, and would need a nightly compiler.
build=(--sanitizer none --target-dir "$work")
for target; do
    mkdir -p "$work/corpus/$target"
    seed "$target" "$work/corpus/$target"
    cargo fuzz build "${build[@]}" "$target"
done

# Most targets write each input to a file, which is far quicker in memory.
[[ ! -w /dev/shm ]] || export TMPDIR=${TMPDIR:-/dev/shm}

run() {
    local status=0
    cargo fuzz run "${build[@]}" "$1" "$work/corpus/$1" -- \
        -max_total_time="${FUZZ_SECONDS:-600}" -timeout=10 -rss_limit_mb=2048 \
        -artifact_prefix="$work/$1-" -verbosity=0 -print_final_stats=1 >"$work/$1.log" 2>&1 || status=$?
    sed "s/^/$1: /" "$work/$1.log"
    ((status == 0)) || echo "$1" >>"$work/failed"
}

rm -f "$work/failed"
for target; do
    while (($(jobs -pr | wc -l) >= ${FUZZ_JOBS:-2})); do wait -n; done
    run "$target" &
done
wait
if [[ -e $work/failed ]]; then
    echo "These targets failed: $(xargs <"$work/failed")" >&2
    exit 1
fi
