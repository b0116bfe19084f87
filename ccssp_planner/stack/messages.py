"""Decisions and scenes as this package's messages, and back.

`new(type name, **fields)` makes a message, so the same code serves rclpy and bags.
"""

import cmath
import dataclasses
import math
from array import array
from collections.abc import Callable
from typing import Any

import numpy as np

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Decision, Maneuver, Status, Trajectory, TurnSignal
from ccssp_planner.planning.decision import Alternative, PlanBranch, Prediction, RiskSource
from ccssp_planner.stack.adapters import CLASSIFIED_TRACKS, OWN_TRACKS, stamp_of
from ccssp_planner.world import Scene, Vehicle
from ccssp_planner.world.scene import OBJECT_CLASSES, TURN_SIGNALS, heading_of

New = Callable[..., Any]

OUTPUTS = {
    "maneuver": "ccssp_planner/msg/Maneuver",
    "predictions": "ccssp_planner/msg/PredictionArray",
    "plan": "ccssp_planner/msg/Plan",
}
TRAJECTORY = "ccssp_planner/msg/Trajectory"
PLAIN_FIELDS = (
    *("target_lane", "target_lane_id", "target_speed", "acceleration"),
    *("risk", "risk_bound", "harsh_risk", "reason", "gap", "solve_time"),
)
ENUM_FIELDS: dict[str, Any] = {"maneuver": Maneuver, "status": Status, "turn_signal": TurnSignal}


def time_message(new: New, nanoseconds: int) -> Any:
    sec, nanosec = divmod(nanoseconds, 10**9)
    return new("builtin_interfaces/msg/Time", sec=sec, nanosec=nanosec)


def header_message(new: New, nanoseconds: int, frame: str) -> Any:
    return new("std_msgs/msg/Header", stamp=time_message(new, nanoseconds), frame_id=frame)


def maneuver_message(new: New, header: Any, decision: Decision) -> Any:
    return new(
        "ccssp_planner/msg/Maneuver",
        header=header,
        **{name: getattr(decision, name) for name in PLAIN_FIELDS},
        **{name: getattr(decision, name).value for name in ENUM_FIELDS},
        warnings=list(decision.warnings),
        alternatives=[
            new("ccssp_planner/msg/Alternative", **vars(one) | {"maneuver": one.maneuver.value})
            for one in decision.alternatives
        ],
        risk_sources=[
            new("ccssp_planner/msg/RiskSource", id=one.id, risk=one.risk)
            for one in decision.risk_sources
        ],
    )


def predictions_message(new: New, header: Any, decision: Decision, step: float) -> Any:
    entries = [new("ccssp_planner/msg/Prediction", **vars(one)) for one in decision.predictions]
    return new("ccssp_planner/msg/PredictionArray", header=header, step=step, predictions=entries)


def plan_message(new: New, header: Any, decision: Decision, step: float) -> Any:
    branches = [
        new(
            "ccssp_planner/msg/PlanBranch",
            probability=branch.probability,
            condition=branch.condition,
            maneuvers=[maneuver.value for maneuver in branch.maneuvers],
            x=branch.x,
            y=branch.y,
            speed=branch.speed,
        )
        for branch in decision.plan
    ]
    return new("ccssp_planner/msg/Plan", header=header, step=step, branches=branches)


def trajectory_message(new: New, header: Any, trajectory: Trajectory) -> Any:
    arrays = {name: array("d", values) for name, values in vars(trajectory).items()}
    return new(TRAJECTORY, header=header, **arrays)


def trajectory_from(message: Any) -> Trajectory:
    """Checked, since any node may have sent it."""
    columns = [getattr(message, field.name) for field in dataclasses.fields(Trajectory)]
    if len(set(map(len, columns))) > 1 or len(message.time) < 2:
        raise InputError("its arrays must be of one length, of at least 2")
    if not np.isfinite(columns).all():
        raise InputError("it holds a value that is not finite")
    steps = np.hypot(np.diff(message.x), np.diff(message.y))
    if min(np.diff(message.time).min(), steps.min()) <= 0:
        raise InputError("its times must increase, and no point may repeat")
    return Trajectory(*map(tuple, columns))


