# Every road user but the ego. Publish it when it is empty too: silence counts as stale input.

std_msgs/Header header  # When the tracks were measured, and the map frame
Track[] tracks          # In any order
