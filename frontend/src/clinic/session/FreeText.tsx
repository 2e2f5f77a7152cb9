import { useState } from "preact/hooks";
import { api, call, type Schemas } from "../../api/client";
import { formatDateTime, t } from "../../i18n";
import { Button, Failure } from "../../shell/components";
import { useAction } from "../../shell/requests";

export function FreeText({
  userId,
  sessionId,
  access,
}: {
  userId: string;
  sessionId: string;
  access: Schemas["TextAccess"] | null;
}) {
  const [typed, setTyped] = useState<Schemas["TypedText"]>();
  const read = useAction(async () => {
    const params = { path: { user_id: userId, session_id: sessionId } };
    setTyped(await call(api.GET("/api/users/{user_id}/sessions/{session_id}/text", { params })));
  });
  if (!access) return <small>{t("clinic.session.private")}</small>;
  const since = access.since ? formatDateTime(access.since) : "";
  if (typed?.keys.length === 0)
    return <small>{since ? t("clinic.session.noNewText", { since }) : t("clinic.session.noText")}</small>;
  if (typed) {
    return (
      <div class="stack">
        <blockquote class="clinic-text">{typed.messages.join("\n\n")}</blockquote>
        {since && <small>{t("clinic.session.onlyNew", { since })}</small>}
        <details>
          <summary>{t("clinic.session.keys")}</summary>
          <small>{typed.keys.join(" · ")}</small>
        </details>
      </div>
    );
  }
  return (
    <div class="row no-print">
      <Button size="small" disabled={read.busy} onClick={() => read.run()}>
        {t("clinic.session.showText")}
      </Button>
      <small>
        {t(`clinic.session.access.${access.reason}`, { since })} {t("clinic.session.logged")}
      </small>
      <Failure error={read.error} />
    </div>
  );
}
