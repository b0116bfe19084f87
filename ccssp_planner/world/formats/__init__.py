"""One reader for each kind of file that holds a road, a scene or recorded traffic."""
