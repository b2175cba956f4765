import math

import numpy as np
import pytest

from irpmodel.mip import chords
from irpmodel.mip.build import build_model
from tests.support import awkward


def test_the_error_of_a_chord_by_hand():
    # From (1, 1) to (4, 2), the chord is furthest below in proportion at t = 2, where it is 4/3.
    assert chords.chord_error(4) == pytest.approx(1 - (4 / 3) / math.sqrt(2))


def test_chords_lie_below_the_root_by_no_more_than_they_state_and_meet_it_once_refined():
    m = build_model(awkward("slow-trucks"))
    key = max(m.route, key=lambda key: m.route[key].most_days * m.f[key[1]])
    days = np.linspace(m.route[key].least_days[0], m.route[key].most_days, 500)
    stated = chords.draw_even_chords(m, key, 1e-3)
    missed = [chords.shortfall(m, key, day) for day in days]
    assert min(missed) > -1e-12 and 0.99 * stated < max(missed) <= stated <= 1e-3
    worst = days[np.argmax(missed)]
    chords.refine(m, key, worst)
    assert chords.shortfall(m, key, worst) == pytest.approx(0, abs=1e-12)
