import importlib
import os
import platform
import sys

from threadpoolctl import threadpool_limits

SECTIONS = (
    "core",
    "quality",
    "pairs",
    "streets",
    "budgeted",
    "charging",
    "real_days",
    "measurements",
    "investing",
    "revising",
    "scale",
    "importing",
    "browser",
    "explorer",
    "own_points",
    "server",
)

if unknown := set(sys.argv[1:]) - set(SECTIONS):
    sys.exit(f"No section {unknown.pop()!r}. Choose from {', '.join(SECTIONS)}.")
print(f"Python {platform.python_version()}, {platform.system()}, {os.cpu_count()} cores")
for name in sys.argv[1:] or SECTIONS:
    section = importlib.import_module(f"benchmarks.{name}")
    print(f"\n## {section.__doc__}\n\n| What | Measured | Target | |\n|---|---|---|---|")
    with threadpool_limits(1, "blas"):
        section.run()
