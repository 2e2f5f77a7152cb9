import { afterEach, beforeEach, expect, test, vi } from "vitest";
import type { Voice } from "../api/protocol";

const USUAL: Voice = { name: null, rate: 1, each_word: false };

function voiceOf(name: string, lang: string, more: Partial<SpeechSynthesisVoice> = {}): SpeechSynthesisVoice {
  return { name, lang, voiceURI: `${name} ${lang}`, localService: true, default: true, ...more };
}

const LOCAL = voiceOf("Daniel", "en-GB", { default: false });
const ONLINE = voiceOf("Online", "en-GB", { localService: false });

class Utterance {
  voice?: SpeechSynthesisVoice;
  volume = 1;
  onstart?: () => void;
  onend?: () => void;
  onerror?: (event: { error: string }) => void;
  constructor(readonly text: string) {}
}

/** Speaks one utterance at a time, at 60 ms a character. `faults` says what goes wrong with which text. */
class Synthesis extends EventTarget {
  voices = [LOCAL];
  /** Until it is asked within a tap, Safari ignores speech and Chromium refuses it. */
  bar: "ignores" | "refuses" | undefined;
  faults: Record<string, "error" | "never_starts" | "never_ends" | "ends_unsaid" | "slow" | "breaks_off"> =
    {};
  inTap = false;
  paused = false;
  heard: Utterance[] = [];
  private queue: Utterance[] = [];

  get speaking() {
    return this.queue.length > 0;
  }
  getVoices() {
    return this.voices;
  }
  list(voices: SpeechSynthesisVoice[]) {
    this.voices = voices;
    this.dispatchEvent(new Event("voiceschanged"));
  }
  resume() {
    this.paused = false;
  }
  cancel() {
    for (const utterance of this.queue.splice(0)) utterance.onerror?.({ error: "canceled" });
  }
  speak(utterance: Utterance) {
    if (this.inTap) this.bar = undefined;
    if (this.bar === "refuses") utterance.onerror?.({ error: "not-allowed" });
    if (!this.bar && this.queue.push(utterance) === 1) this.begin(utterance);
  }
  private begin(utterance: Utterance) {
    const fault = this.faults[utterance.text];
    const after = (ms: number, act: () => void) => setTimeout(() => this.queue[0] === utterance && act(), ms);
    const finish = () => {
      this.queue.shift();
      if (this.queue[0]) this.begin(this.queue[0]);
      if (fault === "error" || fault === "breaks_off") utterance.onerror?.({ error: "synthesis-failed" });
      else if (fault !== "ends_unsaid") utterance.onend?.();
    };
    if (fault === "error") after(10, finish);
    if (fault === "error" || fault === "never_starts" || this.paused) return;
    after(fault === "slow" ? 3000 : 10, () => {
      if (utterance.volume > 0) this.heard.push(utterance);
      utterance.onstart?.();
      if (fault !== "never_ends") after(60 * utterance.text.length, finish);
    });
  }
}

async function openPage(setUp: Partial<Synthesis> | "no API" = {}) {
  const window = new EventTarget();
  const synthesis = Object.assign(new Synthesis(), setUp === "no API" ? {} : setUp);
  vi.stubGlobal("addEventListener", window.addEventListener.bind(window));
  vi.stubGlobal("navigator", { language: "en-GB" });
  if (setUp !== "no API") {
    vi.stubGlobal("speechSynthesis", synthesis);
    vi.stubGlobal("SpeechSynthesisUtterance", Utterance);
  }
  const module = await import("./speech");
  const outcomes: string[] = [];
  return {
    ...module,
    synthesis,
    outcomes,
    heard: () => synthesis.heard.map(({ text }) => text),
    say: (text: string, voice = USUAL, language = "en") =>
      void module.speak(text, voice, language).then((outcome) => outcomes.push(outcome)),
    async touch(type: string, isTap: boolean) {
      synthesis.inTap = isTap;
      window.dispatchEvent(Object.defineProperty(new Event(type), "isTrusted", { value: true }));
      synthesis.inTap = false;
      await pass(100);
    },
  };
}

const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

beforeEach(() => {
  vi.resetModules();
  vi.useFakeTimers();
});

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
  vi.resetModules();
});

test("a text is spoken at its start, and those behind a long one only wait", async () => {
  const page = await openPage({ paused: true });
  const long = "a long message ".repeat(20);
  for (const text of [long, "WATER", "Now"]) page.say(text);
  await pass(20);
  expect(page.outcomes).toEqual(["spoken"]);
  await pass(17_000);
  expect([page.outcomes, page.speechFailed.get()]).toEqual([["spoken"], false]);
  await pass(3000);
  expect(page.outcomes).toEqual(["spoken", "spoken", "spoken"]);
  expect(page.heard()).toEqual([long, "water", "Now"]);
});

