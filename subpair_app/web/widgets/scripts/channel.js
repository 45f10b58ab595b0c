// Carries the controls' values to the server: one message at a time, and always the newest.
//
// There are two ways there. The receipt lies inside the page's fragment, so a message from it
// reruns only that. A message from a control in the sidebar reruns everything, and ends a run
// that is under way.

const REST_AFTER_KEY_MS = 400;
const FIRST_RETRY_MS = 1500;
const LAST_RETRY_MS = 12000;

const isRunning = () => document.querySelector('[data-test-script-state="running"]') !== null;

class Channel {
  name = Math.random().toString(36).slice(2);
  serial = 0;
  controls = new Map();
  known = {}; // the server's values
  wanted = {}; // the visitor's, shown until the server has the last word
  unheard = {}; // those of them that the server may not have
  slow = [];
  awaited = null; // the last message, until its run has ended
  hasNews = false;
  isMoving = false;
  isDragging = false;
  owesRest = false;

  constructor() {
    // A tab lies inside the fragment too, and would have to wait for the study of the open one.
    addEventListener("click", ({ target }) => {
      if (target.closest?.('[role="tab"]') && isRunning()) setTimeout(() => this.send(true));
    }, true);
  }

  value(field) {
    return this.wanted[field] ?? this.known[field];
  }

  isBusy() {
    return this.isMoving || this.hasNews || this.awaited !== null;
  }

  isWaitingForRelease(field) {
    return this.isDragging && field in this.wanted && this.slow.includes(field);
  }

  // A value from a hand that is still on its control.
  move(field, value, isDragging) {
    clearTimeout(this.restTimer);
    Object.assign(this, { isMoving: true, isDragging });
    this.want(field, value);
  }

  // A value that is final, as a typed one is.
  set(field, value) {
    this.isMoving = this.isDragging = false;
    this.want(field, value);
  }

  rest() {
    clearTimeout(this.restTimer);
    this.isMoving = this.isDragging = false;
    this.proceed();
  }

  restSoon() {
    clearTimeout(this.restTimer);
    this.restTimer = setTimeout(() => this.rest(), REST_AFTER_KEY_MS);
  }

  want(field, value) {
    if (value !== this.value(field)) {
      this.wanted[field] = this.unheard[field] = value;
      this.hasNews = true;
    }
    this.proceed();
  }

  // From a control as a run begins, and from the receipt as it ends.
  hear({ values, heard, slow }, hasEnded) {
    Object.assign(this, { known: values, slow });
    if (heard?.[0] === this.name && heard[1] === this.serial) {
      clearTimeout(this.retryTimer);
      if (!this.hasNews) this.unheard = {};
      if (hasEnded) this.awaited = null;
      else if (this.awaited) this.awaited.isHeard = true;
    }
    this.proceed();
  }

  proceed() {
    const fields = Object.keys(this.unheard);
    if (!this.isMoving) {
      const waits = this.awaited && !this.awaited.isHeard && !this.awaited.isDragging;
      if (this.hasNews || (this.owesRest && !waits)) this.send(true);
      if (!fields.length) this.wanted = {};
    } else if (this.hasNews && !fields.some((field) => this.slow.includes(field))) {
      // Within a move the last run has only just ended, though the page may not say so yet.
      if (!this.owesRest) this.send(isRunning());
      else if (!this.awaited) this.send(false);
    }
    for (const control of this.controls.values()) control.draw();
  }

  send(isWhole, patience = FIRST_RETRY_MS) {
    const receipt = globalThis.subpairReceipt;
    isWhole ||= !receipt;
    const sender = isWhole ? [...this.controls.values()].findLast((it) => it.isInSidebar) : receipt;
    const { isDragging } = this;
    this.serial += 1;
    this.hasNews = false;
    this.owesRest = this.isMoving || !isWhole;
    this.awaited = { isDragging, isHeard: false };
    sender?.setTriggerValue("move", {
      id: [this.name, this.serial],
      changes: { ...this.unheard },
      is_dragging: isDragging,
    });
    clearTimeout(this.retryTimer);
    const again = () => this.send(true, Math.min(2 * patience, LAST_RETRY_MS));
    this.retryTimer = setTimeout(again, patience);
  }
}

// It outlives the controls, so that a value on its way survives a switch of pages.
const channel = (globalThis.subpairChannel ??= new Channel());
