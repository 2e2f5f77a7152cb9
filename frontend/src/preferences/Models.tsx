import { api, call } from "../api/client";
import { formatDateTime, formatPercent, t } from "../i18n";
import { ConfirmButton } from "../shell/ConfirmButton";
import { Badge, Card, Loading } from "../shell/components";
import { useLoad } from "../shell/requests";
import { about, type SectionProps } from "./person";

export function Models({ person }: SectionProps) {
  const userId = person.user.id;
  const models = useLoad(() => call(api.GET("/api/users/{user_id}/models", about(userId))), [userId]);
  async function activate(model_id: string) {
    await call(api.POST("/api/users/{user_id}/models/{model_id}/activation", about(userId, { model_id })));
    models.reload();
    await person.refreshSettings();
  }
  return (
    <Card>
      <p class="muted">{t("preferences.models.lead")}</p>
      <Loading of={models}>
        {(list) =>
          list.length === 0 ? (
            <p>{t("preferences.models.none")}</p>
          ) : (
            <ul class="prefs-list">
              {list.map(({ id, created_at, reason, expected_accuracy, simulated, in_use }) => (
                <li key={id}>
                  <div class="prefs-text">
                    <strong>{formatDateTime(created_at)}</strong>
                    <p>{t(`preferences.models.reason.${reason}`)}</p>
                    {expected_accuracy !== null && (
                      <small>
                        {t("preferences.models.expected", { share: formatPercent(expected_accuracy) })}
                      </small>
                    )}
                  </div>
                  {simulated && <Badge tone="warning">{t("preferences.simulated")}</Badge>}
                  {in_use ? (
                    <Badge tone="good">{t("preferences.inUse")}</Badge>
                  ) : (
                    <ConfirmButton
                      label={t("preferences.use")}
                      subject={formatDateTime(created_at)}
                      consequence={t("preferences.models.activated")}
                      act={() => activate(id)}
                    />
                  )}
                </li>
              ))}
            </ul>
          )
        }
      </Loading>
    </Card>
  );
}
