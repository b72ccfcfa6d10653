//! The options as SANE's descriptors, which stay at one address until the handle is closed.

use std::cell::Cell;
use std::ffi::{CString, c_char};
use std::ptr;

use super::option_value::fixed;
use super::sys::*;
use super::text::c_string;
use crate::plan::options::{
    CURVE_ENTRIES, Domain, GROUPS, Group, Kind, Options, Reading, Spec, Unit,
};

const WORD_BYTES: usize = size_of::<SANE_Word>();

/// What stands at one of SANE's option numbers.
#[derive(Clone, Copy)]
pub enum Entry {
    Count,
    Group(&'static Group),
    Option(&'static Group, &'static Spec),
}

pub struct Descriptors {
    entries: Vec<Entry>,
    /// Frontends hold pointers to these while they are updated.
    descriptors: Box<[Cell<SANE_Option_Descriptor>]>,
    _text: Vec<CString>,
    /// None is ever freed or changed, since scanimage keeps old descriptors that point to them.
    constraints: Vec<Constraint>,
}

// SAFETY: the pointers lead only to what this owns, and none of it belongs to a thread.
#[allow(unsafe_code)]
unsafe impl Send for Descriptors {}

impl Descriptors {
    pub fn new(options: &Options) -> Self {
        let members = |group: &'static Group| {
            group.options.iter().map(move |spec| Entry::Option(group, spec))
        };
        let groups =
            GROUPS.iter().flat_map(|group| [Entry::Group(group)].into_iter().chain(members(group)));
        let entries: Vec<Entry> = [Entry::Count].into_iter().chain(groups).collect();
        let mut text = Vec::new();
        let descriptors =
            entries.iter().map(|&entry| Cell::new(describe(entry, options, &mut text))).collect();
        let mut all = Self { entries, descriptors, _text: text, constraints: Vec::new() };
        all.update(options);
        all
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, number: SANE_Int) -> Option<(Entry, &Cell<SANE_Option_Descriptor>)> {
        let index = usize::try_from(number).ok()?;
        Some((*self.entries.get(index)?, &self.descriptors[index]))
    }

    /// Brings the activity and the constraints up to date.
    pub fn update(&mut self, options: &Options) {
        for (entry, cell) in self.entries.iter().zip(&self.descriptors) {
            let Entry::Option(_, spec) = entry else { continue };
            let mut descriptor = cell.get();
            descriptor.cap &= !SANE_CAP_INACTIVE;
            if !options.is_active(spec) {
                descriptor.cap |= SANE_CAP_INACTIVE;
            }
            let domain = options.domain(spec);
            let known = self.constraints.iter().position(|known| known.domain == domain);
            let index = known.unwrap_or_else(|| {
                self.constraints.push(Constraint::new(domain));
                self.constraints.len() - 1
            });
            self.constraints[index].apply(&mut descriptor);
            cell.set(descriptor);
        }
    }
}

/// The parts of a descriptor that never change. Its strings are added to `text`.
fn describe(entry: Entry, options: &Options, text: &mut Vec<CString>) -> SANE_Option_Descriptor {
    let advanced = |group: &Group| if group.is_advanced { SANE_CAP_ADVANCED } else { 0 };
    let (wording, (type_, size), unit, cap) = match entry {
        Entry::Count => (
            ["", "Number of options", "How many options this device has."],
            (SANE_TYPE_INT, WORD_BYTES),
            SANE_UNIT_NONE,
            SANE_CAP_SOFT_DETECT,
        ),
        Entry::Group(group) => {
            (["", group.title, ""], (SANE_TYPE_GROUP, 0), SANE_UNIT_NONE, advanced(group))
        }
        Entry::Option(group, spec) => (
            [spec.name, spec.title, spec.description],
            type_and_size(&options.domain(spec)),
            unit(spec.unit),
            access(spec.kind) | advanced(group),
        ),
    };
    let wording = wording.map(c_string);
    let [name, title, desc] = wording.each_ref().map(|string| string.as_ptr());
    text.extend(wording);
    SANE_Option_Descriptor {
        name,
        title,
        desc,
        type_,
        unit,
        size: size as SANE_Int,
        cap,
        constraint_type: SANE_CONSTRAINT_NONE,
        constraint: SANE_Option_Descriptor__bindgen_ty_1 { range: ptr::null() },
    }
}

