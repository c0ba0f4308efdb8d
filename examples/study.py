"""An evaluation section: `python examples/study.py GEANT.graphml IIJ.graphml`."""

import sys

import cdnopt
from heuristics import boxes

mine = {"central first": boxes.heuristic, "random order": boxes.shuffled}
builtin = {name: name for name in ("random", "k-nearest", "kpuflp-greedy", "local-search")}
sweep = {"k": [2, 3, 4, 6, 8], "topology": sys.argv[1:]}
result = cdnopt.audit("kpuflp", mine | builtin, 20, sweep=sweep, repeats=3, out="study", boxes=16)
print(result)
print("The report is study/report.html; the plots and their data are in study/plots.")
