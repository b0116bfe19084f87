"""Hunts for scenes in which the planner fails. A scene is a scenario file's content, as a dict."""
