/** Measures and settings in the reader's words. */

import type { Schemas } from "../api/client";
import { formatNumber, formatPercent, hasText, t } from "../i18n";

export type Measures = Schemas["Measures"];
type Value = Schemas["SettingChange"]["before"];

export const ACCURACY_FLOOR = 0.7;
export const NO_VALUE = "–";

const UNITS = {
  copy_accuracy: "percent",
  offline_accuracy: "percent",
  free_accuracy_estimate: "percent",
  copy_characters_per_minute: "characters",
  free_characters_per_minute: "characters",
  bits_per_minute: "bits",
  bits_per_minute_no_pause: "bits",
  practical_bits_per_minute: "bits",
  hours: "hours",
  p300_amplitude_uv: "microvolts",
  p300_latency_ms: "milliseconds",
  good_signal_share: "percent",
  lost_share: "percent",
} as const;

export type MeasureName = keyof typeof UNITS;

export const measureLabel = (name: MeasureName) => t(`clinic.measure.${name}`);
export const unitOf = (name: MeasureName) => t(`clinic.unit.${UNITS[name]}`);
export const isShare = (name: MeasureName) => UNITS[name] === "percent";

/** In the unit that is shown, so a share in percent. */
export function scaled(name: MeasureName, value: number | null | undefined): number | null {
  return value == null ? null : value * (isShare(name) ? 100 : 1);
}

export function measured(measures: Measures, name: MeasureName): number | null {
  const value = measures[name];
  return typeof value === "number" ? value : (value?.value ?? null);
}

export const decimalsOf = (name: MeasureName) => (isShare(name) || name === "p300_latency_ms" ? 0 : 1);

export function formatMeasure(name: MeasureName, value: number | null, withUnit = true): string {
  if (value === null) return NO_VALUE;
  if (isShare(name)) return formatPercent(value);
  return formatNumber(value, decimalsOf(name)) + (withUnit ? `\u00a0${unitOf(name)}` : "");
}

export function formatInterval({ low, high }: Schemas["Proportion"]): string {
  return t("clinic.interval", { low: formatNumber(low * 100), high: formatPercent(high) });
}

export function formatDuration(hours: number): string {
  const minutes = Math.max(1, Math.round(hours * 60));
  if (minutes < 60) return t("clinic.minutes", { minutes });
  return t("clinic.hoursAndMinutes", { hours: Math.floor(minutes / 60), minutes: minutes % 60 });
}

/** A wait or a stretch of time, to the second where it is short. */
export function formatWait(seconds: number): string {
  if (seconds < 120) return t("clinic.seconds", { seconds: Math.max(1, Math.round(seconds)) });
  return formatDuration(seconds / 3600);
}

const textOr = (key: string, fallback: string) => (hasText(key) ? t(key) : fallback);

/** As the page of research settings calls it, where it is on that page. */
export const settingLabel = (name: string) =>
  textOr(`preferences.setting.${name}`, textOr(`clinic.setting.${name}`, name));
export const problemLabel = (problem: string) => textOr(`clinic.problem.${problem}`, problem);
export const causeLabel = (cause: string) => textOr(`clinic.cause.${cause}`, cause);

export function settingValue(value: Value | undefined): string {
  if (value == null) return t("clinic.value.automatic");
  if (typeof value === "boolean") return value ? t("clinic.value.on") : t("clinic.value.off");
  return typeof value === "number"
    ? t("clinic.value.number", { value })
    : textOr(`clinic.choice.${value}`, value);
}

export function describeChange({ name, before, after }: Schemas["SettingChange"]): string {
  return `${settingLabel(name)}: ${settingValue(before)} → ${settingValue(after)}`;
}

export function describeSetup(settings: Record<string, Value>): string {
  return ["paradigm", "layout", "decoding.classifier"]
    .map((name) => `${settingLabel(name)}: ${settingValue(settings[name])}`)
    .join(" · ");
}
