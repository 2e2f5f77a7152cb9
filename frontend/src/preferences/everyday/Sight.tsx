import { useState } from "preact/hooks";
import { api, call } from "../../api/client";
import { formatPercent, t } from "../../i18n";
import { ConfirmButton } from "../../shell/ConfirmButton";
import { Card, Failure, Loading } from "../../shell/components";
import { useAction, useLoad } from "../../shell/requests";
import { loadLayout } from "../layouts/stored";
import { Choices, FileButton, Stepper } from "../parts";
import { about, fileBody, type SectionProps, type Settings } from "../person";
import type { CardProps } from "./Everyday";
import { Preview } from "./Preview";
import { shrunk } from "./shrinking";

type Chosen = Exclude<keyof Settings["display"], "key_scale">;

export function Sight({ person, change }: CardProps) {
  const { user, settings, offer } = person;
  const [uploads, setUploads] = useState(0);
  const layout = useLoad(
    () => loadLayout(user.id, settings.layout),
    [user.id, settings.layout, settings.language],
  );
  const choices = (name: Chosen) => (
    <Choices
      legend={t(`preferences.sight.${name}.title`)}
      value={settings.display[name] as string}
      options={(offer.ranges[`display.${name}`]?.choices ?? []).map((value) => ({
        value,
        label: t(`preferences.sight.${name}.${value}`),
        disabled: value === "picture" && !person.has_picture,
      }))}
      onChange={(value) => change({ display: { [name]: value } })}
    />
  );
  return (
    <Card title={t("preferences.sight.title")}>
      <div class="columns prefs-beside">
        <div class="prefs-preview-place">
          <Loading of={layout}>
            {({ menus: [first] }) =>
              first && <Preview key={uploads} userId={user.id} menu={first} display={settings.display} />
            }
          </Loading>
        </div>
        <div class="stack">
          <Stepper
            label={t("preferences.sight.size")}
            hint={t("preferences.sight.sizeHint")}
            value={settings.display.key_scale}
            step={0.1}
            range={offer.ranges["display.key_scale"]}
            format={formatPercent}
            onChange={(key_scale) => change({ display: { key_scale } })}
          />
          {choices("contrast")}
          {choices("flash_style")}
          <small>{t("preferences.sight.recalibrate")}</small>
          {person.isCaregiver && <Picture person={person} onUpload={() => setUploads(uploads + 1)} />}
          <details>
            <summary>{t("preferences.sight.sensor")}</summary>
            {choices("patch_corner")}
          </details>
        </div>
      </div>
    </Card>
  );
}

function Picture({ person, onUpload }: SectionProps & { onUpload(): void }) {
  const user = about(person.user.id);
  const upload = useAction(async (file: File) => {
    await call(api.PUT("/api/users/{user_id}/picture", { ...user, ...fileBody(await shrunk(file)) }));
    await person.change({ display: { flash_style: "picture" } });
    onUpload();
  });
  return (
    <div class="stack">
      <div class="row">
        <FileButton
          label={t("preferences.sight.upload")}
          accept="image/png,image/jpeg,image/webp"
          action={upload}
        />
        {person.has_picture && (
          <ConfirmButton
            label={t("common.delete")}
            subject={t("preferences.sight.flash_style.picture")}
            consequence={t("preferences.sight.deleted")}
            act={() => call(api.DELETE("/api/users/{user_id}/picture", user)).then(person.refreshSettings)}
          />
        )}
      </div>
      <small>{t("preferences.sight.uploadHint")}</small>
      <Failure error={upload.error} />
    </div>
  );
}
