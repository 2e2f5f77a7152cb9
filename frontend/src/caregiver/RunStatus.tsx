/** What a run looks like, on the user's screen and on the caregiver's alike. */

import { describeRefusal } from "../api/errors";
import type { State } from "../api/protocol";
import { formatList, t } from "../i18n";
import { CopyLines, FreeLines } from "../matrix/Lines";
import { Badge, Banner, type Tone } from "../shell/components";
import { useStore } from "../shell/store";
import type { Controls } from "./controls";

const NOTICE_TONES: Record<State["notices"][number]["code"], Tone> = {
  storage_down: "bad",
  electrodes_bad: "warning",
  samples_lost: "warning",
  sensor_lost: "warning",
  frames_dropped: "warning",
  clock_mapped: "info",
  model_updated: "good",
  model_mismatch: "warning",
};

export function RunLines({ state }: { state: State }) {
  if (state.activity === "timing") return <p class="lines">{t("activity.timing")}</p>;
  return state.copying ? <CopyLines copying={state.copying} /> : <FreeLines state={state} />;
}

/** One line for the user: what to do now, or what just happened. */
export function statusOf(state: State): string {
  if (state.held) return t(`held.${state.held}.title`);
  if (state.activity === "timing") return t("status.timing");
  if (state.rest !== "awake") {
    const begun = state.board.keys.find(({ label }) => label.endsWith("2/2"));
    const key = (begun ?? state.board.keys.find(({ action }) => action === "sleep"))?.label ?? "";
    return t(begun ? "status.confirm" : `status.${state.rest}`, { key });
  }
  if (state.last && state.last.cell === null && state.activity !== "calibration") return t("status.nothing");
  if (state.target !== null) return t("status.count", { key: state.board.keys[state.target]?.label ?? "" });
  return state.last?.label ? t("status.selected", { key: state.last.label }) : t("status.begin");
}

export function SourceMark({ state: { source } }: { state: State }) {
  return source === "live" ? null : <Badge tone="info">{t(`source.${source}`)}</Badge>;
}

/** All that the caregiver has to know, the most urgent first. */
export function Notices({ controls: { station, state } }: { controls: Controls }) {
  const lost = useStore(station.link) === "lost";
  const refusal = useStore(station.refusal);
  if (lost) {
    return (
      <Banner tone="bad" title={t("link.title")}>
        {t("link.advice")}
      </Banner>
    );
  }
  // While the cap is being fitted the head map says this, and a banner would push the buttons about.
  const notices = state.notices.filter(
    ({ code }) => code !== "electrodes_bad" || state.phase === "running" || station.showing.get(),
  );
  return (
    <>
      {refusal && <Banner tone="bad">{describeRefusal(refusal.code, refusal.message)}</Banner>}
      {notices.map(({ code, names }) => (
        <Banner
          key={code}
          tone={NOTICE_TONES[code]}
          title={t(`notice.${code}.title`, { names: formatList(names) })}
        >
          {t(`notice.${code}.advice`, { names: formatList(names) })}
        </Banner>
      ))}
    </>
  );
}
