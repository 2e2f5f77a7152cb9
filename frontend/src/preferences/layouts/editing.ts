/** Edits of a layout. Each gives a new one, and keeps every link between its menus sound. */

import type { Key, Layout, Menu } from "./stored";

export const MAX_SIDE = 16;
export const MAX_MENUS = 64;
export const BLANK: Key = { label: "", action: "nothing", text: "", menu: null, spoken: false };

export function blankMenu(): Menu {
  return { title: "", rows: 3, columns: 3, keys: Array(9).fill(BLANK) };
}

export function withMenu(layout: Layout, index: number, menu: Menu): Layout {
  return { ...layout, menus: layout.menus.with(index, menu) };
}

/** Keys keep their rows and columns. */
export function resized(menu: Menu, rows: number, columns: number): Menu {
  const keys = Array.from({ length: rows * columns }, (_, cell) => {
    const [row, column] = [Math.floor(cell / columns), cell % columns];
    return (column < menu.columns && menu.keys[row * menu.columns + column]) || BLANK;
  });
  return { ...menu, rows, columns, keys };
}

/** Its last key leads back. */
export function withNewMenu(layout: Layout, backLabel: string): Layout {
  const menu = blankMenu();
  const keys = menu.keys.with(-1, { ...BLANK, label: backLabel, action: "back" });
  return { ...layout, menus: [...layout.menus, { ...menu, keys }] };
}

export function withoutMenu(layout: Layout, index: number): Layout {
  function relinked(key: Key): Key {
    if (key.menu == null || key.menu < index) return key;
    if (key.menu > index) return { ...key, menu: key.menu - 1 };
    return key.action === "goto" ? BLANK : { ...key, menu: null };
  }
  const menus = layout.menus.toSpliced(index, 1).map((menu) => ({ ...menu, keys: menu.keys.map(relinked) }));
  return { ...layout, menus };
}

export function entersText({ action }: Key): boolean {
  return action === "text" || action === "phrase" || action === "word";
}

/** The text follows the label until it is given a wording of its own, so that a key types what it shows. */
export function withLabel(key: Key, label: string): Key {
  const typed = (shown: string) => ([...shown].length === 1 ? shown.toLowerCase() : shown);
  const action = key.action === "nothing" && !key.label ? "text" : key.action;
  const follows = entersText({ ...key, action }) && [key.label, typed(key.label)].includes(key.text);
  return { ...key, label, action, text: follows ? typed(label) : key.text };
}

/** A help key says its reason and calls with it. Without one it only calls. */
export function withReason(key: Key, text: string): Key {
  return { ...key, text, spoken: text !== "" };
}

/** A command would type any text that it kept. */
export function withAction(key: Key, action: Key["action"], firstMenu: number): Key {
  if (action === key.action) return key;
  const changed = { ...key, action, menu: action === "goto" ? (key.menu ?? firstMenu) : null };
  return entersText(changed) && action !== "word" ? changed : { ...changed, text: "", spoken: false };
}
