//! The real viewer on an X server of its own, driven with xdotool.

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use image::RgbImage;
use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt, EventMask};

use crate::support::{Folder, Outcome};

/// Only a test that is failing ever waits this long.
const DEADLINE: Duration = Duration::from_secs(120);

/// Ends its process when dropped.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Unlike a kill, this lets Xvfb remove its socket.
        if let Ok(None) = self.0.try_wait() {
            let _ = Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status();
            let _ = self.0.wait();
        }
    }
}

fn lines(stream: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        BufReader::new(stream).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    receiver
}

/// Polls until `check` gives something.
#[track_caller]
pub fn until<T>(what: &str, mut check: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = check() {
            return found;
        }
        assert!(started.elapsed() < DEADLINE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(30));
    }
}

pub struct Screen {
    _server: Running,
    name: String,
    files: Folder,
}

impl Screen {
    pub fn new() -> Self {
        let files = Folder::new();
        let mut server = Command::new("Xvfb");
        server
            .args([
                "-displayfd",
                "1",
                "-screen",
                "0",
                "1000x800x24",
                "-nolisten",
                "tcp",
                "-noreset",
                "-nocursor",
                "-fbdir",
            ])
            .arg(files.path(""));
        let mut server =
            server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb is not installed");
        let number = lines(server.stdout.take().unwrap()).recv_timeout(DEADLINE).expect("Xvfb did not start");
        Self { _server: Running(server), name: format!(":{number}"), files }
    }

    pub fn attach(&self, mut command: Command) -> Command {
        command.env("DISPLAY", &self.name).env_remove("WAYLAND_DISPLAY").env("WINIT_X11_SCALE_FACTOR", "1");
        command
    }

    pub fn xdotool(&self, arguments: &[&str]) -> Outcome {
        let mut command = self.attach(Command::new("xdotool"));
        command.args(arguments);
        Outcome::of(command, b"")
    }

    /// The id of the window whose title matches `pattern`, once there is one.
    pub fn window(&self, pattern: &str) -> String {
        let search = || {
            Some(self.xdotool(&["search", "--onlyvisible", "--name", pattern]))
                .filter(|found| found.status == 0)
        };
        until(pattern, search).text().trim().to_owned()
    }

    /// Xvfb keeps its pixels in an XWD file: a header, a colour map, then rows of blue, green, red and padding.
    fn pixels(&self, [left, top, width, height]: [u32; 4]) -> RgbImage {
        let file = self.files.read("Xvfb_screen0");
        let field = |index: usize| u32::from_be_bytes(file[4 * index..][..4].try_into().unwrap());
        let (start, stride) = (field(0) + 12 * field(19), field(12));
        RgbImage::from_fn(width, height, |x, y| {
            let at = (start + (top + y) * stride + 4 * (left + x)) as usize;
            image::Rgb([file[at + 2], file[at + 1], file[at]])
        })
    }
}

pub struct Viewer {
    process: Running,
    pub screen: Screen,
    pub folder: Folder,
    window: String,
    log: Receiver<String>,
    /// The lines that have been taken from `log`.
    seen: RefCell<String>,
    output: Receiver<String>,
    /// Where the last refined picture was: left, top, width and height.
    pub place: [u32; 4],
}

impl Viewer {
    /// Opens `scene` as `scene.toml`, and waits for its picture.
    pub fn open(scene: &str, flags: &str) -> Self {
        Self::open_with(scene, flags, |_| ())
    }

    pub fn open_file(name: &str, scene: &str, flags: &str) -> Self {
        Self::start(name, scene, flags, |_| ())
    }

    pub fn open_with(scene: &str, flags: &str, adjust: impl FnOnce(&mut Command)) -> Self {
        Self::start("scene.toml", scene, flags, adjust)
    }

