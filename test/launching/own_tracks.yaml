tracks_type: ccssp
tracks_topic: agents/tracks
ego_topic: ego/odometry
