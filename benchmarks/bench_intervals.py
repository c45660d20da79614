"""How often the 95 % interval holds the exact value, over 200 seeds. The exact values are by quadrature."""

from timing import STUDIES, heading, row

from reliability import AnalysisError, analyze, load_study

EXACT = {"fatigue-rec56": 3.91324e-4, "fracture-two-modes": 7.50019e-4, "two-design-points": 3.01631e-3}
# Crude and subset sampling get a looser target, to keep the run to minutes.
TARGETS = {"auto": 0.01, "importance": 0.01, "line": 0.01, "subset": 0.1, "monte-carlo": 0.1, "quasi-monte-carlo": 0.1}

heading("Intervals that hold the exact value")
for name, exact in EXACT.items():
    study = load_study(STUDIES / f"{name}.toml")
    for method, cov in TARGETS.items():
        held = 0
        for seed in range(200):
            try:
                low, high = analyze(study, method=method, seed=seed, target_cov=cov, brief=True).interval
            except AnalysisError:
                continue
            held += low <= exact <= high
        row(f"{name}, {method}", f"{held} of 200", ">= 180", held >= 180)
