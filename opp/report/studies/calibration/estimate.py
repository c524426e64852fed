"""The loss over the segment times, its minimum, and how far that moves with the instances."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from opp.report.paper.reported import GROUP_SIZE, paper_wins

Floats = NDArray[np.float64]

LAYOUT = "L1"
RESAMPLES = 2000


@dataclass(frozen=True)
class Estimate:
    """`shares` and `leads` are in percent, by segment time and order count.

    `losses` has a row for each resample of the seeds, and a column for each segment time.
    """

    shares: pd.DataFrame
    leads: pd.DataFrame
    loss: pd.Series
    losses: pd.DataFrame

    @property
    def segment_time(self) -> int:
        """The smallest, if several tie."""
        return int(self.loss.idxmin())

    @property
    def interval(self) -> tuple[int, int]:
        minima = self.losses.idxmin(axis="columns").to_numpy()
        low, high = np.quantile(minima, [0.025, 0.975], method="inverted_cdf")
        return int(low), int(high)


def targets() -> pd.DataFrame:
    """By order count, the paper's `share` of instances won and its mean `lead`, in percent."""
    wins = paper_wins().loc[LAYOUT]
    return pd.DataFrame({"share": 100 * wins["count"] / GROUP_SIZE, "lead": wins["mean"]})


def estimate(leads: pd.Series) -> Estimate:
    """`leads` has the matheuristics' lead for every segment time, order count and seed."""
    leads = leads.sort_index()
    times, orders, seeds = (leads.index.unique(level) for level in range(3))
    cube = leads.to_numpy(float).reshape(len(times), len(orders), len(seeds))
    wanted = targets().loc[orders]
    shares, means = _wins(cube)
    # A seed is drawn with all its instances, since they differ only in travel and in length.
    draws = np.random.default_rng(0).integers(len(seeds), size=(RESAMPLES, len(seeds)))
    return Estimate(
        shares=pd.DataFrame(shares, times, orders),
        leads=pd.DataFrame(means, times, orders).where(shares > 0),
        loss=pd.Series(_loss(cube, wanted), times),
        losses=pd.DataFrame([_loss(cube[:, :, draw], wanted) for draw in draws], columns=times),
    )


def _wins(cube: Floats) -> tuple[Floats, Floats]:
    """The share of the seeds that are won, and the mean lead there, which is 0 without a win."""
    won = cube > 0
    return 100 * won.mean(axis=2), cube.sum(axis=2, where=won) / np.maximum(won.sum(axis=2), 1)


def _loss(cube: Floats, wanted: pd.DataFrame) -> Floats:
    shares, means = _wins(cube)
    errors = abs(shares - wanted["share"].to_numpy()) + abs(means - wanted["lead"].to_numpy())
    # Rounded, so that equal losses tie whatever their last bits.
    loss: Floats = np.round(errors.mean(axis=1, dtype=float), 9)
    return loss
