import { useLayoutEffect } from "preact/hooks";
import type { Station } from "./station";

/** Older browsers leave out the "Audio". */
const VOLUME_KEY = /^(Audio)?Volume(Up|Down|Mute)$/;

interface Situation {
  /** A run is on or about to start by itself, and nobody has stopped it. */
  wouldFlash: boolean;
  /** A panel covers the matrix, which is still for now but may go on by itself. */
  interrupted: boolean;
  pointing: boolean;
}

/**
 * Any tap or key stops the flashing at once, but for those that are meant for something else: the answer to a
 * call, the volume keys, the buttons of a panel, and in a try-out a tap on a key in the pause.
 */
export function useStopOnAnyTap(station: Station, { wouldFlash, interrupted, pointing }: Situation): void {
  useLayoutEffect(() => {
    if (!wouldFlash) return;
    function stop(event: Event) {
      const target = event.target as HTMLElement;
      const { key = "" } = event as Partial<KeyboardEvent>;
      const isTap = event.type === "pointerdown";
      const presses = isTap || key === "Enter" || key === " ";
      if (VOLUME_KEY.test(key) || (presses && target.closest(".calls button"))) return;
      if (isTap && pointing && !station.flashing && target.closest(".matrix-keys")) return;
      if (interrupted && (target.closest(".stage-panel button") || key === "Tab")) return;
      if (isTap) swallowClick();
      station.hold();
    }
    addEventListener("pointerdown", stop, true);
    addEventListener("keydown", stop, true);
    return () => {
      removeEventListener("pointerdown", stop, true);
      removeEventListener("keydown", stop, true);
    };
  }, [station, wouldFlash, interrupted, pointing]);
}

/** The tap that stops must not also press the Continue button that appears under the finger. */
function swallowClick(): void {
  const done = new AbortController();
  const options = { capture: true, signal: done.signal };
  for (const name of ["pointerdown", "keydown"]) addEventListener(name, () => done.abort(), options);
  addEventListener(
    "click",
    (event) => {
      event.stopPropagation();
      event.preventDefault();
      done.abort();
    },
    options,
  );
}
