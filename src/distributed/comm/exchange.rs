//! Messages from each rank to a few others.

use super::plain::{bytes_of, bytes_of_mut};
use super::{Comm, Plain};
use crate::runtime::List;

/// A list for each rank: what goes to it, or what has come from it. An empty one costs no message.
pub type Mail<T> = List<List<T>>;

impl Comm<'_> {
    /// An empty list for each rank.
    pub fn mail<T>(&self) -> Mail<T> {
        (0..self.size()).map(|_| List::new()).collect()
    }

    /// Delivers `outgoing`, and returns what each rank has sent to this one.
    pub fn exchange<T: Plain>(&self, outgoing: Mail<T>) -> Mail<T> {
        let others = outgoing.iter().enumerate().filter(|(rank, _)| *rank != self.rank());
        let told = others.map(|(rank, list)| (rank, list.len() as u64));
        let told: List<_> = told.filter(|told| told.1 > 0).collect();
        let mut heard = List::filled(self.size(), 0);
        let heard = self.step(move |transport| {
            transport.announce(&told, &mut heard);
            heard
        });
        self.exchange_expecting(outgoing, |rank| heard[rank] as usize)
    }

    /// Like [`Self::exchange`] and cheaper, if it is known how many values each rank will send.
    pub fn exchange_expecting<T: Plain>(
        &self,
        mut outgoing: Mail<T>,
        expected: impl Fn(usize) -> usize,
    ) -> Mail<T> {
        let mut own = std::mem::take(&mut outgoing[self.rank()]);
        let space = |rank| if rank == self.rank() { 0 } else { expected(rank) };
        let mut incoming: Mail<T> =
            (0..self.size()).map(|rank| List::filled(space(rank), T::ZERO)).collect();
        incoming = self.step(move |transport| {
            // These two hold a few words for each partner, which the headroom covers.
            let sends = outgoing.iter().map(|list| bytes_of(list)).enumerate();
            let sends: Vec<_> = sends.filter(|send| !send.1.is_empty()).collect();
            let receives = incoming.iter_mut().map(|list| bytes_of_mut(list)).enumerate();
            let mut receives: Vec<_> = receives.filter(|receive| !receive.1.is_empty()).collect();
            transport.transfer(&sends, &mut receives);
            incoming
        });
        std::mem::swap(&mut incoming[self.rank()], &mut own);
        incoming
    }

    /// Puts `questions` to other ranks, and returns their answers in the same places.
    pub fn ask<Q: Plain, A: Plain>(
        &self,
        questions: Mail<Q>,
        mut answer: impl FnMut(Q) -> A,
    ) -> Mail<A> {
        let counts: List<usize> = questions.iter().map(|list| list.len()).collect();
        let asked = self.exchange(questions).into_iter();
        let answers = asked.map(|list| list.into_iter().map(&mut answer).collect()).collect();
        self.exchange_expecting(answers, |rank| counts[rank])
    }
}
