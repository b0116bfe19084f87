"""Where the ego is going, and the lane changes that this demands."""
