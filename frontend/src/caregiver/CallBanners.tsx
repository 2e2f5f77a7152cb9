/** Calls and alarms, on whatever page is open. They sound until someone answers on any device. */

import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Call } from "../api/protocol";
import { formatTime, t } from "../i18n";
import { refreshAccount } from "../shell/account";
import { Button } from "../shell/components";
import { Icon } from "../shell/Icon";
import { href } from "../shell/router";
import { useStore } from "../shell/store";
import { listenForTaps, soundAlarm, soundAllowed } from "./alarm";
import { MissedCalls, SpeechTrouble } from "./CallNotes";
import { announcePresence, answerCalls, board, followCalls, hearing, quietFor } from "./callBoard";
import { useWakeLock } from "./wakeLock";
import "./styles/calls.css";

const PRESENCE_MINUTES = 15;
/** As the server does with an alarm that was answered. */
const REMINDER_MINUTES = 50 / 60;

export function CallBanners() {
  const { calls = [], missed = [], users = [] } = useStore(board) ?? {};
  const heard = useStore(hearing);
  const audible = useStore(soundAllowed);
  const inUse = users.some((user) => user.in_use);
  // A call that cannot be answered from here is part of the alarm about the connection.
  const [quieted, setQuieted] = useState(false);
  const shown = heard === "well" || (heard === "deaf" && !quieted) ? calls : [];
  const lostAlarm = heard === "alarm";
  const sounding = shown.length > 0 || lostAlarm;
  useEffect(followCalls, []);
  useEffect(listenForTaps, []);
  useEffect(() => (sounding ? soundAlarm() : undefined), [sounding]);
  useEffect(() => {
    // A login that was revoked looks like a lost connection until the server is asked.
    if (heard === "well") setQuieted(false);
    else refreshAccount().catch(() => {});
  }, [heard]);
  useWakeLock(inUse); // A device that has locked itself sounds nothing.

  function quiet(minutes: number) {
    setQuieted(true);
    quietFor(minutes);
  }
  return (
    <>
      {sounding && (
        <section class="calls" role="alert" aria-label={t("help.title")}>
          {lostAlarm && (
            <CallLine
              title={t("help.lost")}
              detail={[...calls.map(titleOf), t("help.lostDetail")].join(". ")}
              come={() => quiet(REMINDER_MINUTES)}
              stay={() => quiet(PRESENCE_MINUTES)}
            />
          )}
          {shown.map((call) => (
            <CallLine
              key={`${call.user_id} ${call.reason}`}
              title={<a href={href("users", call.user_id)}>{titleOf(call)}</a>}
              detail={detailOf(call)}
              come={() => answerCalls(call.user_id).catch(() => quietIfLost(quiet))}
              stay={
                call.reason === "cut_off"
                  ? () => announcePresence(call.user_id, PRESENCE_MINUTES).catch(() => quietIfLost(quiet))
                  : undefined
              }
            />
          ))}
          <p class="calls-small-print">{t("help.notCertified")}</p>
        </section>
      )}
      <div class="call-notes">
        {heard === "deaf" && (
          <p class="calls-deaf" role="alert">
            {t("help.deaf")}
          </p>
        )}
        <MissedCalls missed={missed} />
        {users.map((user) => (
          <SpeechTrouble key={user.user_id} user={user} />
        ))}
      </div>
      {!audible && (inUse || sounding) && (
        <p class="calls-muted" role="status">
          {t("help.muted")}
        </p>
      )}
    </>
  );
}

/** An answer that did not arrive leaves the call as it is, unless no answer can arrive. */
function quietIfLost(quiet: (minutes: number) => void): void {
  if (hearing.get() !== "well") quiet(REMINDER_MINUTES);
}

function titleOf({ reason, name }: Call): string {
  return t(reason === "help" ? "help.calling" : "help.cutOff", { name });
}

function detailOf({ cause, says, at }: Call): string {
  const why = cause ? [`${t(`cause.${cause}`)}.`] : says.map((text) => t("help.says", { text }));
  return [...why, t("help.since", { time: formatTime(at) })].join(" ");
}

interface CallLineProps {
  title: ComponentChildren;
  detail: string;
  come(): void;
  stay?: (() => void) | undefined;
}

function CallLine({ title, detail, come, stay }: CallLineProps) {
  return (
    <div class="call">
      <Icon name="bell" />
      <p>
        <strong>{title}</strong> <span dir="auto">{detail}</span>
      </p>
      <Button size="large" onClick={come}>
        {t("help.answer")}
      </Button>
      {stay && (
        <Button size="large" onClick={stay}>
          {t("presence.forAWhile", { minutes: PRESENCE_MINUTES })}
        </Button>
      )}
    </div>
  );
}
