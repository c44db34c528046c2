# The fuzz targets, and the test that replays their inputs.
