import numpy as np
import pygame
import pytest

from bcihub.api import Choice, Stimulus, UserError
from bcihub_plugins.stimulators.preview import TactorPreview
from bcihub_plugins.stimulators.visual import Flash, Flicker
from rigs import make

CHOICES = [
    Choice("left", "Turn left", box=(0.0, 0.0, 0.5, 0.5)),
    Choice("right", box=(0.5, 0.0, 0.5, 0.5)),
]
INSIDE = [(40, 8), (120, 8)]


def picture(stimulator, time_s, size=(160, 120)):
    surface = pygame.Surface(size)
    surface.fill("red")
    stimulator.draw(surface, CHOICES, time_s)
    return pygame.surfarray.array3d(surface)


@pytest.mark.parametrize("refresh_hz", [60, 75, 144])
def test_the_light_is_a_pure_sine_at_any_refresh_rate(refresh_hz):
    flicker = Flicker()
    flicker.present(Stimulus(0, 1, ("left", "right"), frequencies_hz=(13, 17)))
    frames = [picture(flicker, frame / refresh_hz) for frame in range(refresh_hz)]
    for point, hz in zip(INSIDE, (13, 17), strict=True):
        light = np.array([(frame[point][0] / 255) ** 2.2 for frame in frames])
        power = np.abs(np.fft.rfft(light - light.mean())) ** 2
        assert power[hz] > 0.999 * power.sum()


def test_a_code_is_shown_bit_by_bit():
    flicker, code = Flicker(), (1, 0, 0, 1, 1, 0)
    flicker.present(Stimulus(5, 1, ("left",), codes=(code,)))
    assert tuple(picture(flicker, 5 + i / 60)[INSIDE[0]][0] // 255 for i in range(6)) == code


@pytest.mark.parametrize(
    ("plugin", "stimulus", "good_hz", "bad_hz", "words"),
    [
        (Flicker, Stimulus(0, 1, ("a", "b"), frequencies_hz=(13, 35)), 120, 60, "flicker of 35 Hz"),
        (Flicker, Stimulus(0, 1, ("a",), codes=((0, 1),)), 59.94, 75, "60 bits a second"),
        (Flicker, Stimulus(0, 1, ("a",), codes=((0, 1),)), 120, 30, "60 bits a second"),
        (Flash, Stimulus(0, 0.01, ("a",)), 120, 60, "flash of 10 ms"),
    ],
)
def test_what_a_screen_cannot_show_is_named(plugin, stimulus, good_hz, bad_hz, words):
    assert not plugin().check([stimulus], good_hz)
    (warning,) = plugin().check([stimulus, stimulus], bad_hz)
    assert words in warning


def test_a_flash_covers_its_own_box_for_its_own_time_and_keeps_the_label():
    flash = Flash()
    flash.present(Stimulus(1, 0.1, ("left",)))
    lit = picture(flash, 1.05)
    assert [tuple(lit[point]) for point in INSIDE] == [(255, 255, 255), (255, 0, 0)]
    assert lit[10:70, 10:50].min() == 0
    assert (picture(flash, 1.11) == (255, 0, 0)).all()
    flash.stop()
    assert (picture(flash, 1.05) == (255, 0, 0)).all()


def test_brightness_scales_the_light():
    flash = make(Flash, brightness=0.5)
    flash.present(Stimulus(0, 1, ("left",)))
    assert (picture(flash, 0)[INSIDE[0]][0] / 255) ** 2.2 == pytest.approx(0.5, abs=0.01)


def test_the_preview_marks_the_tactor_in_a_bottom_corner():
    preview = TactorPreview()
    preview.open(CHOICES, simulated=True)
    preview.present(Stimulus(0, 0.2, ("left",)))
    changed = (picture(preview, 0.1, (800, 600)) != picture(preview, 0.3, (800, 600))).any(axis=2)
    assert 0 < changed[:200, 400:].sum() == changed.sum()


def test_the_preview_is_refused_for_a_real_pilot():
    with pytest.raises(UserError, match="would feel nothing"):
        TactorPreview().open(CHOICES, simulated=False)
