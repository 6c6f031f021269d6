"""The quick path for many members against the plain step."""

import numpy as np
import pytest

from course_lib import Hoshi, Kimura, Linear, PowerLaw, Prasad, RunoffModel
from course_lib._fast.members import power
from course_lib.forecast._members import DRAWS, Dynamics, Noise
from course_lib.runoff._parts import Parts


@pytest.mark.parametrize(("dt_h", "early_h"), [(1, 0), (1, 0.3), (1 / 6, 0.1)])
@pytest.mark.parametrize(
    "store",
    [
        Linear(0.5),
        PowerLaw(25, 0.4),
        Prasad(20, 30, 0.6),
        Hoshi(23, 96, 0.6, 0.4648),
        Kimura(30, 0.42, 0, 0.3, 80),
    ],
    ids=str,
)
def test_many_members_move_as_the_plain_step_moves_them(store, dt_h, early_h):
    random, parts = np.random.default_rng(0), Parts(RunoffModel(store, 100))
    dynamics = Dynamics(parts, dt_h, early_h, Noise())
    plain = np.vstack([random.uniform(0.01, 3, (2, 37)), random.normal(0, 0.4, (2, 37))])
    gross_mm_h = random.gamma(0.5, 20, (1, 7, 37))
    inflow_mm_h = np.vstack([random.random((len(parts.shares), 7, 37)) * gross_mm_h, gross_mm_h])
    draws, quick = random.standard_normal((6, DRAWS, 37)), plain.copy()

    for step, quick_mm_h in enumerate(dynamics.run_many(quick, inflow_mm_h, draws)):
        plain = dynamics.step(plain, inflow_mm_h[:, step : step + 2], draws[step])
        assert quick_mm_h == pytest.approx(dynamics.runoff_mm_h(plain), rel=1e-5, abs=1e-7)
    assert quick == pytest.approx(plain, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("exponent", [0.3, 1, 2.2])
def test_its_powers(exponent):
    values = np.geomspace(1e-4, 1e3, 200)
    assert power(values, exponent) == pytest.approx(values**exponent, rel=1e-6)
