"""A type of load from outside the package: the pull of a banner at the top."""

from typing import Literal

import numpy as np

from femshell import extend


class BannerLoad(extend.Load):
    role = "wind"

    type: Literal["banner"]
    pull: float


def derive_banner(load, name, tower_model, modes):
    def turned(degrees):
        x, y = load.pull * np.cos(np.radians(degrees)), load.pull * np.sin(np.radians(degrees))
        top = tower_model.rings.point_load(tower_model.tower.height, np.array([x, y, 0, 0, 0, 0]))
        return extend.LoadCase(forces=[top])

    return extend.Action({name: turned(0.0)}, (name,), turns={name: extend.Turn(turned)})


extend.add_load_type(BannerLoad, derive_banner)
