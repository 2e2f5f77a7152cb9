import { useState } from "preact/hooks";
import type { Activity, State } from "../api/protocol";
import { t } from "../i18n";
import { Banner, Button, Dialog, Progress } from "../shell/components";
import { useStore } from "../shell/store";
import { type Controls, nextActivity } from "./controls";
import { ResultView } from "./Results";

export function useCanStart({ station, state }: Controls): boolean {
  const starting = useStore(station.starting);
  const ready = state.source === "replay" || Boolean(state.amplifier?.receiving);
  return useStore(station.link) === "up" && !starting && ready && state.phase === "idle";
}

/** How the last step went, and one large button for the next. */
export function NextStep({ controls }: { controls: Controls }) {
  const { state } = controls;
  const canStart = useCanStart(controls);
  if (state.phase === "training") return <Progress label={t("next.training")} share={state.progress} />;
  const next = nextActivity(state);
  const words = wordsFor(state, next);
  return (
    <>
      {state.result && <ResultView result={state.result} source={state.source} />}
      {state.result?.activity === "timing" && !state.result.passed && (
        <Button disabled={!canStart} onClick={() => controls.start("timing")}>
          {t("timing.again")}
        </Button>
      )}
      <p role="status">
        {t(state.leads_on ? "next.leadsOn" : `next.${words}.lead`)}{" "}
        {state.source === "live" && next !== "free" && t("next.stayClose")}
      </p>
      {!state.has_help_key && state.has_model && state.source === "live" && (
        <Banner tone="warning" title={t("cause.no_help_key")}>
          {t("next.noHelpKey")}
        </Banner>
      )}
      {state.source === "replay" && !state.result && (
        <Banner tone="warning">{`${t("warning.seizures")} ${t("warning.stop")}`}</Banner>
      )}
      <div class="choices">
        <Button
          kind="primary"
          size="large"
          icon="play"
          disabled={!canStart}
          onClick={() => controls.start(next)}
        >
          {t(`next.${words}.button`)}
        </Button>
        {state.has_model && (next === "check" || next === "calibration") && (
          <Button size="large" disabled={!canStart} onClick={() => controls.start("free")}>
            {t(next === "check" ? "next.skipCheck" : "next.spellAnyway")}
          </Button>
        )}
        {state.leads_on && (
          <Button size="large" icon="pause" onClick={() => controls.station.hold()}>
            {t("next.wait")}
          </Button>
        )}
        {state.status.in_use && !state.leads_on && <FinishButton controls={controls} />}
      </div>
      {state.source === "live" && !state.amplifier?.receiving && <small>{t("next.needsAmplifier")}</small>}
    </>
  );
}

function wordsFor({ source, has_model, result }: State, next: Activity): string {
  if (source === "replay") return "replay";
  if (source === "simulated") return next === "free" ? "tryFree" : "tryCalibration";
  return next === "calibration" && (has_model || result?.activity === "calibration") ? "recalibration" : next;
}

export function RunButtons({ controls, stopped }: { controls: Controls; stopped: boolean }) {
  const { station, state } = controls;
  return (
    <div class="choices">
      {stopped || state.matrix === "nowhere" ? (
        <Button key="resume" kind="primary" size="large" icon="play" onClick={controls.resume}>
          {t(state.matrix === "nowhere" ? "run.resumeHere" : "run.resume")}
        </Button>
      ) : (
        <Button key="hold" size="large" icon="pause" onClick={() => station.hold()}>
          {t("run.hold")}
        </Button>
      )}
      {state.rest !== "awake" && (
        <Button size="large" onClick={() => station.ask({ type: "wake" })}>
          {t("run.wake")}
        </Button>
      )}
      <FinishButton controls={controls} />
    </div>
  );
}

/** No alarm follows it, so it asks first wherever someone depends on the station. */
function FinishButton({ controls: { station, state } }: { controls: Controls }) {
  const [asking, setAsking] = useState(false);
  const { name, in_use } = state.status;
  function finish() {
    setAsking(false);
    station.ask({ type: "stop" });
  }
  return (
    <>
      <Button size="large" icon="stop" onClick={in_use ? () => setAsking(true) : finish}>
        {t("run.finish")}
      </Button>
      {asking && (
        <Dialog title={t("run.finishTitle")} onClose={() => setAsking(false)}>
          <p>{t("run.finishConsequence", { name })}</p>
          <div class="row">
            <Button kind="danger" size="large" onClick={finish}>
              {t("run.finishConfirm")}
            </Button>
            <Button size="large" onClick={() => setAsking(false)}>
              {t("common.cancel")}
            </Button>
          </div>
        </Dialog>
      )}
    </>
  );
}
