//! The most memory that scanimage holds, with the backend and any simulated rig inside it.

use std::fs::File;
use std::io::BufWriter;
use std::process::Stdio;

use tiff::encoder::TiffEncoder;
use tiff::encoder::colortype::Gray8;

use crate::report::{Report, Target};
use crate::rig::{Folder, run, scanimage_arguments};

pub fn peak(folder: &Folder, report: &mut Report) {
    for length in [30, 300] {
        // Each scan calibrates first.
        folder.rig("board = \"simulated\"\nsensor = \"tcd2915bfg\"\nlength-mm = 300");
        let options = format!("--resolution 1200 --depth 16 -y {length}");
        measure(folder, &options, &format!("1200 dpi, 16 bits, {length} mm"), report);
    }
    for lines in [64_000, 640_000] {
        write_one_line_strips(folder, lines);
        folder.rig("board = \"replay\"\nraw = \"strips.tif\"\noptical-dpi = 1200");
        measure(folder, "--resolution 1200", &format!("a TIFF of {lines} strips"), report);
    }
}

fn measure(folder: &Folder, options: &str, case: &str, report: &mut Report) {
    // A child of this large process would inherit its peak; GNU time is small.
    let mut time = folder.command("time");
    time.args(["--format", "%M", "scanimage"]).args(scanimage_arguments(options));
    let kibibytes: f64 = run(time.stdout(Stdio::null())).trim().parse().unwrap();
    let target = Target { must: 24.0, aim: 20.0, unit: "MB" };
    report.row(&format!("peak memory: {case}"), vec![kibibytes * 1024.0 / 1e6], target);
}

fn write_one_line_strips(folder: &Folder, lines: u32) {
    const WIDTH: u32 = 256;
    let file = BufWriter::new(File::create(folder.path("strips.tif")).unwrap());
    let mut tiff = TiffEncoder::new(file).unwrap();
    let mut page = tiff.new_image::<Gray8>(WIDTH, lines).unwrap();
    page.rows_per_strip(1).unwrap();
    for _ in 0..lines {
        page.write_strip(&[100; WIDTH as usize]).unwrap();
    }
    page.finish().unwrap();
}
