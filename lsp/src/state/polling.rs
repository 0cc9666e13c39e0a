//! Surveys the disk in the background. Not every editor watches files, and none watches those
//! outside its workspace.

use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use super::Event;
use super::survey::{Scope, Survey};

const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
/// A large workspace is polled less often: the pause is this many times as long as a survey.
const IDLE_RATIO: u32 = 50;

pub struct Polling {
    events: mpsc::Sender<Event>,
    /// When the newest survey that was used ended, and how long it took.
    last: (Instant, Duration),
    is_running: bool,
    /// The editor has said that something changed.
    is_hurried: bool,
}

impl Polling {
    pub fn new(events: mpsc::Sender<Event>) -> Polling {
        Polling {
            events,
            last: (Instant::now(), Duration::ZERO),
            is_running: false,
            is_hurried: false,
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        let (ended, took) = self.last;
        let pause = if self.is_hurried { took * 2 } else { SHORTEST_PAUSE.max(took * IDLE_RATIO) };
        (!self.is_running).then_some(ended + pause)
    }

    pub fn hurry(&mut self) {
        self.is_hurried = true;
    }

    pub fn start(&mut self, scope: Scope) {
        let events = self.events.clone();
        let survey = move || drop(events.send(Event::Surveyed(Survey::new(scope))));
        self.is_hurried = false;
        self.is_running = thread::Builder::new().name("survey".into()).spawn(survey).is_ok();
        if !self.is_running {
            self.last.0 = Instant::now();
        }
    }

    /// Takes note of the background's survey, and says whether it is the newest.
    pub fn finish(&mut self, survey: &Survey) -> bool {
        self.is_running = false;
        let is_newest = survey.started >= self.last.0;
        if is_newest {
            self.overtake(survey);
        }
        is_newest
    }

    /// Takes note of a survey that outdates any that is still running.
    pub fn overtake(&mut self, survey: &Survey) {
        self.last = (Instant::now(), survey.took);
    }
}
