"""The nodes: the only code that imports rclpy."""

__all__: list[str] = []
