/**
 * Keeps the screen on, with one lock for all who want it.
 *
 * WebKit grants a page its first lock only within a tap, and every browser drops it when the page is hidden.
 */

import { useLayoutEffect } from "preact/hooks";
import { createStore, useStore } from "../shell/store";
import { onEveryTap } from "./device";

const RETRY_MS = 5000;
/** Long enough for the station to answer the tap. */
const AFTER_TAP_MS = 15_000;

/** The lock is wanted and not held: it is not granted yet, was refused or dropped, or the browser has none. */
export const screenMaySleep = createStore(false);

let wanters = 0;
let lock: WakeLockSentinel | undefined;
let everGranted = false;
let retry: ReturnType<typeof setTimeout> | undefined;
let droppedMs = Number.NEGATIVE_INFINITY;

/** Brings the store and the next try into line with what is wanted and held. */
function update(): void {
  const missing = wanters > 0 && !lock;
  clearTimeout(retry);
  if (missing) retry = setTimeout(requestIfMissing, RETRY_MS);
  screenMaySleep.set(missing);
}

function requestIfMissing(): void {
  if (wanters > 0 && !lock) request();
  update();
}

/** Requests may overlap, since one made within a tap can succeed where an unanswered one will not. */
async function request(): Promise<void> {
  if (document.hidden) return;
  const granted = await navigator.wakeLock?.request("screen").catch(() => undefined);
  if (!granted) return;
  everGranted = true;
  if (lock || wanters === 0 || granted.released) return release(granted);
  lock = granted;
  granted.onrelease = afterDrop;
  update();
}

function afterDrop(): void {
  lock = undefined;
  // A system that drops each lock at once must not be asked in a tight loop.
  const droppedJustNow = performance.now() - droppedMs < RETRY_MS;
  droppedMs = performance.now();
  if (droppedJustNow) update();
  else requestIfMissing();
}

async function release(sentinel: WakeLockSentinel): Promise<void> {
  sentinel.onrelease = null;
  await Promise.allSettled([sentinel.release()]);
}

/** Wants the lock until the returned function is called, which is done once. */
export function holdWakeLock(): () => void {
  wanters += 1;
  document.addEventListener("visibilitychange", requestIfMissing);
  requestIfMissing();
  return () => {
    wanters -= 1;
    if (wanters > 0) return;
    document.removeEventListener("visibilitychange", requestIfMissing);
    if (lock) release(lock);
    lock = undefined;
    update();
  };
}

/**
 * Asks for a missing lock within each tap, until the returned function is called.
 *
 * The first tap asks even if no lock is wanted yet, so that WebKit grants a later one without a tap.
 */
export function askOnTaps(): () => void {
  return onEveryTap(() => {
    if (!lock && (wanters > 0 || !everGranted)) request();
  });
}

/** For a tap that starts something: takes the lock now, and keeps it until what was started wants it. */
export function takeWakeLockInTap(): void {
  setTimeout(holdWakeLock(), AFTER_TAP_MS);
}

/** Keeps the screen on while `wanted`. Returns true while it may sleep all the same. */
export function useWakeLock(wanted: boolean): boolean {
  useLayoutEffect(askOnTaps, []);
  useLayoutEffect(() => (wanted ? holdWakeLock() : undefined), [wanted]);
  return useStore(screenMaySleep) && wanted;
}
