"""The numbers that shape the risk and that no recording gives. A driver model may set each."""

from typing import Any, NamedTuple

from ccssp_planner.files.documents import number, record


class Assumptions(NamedTuple):
    """See MEANINGS."""

    unlisted_rate: float = 1e-5
    notice_braking: float = 0.25
    notice_sideways: float = 0.5
    severity_spread: float = 0.15
    stopping_spread: float = 0.01
    timing_spread: float = 0.1
    given_up_share: float = 0.01
    escape_share: float = 0.7
    sigma_d: float = 0.05
    sigma_d_per_speed: float = 0.003
    sigma_d_swerving: float = 0.15
    steering_delay: float = 0.3
    arrival_spread: float = 0.4
    pull_out_speed: float = 0.75
    walking_speed: float = 1.4
    keeping_factor: float = 0.7
    drifting_factor: float = 6.0
    lane_end_factor: float = 3.0
    lane_end_reach: float = 100.0
    least_acceptance: float = 1e-3
    pressing_speed: float = 1.0
    arriving_within: float = 1.0
    turning_back_time: float = 3.0
    sure_belief: float = 0.8
    no_gap_share: float = 0.01
    persisting_share: float = 0.005
    persisting_time: float = 2.5
    lane_keeping_spread: float = 0.35
    hard_braking: float = 3.0
    stop_share: float = 0.4
    emergency_braking: float = 7.0
    response_spread: float = 0.25
    heedless_spread: float = 0.55
    heedless_speed: float = 8.0
    signal_warning: float = 0.5
    late_swerve_share: float = 0.02
    late_swerve_lead: float = 1.5
    range_spread: float = 0.05
    unseen_traffic: float = 0.03
    unseen_speeding: float = 1.1
    verge: float = 0.4
    run_off: float = 1.5

    @classmethod
    def parse(cls, entry: Any) -> "Assumptions":
        given = record(entry, "assumptions", (), cls._fields)
        return cls(
            **{
                name: float(number(value, f"assumptions.{name}", *MEANINGS[name][:2]))
                for name, value in given.items()
            }
        )

    def yaml_lines(self) -> list[str]:
        lines = [
            "# Each of these is assumed, and none is fitted. Edit any of them.",
            "assumptions:",
        ]
        for name, value in zip(self._fields, self, strict=True):
            lines.append(f"{f'  {name}: {value!r}':<33}# {MEANINGS[name][2]}")
        return lines


# name: (least, most, meaning)
MEANINGS = {
    "unlisted_rate": (1e-12, 1, "[1/h] collisions of any kind that the model lacks"),
    "notice_braking": (0, 3, "[s] until the tracks show a hard braking"),
    "notice_sideways": (0, 3, "[s] until they show that someone is coming over"),
    "severity_spread": (0, 1, "of the gap that a hazard takes, among those of its class"),
    "stopping_spread": (0, 1, "of the gap that the ego's own braking takes"),
    "timing_spread": (0, 1, "[s] of when two paths join or part, at least"),
    "given_up_share": (0, 1, "of the ego's lane changes do not get it clear of what it leaves"),
    "escape_share": (0, 1, "of the escapes that look open beforehand are so when needed"),
    "sigma_d": (0.01, 2, "[m] standard deviation of the room at the side, at rest"),
    "sigma_d_per_speed": (0, 0.1, "[s] what each m/s of the ego's speed adds to that"),
    "sigma_d_swerving": (0, 2, "[m] the ego's further error in an escape"),
    "steering_delay": (0, 3, "[s] that a driver loses in building up a lateral speed"),
    "arrival_spread": (0, 2, "[s] of when someone who comes over is in the ego's path"),
    "pull_out_speed": (0.1, 5, "[m/s] sideways, of a driver who pulls out of a queue"),
    "walking_speed": (0.1, 10, "[m/s] of someone who steps into the lane"),
    "keeping_factor": (0, 100, "times the rates of cutting in, for one who holds their lane"),
    "drifting_factor": (0, 100, "the same for one who drifts that way"),
    "lane_end_factor": (0, 1000, "more times those rates, where a driver's lane ends"),
    "lane_end_reach": (1, 1000, "[m] over which that fades"),
    "least_acceptance": (1e-9, 1, "the least by which a bad gap scales the odds of a change"),
    "pressing_speed": (0.1, 5, "[m/s] sideways, from which a driver is not minding the gap"),
    "arriving_within": (0.1, 2, "[m] a driver so far short of a lane's centre is arriving there"),
    "turning_back_time": (0.1, 10, "[s] a quicker lane change cannot be turned back in time"),
    "sure_belief": (0.51, 1, "from which a hypothesis binds the whole plan; below 0.5, one step"),
    "no_gap_share": (0, 1, "of later lane changes go on although the ego closes their gap"),
    "persisting_share": (0, 0.5, "of road users go on just as they move, against their forecast"),
    "persisting_time": (0, 10, "[s] for which they do"),
    "lane_keeping_spread": (0.05, 10, "[m] beyond which a vague track still holds its lane"),
    "hard_braking": (0.5, 9, "[m/s^2] from which a braking that is seen may go on to a stop"),
    "stop_share": (0, 1, "of those do, at least"),
    "emergency_braking": (1, 10, "[m/s^2] of a follower who has responded"),
    "response_spread": (0.01, 2, "standard deviation of the logarithm of response_time"),
    "heedless_spread": (0.01, 2, "the same for one who comes up fast, and may not be looking"),
    "heedless_speed": (0.1, 50, "[m/s] the closing speed from which that holds"),
    "signal_warning": (0, 3, "[s] that a follower gains from the ego's turn signal"),
    "late_swerve_share": (0, 1, "of drivers go round what stands in their lane at the last moment"),
    "late_swerve_lead": (0, 5, "[s] from it, when they uncover it"),
    "range_spread": (0.001, 1, "of the sight, at which something is first seen"),
    "unseen_traffic": (0, 1, "that a vehicle is coming up just out of sight, in an empty lane"),
    "unseen_speeding": (0, 3, "its speed, as a share of the limit"),
    "verge": (0, 5, "[m] beyond the outermost line, up to which the ego is on the road"),
    "run_off": (0, 20, "[m] beyond that line, where something is taken to stand"),
}
