// Reruns the fragment that it lies in, for as long as that draws it.
const timers = new WeakMap();

// The server merges a tick with a Back that it has not begun, and forgets that it was a Back.
const QUIET_AFTER_BACK_MS = 2000;
let quietUntil = 0;
addEventListener("popstate", () => (quietUntil = performance.now() + QUIET_AFTER_BACK_MS));

export default function ({ parentElement, data, setTriggerValue }) {
  const stop = () => clearInterval(timers.get(parentElement));
  stop();
  const tick = () => performance.now() > quietUntil && setTriggerValue("tick", true);
  timers.set(parentElement, setInterval(tick, data.milliseconds));
  return stop;
}
