//! The quantities that a film can hold for each pixel.

use super::options::Show;

/// A channel has three numbers for each pixel. One that needs only one number repeats it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Color,
    Albedo,
    /// The share of the pixel in which the eye sees the background, which is 1 − alpha.
    Background,
    Normal,
    Depth,
    Id,
    /// The variance of the colour's mean, as its samples estimate it.
    Variance,
}

impl Channel {
    pub const ALL: [Self; 7] =
        [Self::Color, Self::Albedo, Self::Background, Self::Normal, Self::Depth, Self::Id, Self::Variance];

    pub fn of(show: Show) -> Self {
        match show {
            Show::Shaded | Show::Cost => Self::Color,
            Show::Albedo => Self::Albedo,
            Show::Normal => Self::Normal,
            Show::Depth => Self::Depth,
            Show::Id => Self::Id,
            Show::Variance => Self::Variance,
        }
    }
}

/// A set of channels, with a bit for each. A pixel holds them in the order of [`Channel::ALL`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Channels(pub u32);

impl Channels {
    pub const COLOR: Self = Self::of(&[Channel::Color]);

    /// These channels are means over a pixel's samples. They come first in a pixel.
    pub const MEANS: Self = Self::of(&[Channel::Color, Channel::Albedo, Channel::Background]);

    /// These channels are measured by one ray through the pixel's centre, since a mean of two surfaces is neither.
    pub const CENTERED: Self = Self::of(&[Channel::Normal, Channel::Depth, Channel::Id]);

    pub const fn of(channels: &[Channel]) -> Self {
        match channels {
            [] => Self(0),
            [first, rest @ ..] => Self(1 << *first as u32 | Self::of(rest).0),
        }
    }

    pub fn with(self, others: Self) -> Self {
        Self(self.0 | others.0)
    }

    pub fn among(self, others: Self) -> Self {
        Self(self.0 & others.0)
    }

    pub fn has(self, channel: Channel) -> bool {
        self.0 & 1 << channel as u32 != 0
    }

    pub fn has_any(self, others: Self) -> bool {
        self.among(others).count() > 0
    }

    pub fn count(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Where a pixel holds the channel, if it does.
    pub fn index_of(self, channel: Channel) -> Option<usize> {
        self.has(channel).then(|| Self(self.0 & ((1 << channel as u32) - 1)).count())
    }

    pub fn iter(self) -> impl Iterator<Item = Channel> {
        Channel::ALL.into_iter().filter(move |&channel| self.has(channel))
    }
}
