//! The way from the algorithms to the transport, which only the calling thread may use.

use super::Transport;
use crate::runtime::{Error, default_threads, memory, threads};
use std::any::Any;
use std::sync::mpsc;
use std::thread;

/// With fewer vertices plus edge ends on a rank, threads cost more than they save.
const LEAST_THREADED_WORK: usize = 50_000;

type Request = Box<dyn FnOnce(&dyn Transport) + Send>;
type Question = Box<dyn FnOnce(&dyn Transport) -> Box<dyn Any + Send> + Send>;

/// Where calls of the transport are made.
#[derive(Clone, Copy)]
pub enum Channel<'a> {
    /// Here: the algorithms run on the calling thread.
    Direct(&'a dyn Transport),
    /// On the calling thread, which waits for requests while the algorithms run in a pool.
    Relayed(&'a mpsc::Sender<Request>),
}

impl Channel<'_> {
    /// Runs `request` on the calling thread.
    pub fn call<R: Send + 'static>(
        self,
        request: impl FnOnce(&dyn Transport) -> R + Send + 'static,
    ) -> R {
        match self {
            Self::Direct(transport) => request(transport),
            Self::Relayed(requests) => {
                let answer = relay(requests, Box::new(|transport| Box::new(request(transport))));
                *answer.downcast().expect("the answer is that of the request")
            }
        }
    }
}

/// Knows no type of answer, or the code of a channel would be compiled for each.
fn relay(requests: &mpsc::Sender<Request>, question: Question) -> Box<dyn Any + Send> {
    let (answer, answers) = mpsc::sync_channel(1);
    let sent = requests.send(Box::new(move |transport| {
        // The other end waits for this answer, so it cannot have hung up.
        let _ = answer.send(question(transport));
    }));
    sent.ok().and_then(|()| answers.recv().ok()).expect("the calling thread answers")
}

/// Runs `job` on up to `requested` threads (0: the default), and relays for it if there are several.
/// An error means that it could not be started.
pub fn run<R: Send>(
    transport: &dyn Transport,
    requested: usize,
    work: usize,
    job: impl FnOnce(Channel) -> R + Send,
) -> Result<R, Error> {
    if work < LEAST_THREADED_WORK || requested == 1 || (requested == 0 && default_threads() == 1) {
        return threads::contain(|| {
            memory::require_headroom();
            Ok(job(Channel::Direct(transport)))
        });
    }
    let (sender, requests) = mpsc::channel::<Request>();
    thread::scope(|scope| {
        let drive =
            move || threads::run(requested, work, None, |_| Ok(job(Channel::Relayed(&sender))));
        let driver = thread::Builder::new().name("kmpart".into()).spawn_scoped(scope, drive);
        let driver = driver.map_err(|_| Error::OutOfMemory)?;
        requests.into_iter().for_each(|request| request(transport));
        driver.join().unwrap_or_else(|_| Err(Error::Internal("a thread was lost".into())))
    })
}
