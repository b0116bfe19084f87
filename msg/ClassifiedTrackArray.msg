# Every road user but the ego, for tracks_type ccssp_classified. Publish it when it is empty too.

std_msgs/Header header    # When the tracks were measured, and the map frame
ClassifiedTrack[] tracks  # In any order
