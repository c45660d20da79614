"""Synthetic transfer functions and records."""

import numpy as np
import pandas as pd

from reliability import Fatigue, SpectralLoad, analyze
from tests import models

CURVE = {"m": 3, "log_c": 12, "basis": "mean"}
YEAR = 365.25 * 86400
OMEGA = np.linspace(0.1, 3, 291)


def frame(response, omega=OMEGA, headings=range(0, 181, 30)):
    w, b = (part.ravel() for part in np.meshgrid(omega, np.array(headings, dtype=float)))
    values = response(w, np.radians(b)) + 0j * w
    return pd.DataFrame({"omega": w, "heading": b, "real": values.real, "imaginary": values.imag})


def component(response, factor=1.0, speed=0, omega=OMEGA, headings=range(0, 181, 30), **more):
    return {"file": frame(response, omega, headings), "factor": factor, "speed": speed, "head_seas": 180, **more}


def hump(w, b):
    return 10 * np.exp(-(((w - 0.7) / 0.25) ** 2))


def sea(*components, hs=4, tp=9, **more):
    keys = {"scatter": [{"hs": hs, "tp": tp, "probability": 1}], **more}
    return SpectralLoad(components=components or [component(hump, symmetry="symmetric")], **keys)


def damage(load, curve=CURVE):
    return analyze(Fatigue(load=load, curve=curve, years=1)).nominal["damage"]


def pierson_moskowitz(w, hs=4, tp=9):
    peak = 2 * np.pi / tp
    return 5 / 16 * hs**2 * peak**4 / w**5 * np.exp(-1.25 * (peak / w) ** 4)


def warnings_of(load):
    return models.warnings_of(Fatigue(load=load, curve=CURVE, years=1))


def table_file(path, response, unit, *comments, omega=OMEGA[::5], headings=range(0, 181, 30), speed=0):
    """A table with amplitudes and phases, and the usual statements besides these `comments`."""
    rows = frame(response, omega, headings)
    values = rows.real + 1j * rows.imaginary
    lines = [f"# {comment}" for comment in (f"speed: {speed} m/s", "head_seas: 180", *comments)]
    lines.append(f"omega (rad/s),heading (deg),amplitude [{unit}],phase (deg)")
    for w, b, value in zip(rows.omega, rows.heading, values, strict=True):
        lines.append(f"{w:.6f},{b},{abs(value):.9e},{np.degrees(np.angle(value)):.6f}")
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def simulated(response, hours=150, step=0.1):
    """A Gaussian record of the response in the default sea state, by random phases."""
    count = round(hours * 3600 / step)
    w = 2 * np.pi * np.fft.rfftfreq(count, step)[1:]
    amplitude = np.where((w > 0.1) & (w < 3), np.sqrt(2 * pierson_moskowitz(w) * w[0]) * response(w, 0), 0)
    phases = np.exp(2j * np.pi * np.random.default_rng(1).random(len(w)))
    return pd.DataFrame({"time": step * np.arange(count), "stress": np.fft.irfft([0, *amplitude * phases]) * count / 2})
