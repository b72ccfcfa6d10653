//! One capture with all that is asked of it, and the picture that it must give.

use std::fs;
use std::path::Path;

use super::flaws::{EXPOSURE, Flaws, Light, Shading};
use super::form::Form;
use super::keys::Keys;
use super::subject::{INFRARED, Subject};
use crate::support::{Picture, Run, tool};
use crate::whole_rigs::case::{Case, Outcome, Played, check_fit, verdict};
use crate::whole_rigs::dice::Dice;
use crate::whole_rigs::resemblance::{self, Allowed, mirrored};

/// The default `white-reflectance`, and where `auto-levels` brings the highlights.
const WHITE: f64 = 0.9;
/// The words for a file that was cut short.
const CUT: [&str; 2] = ["cut short", "whole lines"];

pub struct Job {
    flaws: Flaws,
    form: Form,
    subject: Subject,
    /// How many parts the capture is saved in, along the travel.
    parts: usize,
    /// The last file ends this many bytes before the end of one further line.
    missing_bytes: usize,
    salvages: bool,
    removes_dust: bool,
    levels: bool,
    mirrors: bool,
}

impl Job {
    pub fn draw(dice: &mut Dice) -> Self {
        let flaws = Flaws::draw(dice);
        let form = Form::draw(flaws.planes(), dice);
        let removes_dust = flaws.light == Light::WithInfrared && dice.chance(0.7);
        let specks = if removes_dust { 8 } else { 0 };
        // In so few lines, stripes and specks can be told only from a gentle scene.
        let contrast = if flaws.shading == Shading::Destripe || removes_dust { 0.4 } else { 1.0 };
        let subject = Subject::draw([flaws.width, flaws.rows()], contrast, specks, dice);
        let is_cut = form.can_be_salvaged() && dice.chance(0.3);
        Self {
            parts: dice.pick(&[1, 1, 2, 3]),
            missing_bytes: if is_cut { dice.whole(1..=flaws.width - 1) } else { 0 },
            salvages: dice.chance(if is_cut { 0.7 } else { 0.1 }),
            levels: dice.chance(0.25),
            mirrors: dice.chance(0.3),
            flaws,
            form,
            subject,
            removes_dust,
        }
    }

    /// Whether it must be refused.
    fn is_damaged(&self) -> bool {
        self.missing_bytes > 0 && !self.salvages
    }

    /// Whether it may be: a picture this small does not always show its colours' shift.
    pub fn may_be_refused(&self) -> bool {
        self.is_damaged() || self.flaws.shift.is_measured
    }

    /// Writes its files into the folder `name` of `root`. Gives the raw ones in order, and the keys.
    fn save(&self, root: &Path, name: &str) -> (Vec<String>, Keys) {
        let (flaws, mut keys) = (&self.flaws, Keys::default());
        let write = |folder: &str, files: Vec<Vec<u8>>| -> Vec<String> {
            fs::create_dir_all(root.join(name).join(folder)).unwrap();
            // From 9 to 10, natural order differs from that of the letters.
            let paths = (9..).map(|number| format!("{name}/{folder}/{number}.dat"));
            let saved = paths.zip(files).inspect(|(path, bytes)| {
                fs::write(root.join(path), bytes).unwrap();
            });
            saved.map(|(path, _)| path).collect()
        };
        let count = flaws.lines + usize::from(self.missing_bytes > 0);
        let lines = flaws.capture(count, |x, y, colour| self.subject.dusty(x, y, colour));
        let edge = |part: usize| part * count / self.parts;
        let part = |part| lines.crop(0, edge(part), lines.width, edge(part + 1) - edge(part));
        let mut files: Vec<_> = (0..self.parts).flat_map(|it| self.form.files(&part(it))).collect();
        let last = files.last_mut().unwrap();
        last.truncate(last.len() - self.missing_bytes);
        let raw = write("raw", files);

        let has_white = flaws.shading == Shading::White;
        for (key, is_taken, count, light) in
            [("dark", flaws.has_dark, 16, 0.0), ("white", has_white, 20, WHITE)]
        {
            if is_taken {
                let paths = write(key, self.form.files(&flaws.capture(count, |_, _, _| light)));
                let folder = format!("{name}/{key}");
                keys.add(key, if let [only] = &paths[..] { only } else { &folder });
            }
        }
        if let Some(table) = flaws.response_table(self.form.full_scale()) {
            keys.add("response", &write("response", vec![table.into_bytes()])[0]);
        }
        self.form.describe(lines.width, &mut keys);
        flaws.describe(&mut keys);
        keys.add_if(self.salvages, "salvage", true);
        keys.add_if(self.levels, "auto-levels", true);
        keys.add_if(self.mirrors, "mirror", true);
        keys.add_if(self.removes_dust, "defaults.remove-dust", true);
        keys.add("optical-dpi", 1200);
        (raw, keys)
    }

