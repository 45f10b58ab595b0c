// Saves each file that was asked for, once. Loaded before receipt.js; see downloads.py.

const DOWNLOAD_KEY = /\bst-key-(download_\S+)/;
const ACTS_ON_TYPED = ':is([class*="st-key-download_"], [class*="st-key-wish_"]) button';
const CHECK_MS = 500;
const IDLE_CHECKS = 3;
const KEEP_BLOB_MS = 60000;

function downloadKeyAt(target) {
  const button = target.closest?.('[class*="st-key-download_"] button');
  return button?.closest('[class*="st-key-download_"]').className.match(DOWNLOAD_KEY)[1];
}

async function save({ address, name }) {
  const response = address && (await fetch(address).catch(() => null));
  const blob = response?.ok && (await response.blob().catch(() => null));
  if (!blob) return false;
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  if (navigator.userActivation?.isActive) release(href);
  else offerLink(href, name);
  return true;
}

function release(href) {
  setTimeout(() => URL.revokeObjectURL(href), KEEP_BLOB_MS);
}

// Some seconds after the visitor's own click, a browser may drop ours and not say so.
function offerLink(href, name) {
  const make = (tag, fields) => Object.assign(document.createElement(tag), fields);
  document.querySelector(".late-file button")?.click();
  const note = make("p", { className: "late-file", role: "status" });
  const link = make("a", { href, download: name, textContent: `Save ${name}` });
  const close = make("button", { type: "button", textContent: "×", ariaLabel: "Close" });
  close.onclick = () => {
    note.remove();
    release(href);
  };
  link.onclick = () => setTimeout(close.onclick);
  note.append(make("span", { textContent: "No download yet?" }), link, close);
  document.body.append(note);
}

class Saver {
  unanswered = new Map(); // the timer of each button that was clicked
  saves = new Map(); // by wish

  constructor() {
    // The press commits a typed value, and the new page can move the button before the release.
    addEventListener("pointerdown", ({ target, pointerId }) => {
      target.closest?.(ACTS_ON_TYPED)?.setPointerCapture(pointerId);
    }, true);
    addEventListener("click", ({ target }) => this.watchButtonAt(target), true);
    // Chromium makes no click of a tap soon after a swipe, even one that scrolled nothing.
    addEventListener("pointerup", ({ target, pointerType }) => {
      if (pointerType === "touch") this.watchButtonAt(target);
    }, true);
  }

  watchButtonAt(target) {
    const key = downloadKeyAt(target);
    if (key) this.watch(key);
  }

  // Streamlit drops a click that waits behind a run, if a run of the whole page comes next.
  watch(key) {
    let idleChecks = 0;
    this.unwatch(key);
    this.unanswered.set(key, setInterval(() => {
      const isIdle = document.querySelector('[data-test-script-state="notRunning"]');
      idleChecks = isIdle && globalThis.subpairReceipt ? idleChecks + 1 : 0;
      if (idleChecks < IDLE_CHECKS) return;
      this.unwatch(key);
      const button = document.querySelector(`.st-key-${CSS.escape(key)} button`);
      if (button) button.click();
      else this.report([{ key, was_unheard: true }]);
    }, CHECK_MS));
  }

  unwatch(key) {
    clearInterval(this.unanswered.get(key));
    this.unanswered.delete(key);
  }

  async take(files) {
    // While a value is on its way these files are outdated, and its run will bring new ones.
    if (!files.length || globalThis.subpairChannel?.isBusy()) return;
    this.report(await Promise.all(files.map(async (file) => {
      // A repeat of an earlier wish answers no new click: its file may be withdrawn by now.
      if (!this.saves.has(file.id)) {
        this.unwatch(file.key);
        this.saves.set(file.id, save(file));
      }
      return { key: file.key, id: file.id, is_saved: await this.saves.get(file.id) };
    })));
  }

  report(outcomes) {
    globalThis.subpairReceipt?.setTriggerValue("done", outcomes);
  }
}

// It outlives the page, so that a file on its way survives a switch of pages.
const saver = (globalThis.subpairSaver ??= new Saver());
