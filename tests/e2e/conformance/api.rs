//! SANE's C interface, typed from the standard and loaded as SANE's loader does it.

use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr;

use libloading::Library;

pub type Status = i32;
pub const GOOD: Status = 0;
pub const CANCELLED: Status = 2;
pub const BUSY: Status = 3;
pub const INVAL: Status = 4;
pub const EOF: Status = 5;
pub const NO_DOCS: Status = 7;
pub const IO_ERROR: Status = 9;

pub const BOOL: i32 = 0;
pub const INT: i32 = 1;
pub const FIXED: i32 = 2;
pub const STRING: i32 = 3;
pub const BUTTON: i32 = 4;
pub const GROUP: i32 = 5;

pub const SOFT_SELECT: i32 = 1;
pub const HARD_SELECT: i32 = 2;
pub const SOFT_DETECT: i32 = 4;
pub const INACTIVE: i32 = 32;

pub const GET: i32 = 0;
pub const SET: i32 = 1;
pub const SET_AUTO: i32 = 2;

pub const INEXACT: i32 = 1;
pub const RELOAD_OPTIONS: i32 = 2;
pub const RELOAD_PARAMS: i32 = 4;

pub type Handle = *mut c_void;

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Descriptor {
    name: *const c_char,
    title: *const c_char,
    description: *const c_char,
    pub kind: i32,
    pub unit: i32,
    pub size: i32,
    pub cap: i32,
    constraint_type: i32,
    pub constraint: *const c_void,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constraint {
    None,
    Range { min: i32, max: i32, step: i32 },
    Words(Vec<i32>),
    Strings(Vec<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Words(Vec<i32>),
    Text(String),
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Parameters {
    pub format: i32,
    pub last_frame: i32,
    pub bytes_per_line: i32,
    pub pixels_per_line: i32,
    pub lines: i32,
    pub depth: i32,
}

impl Parameters {
    pub fn bytes(self) -> usize {
        self.bytes_per_line as usize * self.lines as usize
    }
}

pub fn fixed(number: f64) -> i32 {
    (number * 65536.0) as i32
}

fn text(pointer: *const c_char) -> String {
    assert!(!pointer.is_null());
    unsafe { CStr::from_ptr(pointer) }.to_str().unwrap().to_owned()
}

unsafe fn until_null<T>(list: *const *const T) -> impl Iterator<Item = *const T> {
    (0..).map(move |index| unsafe { *list.add(index) }).take_while(|entry| !entry.is_null())
}

impl Descriptor {
    /// The name, title and description.
    pub fn wording(&self) -> [String; 3] {
        [self.name, self.title, self.description].map(text)
    }

    pub fn name(&self) -> String {
        text(self.name)
    }

    pub fn is_settable(&self) -> bool {
        self.cap & (SOFT_SELECT | INACTIVE) == SOFT_SELECT && self.kind != BUTTON
    }

    pub fn allowed(&self) -> Constraint {
        let word = |index| unsafe { *self.constraint.cast::<i32>().add(index) };
        match self.constraint_type {
            0 => Constraint::None,
            1 => Constraint::Range { min: word(0), max: word(1), step: word(2) },
            2 => Constraint::Words((1..=word(0) as usize).map(word).collect()),
            3 => Constraint::Strings(
                unsafe { until_null(self.constraint.cast()) }.map(text).collect(),
            ),
            other => panic!("constraint type {other}"),
        }
    }
}

/// The library between `sane_init` and `sane_exit`, after which it is unloaded.
pub struct Backend {
    pub init: unsafe extern "C" fn(*mut i32, *const c_void) -> Status,
    pub exit: unsafe extern "C" fn(),
    pub get_devices: unsafe extern "C" fn(*mut *const *const [*const c_char; 4], i32) -> Status,
    pub open: unsafe extern "C" fn(*const c_char, *mut Handle) -> Status,
    pub close: unsafe extern "C" fn(Handle),
    pub get_option_descriptor: unsafe extern "C" fn(Handle, i32) -> *const Descriptor,
    pub control_option: unsafe extern "C" fn(Handle, i32, i32, *mut c_void, *mut i32) -> Status,
    pub get_parameters: unsafe extern "C" fn(Handle, *mut Parameters) -> Status,
    pub start: unsafe extern "C" fn(Handle) -> Status,
    pub read: unsafe extern "C" fn(Handle, *mut u8, i32, *mut i32) -> Status,
    pub cancel: unsafe extern "C" fn(Handle),
    pub set_io_mode: unsafe extern "C" fn(Handle, i32) -> Status,
    pub get_select_fd: unsafe extern "C" fn(Handle, *mut i32) -> Status,
    _library: Library,
}

impl Backend {
    pub fn load() -> Self {
        fn find<T: Copy>(library: &Library, name: &str) -> T {
            *unsafe { library.get(format!("sane_ccdscan_{name}").as_str()) }.unwrap()
        }
        let library = unsafe { Library::new(crate::support::library()) }.unwrap();
        let backend = Self {
            init: find(&library, "init"),
            exit: find(&library, "exit"),
            get_devices: find(&library, "get_devices"),
            open: find(&library, "open"),
            close: find(&library, "close"),
            get_option_descriptor: find(&library, "get_option_descriptor"),
            control_option: find(&library, "control_option"),
            get_parameters: find(&library, "get_parameters"),
            start: find(&library, "start"),
            read: find(&library, "read"),
            cancel: find(&library, "cancel"),
            set_io_mode: find(&library, "set_io_mode"),
            get_select_fd: find(&library, "get_select_fd"),
            _library: library,
        };
        let mut version = 0;
        assert_eq!(unsafe { (backend.init)(&raw mut version, ptr::null()) }, GOOD);
        assert_eq!(version >> 24, 1, "the loader drops any other major version");
        backend
    }

    /// Each local device's name, vendor, model and type.
    pub fn devices(&self) -> Vec<[String; 4]> {
        let mut list = ptr::null();
        assert_eq!(unsafe { (self.get_devices)(&raw mut list, 1) }, GOOD);
        unsafe { until_null(list).map(|device| (*device).map(text)).collect() }
    }

    pub fn try_open(&self, name: &str) -> Result<Device<'_>, Status> {
        let (name, mut handle) = (CString::new(name).unwrap(), ptr::null_mut());
        match unsafe { (self.open)(name.as_ptr(), &raw mut handle) } {
            GOOD => Ok(Device { backend: self, handle }),
            status => Err(status),
        }
    }

    pub fn open(&self, name: &str) -> Device<'_> {
        self.try_open(name).unwrap()
    }
}

impl Drop for Backend {
    fn drop(&mut self) {
        unsafe { (self.exit)() }
    }
}

pub struct Device<'a> {
    backend: &'a Backend,
    pub handle: Handle,
}