    /// Writes its files into the folder `name` of `root`, and gives the replay rig of that name.
    pub fn save_as_rig(&self, root: &Path, name: &str) -> String {
        let keys = self.save(root, name).1.toml();
        format!("[rig.{name}]\nboard = \"replay\"\nraw = \"{name}/raw\"\n{keys}")
    }

    fn expected(&self, rows: usize) -> Picture {
        let is_grey = self.flaws.light == Light::Grey;
        let level = if self.flaws.shading == Shading::White { 1.0 } else { EXPOSURE };
        let (width, channels) = (self.flaws.width, if is_grey { 1 } else { 3 });
        let mut picture = Picture::from_fn(width, rows, channels, |x, y, channel| {
            let colour = if is_grey { 1 } else { channel };
            (level * self.subject.clean(x as f64 + 0.5, y as f64 + 0.5, colour)) as f32
        });
        for channel in (0..channels).filter(|_| self.levels) {
            let mut samples = picture.channel(channel).samples;
            samples.sort_by(|a, b| b.total_cmp(a));
            let brightest = &samples[..samples.len() / 50];
            let gain = WHITE as f32 * brightest.len() as f32 / brightest.iter().sum::<f32>();
            let own = picture.samples.iter_mut().skip(channel).step_by(channels);
            own.for_each(|sample| *sample = (*sample * gain).min(1.0));
        }
        if self.mirrors { mirrored(&picture) } else { picture }
    }

    /// The places are those that `docs/corrections.md` and `docs/rescue.md` give for each method.
    fn allowed(&self) -> Allowed {
        let flaws = &self.flaws;
        let when = |is_so: bool, error: f64| if is_so { error } else { 0.0 };
        let is_mosaic = matches!(flaws.light, Light::Mosaic(_));
        let (recovers, destripes) = (flaws.speed.is_some(), flaws.shading == Shading::Destripe);
        let across = 0.03 + when(flaws.shift.is_measured, 0.1) + when(is_mosaic, 0.05);
        let is_measured = flaws.row_delay.is_measured || flaws.stagger.is_measured;
        let along = 0.03 + when(is_measured, 0.1) + when(is_mosaic, 0.05);
        // Broad stripes cannot be told from the scene, and what stays of them mimics a shift.
        let [across, along] = [across + when(destripes, 0.15), along + when(destripes, 0.12)];
        // So does what stays of a speck.
        let [across, along] = [across, along].map(|it| it + when(self.removes_dust, 0.02));
        // Auto-levels brightens the noise too.
        let gain = if self.levels { 3.0 } else { 1.0 };
        let column =
            gain * (0.003 + when(destripes, 0.027) + when(is_mosaic || self.removes_dust, 0.003));
        let row = gain
            * (0.004 + when(destripes, 0.006) + when(is_mosaic, 0.004) + when(recovers, 0.007));
        Allowed {
            level: 0.01 + when(destripes, 0.02) + when(self.levels, 0.08),
            balance: 0.01 + when(destripes || self.levels, 0.03),
            place: [across, along + when(recovers, 1.0)],
            registration: [across, along + when(recovers, 0.2)],
            column,
            row: row + gain * when(self.removes_dust, 0.02),
            // About half of a speck may stay.
            sample: column + 3.0 * row + gain * when(self.removes_dust, 0.11),
            margin: if flaws.shift.size == 0.0 { 0 } else { 2 },
        }
    }

    fn faults(&self, picture: &Picture) -> Vec<String> {
        let (flaws, rows) = (&self.flaws, self.flaws.rows());
        let is_measured = flaws.row_delay.is_measured || flaws.stagger.is_measured;
        let doubt = if flaws.speed.is_some() { 3 } else { usize::from(is_measured) };
        let rows = picture.height.clamp(rows - doubt, rows + doubt);
        resemblance::faults(picture, &self.expected(rows), &self.allowed())
    }
}

