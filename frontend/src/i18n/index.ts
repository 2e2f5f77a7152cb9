/** The interface's words. Each area keeps `texts/LANGUAGE.json`; a new language needs only such files. */

import { createStore, useStore } from "../shell/store";

type Tree = { [name: string]: string | Tree };
type Values = Record<string, string | number>;

const FALLBACK = "en";
const STORAGE_KEY = "flashspell.language";

function flatten(tree: Tree, prefix = ""): [string, string][] {
  return Object.entries(tree).flatMap(([name, value]): [string, string][] =>
    typeof value === "string" ? [[prefix + name, value]] : flatten(value, `${prefix}${name}.`),
  );
}

function loadCatalogues(): Map<string, Map<string, string>> {
  const files = import.meta.glob<Tree>("../*/texts/*.json", { eager: true, import: "default" });
  const found = new Map<string, Map<string, string>>();
  for (const [path, tree] of Object.entries(files)) {
    const code = path.slice(path.lastIndexOf("/") + 1, -".json".length);
    found.set(code, new Map([...(found.get(code) ?? []), ...flatten(tree)]));
  }
  return found;
}

export const catalogues = loadCatalogues();
export const languages = [...catalogues.keys()].sort();

function preferredLanguage(): string {
  if (typeof window === "undefined") return FALLBACK;
  const wishes = [localStorage.getItem(STORAGE_KEY), ...navigator.languages.map((tag) => tag.split("-")[0])];
  return wishes.find((code) => code && catalogues.has(code)) ?? FALLBACK;
}

const current = createStore(preferredLanguage());

export const language = current.get;

export function useLanguage(): string {
  return useStore(current);
}

export function setLanguage(code: string): void {
  localStorage.setItem(STORAGE_KEY, code);
  current.set(code);
}

/** A language's name in that language, such as "Deutsch". */
export function languageName(code: string): string {
  const name = new Intl.DisplayNames([code], { type: "language" }).of(code) ?? code;
  return name.charAt(0).toLocaleUpperCase(code) + name.slice(1);
}

function lookUp(key: string, count: unknown): string | undefined {
  for (const code of [language(), FALLBACK]) {
    const texts = catalogues.get(code);
    const form = typeof count === "number" ? new Intl.PluralRules(code).select(count) : "other";
    const text = texts?.get(key) ?? texts?.get(`${key}.${form}`) ?? texts?.get(`${key}.other`);
    if (text !== undefined) return text;
  }
  return undefined;
}

export function hasText(key: string): boolean {
  return lookUp(key, undefined) !== undefined;
}

/** Fills `{name}` from `values`. With a `count`, the key may hold plural forms: `one`, `other`, ... */
export function t(key: string, values: Values = {}): string {
  return (lookUp(key, values.count) ?? key).replace(/\{(\w+)\}/g, (placeholder, name: string) => {
    const value = values[name] ?? placeholder;
    return typeof value === "number" ? value.toLocaleString(language()) : value;
  });
}

export function formatNumber(value: number, decimals = 0): string {
  return value.toLocaleString(language(), {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
}

export function formatPercent(share: number, decimals = 0): string {
  return share.toLocaleString(language(), { style: "percent", maximumFractionDigits: decimals });
}

export function formatList(items: string[]): string {
  return new Intl.ListFormat(language()).format(items);
}

export function formatDate(time: string | number | Date): string {
  // A bare ISO day would be read as midnight UTC, which is the day before in the Americas.
  const moment = typeof time === "string" && time.length === 10 ? `${time}T12:00` : time;
  return new Date(moment).toLocaleDateString(language(), { dateStyle: "medium" });
}

export function formatDateTime(time: string | number | Date): string {
  return new Date(time).toLocaleString(language(), { dateStyle: "medium", timeStyle: "short" });
}

/** The time of day, with the date unless that is today's. */
export function formatTime(time: string | number | Date): string {
  const moment = new Date(time);
  if (moment.toDateString() !== new Date().toDateString()) return formatDateTime(moment);
  return moment.toLocaleTimeString(language(), { timeStyle: "short" });
}
