"""Benchmarks of the running nodes. They need ROS."""
