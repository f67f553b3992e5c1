#!/usr/bin/env python3
"""Draws the README's pictures with `kbp graph` and Graphviz. Each world keeps its place."""

import subprocess
from pathlib import Path

DOCS = Path(__file__).resolve().parent
# The corners of the cube, by who is muddy, in the order in which `kbp graph` numbers the worlds.
CORNERS = [(4.6, 2.6), (2.3, 0), (4.6, 1), (0, 2.6), (2.3, 3.6), (0, 1), (2.3, 1.8)]

for time in range(3):
    graph = f"cargo run -q -p kbp-cli -- graph models/muddy.kbp --set N=3 --time {time}".split()
    dot = subprocess.run(graph, cwd=DOCS.parent, check=True, stdout=subprocess.PIPE, text=True).stdout
    pins = "".join(f'w{at} [pos="{x},{y}!"];\n' for at, (x, y) in enumerate(CORNERS))
    pinned = dot.rstrip().removesuffix("}") + f"overlap=true; splines=line; bgcolor=white;\n{pins}}}"
    subprocess.run(["dot", "-Tsvg", "-o", DOCS / f"muddy-{time}.svg"], input=pinned, text=True, check=True)
