/** This tab's claim to show a user's matrix. It outlives a reload and a lost connection. */

import type { State } from "../api/protocol";

/** Long enough for the station to notice that this tab's previous connection is dead. */
const PATIENCE_MS = 15_000;

/**
 * `wanted`: the person asked for the matrix here, so it is taken from any other device.
 * `returning`: this tab had it, and takes it only if it is free. `asked`: the station has yet to confirm.
 * `wishedMs` is when the person asked, for as long as that wish is unmet.
 */
export type Claim =
  | { step: "none" | "granted" }
  | { step: "wanted"; wishedMs: number }
  | { step: "returning" | "asked"; sinceMs?: number; wishedMs?: number };

export function isClaimed(claim: Claim): boolean {
  return claim.step !== "none";
}

export function afterLoss(claim: Claim): Claim {
  if ("wishedMs" in claim && claim.wishedMs !== undefined)
    return { step: "wanted", wishedMs: claim.wishedMs };
  return claim.step === "none" ? claim : { step: "returning" };
}

/** The claim once the station has said where the matrix is, and whether to ask for it now. */
export function pursue(claim: Claim, matrix: State["matrix"], nowMs: number): { claim: Claim; ask: boolean } {
  if (claim.step === "wanted") {
    // An old tap must not take the matrix from someone who is spelling by now.
    if (nowMs - claim.wishedMs > PATIENCE_MS) return pursue({ step: "returning" }, matrix, nowMs);
    return { claim: { step: "asked", sinceMs: nowMs, wishedMs: claim.wishedMs }, ask: true };
  }
  if (claim.step === "returning" && matrix === "nowhere") {
    return { claim: { step: "asked", sinceMs: nowMs }, ask: true };
  }
  if (claim.step === "returning" || claim.step === "asked") {
    const sinceMs = claim.sinceMs ?? nowMs;
    if (matrix === "here") return { claim: { step: "granted" }, ask: false };
    return { claim: nowMs - sinceMs > PATIENCE_MS ? { step: "none" } : { ...claim, sinceMs }, ask: false };
  }
  return { claim: matrix === "here" ? claim : { step: "none" }, ask: false };
}
