import { expect, test } from "vitest";
import { BLANK, resized, withAction, withLabel, withoutMenu, withReason } from "./editing";
import type { Key } from "./stored";

const letter = (label: string) => withLabel(BLANK, label);
const goto = (menu: number): Key => ({ ...BLANK, action: "goto", menu });
const row = (...keys: Key[]) => ({ title: "", rows: 1, columns: keys.length, keys });

test("resizing leaves each key in its row and column", () => {
  const square = { ...row(...[..."ABCD"].map(letter)), rows: 2, columns: 2 };
  const labels = (rows: number, columns: number) =>
    resized(square, rows, columns).keys.map((key) => key.label || "_");
  expect([labels(2, 3).join(""), labels(3, 1).join("")]).toEqual(["AB_CD_", "AC_"]);
});

test("deleting a menu empties the keys that led to it and renumbers the others", () => {
  const first = row(goto(1), goto(2), { ...letter("A"), menu: 1 });
  const { menus } = withoutMenu({ name: "own", title: "", menus: [first, row(), row(goto(0))] }, 1);
  expect(menus).toEqual([row(BLANK, goto(1), letter("A")), row(goto(0))]);
});

test("a key types its label until it has a text of its own", () => {
  expect(letter("A")).toMatchObject({ action: "text", text: "a" });
  expect(withLabel(letter("T"), "Tea").text).toBe("Tea");
  expect(withLabel({ ...letter("Tea"), text: "Tea, please." }, "Drink").text).toBe("Tea, please.");
});

test("a key that becomes a command no longer types", () => {
  expect(withAction(letter("A"), "goto", 1)).toEqual({ ...goto(1), label: "A" });
});

test("a help key speaks its reason, and keeps it under another label", () => {
  const suction = withReason(withAction(letter("S"), "help", 0), "I need suction");
  expect(withLabel(suction, "Suction")).toMatchObject({ text: "I need suction", spoken: true });
  expect(withReason(suction, "")).toMatchObject({ action: "help", text: "", spoken: false });
});
