/** This tab's link to one user's station: what it says, and the matrix while this tab shows it. */

import {
  type Activity,
  type ClientMessage,
  livePath,
  type Quality,
  type ServerMessage,
  type State,
} from "../api/protocol";
import { LastingSocket } from "../api/socket";
import type { Painter } from "../matrix/painter";
import { FlashPlayer } from "../matrix/player";
import { createStore } from "../shell/store";
import { afterLoss, type Claim, isClaimed, pursue } from "./claim";
import { displayName } from "./device";
import { speak, speechReadiness } from "./speech";
import { screenMaySleep } from "./wakeLock";

const SILENCE_MS = 3000;

/** Whether a run is on or about to start by itself, and the station knows of no stop. */
export function flashesUnlessStopped({ phase, held, leads_on }: State): boolean {
  return (phase === "running" && held !== "caregiver") || leads_on;
}

/** What the user must not wait for until a selection ends, which asleep can take a minute. */
function voiceNews(state: State | undefined): string {
  return JSON.stringify([state?.status.heard_by, state?.status.unspoken, state?.status.speech]);
}

export class Station {
  /** Stands still while the matrix flashes here, so that nothing else draws, but for news of the user's voice. */
  readonly state = createStore<State | undefined>(undefined);
  readonly quality = createStore<Quality | undefined>(undefined);
  readonly link = createStore<"connecting" | "up" | "lost">("connecting");
  readonly refusal = createStore<{ code: string; message: string } | undefined>(undefined);
  readonly showing = createStore(false);
  /** Flashing was stopped on this device, and the station has not confirmed it yet. */
  readonly stopped = createStore(false);
  /** Start was tapped, and the run has neither begun nor been refused yet. */
  readonly starting = createStore(false);

  private readonly socket: LastingSocket<ServerMessage, ClientMessage>;
  private readonly player = new FlashPlayer((message) => this.send(message));
  private readonly memoryKey: string;
  private readonly unfollow = [speechReadiness, screenMaySleep].map((store) =>
    store.subscribe(() => this.reportDevice()),
  );
  private claim: Claim = { step: "none" };
  private latest: State | undefined;
  private onceShown: ClientMessage | undefined;

  constructor(readonly userId: string) {
    this.memoryKey = `flashspell.matrix.${userId}`;
    const remembered = sessionStorage.getItem(this.memoryKey);
    this.stopped.set(remembered === "stopped");
    if (remembered) this.setClaim({ step: "returning" });
    this.socket = new LastingSocket(livePath(userId), SILENCE_MS, {
      message: (message, first) => this.receive(message, first),
      lost: () => this.lose(),
    });
  }

  get flashing(): boolean {
    return this.player.flashing;
  }

  send(message: ClientMessage): void {
    this.socket.send(message);
  }

  /** For what a person asks for: it replaces the refusal of the request before. */
  ask(message: ClientMessage): void {
    this.refusal.set(undefined);
    this.send(message);
  }

  /** Starts on the device that has the matrix, or else on this one. */
  start(activity: Activity, text: string | null = null): void {
    const message: ClientMessage = { type: "start", activity, text };
    this.setStopped(false);
    this.starting.set(this.latest !== undefined);
    if (this.latest?.matrix === "nowhere") this.showMatrix(message);
    else this.ask(message);
  }

  /** Works without the station, which is told as soon as it can be reached. */
  hold(): void {
    if (this.showing.get()) this.setStopped(true);
    this.stopFlashing();
    this.send({ type: "hold" });
  }

  resume(): void {
    this.setStopped(false);
    if (this.latest?.matrix === "nowhere") this.showMatrix({ type: "resume" });
    else this.ask({ type: "resume" });
  }

  showMatrix(onceShown?: ClientMessage): void {
    this.onceShown = onceShown;
    this.setClaim({ step: "wanted", wishedMs: performance.now() });
    this.pursueClaim();
  }

  leaveMatrix(): void {
    this.setClaim({ step: "none" });
    this.stopFlashing();
    this.send({ type: "release_matrix" });
  }

  readonly drawWith = (painter: Painter) => this.player.attach(painter, () => this.pursueClaim());

  close(): void {
    for (const unfollow of this.unfollow) unfollow();
    this.leaveMatrix();
    this.socket.close();
  }

  private receive(message: ServerMessage, first: boolean): void {
    if (first) this.greet();
    switch (message.type) {
      case "ping":
        this.send({ type: "pong", id: message.id, browser_ms: performance.now() });
        break;
      case "state":
        this.takeState(message);
        break;
      case "schedule":
        if (!this.stopped.get()) this.player.play(message);
        break;
      case "withdraw":
        this.player.stop();
        break;
      case "quality":
        this.quality.set(message);
        break;
      case "speak":
        this.say(message.id, message.text);
        break;
      case "refused":
        this.refusal.set(message);
        this.starting.set(false);
        break;
    }
    this.pursueClaim();
    this.publish();
  }

  private greet(): void {
    this.link.set("up");
    if (this.stopped.get()) this.send({ type: "hold" });
    this.reportDevice();
  }

  private reportDevice(): void {
    this.send({ type: "device", speech: speechReadiness.get(), may_sleep: screenMaySleep.get() });
  }

  private async say(id: number, text: string): Promise<void> {
    const state = this.latest;
    const outcome = state?.matrix === "here" ? await speak(text, state.voice, state.language) : "failed";
    this.send({ type: "spoken", id, outcome });
  }

  private takeState(state: State): void {
    // What kept the amplifier from connecting is past once it sends.
    if (state.amplifier?.receiving && !this.latest?.amplifier?.receiving) this.refusal.set(undefined);
    this.latest = state;
    if (state.phase !== "idle") this.starting.set(false);
    if (state.phase !== "running" || state.held || state.matrix !== "here") this.player.stop();
    if (!flashesUnlessStopped(state)) this.setStopped(false);
    if (!state.amplifier?.receiving) this.quality.set(undefined);
  }

  private lose(): void {
    this.stopFlashing();
    this.latest = undefined;
    this.onceShown = undefined;
    this.setClaim(afterLoss(this.claim));
    this.quality.set(undefined);
    this.starting.set(false);
    this.link.set("lost");
  }

  private stopFlashing(): void {
    this.player.stop();
    this.publish();
  }

  private publish(): void {
    const { latest, player, state } = this;
    if (latest && (!player.flashing || voiceNews(latest) !== voiceNews(state.get()))) state.set(latest);
  }

  private pursueClaim(): void {
    const frameMs = this.player.frameMs;
    if (!this.latest || frameMs === undefined) return;
    const { claim, ask } = pursue(this.claim, this.latest.matrix, performance.now());
    if (claim.step !== this.claim.step) this.setClaim(claim);
    this.claim = claim;
    if (!ask) return;
    this.send({ type: "take_matrix", display: displayName(), frame_ms: frameMs });
    this.send({ type: "visible", visible: !document.hidden });
    if (this.onceShown) this.ask(this.onceShown);
    this.onceShown = undefined;
  }

  private setClaim(claim: Claim): void {
    this.claim = claim;
    this.showing.set(isClaimed(claim));
    if (!isClaimed(claim)) this.starting.set(false);
    this.remember();
  }

  private setStopped(stopped: boolean): void {
    if (stopped === this.stopped.get()) return;
    this.stopped.set(stopped);
    this.remember();
  }

  private remember(): void {
    if (isClaimed(this.claim))
      sessionStorage.setItem(this.memoryKey, this.stopped.get() ? "stopped" : "showing");
    else sessionStorage.removeItem(this.memoryKey);
  }
}
