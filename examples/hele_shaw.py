"""A solver written in Python drives the front.

A drop between two plates is fed evenly, so that -Laplace p = 1 inside it and p = 0 on its rim, and
the rim moves with the flow -grad p. An ellipse then stays one, and its area grows as exp(t).
"""
import numpy as np
from numpy.typing import NDArray

import isofront

Array = NDArray[np.float64]


class Flow:
    """p = -|x|^2 / 4 + a harmonic polynomial, which is fitted to vanish on the front."""

    def __init__(self) -> None:
        self.powers = np.arange(7)
        self.coefficients = np.zeros(len(self.powers), complex)

    def solve(self, front: isofront.Front) -> None:
        z = front.points @ np.array([1, 1j])
        basis = z[:, None] ** self.powers
        fit = np.linalg.lstsq(np.hstack([basis.real, -basis.imag]), abs(z) ** 2 / 4, rcond=None)[0]
        self.coefficients = fit[:len(self.powers)] + 1j * fit[len(self.powers):]

    def velocity(self, x: Array, t: float) -> tuple[Array, Array]:
        z = x @ np.array([1, 1j])
        slope = z[:, None] ** self.powers[:-1] @ (self.powers * self.coefficients)[1:]
        return x[:, 0] / 2 - slope.real, x[:, 1] / 2 + slope.imag


flow = Flow()
drop = isofront.Case({
    "Mesh/Box": "-1, -1 : 1, 1",
    "Adaptivity/Finest cell size": 0.02,
    "Level set/Initial function": "hypot(x / 1.5, y) - 0.3",
    "Motion/Velocity": flow.velocity,
    "Time/End": 0.5,
})
while not drop.is_finished:
    flow.solve(drop.front)
    drop.advance_to(drop.time + 0.025)

area = drop.statistics["volume"]
print(f"the area grew by {area[-1] / area[0]:.4f}, and should by {np.exp(0.5):.4f}")
