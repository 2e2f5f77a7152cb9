import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import { api, call } from "../api/client";
import { ApiError } from "../api/errors";
import type { State } from "../api/protocol";
import { t } from "../i18n";
import { Banner, Button, Dialog, Page, Waiting } from "../shell/components";
import { useLoad } from "../shell/requests";
import { href } from "../shell/router";
import { useStore } from "../shell/store";
import type { Controls } from "./controls";
import { isTouchDevice, setFullScreen } from "./device";
import { type Person, SetUpPage } from "./SetUpPage";
import { Stage } from "./Stage";
import { primeSpeech, watchSpeech } from "./speech";
import { Station } from "./station";
import { takeWakeLockInTap, useWakeLock } from "./wakeLock";

/** One user's day: the set-up page, or the matrix while this device shows it. */
export function UserPage({ userId }: { userId: string }) {
  const [station] = useState(() => new Station(userId));
  useLayoutEffect(() => () => station.close(), [station]);
  const state = useStore(station.state);
  const link = useStore(station.link);
  const showing = useStore(station.showing);
  // Asked again after each loss, which also finds out whether the login or the user is gone.
  const user = useLoad(
    () => call(api.GET("/api/users/{user_id}", { params: { path: { user_id: userId } } })),
    [userId],
  );
  const [person, setPerson] = useState<Person>();
  useEffect(() => user.data && setPerson(user.data), [user.data]);
  useEffect(() => (link === "connecting" ? undefined : user.reload()), [link, user.reload]);
  const isGone = user.error instanceof ApiError && user.error.status === 404;
  // Until the answer comes, a tap would bring up a warning that was accepted long ago.
  const answered = Boolean(user.data || user.error);
  if (state && !isGone && (answered || showing)) {
    return <Connected station={station} state={state} person={user.data ?? person} />;
  }
  return (
    <Page title={person?.name ?? t("setup.title")} back={{ href: href("users"), label: t("people.back") }}>
      {isGone ? (
        <Banner tone="warning">{t("people.unknown")}</Banner>
      ) : link === "lost" ? (
        <Banner tone="bad" title={t("link.title")}>
          {t("link.advice")}
        </Banner>
      ) : (
        <Waiting />
      )}
    </Page>
  );
}

function Connected({
  station,
  state,
  person,
}: {
  station: Station;
  state: State;
  person: Person | undefined;
}) {
  const showing = useStore(station.showing);
  const maySleep = useWakeLock(showing || state.phase !== "idle");
  const [afterWarning, setAfterWarning] = useState<() => void>();
  const [warned, setWarned] = useState(false);
  useEffect(() => (showing ? () => setFullScreen(false) : undefined), [showing]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: each state brings a new object for the same voice.
  useEffect(
    () => (showing ? watchSpeech(state.voice, state.language) : undefined),
    [showing, state.voice.name, state.language],
  );

  function beforeFlashing(act: () => void, showsHere = state.matrix !== "elsewhere") {
    const proceed = () => {
      primeSpeech(state.voice, state.language);
      // Before full screen, which uses up the tap.
      takeWakeLockInTap();
      if (showsHere && !showing && isTouchDevice()) setFullScreen(true);
      act();
    };
    // A replay has the warning beside its one button.
    if (state.source === "replay" || warned || person?.warned_at) proceed();
    else setAfterWarning(() => proceed);
  }

  function acceptWarning() {
    // If this is not stored, the warning only comes once more.
    api
      .PUT("/api/users/{user_id}/flash-warning", { params: { path: { user_id: station.userId } } })
      .catch(() => {});
    setWarned(true);
    setAfterWarning(undefined);
    afterWarning?.();
  }

  const controls: Controls = {
    station,
    state,
    start: (activity, text) => beforeFlashing(() => station.start(activity, text)),
    resume: () => beforeFlashing(() => station.resume()),
    showMatrix: () => beforeFlashing(() => station.showMatrix(), true),
  };
  return (
    <>
      {showing ? (
        <Stage controls={controls} maySleep={maySleep} />
      ) : (
        <SetUpPage controls={controls} person={person} />
      )}
      {afterWarning && (
        <Dialog title={t("warning.title")} onClose={() => setAfterWarning(undefined)}>
          <Banner tone="warning">{t("warning.seizures")}</Banner>
          <p>{t("warning.stop")}</p>
          <p class="muted">{t("common.notCertified")}</p>
          <div class="row">
            <Button kind="primary" size="large" onClick={acceptWarning}>
              {t("warning.accept")}
            </Button>
            <Button size="large" onClick={() => setAfterWarning(undefined)}>
              {t("common.cancel")}
            </Button>
          </div>
        </Dialog>
      )}
    </>
  );
}
