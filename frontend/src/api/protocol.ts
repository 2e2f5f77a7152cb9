/** The messages of a station's WebSocket, as generated from `flashspell.live.protocol`. */

import type { Schemas } from "./client";

export type ClientMessage = Schemas["ClientMessage"];
export type ServerMessage = Schemas["ServerMessage"];

export type State = Schemas["State"];
export type Schedule = Schemas["Schedule"];
export type ScheduledFlash = Schemas["ScheduledFlash"];
export type FlashReport = Schemas["FlashReport"];
export type Quality = Schemas["Quality"];
export type Calls = Schemas["Calls"];
export type Call = Schemas["Call"];
export type UserStatus = Schemas["UserStatus"];
export type AmplifierSetup = Schemas["SetUpAmplifier"]["setup"];

export type Activity = NonNullable<State["activity"]>;
export type Amplifier = NonNullable<State["amplifier"]>;
export type Board = State["board"];
export type Key = Board["keys"][number];
export type Copying = NonNullable<State["copying"]>;
export type Display = State["display"];
export type Voice = State["voice"];
export type Result = NonNullable<State["result"]>;
export type Electrode = Quality["electrodes"][number];

export function livePath(userId: string): string {
  return `/api/users/${encodeURIComponent(userId)}/live`;
}
