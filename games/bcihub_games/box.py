"""A place on a game's surface, whatever the surface's size."""

#: Left, top, width and height, as fractions of the surface.
Box = tuple[float, float, float, float]
