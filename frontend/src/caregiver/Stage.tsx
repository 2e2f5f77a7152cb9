/** The user's screen: the text, the matrix and one line of status. */

import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { State } from "../api/protocol";
import { t } from "../i18n";
import { Matrix } from "../matrix/Matrix";
import { Badge, Button } from "../shell/components";
import { Icon } from "../shell/Icon";
import { useStore } from "../shell/store";
import { soundAllowed } from "./alarm";
import { type Controls, isPointing, patchCorner } from "./controls";
import { isTouchDevice } from "./device";
import { RunLines, SourceMark, statusOf } from "./RunStatus";
import { StagePanel } from "./StagePanel";
import { flashesUnlessStopped } from "./station";
import { useStopOnAnyTap } from "./stopping";
import "./styles/stage.css";

export function Stage({ controls, maySleep }: { controls: Controls; maySleep: boolean }) {
  const { station, state } = controls;
  const link = useStore(station.link);
  const stopped = useStore(station.stopped);
  const running = state.phase === "running";
  const wouldFlash = flashesUnlessStopped(state) && !stopped;
  const resting = running && state.rest !== "awake";
  const interrupted =
    !running || !wouldFlash || link !== "up" || state.matrix === "elsewhere" || !isBrief(state.held);
  const { pointed, pointAt } = usePointer(controls, !interrupted);
  useStopOnAnyTap(station, { wouldFlash, interrupted, pointing: isPointing(state) });
  useEffect(() => {
    document.title = `${t("stage.title")} · Flashspell`;
  }, []);

  const unspoken = state.status.unspoken.at(-1);
  const display = { ...state.display, patch_corner: patchCorner(state) };
  return (
    <main
      class="stage"
      data-resting={resting}
      data-patch={display.patch_corner}
      onPointerMove={pointAt}
      onPointerDown={pointAt}
    >
      <h1 class="visually-hidden">{t("stage.title")}</h1>
      <header class="stage-head">
        <RunLines state={state} />
        <p class="stage-status" role="status" data-rest={state.rest} data-nothing={state.last?.cell === null}>
          {unspoken && <strong dir="auto">{t("speech.notSpoken", { text: unspoken })}</strong>}
          {running && statusOf(state)}
        </p>
      </header>
      <Matrix
        userId={station.userId}
        board={state.board}
        display={display}
        cue={state.target}
        resting={resting}
        pointed={pointed}
        drawWith={station.drawWith}
      />
      <StageFoot controls={controls} wouldFlash={wouldFlash} />
      {running && state.progress !== null && (
        <progress class="stage-progress" aria-label={t("stage.progress")} value={state.progress} max={1} />
      )}
      {interrupted && <StagePanel controls={controls} maySleep={maySleep} />}
    </main>
  );
}

/** These pass within moments, and a panel that came and went would only distract. */
function isBrief(held: State["held"]): boolean {
  return held === null || held === "clock" || held === "no_matrix" || held === "hidden";
}

function StageFoot({
  controls: { station, state },
  wouldFlash,
}: {
  controls: Controls;
  wouldFlash: boolean;
}) {
  const audible = useStore(soundAllowed);
  const { heard_by, speech } = state.status;
  const notice = state.notices.find(({ code }) => code !== "model_updated" && code !== "clock_mapped");
  const trouble = notice ? t(`notice.${notice.code}.title`, { names: notice.names.join(", ") }) : undefined;
  const silence =
    speech === "no_voice" ? t("stage.noVoice") : (speech === "needs_tap" || !audible) && t("stage.muted");
  return (
    <footer class="stage-foot">
      <SourceMark state={state} />
      {state.caps_lock && <Badge tone="info">{t("stage.capsLock")}</Badge>}
      {state.shift && <Badge tone="info">{t("stage.shift")}</Badge>}
      {heard_by !== null && (
        <strong class="stage-heard" role="status">
          <Icon name="check" />
          {t("help.heard", { name: heard_by })}
        </strong>
      )}
      <p>
        {isPointing(state) && !notice
          ? t(isTouchDevice() ? "stage.pointByTouch" : "stage.pointByMouse")
          : [silence, trouble].filter(Boolean).map((text) => (
              <Badge key={text} tone="warning">
                {text}
              </Badge>
            ))}
      </p>
      {wouldFlash && (
        <Button kind="quiet" size="small" icon="pause" onClick={() => station.hold()}>
          {t(isPointing(state) ? "run.hold" : "stage.tapToStop")}
        </Button>
      )}
    </footer>
  );
}

/** A mouse points for as long as it rests on a key. A finger points for one selection. */
function usePointer({ station, state }: Controls, live: boolean) {
  const [pointed, setPointed] = useState<number | null>(null);
  const byTouch = useRef(false);
  const enabled = isPointing(state);
  // biome-ignore lint/correctness/useExhaustiveDependencies: each selection ends a finger's pointing.
  useLayoutEffect(() => {
    if (!enabled || (byTouch.current && state.last?.cell != null)) setPointed(null);
  }, [enabled, state.last?.number]);
  // Also said again whenever flashing goes on, because a restarted station has forgotten it.
  useEffect(() => {
    if (enabled && live) station.send({ type: "point", cell: pointed });
  }, [station, enabled, live, pointed]);
  useEffect(
    () => (enabled ? () => station.send({ type: "point", cell: null }) : undefined),
    [station, enabled],
  );

  function pointAt(event: PointerEvent) {
    const isTouch = event.pointerType !== "mouse";
    const cell = (event.target as HTMLElement).dataset.cell;
    if (!enabled || (isTouch && (event.type === "pointermove" || cell === undefined))) return;
    byTouch.current = isTouch;
    setPointed(cell === undefined ? null : Number(cell));
  }
  return { pointed: enabled ? pointed : null, pointAt };
}