// The standard lets any thread cancel.
unsafe impl Sync for Device<'_> {}

impl Drop for Device<'_> {
    fn drop(&mut self) {
        unsafe { (self.backend.close)(self.handle) }
    }
}

impl Device<'_> {
    pub fn address(&self, number: i32) -> *const Descriptor {
        unsafe { (self.backend.get_option_descriptor)(self.handle, number) }
    }

    pub fn descriptors(&self) -> Vec<Descriptor> {
        (0..).map_while(|number| unsafe { self.address(number).as_ref().copied() }).collect()
    }

    pub fn find(&self, name: &str) -> (i32, Descriptor) {
        let found = (0..).zip(self.descriptors()).find(|(_, option)| option.name() == name);
        found.unwrap_or_else(|| panic!("there is no option {name}"))
    }

    /// Gives the info bits.
    pub fn control<T>(&self, number: i32, action: i32, value: *mut T) -> Result<i32, Status> {
        let mut info = -1;
        match unsafe {
            (self.backend.control_option)(self.handle, number, action, value.cast(), &raw mut info)
        } {
            GOOD => Ok(info),
            status => Err(status),
        }
    }

    /// Also checks that nothing is written beyond the option's size.
    pub fn get(&self, name: &str) -> Result<Value, Status> {
        let (number, option) = self.find(name);
        let size = option.size as usize;
        let mut buffer = vec![0xAA_u8; size + 8];
        self.control(number, GET, buffer.as_mut_ptr())?;
        assert_eq!(buffer.split_off(size), [0xAA; 8], "{name} overran its size");
        Ok(match option.kind {
            STRING => {
                Value::Text(CStr::from_bytes_until_nul(&buffer).unwrap().to_str().unwrap().into())
            }
            _ => Value::Words(
                buffer.as_chunks().0.iter().map(|&word| i32::from_ne_bytes(word)).collect(),
            ),
        })
    }

    pub fn word(&self, name: &str) -> i32 {
        let Ok(Value::Words(words)) = self.get(name) else { panic!("{name} has no word") };
        words[0]
    }

    /// The backend may change `value` to what it took.
    pub fn set(&self, name: &str, value: &mut Value) -> Result<i32, Status> {
        let number = self.find(name).0;
        match value {
            Value::Words(words) => self.control(number, SET, words.as_mut_ptr()),
            Value::Text(text) => self.control(number, SET, format!("{text}\0").as_mut_ptr()),
        }
    }

    pub fn set_word(&self, name: &str, word: i32) -> Result<i32, Status> {
        self.set(name, &mut Value::Words(vec![word]))
    }

    pub fn set_text(&self, name: &str, text: &str) -> Result<i32, Status> {
        self.set(name, &mut Value::Text(text.to_owned()))
    }

    pub fn press(&self, name: &str) -> Result<i32, Status> {
        self.control(self.find(name).0, SET, ptr::null_mut::<i32>())
    }

    pub fn parameters(&self) -> Parameters {
        let mut parameters = Parameters::default();
        assert_eq!(
            unsafe { (self.backend.get_parameters)(self.handle, &raw mut parameters) },
            GOOD
        );
        parameters
    }

    pub fn start(&self) -> Status {
        unsafe { (self.backend.start)(self.handle) }
    }

    pub fn cancel(&self) {
        unsafe { (self.backend.cancel)(self.handle) }
    }

    pub fn set_non_blocking(&self, is_on: bool) -> Status {
        unsafe { (self.backend.set_io_mode)(self.handle, is_on.into()) }
    }

    pub fn select_fd(&self) -> Result<i32, Status> {
        let mut fd = -1;
        match unsafe { (self.backend.get_select_fd)(self.handle, &raw mut fd) } {
            GOOD => Ok(fd),
            status => Err(status),
        }
    }

    /// Also checks the length that comes back.
    pub fn read(&self, most: usize) -> Result<Vec<u8>, Status> {
        let (mut bytes, mut length) = (Vec::with_capacity(most), -1);
        let status = unsafe {
            (self.backend.read)(self.handle, bytes.as_mut_ptr(), most as i32, &raw mut length)
        };
        if status != GOOD {
            assert_eq!(length, 0, "status {status} came with bytes");
            return Err(status);
        }
        assert!((0..=most as i32).contains(&length));
        unsafe { bytes.set_len(length as usize) };
        Ok(bytes)
    }

    /// Blocking reads of one size, up to EOF.
    pub fn read_all(&self, most: usize) -> Result<Vec<u8>, Status> {
        let mut all = Vec::new();
        loop {
            match self.read(most) {
                Ok(bytes) if bytes.is_empty() => panic!("a blocking read gave nothing"),
                Ok(bytes) => all.extend(bytes),
                Err(EOF) => return Ok(all),
                Err(status) => return Err(status),
            }
        }
    }

    /// A whole scan that is not blank, since any two blank ones would compare as equal.
    pub fn scan(&self) -> Result<Vec<u8>, Status> {
        let bytes = self.scan_perhaps_blank()?;
        assert!(bytes.iter().any(|&byte| byte != 0), "the scan is blank");
        Ok(bytes)
    }

    /// A whole scan, checked against the parameters from before and after its start.
    pub fn scan_perhaps_blank(&self) -> Result<Vec<u8>, Status> {
        let promised = self.parameters();
        match self.start() {
            GOOD => assert_eq!(self.parameters(), promised),
            status => return Err(status),
        }
        let bytes = self.read_all(32 * 1024)?;
        assert_eq!(bytes.len(), promised.bytes());
        Ok(bytes)
    }
}