    fn start(name: &str, scene: &str, flags: &str, adjust: impl FnOnce(&mut Command)) -> Self {
        let (screen, folder) = (Screen::new(), Folder::new());
        folder.write(name, scene);
        // Left to itself, the viewer would trace on the CPU here.
        let backend = if flags.contains("--backend") { "" } else { "--backend gpu" };
        let mut command = screen.attach(folder.command(&format!("view {name} --verbose {backend} {flags}")));
        adjust(&mut command);
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (output, log) = (lines(process.stdout.take().unwrap()), lines(process.stderr.take().unwrap()));
        let mut viewer = Self {
            process: Running(process),
            window: String::new(),
            screen,
            folder,
            log,
            seen: RefCell::default(),
            output,
            place: [0; 4],
        };
        viewer.wait_until_refined();
        viewer.window = viewer.screen.window("^quadray");
        viewer.send("windowfocus --sync WINDOW");
        viewer
    }

    /// xdotool commands, in which WINDOW stands for the viewer's.
    pub fn send(&self, commands: &str) {
        self.screen
            .xdotool(&commands.replace("WINDOW", &self.window).split_whitespace().collect::<Vec<_>>())
            .text();
    }

    pub fn type_text(&self, text: &str) {
        self.screen.xdotool(&["type", text]).text();
    }

    /// The xdotool command that moves the mouse to a pixel of the picture.
    pub fn move_to(&self, [x, y]: [u32; 2]) -> String {
        format!("mousemove {} {}", self.place[0] + x, self.place[1] + y)
    }

    pub fn drag(&self, button: u32, from: [u32; 2], to: [u32; 2]) {
        self.send(&format!("{} mousedown {button} {}", self.move_to(from), self.move_to(to)));
        self.wait_for_line("Showed a draft");
        self.send(&format!("mouseup {button}"));
    }

    /// The next line of the log that contains `text`.
    #[track_caller]
    pub fn wait_for_line(&self, text: &str) -> String {
        let mut seen = self.seen.borrow_mut();
        loop {
            let line =
                self.log.recv_timeout(DEADLINE).unwrap_or_else(|_| panic!("no `{text}` came after:\n{seen}"));
            seen.extend([&line, "\n"]);
            if line.contains(text) {
                return line;
            }
        }
    }

    #[track_caller]
    pub fn wait_until_refined(&mut self) {
        let line = self.wait_for_line("Showed a refined picture");
        let mut numbers =
            line.split(|letter: char| !letter.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
        let [width, height, left, top] = [0; 4].map(|_| numbers.next().unwrap());
        self.place = [left, top, width, height];
    }

    /// The picture on the screen, once `check` holds for it.
    #[track_caller]
    pub fn picture_when(&self, what: &str, check: impl Fn(&RgbImage) -> bool) -> RgbImage {
        let area = self.place;
        /// Keeps the last picture of a test that fails, to be looked at.
        struct Evidence<'a>(&'a Viewer, [u32; 4], &'a str);
        impl Drop for Evidence<'_> {
            fn drop(&mut self) {
                if std::thread::panicking() {
                    let path = format!("{}/{}.png", env!("CARGO_TARGET_TMPDIR"), self.2);
                    println!("{path}: {:?}", self.0.screen.pixels(self.1).save(&path));
                    self.0.log.try_iter().for_each(|line| println!("{line}"));
                }
            }
        }
        let _evidence = Evidence(self, area, what);
        until(what, || Some(self.screen.pixels(area)).filter(&check))
    }

    pub fn copied_command(&self) -> String {
        self.send("key c");
        self.output.recv_timeout(DEADLINE).expect("no command was printed")
    }

    /// Presses Escape, and returns the exit status and the whole log.
    pub fn quit(self) -> (Option<i32>, String) {
        self.send("key Escape");
        self.ended()
    }

    /// Sends what a window manager does when the window's close button is clicked.
    pub fn click_close_button(&self) {
        let (server, _) = x11rb::connect(Some(&self.screen.name)).unwrap();
        let atom = |name: &str| server.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
        let window = self.window.parse().unwrap();
        let message =
            ClientMessageEvent::new(32, window, atom("WM_PROTOCOLS"), [atom("WM_DELETE_WINDOW"), 0, 0, 0, 0]);
        server.send_event(false, window, EventMask::NO_EVENT, message).unwrap().check().unwrap();
    }

    /// The exit status and the whole log, once it has ended.
    pub fn ended(mut self) -> (Option<i32>, String) {
        let status = until("the viewer to end", || self.process.0.try_wait().unwrap());
        (status.code(), self.seen.take() + &self.log.iter().collect::<Vec<_>>().join("\n"))
    }
}
