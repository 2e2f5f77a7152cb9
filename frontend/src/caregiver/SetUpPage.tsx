/** The caregiver's screen: getting ready, and watching while the matrix is on another device. */

import { useEffect } from "preact/hooks";
import type { Schemas } from "../api/client";
import { t } from "../i18n";
import { CopyLines } from "../matrix/Lines";
import { Banner, Button, Card, LinkButton, Page, Progress, Waiting } from "../shell/components";
import { href } from "../shell/router";
import { useStore } from "../shell/store";
import { AmplifierCard, ParticipantCard } from "./AmplifierCard";
import type { Controls } from "./controls";
import { MessageCard } from "./Message";
import { NextStep, RunButtons } from "./NextStep";
import { CallCard } from "./Presence";
import { Notices, SourceMark, statusOf } from "./RunStatus";
import { TimingMark, Tools } from "./Tools";

export type Person = Schemas["User"];

/** Strong enough that a visitor's short calibration succeeds. */
const TRIAL_STRENGTH = 2.5;

export function SetUpPage({ controls, person }: { controls: Controls; person: Person | undefined }) {
  const { station, state } = controls;
  const isReplay = state.source === "replay";
  const needsParticipant = useStore(station.link) === "up" && person?.trial && state.source === "live";
  useEffect(() => {
    if (needsParticipant) station.send({ type: "simulate", strength: TRIAL_STRENGTH });
  }, [station, needsParticipant]);

  const actions = (
    <>
      <SourceMark state={state} />
      {!isReplay && (
        <>
          <LinkButton
            kind="quiet"
            icon="clock"
            href={href("users", station.userId, "preferences", "messages")}
          >
            {t("setup.messages")}
          </LinkButton>
          <LinkButton kind="quiet" icon="settings" href={href("users", station.userId, "preferences")}>
            {t("setup.settings")}
          </LinkButton>
        </>
      )}
    </>
  );
  return (
    <Page
      title={person?.name ?? t("setup.title")}
      back={{ href: href("users"), label: t("people.back") }}
      actions={actions}
      width={isReplay ? "narrow" : "normal"}
    >
      <Notices controls={controls} />
      <div class="setup">
        {!isReplay &&
          (person?.trial ? <ParticipantCard controls={controls} /> : <AmplifierCard controls={controls} />)}
        <div class="stack">
          {state.phase === "running" ? (
            <RunCard controls={controls} />
          ) : (
            <Card title={t("next.title")}>
              {state.copying?.results.length ? <CopyLines copying={state.copying} /> : null}
              {needsParticipant ? <Waiting /> : <NextStep controls={controls} />}
            </Card>
          )}
          {state.status.in_use && <CallCard controls={controls} />}
          {!isReplay && (state.text || state.has_model) && <MessageCard controls={controls} />}
          {!isReplay && <ScreenCard controls={controls} />}
          {!isReplay && <Tools controls={controls} />}
        </div>
      </div>
    </Page>
  );
}

function RunCard({ controls }: { controls: Controls }) {
  const { state } = controls;
  return (
    <Card title={t(`activity.${state.activity}`)} actions={<TimingMark state={state} />}>
      {state.copying && <CopyLines copying={state.copying} />}
      {state.held ? (
        <Banner tone={state.held === "caregiver" ? "info" : "warning"} title={t(`held.${state.held}.title`)}>
          {t(`held.${state.held}.advice`)}
        </Banner>
      ) : (
        <p role="status">{statusOf(state)}</p>
      )}
      {state.progress !== null && <Progress label={t("stage.progress")} share={state.progress} />}
      <RunButtons controls={controls} stopped={state.held === "caregiver"} />
    </Card>
  );
}

function ScreenCard({ controls }: { controls: Controls }) {
  const elsewhere = controls.state.matrix === "elsewhere";
  return (
    <Card>
      <div class="screen-choice">
        <p>
          <strong>{t(elsewhere ? "screen.elsewhere" : "screen.twoDevices")}</strong>
          <small>{t(elsewhere ? "screen.elsewhereHint" : "screen.twoDevicesHint")}</small>
        </p>
        <Button icon="screen" onClick={controls.showMatrix}>
          {t("screen.showHere")}
        </Button>
      </div>
    </Card>
  );
}
