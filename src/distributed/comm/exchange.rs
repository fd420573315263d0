//! Messages from each rank to others.

use super::plain::{bytes_of, bytes_of_mut};
use super::verdict::RIDERS;
use super::{Comm, Plain, Transport, relay};
use crate::runtime::{List, parallel};

/// Ranks in ascending order, each with a positive number of values. One may be this rank.
pub type Partners = List<(usize, usize)>;

/// A list for each rank: what goes to it, or what has come from it. An empty one costs no message.
pub type ByRank<T> = List<List<T>>;

impl Comm<'_> {
    /// An empty list for each rank.
    pub fn empty_lists<T>(&self) -> ByRank<T> {
        (0..self.size()).map(|_| List::new()).collect()
    }

    /// Delivers `outgoing`, and returns what each rank has sent to this one.
    pub fn exchange<T: Plain>(&self, outgoing: ByRank<T>) -> ByRank<T> {
        let wants_relay = wants_relay(&outgoing);
        self.announce_and_deliver(outgoing, wants_relay)
    }

    /// Like [`Self::exchange`] and cheaper, if it is known how many values each rank will send.
    pub fn exchange_expecting<T: Plain>(
        &self,
        outgoing: ByRank<T>,
        expected: impl Fn(usize) -> usize,
    ) -> ByRank<T> {
        let wants_relay = wants_relay(&outgoing);
        self.deliver(outgoing, expected, wants_relay)
    }

    /// Puts `questions` to other ranks, and returns their answers in the same places.
    pub fn ask<Q: Plain, A: Plain>(
        &self,
        questions: ByRank<Q>,
        mut answer: impl FnMut(Q) -> A,
    ) -> ByRank<A> {
        let counts: List<usize> = questions.iter().map(|list| list.len()).collect();
        let asked = self.exchange(questions).into_iter();
        let answers = asked.map(|list| list.into_iter().map(&mut answer).collect()).collect();
        self.exchange_expecting(answers, |rank| counts[rank])
    }

    /// Like [`Self::ask`], for answers that depend on each other. `answer` replaces the questions of
    /// all ranks, which come by ascending rank. Returns the answers to this rank's in one list.
    pub fn consult<T: Plain>(
        &self,
        questions: ByRank<T>,
        answer: impl FnOnce(&mut [T]),
    ) -> List<T> {
        let (advisers, asked) = (partners_of(&questions), self.exchange(questions));
        let mut answers = parallel::concat(&asked);
        answer(&mut answers);
        self.swap(&partners_of(&asked), answers, &advisers)
    }

    fn announce_and_deliver<T: Plain>(&self, outgoing: ByRank<T>, wants_relay: bool) -> ByRank<T> {
        let others = outgoing.iter().enumerate().filter(|(rank, _)| *rank != self.rank());
        let told = others.map(|(rank, list)| (rank, list.len() as u64));
        let told: List<_> = told.filter(|told| told.1 > 0).collect();
        let mut heard = List::filled(self.size(), 0);
        let heard = self.step_with_sums(riders(wants_relay), move |transport, [relays, ..]| {
            (relays == 0).then(|| {
                transport.announce(&told, &mut heard);
                heard
            })
        });
        match heard {
            Some(heard) => self.deliver(outgoing, |rank| heard[rank] as usize, false),
            None => self.relay(outgoing),
        }
    }

    /// Sends the lists directly, unless any rank wants them relayed.
    fn deliver<T: Plain>(
        &self,
        mut outgoing: ByRank<T>,
        expected: impl Fn(usize) -> usize,
        wants_relay: bool,
    ) -> ByRank<T> {
        let own = std::mem::take(&mut outgoing[self.rank()]);
        let space = |rank| if rank == self.rank() { 0 } else { expected(rank) };
        let mut incoming: ByRank<T> =
            (0..self.size()).map(|rank| List::filled(space(rank), T::ZERO)).collect();
        let (lists, have_arrived) =
            self.step_with_sums(riders(wants_relay), move |transport, [relays, ..]| {
                if relays > 0 {
                    return (outgoing, false);
                }
                transfer(transport, &outgoing, &mut incoming);
                (incoming, true)
            });
        let mut incoming = if have_arrived { lists } else { self.relay(lists) };
        incoming[self.rank()] = own;
        incoming
    }

    pub(super) fn relay<T: Plain>(&self, outgoing: ByRank<T>) -> ByRank<T> {
        relay::deliver(self, outgoing, |messages| self.announce_and_deliver(messages, false))
    }
}

/// The ranks whose `lists` are not empty.
pub fn partners_of<T>(lists: &ByRank<T>) -> Partners {
    lists.iter().map(|list| list.len()).enumerate().filter(|partner| partner.1 > 0).collect()
}

fn wants_relay<T>(outgoing: &ByRank<T>) -> bool {
    let partners = outgoing.iter().filter(|list| !list.is_empty()).count();
    relay::is_wanted(partners, outgoing.iter().map(|list| size_of_val(&**list)).sum())
}

/// The request for relaying rides on the vote that opens every step.
fn riders(wants_relay: bool) -> [i64; RIDERS] {
    [wants_relay.into(); RIDERS]
}

fn transfer<T: Plain>(transport: &dyn Transport, outgoing: &ByRank<T>, incoming: &mut ByRank<T>) {
    // These two hold a few words for each partner, which the headroom covers.
    let sends = outgoing.iter().map(|list| bytes_of(list)).enumerate();
    let sends: Vec<_> = sends.filter(|send| !send.1.is_empty()).collect();
    let receives = incoming.iter_mut().map(|list| bytes_of_mut(list)).enumerate();
    let mut receives: Vec<_> = receives.filter(|receive| !receive.1.is_empty()).collect();
    transport.transfer(&sends, &mut receives);
}
