"""The numbers that describe human drivers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DriverModel:
    """Chosen by hand, with the spread set to constant-speed forecast errors on US-101 (NGSIM)."""

    # Log-odds against keeping the lane: a constant, then weights for the offset towards that side
    # (1 on the line) and for the lateral speed towards it [m/s].
    deviating_odds: tuple[float, float, float] = (-5.5, 3.5, 4.0)
    changing_odds: tuple[float, float, float] = (-8.5, 5.5, 7.0)
    deviate_rate: float = 0.004  # [1/s] keeping -> deviating, to each side
    return_rate: float = 0.4  # [1/s] deviating -> keeping
    change_rate: float = 0.5  # [1/s] deviating -> changing
    finish_rate: float = 0.5  # [1/s] changing -> in the new lane
    crossing_speed: float = 1.0  # [m/s] sideways during a change, unless seen to be faster
    spread_at_rest: float = 0.3  # [m] standard deviation of the position 1 s ahead
    spread_moving: float = 0.78  # [m] the same, from 10 m/s up
    spread_growth: float = 1.4  # the power of time by which it grows
    tail: float = 6.0  # degrees of freedom of the errors' Student t distribution
    smoothing: float = 0.2  # [s] time constant of the filter on lateral speed