test.each([
  ["error", "failed", 20, true],
  ["breaks_off", "spoken", 500, true],
  ["never_starts", "unsure", 2000, true],
  ["slow", "unsure", 2000, true],
  ["never_ends", "spoken", 20, false],
  ["ends_unsaid", "spoken", 20, false],
] as const)("%s gives %s within %i ms, and silences nothing after it", async (fault, outcome, ms, shown) => {
  const page = await openPage({ faults: { one: fault } });
  for (const text of ["one", "two"]) page.say(text);
  let wasShown = false;
  page.speechFailed.subscribe(() => {
    wasShown ||= page.speechFailed.get();
  });
  await pass(ms);
  expect([page.outcomes[0], wasShown]).toEqual([outcome, shown]);
  await pass(8000);
  expect([page.outcomes[1], page.heard().at(-1), page.speechFailed.get()]).toEqual(["spoken", "two", false]);
  expect(page.heard().includes("one")).toBe(fault !== "error" && fault !== "never_starts");
});

test("a silence that never ends does not hold up the first words", async () => {
  const page = await openPage({ faults: { " ": "never_starts" } });
  page.primeSpeech(USUAL, "en");
  await pass(7000);
  page.say("one");
  await pass(20);
  expect(page.outcomes).toEqual(["spoken"]);
});

test.each([
  ["ignores", "unsure"],
  ["refuses", "failed"],
] as const)("a browser that %s speech after a reload needs one tap", async (bar, outcome) => {
  const page = await openPage({ bar });
  page.watchSpeech(USUAL, "en");
  await pass(3000);
  expect(page.speechReadiness.get()).toBe("needs_tap");
  page.say("one");
  await pass(3000);
  expect([page.outcomes, page.speechFailed.get()]).toEqual([[outcome], true]);
  await page.touch("touchend", false);
  expect(page.speechReadiness.get()).toBe("needs_tap");
  await page.touch("touchend", true);
  expect(page.speechReadiness.get()).toBe("ready");
  page.say("two");
  await pass(20);
  expect([page.heard(), page.speechFailed.get()]).toEqual([["two"], false]);
});

test("a click primes a voice that says nothing of a silence, once, and only while watched", async () => {
  const page = await openPage({ bar: "ignores", faults: { " ": "never_starts" } });
  page.watchSpeech(USUAL, "en")();
  await page.touch("click", true);
  expect(page.synthesis.bar).toBe("ignores");
  page.watchSpeech(USUAL, "en");
  const asked = vi.spyOn(page.synthesis, "speak");
  await page.touch("click", true);
  await page.touch("click", true);
  expect([page.speechReadiness.get(), asked.mock.calls.length]).toEqual(["ready", 1]);
});

test("a browser with no bar is ready without a tap, and lacks a voice only once the list has loaded", async () => {
  const page = await openPage({ voices: [] });
  page.watchSpeech(USUAL, "de");
  page.synthesis.list([LOCAL]);
  await pass(1000);
  expect(page.speechReadiness.get()).toBe("ready");
  await pass(1500);
  expect(page.speechReadiness.get()).toBe("no_voice");
  page.synthesis.list([LOCAL, voiceOf("Anna", "de_DE")]);
  expect([page.speechReadiness.get(), page.heard()]).toEqual(["ready", []]);
});

test.each(["no API" as const, { voices: [] }])(
  "with %o speech fails and there is no voice",
  async (setUp) => {
    const page = await openPage(setUp);
    page.watchSpeech(USUAL, "en");
    page.say("one");
    await pass(2500);
    expect(page.outcomes).toEqual(["failed"]);
    expect([page.speechFailed.get(), page.speechReadiness.get()]).toEqual([true, "no_voice"]);
  },
);

const JOKE = voiceOf("Albert", "en-GB", { voiceURI: "com.apple.speech.synthesis.voice.Albert" });
const GERMAN_EDDY = voiceOf("Eddy", "de-DE");
const ENGLISH_EDDY = voiceOf("Eddy", "en-US");

test.each([
  ["a name that two languages share", [GERMAN_EDDY, LOCAL, ENGLISH_EDDY], "Eddy", ENGLISH_EDDY],
  ["a name of another language", [GERMAN_EDDY, LOCAL], "Eddy", LOCAL],
  ["a joke voice that claims to be the default", [JOKE, ENGLISH_EDDY], null, ENGLISH_EDDY],
  ["a network voice as the default", [ONLINE, LOCAL], null, LOCAL],
  ["a network voice that was asked for", [LOCAL, ONLINE], "Online", ONLINE],
  ["no voice of the language", [{ ...ONLINE, lang: "fr-FR" }, GERMAN_EDDY], null, GERMAN_EDDY],
])("the right voice speaks with %s", async (_, voices, name, expected) => {
  const page = await openPage({ voices });
  page.say("one", { ...USUAL, name });
  await pass(2500);
  expect(page.synthesis.heard[0]?.voice).toBe(expected);
});

test("words do not go to a network voice because the local ones are listed later", async () => {
  const page = await openPage({ voices: [ONLINE] });
  page.say("one");
  await pass(1000);
  page.synthesis.list([ONLINE, LOCAL]);
  await pass(300);
  expect(page.synthesis.heard.map(({ voice }) => voice)).toEqual([LOCAL]);
});

test("a tap on Speak counts in Safari although the voices are listed only after it", async () => {
  const page = await openPage({ bar: "ignores", voices: [], inTap: true });
  page.say("one");
  page.synthesis.inTap = false;
  page.synthesis.list([LOCAL]);
  await pass(500);
  expect(page.outcomes).toEqual(["spoken"]);
});
