/** What makes no sound and must still be seen: missed calls, and words that may not have been heard. */

import type { Call, UserStatus } from "../api/protocol";
import { formatTime, t } from "../i18n";
import { Banner, Button, Failure } from "../shell/components";
import { useAction } from "../shell/requests";
import { dismissMissed, dismissUnspoken } from "./callBoard";

export function MissedCalls({ missed }: { missed: Call[] }) {
  const names = new Map(missed.map(({ user_id, name }) => [user_id, name]));
  return (
    <>
      {[...names].map(([userId, name]) => {
        const theirs = missed.filter(({ user_id }) => user_id === userId);
        const lines = theirs.map(({ at, cause }) => `${formatTime(at)}: ${t(`cause.${cause}`)}.`);
        const title = t("help.missed", { name, count: theirs.length });
        return (
          <Note key={userId} title={title} text={lines.join(" ")} dismiss={() => dismissMissed(userId)} />
        );
      })}
    </>
  );
}

export function SpeechTrouble({ user }: { user: UserStatus }) {
  const { name, unspoken, speech } = user;
  if (unspoken.length > 0) {
    const said = unspoken.map((text) => t("help.says", { text })).join(" ");
    return (
      <Note
        title={t("speech.unspoken", { name })}
        text={said}
        dismiss={() => dismissUnspoken(user.user_id)}
      />
    );
  }
  if (speech === "ready" || user.activity !== "free") return null;
  return (
    <Banner tone="warning" title={t("speech.maybeSilent", { name })}>
      {t(`speech.${speech}`)}
    </Banner>
  );
}

function Note({ title, text, dismiss }: { title: string; text: string; dismiss(): Promise<unknown> }) {
  const seen = useAction(dismiss);
  return (
    <div class="call-note">
      <Banner tone="warning" title={title}>
        <span dir="auto">{text}</span>
      </Banner>
      <Button disabled={seen.busy} onClick={() => seen.run()}>
        {t("help.seen")}
      </Button>
      <Failure error={seen.error} />
    </div>
  );
}
