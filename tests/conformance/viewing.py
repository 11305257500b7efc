"""Ways to look at a decoded frame."""

import numpy as np
from scipy import ndimage


def luminance(frame):
    """Y of the picture, at the receiver's full sample rate."""
    left, right = frame.raster.picture
    rows = (np.array(frame.raster.picture_lines) - 1) % len(frame.y)
    return frame.y[rows][:, (frame.time > left + 0.3e-6) & (frame.time < right - 0.3e-6)]


def text_boxes(y):
    """The large black areas, from the top left."""
    areas = ndimage.find_objects(ndimage.label(y[2:-2] < 0.1)[0])
    areas = [(slice(rows.start + 2, rows.stop + 2), columns) for rows, columns in areas]
    return sorted(area for area in areas if y[area].shape[1] > 100)


def colours_at(frame, across, down):
    picture = ndimage.uniform_filter(frame.picture().astype(float), (4, 5, 1))
    rows, columns = np.multiply(down, picture.shape[0]), np.multiply(across, picture.shape[1])
    return picture[np.ix_(rows.astype(int), columns.astype(int))]