pub fn play(case: &mut Case) -> Played {
    let job = Job::draw(&mut case.dice);
    case.log += &format!("# {:.2?}\n# {:?}\n", job.flaws, job.form);
    let (run, picture) =
        if case.dice.chance(0.3) { replay(case, &job) } else { process(case, &job) };
    let is_complaint = |line: &&str| ["warning", "error"].iter().any(|it| line.contains(it));
    let complaints: Vec<&str> = run.stderr.lines().filter(is_complaint).collect();
    let remarks: &[&str] = if job.missing_bytes > 0 { &CUT } else { &[] };
    // The backend has no other way than a warning to tell what it has measured.
    let remarks = [remarks, &[": measured ", ": the speed "]].concat();
    if picture.is_none() && job.flaws.shift.is_measured && run.stderr.contains("sideways shift") {
        return Ok(vec![Outcome::Named]);
    }
    complaints.iter().try_for_each(|complaint| check_fit(complaint, &remarks))?;
    if job.missing_bytes > 0 {
        check_fit(&run.stderr, &CUT)?;
    }
    match (picture, job.is_damaged()) {
        (Some(picture), false) => Ok(vec![verdict(&job.faults(&picture))?]),
        (None, true) if run.status.is_some() => Ok(vec![Outcome::Named]),
        (Some(_), true) => Err("a damaged file gave a picture".into()),
        (None, _) => Err(format!("it ended with {:?}", run.status)),
    }
}

fn replay(case: &mut Case, job: &Job) -> (Run, Option<Picture>) {
    case.configure(&job.save_as_rig(case.folder.root(), "capture"));
    let run = case.scanimage("capture", "--depth 16 --encoding Linear");
    let picture = (run.status == Some(0)).then(|| run.picture());
    (run, picture)
}

/// Gives the picture as it was before `--rotate`.
fn process(case: &mut Case, job: &Job) -> (Run, Option<Picture>) {
    let (raw, mut keys) = job.save(case.folder.root(), "capture");
    let (turns, output) =
        (case.dice.pick(&[0, 0, 1, 2, 3]), case.dice.pick(&["pnm", "tif", "png"]));
    keys.add_if(turns > 0, "rotate", 90 * turns);
    let flags = format!("{} --depth 16 --encoding Linear -o out.{output}", keys.flags());
    let run = match (&raw[..], case.dice.chance(0.5)) {
        ([only], true) => case
            .run("sh", &format!("-c 'cat {only} | \"$0\" process -{flags}' {}", tool().display())),
        (_, true) => case.run(tool(), &format!("process capture/raw{flags}")),
        (_, false) => case.run(tool(), &format!("process {}{flags}", raw.join(" "))),
    };
    let path = case.folder.path(&format!("out.{output}"));
    let turned_back = |picture: Picture, _| mirrored(&picture).transposed();
    (run, path.exists().then(|| (0..turns).fold(Picture::load(path), turned_back)))
}

#[test]
fn dust_that_stays_does_not_pass() {
    let jobs = (0..).map(|seed| Job::draw(&mut Dice::new(seed)));
    for job in jobs.filter(|job| job.removes_dust && !job.levels && !job.mirrors).take(3) {
        let clean = job.expected(job.flaws.rows());
        let dusty = Picture::from_fn(clean.width, clean.height, 3, |x, y, colour| {
            let place = [x, y].map(|pixel| pixel as f64 + 0.5);
            let passed = job.subject.dusty(place[0], place[1], INFRARED)
                / job.subject.clean(place[0], place[1], INFRARED);
            clean.at(x, y, colour) * passed as f32
        });
        assert!(job.faults(&clean).is_empty() && !job.faults(&dusty).is_empty());
    }
}

#[test]
fn spoilt_pictures_of_a_capture_do_not_pass() {
    for seed in 0..6 {
        let job = Job::draw(&mut Dice::new(seed));
        let unseen = resemblance::unseen_faults(&job.expected(64), &job.allowed());
        assert_eq!(unseen, [""; 0], "seed {seed}: {:?}", job.allowed());
    }
}
