"""Predicted probabilities of a lane change against how often one followed."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure


def save_reliability_plot(scores: Mapping[str, Any], path: Path) -> None:
    figure = Figure(figsize=(5.2, 6), dpi=110, layout="constrained")
    curve, counts = figure.subplots(2, sharex=True, height_ratios=(4, 1))
    curve.plot([0, 1], [0, 1], c="0.6", lw=1, ls="--", label="perfect")
    for label, own, style in (
        ("constant velocity", scores["constant_velocity"], "C1s"),
        ("model", scores, "C0o-"),
    ):
        predicted, observed, samples = (
            np.array([row[key] for row in own["reliability"]])
            for key in ("predicted", "observed", "samples")
        )
        curve.plot(predicted, observed, style, label=label, clip_on=False)
    counts.bar((np.minimum(predicted // 0.1, 9) + 0.5) / 10, samples, 0.09, log=True, color="C0")
    curve.set(xlim=(0, 1), ylim=(0, 1), ylabel="share that did cross")
    curve.set_title(
        f"Over the line 3 s later? Calibration error {scores['calibration_error']:.4f}", size=11
    )
    curve.legend(loc="upper left", frameon=False)
    counts.set(xlabel="predicted probability", ylabel="samples")
    figure.savefig(path)
