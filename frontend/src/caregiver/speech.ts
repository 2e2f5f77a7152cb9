/**
 * Speaks with the device's voices, and finds out whether it did.
 *
 * Texts wait in a queue here and go to the browser one by one, so that a stuck one can be cancelled alone.
 */

import type { Voice } from "../api/protocol";
import { createStore } from "../shell/store";
import { onEveryTap } from "./device";
import { canChooseVoice, chooseVoice, loadingLeftMs, synthesis, voicesFor } from "./voices";

export { useVoices } from "./voices";

/** `unsure`: the browser reported neither a start nor an error. */
export type SpeechOutcome = "spoken" | "failed" | "unsure";
export type SpeechReadiness = "ready" | "needs_tap" | "no_voice";

const START_MS = 2000;
/** A slow voice gets this long to start after all, while other texts wait. */
const LATE_START_MS = 6000;
/** About four times what a voice takes at the usual rate. */
const SLOWEST_CHARACTER_MS = 250;
const POLL_MS = 250;

/** The last thing to be said could not be, or may not have been. */
export const speechFailed = createStore(false);
/** Whether the next text would be heard. It is current while `watchSpeech` runs. */
export const speechReadiness = createStore<SpeechReadiness>("needs_tap");

interface QueuedText {
  text: string;
  voice: Voice;
  language: string;
  resolve(outcome: SpeechOutcome): void;
}

const queue: QueuedText[] = [];
/** Browsers collect an utterance that nothing refers to, and its events with it. */
const utterances = new Set<SpeechSynthesisUtterance>();
/** The browser lets this page speak without a tap. */
const primed = createStore(false);

/** Speaks after what is queued. Settles as soon as the outcome is known, and never rejects. */
export function speak(text: string, voice: Voice, language: string): Promise<SpeechOutcome> {
  if (!text.trim()) return Promise.resolve("spoken");
  // This may be a tap, which would be over by the time that the text has its turn.
  if (!primed.get() && (queue.length > 0 || !canChooseVoice(voice, language))) speakSilence(voice, language);
  return new Promise((resolve) => {
    // Voices spell out text that is all in capitals, which is what the papers' layouts type.
    queue.push({ text: text === text.toUpperCase() ? text.toLowerCase() : text, voice, language, resolve });
    if (queue.length === 1) speakQueue();
  });
}

async function speakQueue(): Promise<void> {
  for (let next = queue[0]; next; next = queue[0]) {
    try {
      while (!canChooseVoice(next.voice, next.language)) await pause();
      await speakOne(next);
    } catch {
      // Also where the browser has no speech at all.
      report(next, "failed");
    }
    queue.shift();
  }
}

function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, POLL_MS));
}

function report(queued: QueuedText, outcome: SpeechOutcome): void {
  speechFailed.set(outcome !== "spoken");
  queued.resolve(outcome);
}

/** Returns when the browser is free for the next text. */
async function speakOne(queued: QueuedText): Promise<void> {
  const utterance = utteranceOf(queued.text, queued.voice, queued.language);
  // A browser that lists no voice is still asked, since some have one all the same.
  const tell = (outcome: SpeechOutcome) => report(queued, utterance.voice ? outcome : "failed");
  if (!utterance.voice) tell("failed");
  const longestMs = LATE_START_MS + (queued.text.length * SLOWEST_CHARACTER_MS) / queued.voice.rate;
  const turnMs = performance.now();
  let started = false;
  let over = false;
  utterance.onstart = () => {
    started = true;
    primed.set(true);
    tell("spoken");
  };
  utterance.onend = () => {
    over = true;
    if (!started) tell("unsure");
  };
  utterance.onerror = ({ error }) => {
    over = true;
    if (error === "not-allowed") primed.set(false);
    if (!started || (error !== "interrupted" && error !== "canceled")) tell("failed");
  };
  const silence = setTimeout(() => {
    if (started || over) return;
    primed.set(false);
    tell("unsure");
  }, START_MS);
  function isStuck(): boolean {
    const waitedMs = performance.now() - turnMs;
    if (!synthesis?.speaking && !synthesis?.pending) return waitedMs > START_MS + POLL_MS;
    // However slow it is, it is cut short only for another text.
    return queue.length > 1 && waitedMs > (started ? longestMs : LATE_START_MS);
  }
  try {
    submit(utterance);
    while (!over && !isStuck()) await pause();
    if (!started && !over) tell("unsure");
  } finally {
    clearTimeout(silence);
    forget(utterance);
  }
  if (over) return;
  synthesis?.cancel();
  // WebKit may end the next utterance with the late answer to a cancel.
  await pause();
}

function utteranceOf(text: string, voice: Voice, language: string): SpeechSynthesisUtterance {
  const utterance = new SpeechSynthesisUtterance(text);
  const chosen = chooseVoice(voice, language);
  if (chosen) utterance.voice = chosen;
  utterance.lang = chosen?.lang ?? language;
  utterance.rate = voice.rate;
  return utterance;
}

function submit(utterance: SpeechSynthesisUtterance): void {
  utterances.add(utterance);
  if (synthesis?.paused) synthesis.resume();
  synthesis?.speak(utterance);
}

function forget(utterance: SpeechSynthesisUtterance): void {
  utterance.onstart = utterance.onend = utterance.onerror = null;
  utterances.delete(utterance);
}

/** Speaks a silent space. Within a tap that lifts Safari's bar, and without one it shows if there is a bar. */
function speakSilence(voice: Voice, language: string): void {
  if (!synthesis) return;
  const utterance = utteranceOf(" ", voice, language);
  utterance.volume = 0;
  utterance.onstart = () => primed.set(true);
  utterance.onend = () => {
    primed.set(true);
    forget(utterance);
  };
  utterance.onerror = ({ error }) => {
    if (error === "not-allowed") primed.set(false);
    forget(utterance);
  };
  setTimeout(() => {
    // Left in the browser's queue, it would hold up the first words.
    if (utterances.has(utterance) && queue.length === 0) synthesis?.cancel();
    forget(utterance);
  }, LATE_START_MS);
  submit(utterance);
}

/** iOS speaks only once it has been asked to within a tap. Call this from a click. */
export function primeSpeech(voice: Voice, language: string): void {
  if (primed.get()) return;
  // Not every voice reports the start of a silence.
  primed.set(true);
  speakSilence(voice, language);
}

/** Keeps `speechReadiness` current and primes speech on taps, until the returned function is called. */
export function watchSpeech(voice: Voice, language: string): () => void {
  function update(): void {
    const missing = voicesFor(language).length === 0 && !loadingLeftMs();
    speechReadiness.set(missing ? "no_voice" : primed.get() ? "ready" : "needs_tap");
  }
  const stopFollowing = primed.subscribe(update);
  const stopListening = onEveryTap((event) => {
    // The end of a swipe, or Escape, is no tap to the browser, so only its answer counts for those.
    if (event.type === "click" && event.isTrusted) primeSpeech(voice, language);
    else if (!primed.get()) speakSilence(voice, language);
  });
  update();
  const loaded = setTimeout(update, loadingLeftMs() + POLL_MS);
  synthesis?.addEventListener("voiceschanged", update);
  if (!primed.get()) speakSilence(voice, language);
  return () => {
    stopFollowing();
    stopListening();
    clearTimeout(loaded);
    synthesis?.removeEventListener("voiceschanged", update);
  };
}
