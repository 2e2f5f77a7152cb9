import { t } from "../i18n";
import { Banner, Button } from "../shell/components";
import { useStore } from "../shell/store";
import { MissedCalls, SpeechTrouble } from "./CallNotes";
import { board } from "./callBoard";
import type { Controls } from "./controls";
import { setFullScreen, useFullScreen } from "./device";
import { MessageButtons } from "./Message";
import { NextStep, RunButtons } from "./NextStep";
import { PresenceButtons } from "./Presence";
import { Notices } from "./RunStatus";

/** Lies over the matrix whenever it is still: why that is, and what can be done. */
export function StagePanel({ controls, maySleep }: { controls: Controls; maySleep: boolean }) {
  const { station, state } = controls;
  const starting = useStore(station.starting);
  const link = useStore(station.link);
  const missed = useStore(board)?.missed ?? [];
  const full = useFullScreen();
  if (starting) return null;
  return (
    <section class="stage-panel card" aria-label={t("stage.panel")}>
      <Situation controls={controls} />
      {state.status.in_use && link === "up" && <PresenceButtons status={state.status} />}
      <MissedCalls missed={missed.filter(({ user_id }) => user_id === station.userId)} />
      {state.status.unspoken.length > 0 && <SpeechTrouble user={state.status} />}
      <Notices controls={controls} />
      {maySleep && <small>{t("stage.maySleep")}</small>}
      {!state.copying && <MessageButtons controls={controls} />}
      <div class="stage-panel-foot">
        <Button kind="quiet" icon="back" onClick={() => station.leaveMatrix()}>
          {t("stage.leave")}
        </Button>
        {document.fullscreenEnabled && (
          <Button kind="quiet" icon="expand" onClick={() => setFullScreen(!full)}>
            {t(full ? "stage.leaveFullScreen" : "stage.fullScreen")}
          </Button>
        )}
      </div>
    </section>
  );
}

function Situation({ controls }: { controls: Controls }) {
  const { station, state } = controls;
  const stopped = useStore(station.stopped);
  const link = useStore(station.link);
  if (link !== "up") return stopped ? <h2>{t("held.caregiver.title")}</h2> : null;
  if (state.matrix === "elsewhere") {
    return (
      <>
        <Banner>{t("screen.elsewhere")}</Banner>
        <Button kind="primary" size="large" icon="screen" onClick={controls.showMatrix}>
          {t("screen.showHere")}
        </Button>
      </>
    );
  }
  if (state.phase !== "running") return <NextStep controls={controls} />;
  const held = stopped ? "caregiver" : (state.held ?? "caregiver");
  return (
    <>
      <div class="stack-close" role="status">
        <h2>{t(`held.${held}.title`)}</h2>
        <p class="muted">
          {t(`held.${held}.advice`)} {state.status.in_use && !state.status.presence && t("presence.orAlarm")}
        </p>
      </div>
      <RunButtons controls={controls} stopped={held === "caregiver"} />
    </>
  );
}
