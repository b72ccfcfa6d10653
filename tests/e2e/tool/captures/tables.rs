//! Numbers in a text that may not be samples.

use super::capture::processed;
use crate::support::Folder;

const SAMPLES: &str = "900,870,910,880,905,860,915,890";

/// The picture's size, and all that was said.
fn read(text: &str) -> ((usize, usize), String) {
    let folder = Folder::new("");
    folder.write("raw", text);
    let (picture, said) = processed(&folder, "raw");
    (picture.size(), said)
}

#[test]
fn a_last_number_that_may_be_cut_is_named() {
    for (text, is_named) in [
        ("900,870,910\n880,905,86", true),
        ("900\n870\n9", true),
        ("0.91 0.87 0.", true),
        ("900,870,910\n880,905,860", false),
        ("900,870,910\n880,905,86\n", false),
        ("[900, 870, 86]", false),
        ("400.25,900\n400.50,870\n400.75,910", false),
    ] {
        let (_, said) = read(text);
        assert_eq!(said.contains("may have been cut short"), is_named, "{text}: {said}");
    }
}

#[test]
fn an_index_with_no_heading_is_named_and_a_heading_leaves_it_out() {
    let indexed = |index: &[f64]| index.iter().map(|it| format!("{it},{SAMPLES}\n")).collect();
    for index in [
        &[0.0, 1.0, 2.0][..],
        &[254.0, 255.0, 0.0, 1.0, 2.0, 3.0, 4.0, 5.0],
        &[10.0, 21.0, 30.0, 42.0, 50.0, 61.0, 70.0, 80.0],
    ] {
        let text: String = indexed(index);
        let (size, said) = read(&text);
        assert!(size == (9, index.len()) && said.contains("is read as pixel 0"), "{said}");
        let (size, said) = read(&format!("index,a,b,c,d,e,f,g,h\n{text}"));
        assert!(size == (8, index.len()) && !said.contains("pixel 0"), "{said}");
    }
    assert_eq!(read(&indexed(&[900.0, 901.0, 902.0])).1, "");
}

#[test]
fn a_heading_of_wavelengths_is_left_out() {
    for heading in ["400.1,400.3,400.4,400.4,400.6,400.7,400.9,401.0", "8,7,6,5,4,3,2,1"] {
        let plain = format!("{heading}\n{SAMPLES}\n{SAMPLES}\n");
        let (size, said) = read(&plain);
        assert!(size == (8, 2) && said.contains("line 1 only rises or falls"), "{said}");
        assert_eq!(read(&format!(",{heading}\n0,{SAMPLES}\n")).0, (8, 1));
    }
}

#[test]
fn a_ramp_is_no_heading() {
    let ramp = "1000,2000,3000,4000,5000,6000,7000,8000\n";
    assert_eq!(read(&ramp.repeat(3)), ((8, 3), String::new()));
    assert_eq!(read(&format!("{ramp}End of data\n")).0, (8, 1));
}
