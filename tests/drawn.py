"""What a picture has in it."""


def _points(picture, kind):
    return [[*part] for part in picture if type(part).__name__ == kind]


def lines_of(picture):
    return _points(picture, "Line")


def marks_of(picture):
    return [point for points in _points(picture, "Point") for point in points]


def window_of(picture):
    box = picture.get_axes_range()
    return [(box["xmin"], box["xmax"]), (box["ymin"], box["ymax"])]
