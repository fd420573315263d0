//! Ranks as threads of one process: for tests without MPI, and for counting what ranks send.

use super::plain::{bytes_of, bytes_of_mut};
use super::{Reduction, Transport};
use crate::runtime::{Error, parallel};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

/// How often a waiting rank looks whether the one it waits for has returned.
const PATIENCE: Duration = Duration::from_millis(500);

/// What one rank has asked of its transport.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// The checkpoints that it has passed.
    pub steps: u64,
    /// The operations that involved its whole group.
    pub collectives: u64,
    /// The size of their results.
    pub collective_bytes: u64,
    /// The messages that it has sent to single ranks.
    pub messages: u64,
    /// Their size.
    pub message_bytes: u64,
}

/// Runs `job` on so many `ranks`, each a thread, and returns the results in their order.
///
/// # Panics
/// If a thread cannot be started, `job` panics, or the ranks' calls do not match.
pub fn on_threads<R: Send>(ranks: usize, job: impl Fn(&ThreadRank) -> R + Sync) -> Vec<R> {
    let inboxes: Vec<Inbox> = (0..ranks).map(|_| Inbox::default()).collect();
    let run = |id: usize| {
        let groups = RefCell::new(vec![(0..ranks).collect()]);
        let (traffic, failure) = Default::default();
        job(&ThreadRank { inboxes: &inboxes, id, groups, traffic, failure })
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..ranks).map(|id| scope.spawn(move || run(id))).collect();
        threads.into_iter().map(|thread| thread.join().expect("no rank panics")).collect()
    })
}

struct Letter {
    sender: usize,
    operation: &'static str,
    bytes: Vec<u8>,
}

#[derive(Default)]
struct Inbox {
    letters: Mutex<VecDeque<Letter>>,
    arrival: Condvar,
    /// Set once its rank has returned.
    closed: AtomicBool,
}

/// The [`Transport`] of one rank of [`on_threads`].
pub struct ThreadRank<'a> {
    inboxes: &'a [Inbox],
    id: usize,
    /// The threads in each group that this one has entered, the current one last.
    groups: RefCell<Vec<Vec<usize>>>,
    traffic: Cell<Traffic>,
    failure: RefCell<Option<(u64, Error)>>,
}

impl ThreadRank<'_> {
    /// What this rank has sent so far.
    pub fn traffic(&self) -> Traffic {
        self.traffic.get()
    }

    /// Makes this rank fail with `error` once it has passed so many [steps](Traffic::steps).
    pub fn fail_after(&self, steps: u64, error: Error) {
        self.failure.replace(Some((steps, error)));
    }

    fn count(&self, change: impl FnOnce(&mut Traffic)) {
        let mut traffic = self.traffic.get();
        change(&mut traffic);
        self.traffic.set(traffic);
    }

    fn count_message(&self, bytes: usize) {
        self.count(|traffic| {
            traffic.messages += 1;
            traffic.message_bytes += bytes as u64;
        });
    }

    fn with_group<R>(&self, read: impl FnOnce(&[usize]) -> R) -> R {
        read(self.groups.borrow().last().expect("no rank leaves the outermost group"))
    }

    fn send(&self, rank: usize, operation: &'static str, bytes: Vec<u8>) {
        let inbox = &self.inboxes[self.with_group(|group| group[rank])];
        parallel::lock(&inbox.letters).push_back(Letter { sender: self.id, operation, bytes });
        inbox.arrival.notify_one();
    }

    fn receive(&self, rank: usize, operation: &'static str) -> Vec<u8> {
        let (inbox, sender) = (&self.inboxes[self.id], self.with_group(|group| group[rank]));
        let mut letters = parallel::lock(&inbox.letters);
        loop {
            let place = letters.iter().position(|letter| letter.sender == sender);
            if let Some(letter) = place.and_then(|place| letters.remove(place)) {
                assert_eq!(letter.operation, operation, "ranks make the same calls");
                return letter.bytes;
            }
            assert!(!self.inboxes[sender].closed.load(SeqCst), "rank {sender} has returned");
            let woken = inbox.arrival.wait_timeout(letters, PATIENCE);
            letters = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    /// The first rank collects everybody's `own` bytes, and `combine` makes a reply to each of them.
    fn collective(
        &self,
        operation: &'static str,
        own: &[u8],
        combine: impl FnOnce(Vec<Vec<u8>>) -> Vec<Vec<u8>>,
    ) -> Vec<u8> {
        self.send(0, operation, own.to_vec());
        if self.rank() == 0 {
            let all = (0..self.size()).map(|rank| self.receive(rank, operation)).collect();
            for (rank, reply) in combine(all).into_iter().enumerate() {
                self.send(rank, operation, reply);
            }
        }
        let reply = self.receive(0, operation);
        self.count(|traffic| {
            traffic.collectives += 1;
            traffic.collective_bytes += reply.len() as u64;
        });
        reply
    }

    fn concatenate(&self, operation: &'static str, own: &[u8]) -> Vec<u8> {
        self.collective(operation, own, |all| vec![all.concat(); all.len()])
    }
}

impl Drop for ThreadRank<'_> {
    fn drop(&mut self) {
        self.inboxes[self.id].closed.store(true, SeqCst);
    }
}

