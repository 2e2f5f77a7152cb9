import { expect, test } from "vitest";
import type { State } from "../api/protocol";
import { afterLoss, type Claim, pursue } from "./claim";

/** Where a claim ends, and how often it asked, when the station says `places` a second apart. */
function follow(claim: Claim, places: State["matrix"][]): [Claim["step"], number] {
  let current = claim;
  let asked = 0;
  places.forEach((matrix, second) => {
    const next = pursue(current, matrix, 1000 * second);
    current = next.claim;
    asked += Number(next.ask);
  });
  return [current.step, asked];
}

const wanted: Claim = { step: "wanted", wishedMs: 0 };
const dropped = afterLoss({ step: "granted" });

test("a person's wish takes the matrix from another device, once", () => {
  expect(follow(wanted, ["elsewhere", "elsewhere", "here"])).toEqual(["granted", 1]);
});

test("a wish outlasts a drop of the connection, before or after it was sent", () => {
  for (const claim of [wanted, pursue(wanted, "elsewhere", 0).claim]) {
    expect(follow(afterLoss(claim), ["elsewhere", "here"])).toEqual(["granted", 1]);
  }
});

test("a wish from before a long drop takes nothing from another device", () => {
  expect(pursue(afterLoss(wanted), "elsewhere", 60_000).ask).toBe(false);
  expect(pursue(afterLoss(wanted), "nowhere", 60_000).ask).toBe(true);
});

test("a tab whose matrix was taken does not take it back", () => {
  expect(follow({ step: "granted" }, ["here", "elsewhere", "nowhere"])).toEqual(["none", 0]);
});

test("after a drop the tab waits until the station has given up its dead connection", () => {
  expect(follow(dropped, ["elsewhere", "elsewhere", "nowhere", "here"])).toEqual(["granted", 1]);
});

test("after a drop the tab yields to a device that has the matrix for good", () => {
  expect(follow(dropped, [...Array(20).fill("elsewhere"), "nowhere"])).toEqual(["none", 0]);
});

test("a tab that only watched never asks", () => {
  expect(follow(afterLoss({ step: "none" }), ["nowhere", "here"])).toEqual(["none", 0]);
});
