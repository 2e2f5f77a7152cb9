/** The device's voices, and which of them speaks. */

import { useEffect, useState } from "preact/hooks";
import type { Voice } from "../api/protocol";

/** Browsers fill the list some time after it is first read, and never say that it is whole. */
const LOADING_MS = 2000;
/** Apple's joke and robot voices. Safari lists some of them first, and calls every voice the default. */
const ODD_VOICE = /^com\.apple\.(speech\.synthesis\.voice|eloquence)\./;

export const synthesis: SpeechSynthesis | undefined = globalThis.speechSynthesis;

let firstReadMs: number | undefined;

/** Best first. Those that need no network lead: they keep the text on the device. */
function allVoices(): SpeechSynthesisVoice[] {
  firstReadMs ??= performance.now();
  const rank = (voice: SpeechSynthesisVoice) =>
    8 * Number(voice.localService) +
    4 * Number(!ODD_VOICE.test(voice.voiceURI)) +
    2 * Number(voice.default) +
    Number(voice.lang.replace("_", "-") === navigator.language);
  return [...(synthesis?.getVoices() ?? [])].sort((a, b) => rank(b) - rank(a));
}

export function voicesFor(language: string): SpeechSynthesisVoice[] {
  return allVoices().filter((voice) => voice.lang.toLowerCase().split(/[-_]/)[0] === language);
}

/** The named voice of this language, or else its best, or else the best of any language. */
export function chooseVoice({ name }: Voice, language: string): SpeechSynthesisVoice | undefined {
  const voices = voicesFor(language);
  return voices.find((voice) => voice.name === name) ?? voices[0] ?? allVoices()[0];
}

/** For how much longer a voice that is missing from the list may still appear. */
export function loadingLeftMs(): number {
  if (!synthesis) return 0;
  return firstReadMs === undefined ? LOADING_MS : Math.max(0, firstReadMs + LOADING_MS - performance.now());
}

/** False while the list is loading and has neither the named voice nor a local one for the language. */
export function canChooseVoice({ name }: Voice, language: string): boolean {
  return voicesFor(language).some((voice) => voice.localService || voice.name === name) || !loadingLeftMs();
}

export function useVoices(language: string): SpeechSynthesisVoice[] {
  const [voices, setVoices] = useState<SpeechSynthesisVoice[]>([]);
  useEffect(() => {
    const update = () => setVoices(voicesFor(language));
    update();
    synthesis?.addEventListener("voiceschanged", update);
    return () => synthesis?.removeEventListener("voiceschanged", update);
  }, [language]);
  return voices;
}
