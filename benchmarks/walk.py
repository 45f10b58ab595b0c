"""A long random walk through the dashboard in Chromium. It ends with status 1 after a fault."""

import argparse
import os
import subprocess
import sys
from collections import Counter
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryDirectory, gettempdir
from time import monotonic

from tests.support.browsing import ServerLog, chromium, serving
from tests.support.walking import walk

# It also stops by itself if the walk is killed.
SPIN = "import os, sys\nwhile os.getppid() == int(sys.argv[1]): sum(range(10**6))"


@contextmanager
def busy_core():
    with subprocess.Popen([sys.executable, "-c", SPIN, str(os.getpid())]) as child:
        try:
            yield
        finally:
            child.kill()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--phone", action="store_true", help="a small touch screen")
    parser.add_argument("--invest", action="store_true", help="stay mostly on Invest")
    parser.add_argument("--busy", action="store_true", help="keep every core busy meanwhile")
    asked = parser.parse_args()
    if asked.steps < 1:
        parser.error("--steps must be at least 1")
    log, steps, faults, checks, start = ServerLog(), 0, 0, Counter(), monotonic()
    with ExitStack() as stack:
        os.environ["SUBPAIR_HOME"] = stack.enter_context(TemporaryDirectory())
        url, _ = stack.enter_context(serving(log=log))
        browser = stack.enter_context(chromium())
        for _ in range(os.cpu_count() if asked.busy else 0):
            stack.enter_context(busy_core())
        for burst in walk(
            browser,
            url,
            log,
            steps=asked.steps,
            seed=asked.seed,
            is_phone=asked.phone,
            screenshots=gettempdir(),
            on_invest=asked.invest,
        ):
            steps, faults = steps + len(burst.steps), faults + bool(burst.fault)
            checks += burst.checks
            outcome = f"FAULT\n{burst.fault}" if burst.fault else "ok"
            seconds = monotonic() - start
            print(f"Burst {burst.number}: {steps} steps, {seconds:.0f} s, {outcome}", flush=True)
        print("Checked:", ", ".join(f"{kind} {times}" for kind, times in checks.items()))
        print(f"{steps} steps, {faults} faults", flush=True)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