fn words(bytes: &[u8]) -> impl Iterator<Item = i64> {
    bytes.as_chunks().0.iter().map(|word| i64::from_ne_bytes(*word))
}

fn reduce(left: &[u8], right: &[u8], reduction: Reduction) -> Vec<u8> {
    assert_eq!(left.len(), right.len(), "ranks reduce equally many values");
    let combine = |(left, right): (i64, i64)| match reduction {
        Reduction::Sum => left.wrapping_add(right),
        Reduction::Max => left.max(right),
    };
    words(left).zip(words(right)).map(combine).flat_map(i64::to_ne_bytes).collect()
}

impl Transport for ThreadRank<'_> {
    fn rank(&self) -> usize {
        self.with_group(|group| group.partition_point(|&id| id < self.id))
    }

    fn size(&self) -> usize {
        self.with_group(<[usize]>::len)
    }

    fn all_reduce(&self, values: &mut [i64], reduction: Reduction) {
        let reply = self.collective("all_reduce", bytes_of(values), |all| {
            let total = all.into_iter().reduce(|total, next| reduce(&total, &next, reduction));
            vec![total.unwrap_or_default(); self.size()]
        });
        bytes_of_mut(values).copy_from_slice(&reply);
    }

    fn exclusive_scan(&self, values: &mut [i64]) {
        let reply = self.collective("exclusive_scan", bytes_of(values), |all| {
            let mut total = vec![0; all[0].len()];
            let before = |next: &Vec<u8>| {
                let after = reduce(&total, next, Reduction::Sum);
                std::mem::replace(&mut total, after)
            };
            all.iter().map(before).collect()
        });
        bytes_of_mut(values).copy_from_slice(&reply);
    }

    fn broadcast(&self, root: usize, bytes: &mut [u8]) {
        let reply = self.concatenate("broadcast", if self.rank() == root { bytes } else { &[] });
        bytes.copy_from_slice(&reply);
    }

    fn all_gather(&self, own: &[u8], lengths: &[usize], all: &mut [u8]) {
        assert_eq!(own.len(), lengths[self.rank()]);
        all.copy_from_slice(&self.concatenate("all_gather", own));
    }

    fn announce(&self, told: &[(usize, u64)], heard: &mut [u64]) {
        told.iter().for_each(|_| self.count_message(size_of::<u64>()));
        let pairs: Vec<_> = told.iter().map(|&(rank, number)| [rank as u64, number]).collect();
        let reply = self.collective("announce", bytes_of(&pairs), |all| {
            let mut replies = vec![Vec::new(); all.len()];
            for (sender, pairs) in (0..).zip(&all) {
                for (rank, number) in words(pairs).step_by(2).zip(words(pairs).skip(1).step_by(2)) {
                    replies[rank as usize].extend_from_slice(bytes_of(&[sender, number]));
                }
            }
            replies
        });
        for (sender, number) in words(&reply).step_by(2).zip(words(&reply).skip(1).step_by(2)) {
            heard[sender as usize] = number as u64;
        }
    }

    fn transfer(&self, sends: &[(usize, &[u8])], receives: &mut [(usize, &mut [u8])]) {
        for &(rank, bytes) in sends {
            self.count_message(bytes.len());
            self.send(rank, "transfer", bytes.to_vec());
        }
        for (rank, bytes) in receives {
            bytes.copy_from_slice(&self.receive(*rank, "transfer"));
        }
    }

    fn enter_group(&self, group: usize) {
        let named = self.concatenate("enter_group", bytes_of(&[group as i64]));
        let members = self.with_group(|ids| {
            let members = ids.iter().zip(words(&named)).filter(|pair| pair.1 == group as i64);
            members.map(|pair| *pair.0).collect()
        });
        self.groups.borrow_mut().push(members);
    }

    fn leave_group(&self) {
        self.groups.borrow_mut().pop();
    }

    fn checkpoint(&self) -> Result<(), Error> {
        let steps = self.traffic().steps;
        self.count(|traffic| traffic.steps += 1);
        let due = self.failure.borrow_mut().take_if(|failure| failure.0 == steps);
        due.map_or(Ok(()), |failure| Err(failure.1))
    }
}
