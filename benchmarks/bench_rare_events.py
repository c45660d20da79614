"""The samplers beside OpenTURNS, which gets the same vectorised limit state."""

import peer
from timing import STUDIES, heading, peak_megabytes, ratio, row, seconds

from reliability import analyze, load_study

weld = load_study(STUDIES / "fatigue-rec56.toml").model
light = weld.replace(load=weld.load.replace(stress_range=55))
deck = load_study(STUDIES / "fracture-uncertain.toml").model

heading("Ours / OpenTURNS")
ours = seconds(lambda: analyze(weld, method="monte-carlo", samples=2e7, seed=1, brief=True), 3) / 20
theirs = seconds(lambda: peer.monte_carlo(weld, 1_000_000), 3)
ratio("crude Monte Carlo, for each million samples", ours, theirs, 10)
for name, model, required in (("weld at 55 MPa", light, 10), ("fracture-uncertain.toml", deck, 5)):
    theirs = seconds(lambda model=model: peer.form_and_importance(model), 11)
    for method in ("line", "auto"):
        ours = seconds(lambda model=model, method=method: analyze(model, method=method, seed=1, brief=True), 11)
        if method == "line":
            ratio(f"{name} to 1 % CoV, line", ours, theirs, required)
        else:
            row("  auto, with its search and cross-check", f"{1e3 * ours:.0f} ms")

words = ("-m", "reliability", "run", STUDIES / "fatigue-rec56.toml", "--method", "monte-carlo", "--samples", "1e9")
memory = peak_megabytes(*words)
row("peak memory of 1e9 samples", f"{memory:.0f} MB", "< 500 MB", memory < 500)
