import { useState } from "preact/hooks";
import { api, call } from "../api/client";
import { t } from "../i18n";
import { ConfirmButton } from "../shell/ConfirmButton";
import { Button, Card, Field, Loading } from "../shell/components";
import { useLoad } from "../shell/requests";
import { about, type SectionProps } from "./person";

const AT_A_TIME = 60;

export function Words({ person }: SectionProps) {
  const user = about(person.user.id);
  const [sought, setSought] = useState("");
  const [most, setMost] = useState(AT_A_TIME);
  const learnt = useLoad(() => call(api.GET("/api/users/{user_id}/vocabulary", user)), [user]);
  const found =
    learnt.data?.filter(({ text }) => text.toLowerCase().includes(sought.trim().toLowerCase())) ?? [];
  const forget = (text: string) =>
    call(api.POST("/api/users/{user_id}/vocabulary/erasure", { ...user, body: { text } }));
  return (
    <Card>
      <p class="muted">{t("preferences.words.lead")}</p>
      <div class="row prefs-entry">
        <Field label={t("preferences.words.search")}>
          <input type="search" value={sought} onInput={(event) => setSought(event.currentTarget.value)} />
        </Field>
        {person.isCaregiver && !!learnt.data?.length && (
          <ConfirmButton
            label={t("preferences.deleteAll")}
            subject={t("preferences.words.title")}
            consequence={t("preferences.words.cleared")}
            act={() => call(api.DELETE("/api/users/{user_id}/vocabulary", user)).then(learnt.reload)}
          />
        )}
      </div>
      <Loading of={learnt}>
        {() =>
          found.length === 0 ? (
            <p class="muted">{t("preferences.words.none")}</p>
          ) : (
            <ul class="prefs-list">
              {found.slice(0, most).map(({ text, kind, count }) => (
                <li key={`${kind} ${text}`}>
                  <p class="prefs-text">
                    <bdi lang={person.settings.language}>{text}</bdi>{" "}
                    <small>{t("preferences.words.used", { count })}</small>
                  </p>
                  {person.isCaregiver && (
                    <ConfirmButton
                      label={t("common.delete")}
                      subject={text}
                      consequence={t("preferences.words.forgotten")}
                      act={() => forget(text).then(learnt.reload)}
                    />
                  )}
                </li>
              ))}
            </ul>
          )
        }
      </Loading>
      {found.length > most && (
        <div>
          <Button onClick={() => setMost(most + AT_A_TIME)}>{t("preferences.words.showMore")}</Button>
        </div>
      )}
    </Card>
  );
}
