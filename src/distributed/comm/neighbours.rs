//! Exchanges with a few partners that both ends know. Nothing here grows with the number of ranks.

use super::plain::{bytes_of, bytes_of_mut};
use super::verdict::RIDERS;
use super::{Comm, Partners, Plain, Transport, relay};
use crate::runtime::{List, parallel};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// The messages of one exchange, each direction in one array.
struct Mail<T> {
    receivers: Partners,
    outbox: List<T>,
    senders: Partners,
    inbox: List<T>,
}

impl<T: Plain> Mail<T> {
    fn new(receivers: &Partners, outbox: List<T>, senders: &Partners) -> Self {
        let inbox = List::filled(senders.iter().map(|sender| sender.1).sum(), T::ZERO);
        Self { receivers: receivers.clone(), outbox, senders: senders.clone(), inbox }
    }

    fn wants_relay(&self) -> [i64; RIDERS] {
        [relay::is_wanted(self.receivers.len(), size_of_val(&*self.outbox)).into(); RIDERS]
    }

    fn transfer(&mut self, transport: &dyn Transport) {
        // These two hold a few words for each partner, which the headroom covers.
        let (mut sends, mut receives) = (Vec::new(), Vec::new());
        let (mut outbox, mut inbox, mut own) = (&*self.outbox, &mut *self.inbox, &[][..]);
        for &(rank, count) in &self.receivers {
            let values = outbox.split_off(..count).expect("the counts add up");
            if rank == transport.rank() {
                own = values
            } else {
                sends.push((rank, bytes_of(values)))
            }
        }
        for &(rank, count) in &self.senders {
            let space = inbox.split_off_mut(..count).expect("the counts add up");
            if rank == transport.rank() {
                space.copy_from_slice(own);
            } else {
                receives.push((rank, bytes_of_mut(space)));
            }
        }
        transport.transfer(&sends, &mut receives);
    }
}

impl Comm<'_> {
    /// Sends each of the `receivers` its run of `outbox`, and returns what the `senders` have sent.
    pub fn swap<T: Plain>(
        &self,
        receivers: &Partners,
        outbox: List<T>,
        senders: &Partners,
    ) -> List<T> {
        let mut mail = Mail::new(receivers, outbox, senders);
        let (mut mail, is_relayed) =
            self.step_with_sums(mail.wants_relay(), move |transport, [relays, ..]| {
                if relays == 0 {
                    mail.transfer(transport);
                }
                (mail, relays > 0)
            });
        if !is_relayed {
            return mail.inbox;
        }
        let mut outgoing = self.empty_lists();
        let runs = parallel::split(&mut mail.outbox, receivers.iter().map(|receiver| receiver.1));
        receivers.iter().zip(runs).for_each(|(to, run)| outgoing[to.0].extend_from_slice(run));
        drop(mail);
        parallel::concat(&self.relay(outgoing))
    }

    /// Makes `count` such exchanges with no vote between them, so that a rank waits for its partners
    /// alone. `work(exchanges so far, inbox, outbox)` runs before each and after the last, and must
    /// not communicate. A rank on which it fails goes on sending what is in its outbox, at first
    /// zeros, and unwinds afterwards.
    pub fn in_lockstep(
        &self,
        receivers: &Partners,
        senders: &Partners,
        count: usize,
        mut work: impl FnMut(usize, &[u32], &mut [u32]),
    ) {
        let outbox = List::filled(receivers.iter().map(|receiver| receiver.1).sum(), 0);
        let mut mail = Mail::new(receivers, outbox, senders);
        let is_relayed = self.step_with_sums(mail.wants_relay(), |_, [relays, ..]| relays > 0);
        let mut outcome = Ok(());
        for done in 0..=count {
            outcome = outcome.and_then(|()| {
                catch_unwind(AssertUnwindSafe(|| work(done, &mail.inbox, &mut mail.outbox)))
            });
            if done == count || (is_relayed && outcome.is_err()) {
                break;
            } else if is_relayed {
                mail.inbox = self.swap(receivers, mail.outbox.clone(), senders);
            } else {
                mail = self.without_vote(move |transport| {
                    mail.transfer(transport);
                    mail
                });
            }
        }
        outcome.unwrap_or_else(|failure| resume_unwind(failure));
    }
}
