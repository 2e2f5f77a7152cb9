// Stands in for a station inside the page, and keeps what the page sends, shows and says, with its times.
window.station = { sent: [], frames: [], changes: [], spoken: [], watched: [], silent: false, socket: null };

station.push = (message) => station.socket.onmessage?.({ data: JSON.stringify(message) });

station.show = (changes) => station.push(Object.assign(station.state, changes));

const ANSWERS = {
  take_matrix: () => ({ matrix: "here" }),
  release_matrix: () => ({ matrix: "nowhere" }),
  start: ({ activity }) => ({ phase: "running", activity, result: null }),
  resume: () => ({ held: null }),
  set_message: ({ text }) => ({ text, cursor: [...text].length }),
};

class ScriptedSocket {
  readyState = 1;

  constructor() {
    station.socket = this;
    station.state.matrix = "nowhere";
    this.pings = setInterval(() => station.silent || station.push({ type: "ping", id: 0 }), 250);
    setTimeout(() => station.silent || station.show({}));
  }

  send(text) {
    const message = JSON.parse(text);
    if (station.silent) return;
    station.sent.push(message);
    const changes = ANSWERS[message.type]?.(message);
    if (changes) setTimeout(() => station.show(changes));
  }

  close() {
    clearInterval(this.pings);
  }
}

window.WebSocket = new Proxy(WebSocket, {
  construct: (Real, [url]) => (url.endsWith("/live") ? new ScriptedSocket() : new Real(url)),
});

station.pixel = ([x, y]) => [
  ...document.querySelector("canvas").getContext("2d").getImageData(x, y, 1, 1).data.slice(0, 3),
];

const requestFrame = requestAnimationFrame;
window.requestAnimationFrame = (draw) =>
  requestFrame((timeMs) => {
    draw(timeMs);
    if (station.watched.length > 0) station.frames.push({ timeMs, pixels: station.watched.map(station.pixel) });
  });

new MutationObserver(() => station.changes.push(performance.now())).observe(document, {
  subtree: true,
  childList: true,
  attributes: true,
  characterData: true,
});

window.SpeechSynthesisUtterance = class {
  constructor(text) {
    this.text = text;
  }
};
speechSynthesis.getVoices = () =>
  ["First", "Chosen"].map((name) => ({ name, lang: "en-GB", localService: true, default: false }));
speechSynthesis.speak = (utterance) => {
  const { text, voice, rate } = utterance;
  const inTap = window.event?.type === "click";
  station.spoken.push({ text, voice: voice?.name, rate, inTap });
  // As Safari does, it says nothing and tells nothing until it has been asked within a tap.
  station.maySpeak ||= inTap;
  if (station.maySpeak) setTimeout(() => [utterance.onstart?.(), utterance.onend?.()]);
};
