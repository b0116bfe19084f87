"""Chooses the planner's inputs among a bag's topics."""

from collections.abc import Mapping
from typing import Any

from ccssp_planner.errors import InputError
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.stack.adapters import ADAPTERS, ODOMETRY
from ccssp_planner.stack.cycle import COMMANDS
from ccssp_planner.stack.goals import GOAL_TYPE, OWN_ROUTE_TYPE, ROUTE_TYPE
from ccssp_planner.stack.transforms import TF_TYPE, is_tf

TF_TYPES = (TF_TYPE, "tf/msg/tfMessage")  # the second is ROS 1's older name
# Where a bag has several topics of a type, these are the inputs.
USUAL_EGO = ("/ego/odometry", "/localization/kinematic_state")
USUAL_TRACKS = (
    "/agents/tracks",
    "/perception/object_recognition/tracking/objects",
    "/perception/object_recognition/detection/objects",
)

Types = Mapping[str, str]  # of each topic


def tracks_topic(types: Types, chosen: str | None, settings: Mapping[str, Any]) -> str:
    """Detections serve only where the user asks for them, or nothing is tracked."""
    adapters, own = list(ADAPTERS.values()), _own(settings, "tracks_topic")
    if not chosen:
        wanted = str(settings.get("tracks_type")).lower()
        named = [one for name, one in ADAPTERS.items() if name == wanted]
        tracked = [one for one in adapters if one.has_ids or one.message_type == types.get(own)]
        for preferred in (named, tracked):
            if any(one.message_type in types.values() for one in preferred):
                adapters = preferred
                break
    kinds = [one.message_type for one in adapters]
    return _pick(types, kinds, chosen, "--tracks-topic", (own, *USUAL_TRACKS))


def ego_topic(types: Types, chosen: str | None, settings: Mapping[str, Any], tracks: str) -> str:
    """/tf serves only where the user asks for it, or there is no odometry."""
    own = _own(settings, "ego_topic")
    moving = {name: kind for name, kind in types.items() if kind in TF_TYPES and is_tf(name)}
    wants_tf = is_tf(chosen) if chosen else own in moving or ODOMETRY not in types.values()
    if moving and wants_tf:
        return _pick(moving, list(TF_TYPES), chosen, "--ego-topic", (own, "/tf"))
    sibling = tracks.rpartition("/")[0] + "/odometry"  # as CARLA names them
    return _pick(types, [ODOMETRY], chosen, "--ego-topic", (own, *USUAL_EGO, sibling))


def transform_topics(types: Types, ego: str) -> list[str]:
    """One tree's alone: another namespace's would be another robot's."""
    found = [name for name, kind in types.items() if kind in TF_TYPES]
    moving = [name for name in (ego, "/tf", *found) if name in found and is_tf(name)]
    name = moving[0] if moving else "/tf"
    return [one for one in (name, f"{name}_static") if one in found]


def goal_topics(types: Types, config: PlannerConfig) -> list[str]:
    """Many topics hold poses, so only the config's is a goal. Any route is one."""
    own = "/" + config.goal_topic.lstrip("/")
    return [
        name
        for name, kind in types.items()
        if kind in (ROUTE_TYPE, OWN_ROUTE_TYPE) or (kind == GOAL_TYPE and name == own)
    ]


def command_topics(types: Types) -> list[str]:
    return [f"/{name}" for name, kind in COMMANDS.items() if types.get(f"/{name}") == kind]


def _own(settings: Mapping[str, Any], name: str) -> str:
    return "/" + str(settings.get(name)).lstrip("/")


def _pick(
    types: Types, wanted: list[str], chosen: str | None, flag: str, usual: tuple[str, ...]
) -> str:
    found = [
        topic
        for topic, kind in types.items()
        if kind in wanted and (not chosen or chosen.lstrip("/") == topic.lstrip("/"))
    ]
    found = [topic for topic in usual if topic in found][:1] or found
    if len(found) > 1:
        raise InputError(f"{' and '.join(found)} could each be the input; choose with {flag}")
    if not found:
        held = ", ".join(f"{topic} ({kind})" for topic, kind in types.items()) or "no messages"
        raise InputError(
            f"needs {chosen or 'a topic'} of type {' or '.join(wanted)}; it holds {held}"
        )
    return found[0]
