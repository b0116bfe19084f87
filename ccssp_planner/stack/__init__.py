"""One cycle as a vehicle sees it. The live node and replay both run this; it needs no ROS."""

__all__: list[str] = []
