/** What the pages need of the device itself. Each of these may be missing or refused, and spelling goes on. */

import { useEffect, useState } from "preact/hooks";

const DEVICE_KEY = "flashspell.device";

/** Names this screen from day to day, whichever way it is turned. */
export function displayName(): string {
  const device = localStorage.getItem(DEVICE_KEY) ?? Math.random().toString(36).slice(2, 10);
  localStorage.setItem(DEVICE_KEY, device);
  return `${device} ${Math.max(screen.width, screen.height)}x${Math.min(screen.width, screen.height)}`;
}

export function isTouchDevice(): boolean {
  return matchMedia("(pointer: coarse)").matches;
}

/** Calls `listener` within every tap or key press, before the page's own handlers. Returns what ends that. */
export function onEveryTap(listener: (event: Event) => void): () => void {
  // A finger counts once it lifts. iOS sends no click for a tap on plain text.
  const events = ["touchend", "click", "keydown"];
  const done = new AbortController();
  for (const name of events) addEventListener(name, listener, { capture: true, signal: done.signal });
  return () => done.abort();
}

/** The whole page, so that a help call still shows. Entering needs a tap, and uses it up. */
export function setFullScreen(wanted: boolean): void {
  if (!document.fullscreenEnabled || wanted === Boolean(document.fullscreenElement)) return;
  (wanted ? document.documentElement.requestFullscreen() : document.exitFullscreen()).catch(() => {});
}

export function useFullScreen(): boolean {
  const [full, setFull] = useState(Boolean(document.fullscreenElement));
  useEffect(() => {
    const update = () => setFull(Boolean(document.fullscreenElement));
    document.addEventListener("fullscreenchange", update);
    return () => document.removeEventListener("fullscreenchange", update);
  }, []);
  return full;
}