fn type_and_size(domain: &Domain) -> (SANE_Value_Type, usize) {
    match domain {
        Domain::Switch => (SANE_TYPE_BOOL, WORD_BYTES),
        Domain::Whole(_) | Domain::Listed(_) => (SANE_TYPE_INT, WORD_BYTES),
        Domain::Real(_) => (SANE_TYPE_FIXED, WORD_BYTES),
        Domain::PerColour(_) => (SANE_TYPE_FIXED, 3 * WORD_BYTES),
        Domain::Curve => (SANE_TYPE_INT, CURVE_ENTRIES * WORD_BYTES),
        // A rig's lists of names are the same in every state.
        Domain::Names(names) => {
            (SANE_TYPE_STRING, names.iter().map(String::len).max().unwrap_or(0) + 1)
        }
        Domain::Command => (SANE_TYPE_BUTTON, 0),
    }
}

fn unit(unit: Unit) -> SANE_Unit {
    match unit {
        Unit::None | Unit::Factor => SANE_UNIT_NONE,
        Unit::Bits => SANE_UNIT_BIT,
        Unit::Dpi => SANE_UNIT_DPI,
        Unit::Millimetres => SANE_UNIT_MM,
        Unit::Percent => SANE_UNIT_PERCENT,
        Unit::Microseconds => SANE_UNIT_MICROSECOND,
    }
}

fn access(kind: Kind) -> SANE_Int {
    match kind {
        Kind::Reading(Reading::NeedsCalibration) => SANE_CAP_SOFT_DETECT,
        Kind::Reading(Reading::Button(_)) => SANE_CAP_SOFT_DETECT | SANE_CAP_HARD_SELECT,
        _ => SANE_CAP_SOFT_DETECT | SANE_CAP_SOFT_SELECT,
    }
}

/// A domain as C reads it. All of it is on the heap, since Simple Scan passes a range's own `max`
/// as the value to set, and what passes that on may write to it.
struct Constraint {
    domain: Domain,
    /// A range's least, most and step, or a word list with its length in front.
    words: Vec<SANE_Word>,
    _names: Vec<CString>,
    /// Ends with NULL.
    name_pointers: Vec<*const c_char>,
}

impl Constraint {
    fn new(domain: Domain) -> Self {
        // Simple Scan multiplies values by a range's step, so none is above 1.
        let words = match &domain {
            Domain::Whole(range) => vec![*range.start(), *range.end(), 1],
            Domain::Real(range) | Domain::PerColour(range) => {
                vec![fixed(*range.start()), fixed(*range.end()), 0]
            }
            Domain::Curve => vec![0, u16::MAX.into(), 1],
            Domain::Listed(list) => [&[list.len() as SANE_Word], list.as_slice()].concat(),
            Domain::Names(_) | Domain::Switch | Domain::Command => Vec::new(),
        };
        let names: Vec<CString> = match &domain {
            Domain::Names(names) => names.iter().map(|name| c_string(name)).collect(),
            _ => Vec::new(),
        };
        let name_pointers = names.iter().map(|name| name.as_ptr()).chain([ptr::null()]).collect();
        Self { domain, words, _names: names, name_pointers }
    }

    fn apply(&self, descriptor: &mut SANE_Option_Descriptor) {
        descriptor.constraint_type = match self.domain {
            Domain::Whole(_) | Domain::Real(_) | Domain::PerColour(_) | Domain::Curve => {
                descriptor.constraint.range = self.words.as_ptr().cast();
                SANE_CONSTRAINT_RANGE
            }
            Domain::Listed(_) => {
                descriptor.constraint.word_list = self.words.as_ptr();
                SANE_CONSTRAINT_WORD_LIST
            }
            Domain::Names(_) => {
                descriptor.constraint.string_list = self.name_pointers.as_ptr();
                SANE_CONSTRAINT_STRING_LIST
            }
            Domain::Switch | Domain::Command => SANE_CONSTRAINT_NONE,
        };
    }
}
