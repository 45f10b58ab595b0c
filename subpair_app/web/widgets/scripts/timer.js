// Reruns the fragment that it lies in, for as long as that draws it.
const timers = new WeakMap();

export default function ({ parentElement, data, setTriggerValue }) {
  const stop = () => clearInterval(timers.get(parentElement));
  stop();
  timers.set(parentElement, setInterval(() => setTriggerValue("tick", true), data.milliseconds));
  return stop;
}
