//! A slice of tokens or lines as nom's input.

use std::iter::Enumerate;
use std::slice::Iter;

use nom::{Input, Needed, Parser};

#[derive(Debug)]
pub struct Stream<'t, T> {
    pub items: &'t [T],
}

impl<'t, T> Stream<'t, T> {
    pub fn new(items: &'t [T]) -> Self {
        Self { items }
    }
}

impl<T> Clone for Stream<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Stream<'_, T> {}

impl<'t, T> Input for Stream<'t, T> {
    type Item = &'t T;
    type Iter = Iter<'t, T>;
    type IterIndices = Enumerate<Iter<'t, T>>;

    fn input_len(&self) -> usize {
        self.items.len()
    }

    fn take(&self, count: usize) -> Self {
        Self::new(&self.items[..count])
    }

    fn take_from(&self, index: usize) -> Self {
        Self::new(&self.items[index..])
    }

    fn take_split(&self, index: usize) -> (Self, Self) {
        (self.take_from(index), self.take(index))
    }

    fn position<P: Fn(Self::Item) -> bool>(&self, predicate: P) -> Option<usize> {
        self.items.iter().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.items.iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.items.iter().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.items.len() {
            Ok(count)
        } else {
            Err(Needed::new(count - self.items.len()))
        }
    }
}

/// A parser for one item, which succeeds if `read` accepts it.
pub fn item<'t, T: 't, Output>(
    read: impl Fn(&'t T) -> Option<Output>,
) -> impl Parser<Stream<'t, T>, Output = Output, Error = ()> {
    move |input: Stream<'t, T>| {
        let output = input
            .items
            .first()
            .and_then(&read)
            .ok_or(nom::Err::Error(()))?;
        Ok((input.take_from(1), output))
    }
}
