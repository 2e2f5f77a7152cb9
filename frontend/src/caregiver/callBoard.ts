/** What the server says of the account's users, for every page: their calls, and whether they can call. */

import { api, call } from "../api/client";
import type { Calls, UserStatus } from "../api/protocol";
import { LastingSocket } from "../api/socket";
import { createStore, useStore } from "../shell/store";

const SILENCE_MS = 8000;
const DEAF_AFTER_MS = 5000;
/** A restart of the server, or a hiccup of the Wi-Fi, is over by then. */
const ALARM_AFTER_MS = 25_000;
/** For a device that has just woken to connect again. */
const TO_RECONNECT_MS = 5000;
const IN_USE_KEY = "flashspell.inUse";

/** As last heard. A call stays while the connection is lost: nobody has been heard to answer it. */
export const board = createStore<Calls | undefined>(undefined);
/** `deaf`: calls do not reach this device. `alarm`: that has lasted, and someone was using Flashspell. */
export const hearing = createStore<"well" | "deaf" | "alarm">("well");

let alarmTimer: ReturnType<typeof setTimeout> | undefined;

/** Whether someone was using Flashspell when this device last heard. It outlives a reload in an outage. */
export function wasInUse(): boolean {
  return localStorage.getItem(IN_USE_KEY) !== null;
}

export function forgetUse(): void {
  localStorage.removeItem(IN_USE_KEY);
}

/** Follows the server until the returned function is called. */
export function followCalls(): () => void {
  let heardMs = Date.now();
  alarmIn(ALARM_AFTER_MS);
  const socket = new LastingSocket<Calls>("/api/calls", SILENCE_MS, {
    message(message) {
      heardMs = Date.now();
      hearing.set("well");
      // Set from here, since a browser delays a timer that another timer set by up to a minute in a hidden tab.
      alarmIn(ALARM_AFTER_MS);
      if (message.type !== "calls" || JSON.stringify(message) === JSON.stringify(board.get())) return;
      board.set(message);
      if (message.users.some((user) => user.in_use)) localStorage.setItem(IN_USE_KEY, "yes");
      else forgetUse();
    },
    lost() {
      if (hearing.get() === "well" && Date.now() - heardMs > DEAF_AFTER_MS) hearing.set("deaf");
    },
  });
  return () => {
    socket.close();
    clearTimeout(alarmTimer);
    board.set(undefined);
    hearing.set("well");
  };
}

/** Quiets this device's alarm about the lost server, which sounds again if that is still lost by then. */
export function quietFor(minutes: number): void {
  hearing.set("deaf");
  alarmIn(minutes * 60_000);
}

function alarmIn(delayMs: number): void {
  const dueMs = Date.now() + delayMs;
  clearTimeout(alarmTimer);
  alarmTimer = setTimeout(() => {
    const slept = Date.now() - dueMs > TO_RECONNECT_MS;
    if (slept) alarmTimer = setTimeout(raiseAlarm, TO_RECONNECT_MS);
    else raiseAlarm();
  }, delayMs);
}

function raiseAlarm(): void {
  const inUse = board.get()?.users.some((user) => user.in_use) ?? wasInUse();
  hearing.set(inUse ? "alarm" : "deaf");
}

/** `unknown` without a connection, and undefined where the user has no station open. */
export function useUserStatus(userId: string): UserStatus | "unknown" | undefined {
  const users = useStore(board)?.users;
  return useStore(hearing) === "well" && users ? users.find((user) => user.user_id === userId) : "unknown";
}

const of = (userId: string) => ({ params: { path: { user_id: userId } } });

export const answerCalls = (userId: string) =>
  call(api.POST("/api/users/{user_id}/calls/answer", of(userId)));
export const dismissMissed = (userId: string) =>
  call(api.DELETE("/api/users/{user_id}/calls/missed", of(userId)));
export const dismissUnspoken = (userId: string) =>
  call(api.DELETE("/api/users/{user_id}/unspoken", of(userId)));
export const announcePresence = (userId: string, minutes: number) =>
  call(api.PUT("/api/users/{user_id}/presence", { ...of(userId), body: { minutes } }));
export const endPresence = (userId: string) => call(api.DELETE("/api/users/{user_id}/presence", of(userId)));
