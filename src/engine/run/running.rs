//! The running sum and extremes of each quantity.

use std::slice::IterMut;

use super::quantities::Sink;
use crate::base::numerics::lanes::{Lanes, Mask};
use crate::engine::coupling::Solution;

#[derive(Clone, Copy)]
pub(super) struct Running<L> {
    pub sum: L,
    pub min: L,
    pub max: L,
}

impl<L: Lanes> Running<L> {
    pub fn empty() -> Self {
        Self { sum: L::ZERO, min: L::splat(f64::INFINITY), max: L::splat(f64::NEG_INFINITY) }
    }

    pub fn join(&mut self, other: Self) {
        *self = Self {
            sum: self.sum + other.sum,
            min: self.min.at_most(other.min),
            max: self.max.at_least(other.max),
        };
    }
}

/// Of all quantities, with each lane apart.
#[derive(Clone)]
pub(super) struct Statistics<L> {
    running: Vec<Running<L>>,
    /// Of the steps.
    weight: L,
}

impl<L: Lanes> Statistics<L> {
    pub fn new(count: usize) -> Self {
        Self { running: vec![Running::empty(); count], weight: L::ZERO }
    }

    /// Adds the lanes that are `counted`, or all, each with its weight.
    pub fn add(&mut self, solution: &Solution<L>, weight: L, counted: Option<Mask<L>>) {
        self.weight += weight;
        let running = self.running.iter_mut();
        L::vectorised(
            #[inline(always)]
            || solution.measure(&mut Adding { running, weight, counted }),
        );
    }

    /// Joins the lanes, in order, and starts afresh. Also returns the weight of all steps.
    pub fn drain(&mut self, solution: &Solution<L>) -> (Vec<Running<f64>>, f64) {
        let mut completing = Completing(self.running.iter_mut());
        L::vectorised(
            #[inline(always)]
            || solution.measure(&mut completing),
        );
        let joined = |running: &mut Running<L>| {
            let (Running { sum, min, max }, mut all) =
                (std::mem::replace(running, Running::empty()), Running::empty());
            (0..L::COUNT).for_each(|lane| {
                all.join(Running { sum: sum.lane(lane), min: min.lane(lane), max: max.lane(lane) })
            });
            all
        };
        let weight = std::mem::replace(&mut self.weight, L::ZERO);
        (self.running.iter_mut().map(joined).collect(), (0..L::COUNT).map(|lane| weight.lane(lane)).sum())
    }
}

/// Adds one step. Of a one-way link it keeps only what the rest follows from, since most links are such.
struct Adding<'a, L: Lanes> {
    running: IterMut<'a, Running<L>>,
    weight: L,
    /// `None` for all lanes.
    counted: Option<Mask<L>>,
}

impl<L: Lanes> Adding<'_, L> {
    #[inline(always)]
    fn counted_or(&self, value: L, otherwise: f64) -> L {
        match self.counted {
            Some(counted) => counted.pick(value, L::splat(otherwise)),
            None => value,
        }
    }
}

impl<L: Lanes> Sink<L> for Adding<'_, L> {
    #[inline(always)]
    fn take(&mut self, value: L) {
        let Some(running) = self.running.next() else { return };
        running.sum += self.counted_or(value * self.weight, 0.0);
        // Neither comparison takes a NaN.
        let value = self.counted_or(value, f64::NAN);
        (running.min, running.max) = (running.min.at_most(value), running.max.at_least(value));
    }

    #[inline(always)]
    fn take_course(&mut self, [start, mean]: [L; 2], end: L) {
        let Some(running) = self.running.next() else { return };
        running.sum += self.counted_or(mean * self.weight, 0.0);
        for value in [start, end] {
            let value = self.counted_or(value, f64::NAN);
            (running.min, running.max) = (running.min.at_most(value), running.max.at_least(value));
        }
    }

    #[inline(always)]
    fn take_one_way(&mut self, net: L) {
        self.take(net);
        if let (Some(forward), _) = (self.running.next(), self.running.next()) {
            forward.sum += self.counted_or(net.positive_part() * self.weight, 0.0);
        }
    }
}

/// Fills in what [`Adding`] left out.
struct Completing<'a, L>(IterMut<'a, Running<L>>);

impl<L: Lanes> Sink<L> for Completing<'_, L> {
    #[inline(always)]
    fn take(&mut self, _: L) {
        self.0.next();
    }

    #[inline(always)]
    fn take_one_way(&mut self, _: L) {
        let (Some(net), Some(forward), Some(reverse)) = (self.0.next(), self.0.next(), self.0.next()) else {
            return;
        };
        (forward.min, forward.max) = (net.min.positive_part(), net.max.positive_part());
        *reverse = Running {
            sum: forward.sum - net.sum,
            min: (-net.max).positive_part(),
            max: (-net.min).positive_part(),
        };
    }
}

/// Lists the quantities of one lane.
pub(super) struct InLane<'a>(pub usize, pub &'a mut Vec<f64>);

impl<L: Lanes> Sink<L> for InLane<'_> {
    fn take(&mut self, value: L) {
        self.1.push(value.lane(self.0));
    }

    fn take_one_way(&mut self, net: L) {
        [net, net.positive_part(), (-net).positive_part()].into_iter().for_each(|value| self.take(value));
    }
}
