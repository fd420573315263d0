//! How tasks change data that other tasks own, without races: each task fills an outbox, and after
//! the barrier each owner reads its share of all outboxes in the order of the tasks.

use super::List;

/// One task's messages, grouped by owner and otherwise in their original order.
pub struct Outbox<T> {
    messages: List<T>,
    /// Where each owner's messages start, and where the last one's end. Empty without messages.
    offsets: List<u32>,
}

impl<T: Copy> Outbox<T> {
    /// Groups `messages` among `owners` owners.
    pub fn new(messages: &[T], owners: usize, owner_of: impl Fn(&T) -> usize) -> Self {
        let Some(&first) = messages.first() else {
            return Self { messages: List::new(), offsets: List::new() };
        };
        let mut offsets = List::filled(owners + 2, 0u32);
        messages.iter().for_each(|message| offsets[owner_of(message) + 2] += 1);
        (2..owners + 2).for_each(|at| offsets[at] += offsets[at - 1]);
        let mut grouped = List::filled(messages.len(), first);
        for message in messages {
            let next = &mut offsets[owner_of(message) + 1];
            grouped[*next as usize] = *message;
            *next += 1;
        }
        Self { messages: grouped, offsets }
    }

    /// The messages for one owner.
    pub fn addressed_to(&self, owner: usize) -> &[T] {
        match self.offsets.get(owner..owner + 2) {
            Some(ends) => &self.messages[ends[0] as usize..ends[1] as usize],
            None => &[],
        }
    }

    /// All messages, owner by owner.
    pub fn all(&self) -> &[T] {
        &self.messages
    }

    /// The messages of all `outboxes` for one owner, in a fixed order.
    pub fn inbox(outboxes: &[Self], owner: usize) -> List<T> {
        let parts = || outboxes.iter().map(|outbox| outbox.addressed_to(owner));
        let mut inbox = List::with_capacity(parts().map(<[T]>::len).sum());
        parts().for_each(|part| inbox.extend_from_slice(part));
        inbox
    }
}
