import { useState } from "preact/hooks";
import { api, call, type Schemas } from "../api/client";
import { t } from "../i18n";
import { Button, Dialog, Failure, Progress } from "../shell/components";
import { useAction } from "../shell/requests";
import { opening } from "./parts";
import { about, type SectionProps } from "./person";

interface DeleteProps extends SectionProps {
  /** Without one, all are deleted. */
  message?: Schemas["KeptMessage"];
  onDeleted(): void;
}

/** A button that first says what a deletion takes, and what it cannot reach. */
export function DeleteMessages({ person, message, onDeleted }: DeleteProps) {
  const { id, consents } = person.user;
  const [asking, setAsking] = useState(false);
  const deletion = useAction(async () => {
    await (message
      ? call(api.DELETE("/api/users/{user_id}/messages/{message_id}", about(id, { message_id: message.id })))
      : call(api.DELETE("/api/users/{user_id}/messages", about(id))));
    setAsking(false);
    onDeleted();
  });
  function close() {
    setAsking(false);
    if (deletion.error) onDeleted(); // It may be gone from the list, though not from every file.
  }
  const label = t(message ? "common.delete" : "preferences.deleteAll");
  const title = `${label}: ${message ? opening(message.text) : t("preferences.messages.title")}`;
  const scope = message ? "one" : "all";
  // Free spelling reaches a clinic only with both consents, and one that was withdrawn is still on record.
  const mayBeAtClinic = consents.upload && consents.free_text;
  return (
    <>
      <Button size="small" aria-label={title} onClick={() => setAsking(true)}>
        {label}
      </Button>
      {asking && (
        <Dialog title={title} onClose={close}>
          <div>
            <strong>{t("preferences.deletion.goes")}</strong>
            <ul class="prefs-points">
              <li>{t(`preferences.deletion.${scope}.text`)}</li>
              <li>{t(`preferences.deletion.${scope}.phrases`)}</li>
              <li>{t("preferences.deletion.recording")}</li>
            </ul>
          </div>
          <div>
            <strong>{t("preferences.deletion.stays")}</strong>
            <ul class="prefs-points">
              <li>{t("preferences.deletion.backups")}</li>
              {mayBeAtClinic && <li>{t("preferences.deletion.clinic")}</li>}
            </ul>
          </div>
          <small>{t("preferences.deletion.meanwhile")}</small>
          <Failure error={deletion.error} />
          {deletion.busy && <Progress label={t("preferences.deletion.busy")} />}
          <div class="row">
            <Button kind="danger" disabled={deletion.busy} onClick={() => deletion.run()}>
              {label}
            </Button>
            <Button disabled={deletion.busy} onClick={close}>
              {t("common.cancel")}
            </Button>
          </div>
        </Dialog>
      )}
    </>
  );
}
