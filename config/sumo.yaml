# For ccssp sim sumo.
/**:
  ros__parameters:
    road: sumo_road.yaml
    driver_model: drivers_sumo.yaml
