/** Whether a user can call for help, and a caregiver's word that they are with them. */

import type { UserStatus } from "../api/protocol";
import { formatTime, t } from "../i18n";
import { Badge, Banner, Button, Card, Failure, type Tone } from "../shell/components";
import { useAction } from "../shell/requests";
import { useStore } from "../shell/store";
import { announcePresence, board, endPresence } from "./callBoard";
import type { Controls } from "./controls";

const STAYS_MINUTES = [5, 15, 60];

/** `status` is undefined for someone who has no station open. */
export function CallBadge({ status }: { status: UserStatus | "unknown" | undefined }) {
  const [tone, text] = describe(status);
  return <Badge tone={tone}>{text}</Badge>;
}

function describe(status: UserStatus | "unknown" | undefined): [Tone | undefined, string] {
  if (status === "unknown") return [undefined, t("canCall.unknown")];
  if (status?.can_call) return ["good", t(status.rest === "awake" ? "canCall.yes" : "canCall.atRest")];
  if (!status?.in_use) return [undefined, t("canCall.notInUse")];
  const why = status.cause ? t(`cause.${status.cause}`) : t(`activity.${status.activity}`);
  return [status.cause && !status.presence ? "bad" : "warning", t("canCall.no", { why })];
}

export function presenceText({ presence }: UserStatus): string | undefined {
  return presence ? t("presence.until", { name: presence.by, time: formatTime(presence.until) }) : undefined;
}

/** Says "I am here" for a set time, or ends that. */
export function PresenceButtons({ status }: { status: UserStatus }) {
  const stay = useAction((minutes: number) => announcePresence(status.user_id, minutes));
  const leave = useAction(() => endPresence(status.user_id));
  return (
    <>
      {status.presence ? (
        <div class="presence">
          <p role="status">{presenceText(status)}</p>
          <Button onClick={() => leave.run()}>{t("presence.leave")}</Button>
        </div>
      ) : (
        <fieldset class="presence">
          <legend>{t("presence.here")}</legend>
          <div class="row">
            {STAYS_MINUTES.map((minutes) => (
              <Button key={minutes} onClick={() => stay.run(minutes)}>
                {t("presence.minutes", { minutes })}
              </Button>
            ))}
          </div>
        </fieldset>
      )}
      <Failure error={stay.error ?? leave.error} />
    </>
  );
}

export function CallCard({ controls: { state } }: { controls: Controls }) {
  const { status } = state;
  const { computer_may_sleep, computer_is_mute } = useStore(board) ?? {};
  return (
    <Card title={t("help.title")} actions={<CallBadge status={status} />}>
      {!status.presence && <p class="muted">{t("presence.lead")}</p>}
      <PresenceButtons status={status} />
      {status.screen_may_sleep && <Banner tone="warning">{t("awake.screen")}</Banner>}
      {computer_may_sleep && <Banner tone="warning">{t("awake.computer")}</Banner>}
      {computer_is_mute && <Banner tone="warning">{t("help.computerMute")}</Banner>}
    </Card>
  );
}
