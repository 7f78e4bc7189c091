"""The pictures of docs/pictures.md.

With a folder as its argument, the script saves them there: python examples/gallery.py docs/pictures
"""

import sys
from pathlib import Path

from PIL import Image

from sage_aode import DifferentialSystem as D

DAMPED = "y'' + y'/2 + 4*y = 0, y(0) = 1, y'(0) = 0"
CHAIN = "u' = -u/10, v' = u/10 - v/4, w' = v/4, u(0) = 100, v(0) = 0, w(0) = 0"

pictures = {
    "logistic": D("y' = y*(1 - y/1000), y(0) = 10").solve().plot(),
    "damped": D(DAMPED).solve().plot(),
    "blow-up": D("y' = y^2, y(0) = 1").solve().plot(),
    "chain": D(CHAIN).solve().plot(),
    "family": D("y' = y*(1 - y)").solve().plot(),
    "boundary": D("y'' + 30*y = 30*x, y(0) = 1, y(2) = 0").solve().plot(),
    "spiral": D(DAMPED).solve().plot(kind="phase"),
    "tank": D("y' = -sqrt(y)/10, y(0) = 4").solve().plot(kind="field"),
    "predators": D("u' = u*(2 - v), v' = v*(u - 3)").plot(),
    "van-der-pol": D("y'' = (1 - y^2)*y' - y").plot(),
    "pendulum": D("y'' + y'/4 + sin(y) = 0").plot(),
    "riccati": D("y' = y^2 - x").plot(),
}
print(len(pictures), "pictures")

if __name__ == "__main__" and len(sys.argv) > 1:
    for name, picture in pictures.items():
        path = Path(sys.argv[1]) / f"{name}.png"
        picture.save(str(path), figsize=(5, 3.4), dpi=80)
        Image.open(path).convert("RGB").quantize(64, Image.FASTOCTREE).save(path, optimize=True)