def decision_from(maneuver: Any, predictions: Any, plan: Any, trajectory: Any = None) -> Decision:
    """What the messages of one cycle say. An ego that is in no lane has no trajectory."""
    return Decision(
        time=stamp_of(maneuver),
        **{name: getattr(maneuver, name) for name in PLAIN_FIELDS},
        **{name: kind(getattr(maneuver, name)) for name, kind in ENUM_FIELDS.items()},
        warnings=tuple(maneuver.warnings),
        alternatives=tuple(
            Alternative(Maneuver(a.maneuver), a.cost, a.risk) for a in maneuver.alternatives
        ),
        risk_sources=tuple(RiskSource(one.id, one.risk) for one in maneuver.risk_sources),
        predictions=tuple(
            Prediction(
                *(p.id, p.lane, p.left_probability, p.right_probability, p.branching),
                *(tuple(p.x), tuple(p.y), tuple(p.spread)),
            )
            for p in predictions.predictions
        ),
        plan=tuple(
            PlanBranch(
                *(b.probability, b.condition, tuple(map(Maneuver, b.maneuvers))),
                *(tuple(b.x), tuple(b.y), tuple(b.speed)),
            )
            for b in plan.branches
        ),
        trajectory=trajectory_from(trajectory) if trajectory else None,
    )


def odometry_message(new: New, header: Any, ego: Vehicle, yaw_rate: float = 0.0) -> Any:
    errors = np.zeros(36)
    errors[[0, 7]] = ego.position_stddev**2
    own = complex(ego.vx, ego.vy) * cmath.rect(1.0, -heading_of(ego))
    twist = new(
        "geometry_msgs/msg/Twist",
        linear=new("geometry_msgs/msg/Vector3", x=own.real, y=own.imag),
        angular=new("geometry_msgs/msg/Vector3", z=yaw_rate),
    )
    return new(
        "nav_msgs/msg/Odometry",
        header=header,
        child_frame_id="base_link",
        pose=new(
            "geometry_msgs/msg/PoseWithCovariance", pose=_pose_of(new, ego), covariance=errors
        ),
        twist=new("geometry_msgs/msg/TwistWithCovariance", twist=twist),
    )


def tracks_message(new: New, header: Any, scene: Scene) -> Any:
    tracks = [
        new(
            "ccssp_planner/msg/Track",
            id=agent.id,
            pose=_pose_of(new, agent),
            velocity=new("geometry_msgs/msg/Vector3", x=float(agent.vx), y=float(agent.vy)),
            length=float(agent.length),
            width=float(agent.width),
            position_stddev=agent.position_stddev,
            speed_stddev=agent.speed_stddev,
            existence_probability=float(agent.existence),
            ignores_lanes=not agent.follows_lanes,
        )
        for agent in scene.agents
    ]
    return new(OWN_TRACKS, header=header, tracks=tracks)


def classified_tracks_message(new: New, header: Any, scene: Scene) -> Any:
    plain = tracks_message(new, header, scene).tracks
    tracks = [
        new(
            "ccssp_planner/msg/ClassifiedTrack",
            track=track,
            object_class=_code(OBJECT_CLASSES, agent.object_class),
            turn_signal=_code(TURN_SIGNALS, agent.turn_signal),
        )
        for track, agent in zip(plain, scene.agents, strict=True)
    ]
    return new(CLASSIFIED_TRACKS, header=header, tracks=tracks)


def _code(names: tuple[str, ...], name: str) -> int:
    return names.index(name) if name in names else 0


def pose_message(new: New, x: float, y: float, yaw: float, z: float = 0.0) -> Any:
    return new(
        "geometry_msgs/msg/Pose",
        position=new("geometry_msgs/msg/Point", x=float(x), y=float(y), z=z),
        orientation=new("geometry_msgs/msg/Quaternion", z=math.sin(yaw / 2), w=math.cos(yaw / 2)),
    )


def _pose_of(new: New, vehicle: Vehicle) -> Any:
    return pose_message(new, vehicle.x, vehicle.y, heading_of(vehicle))
