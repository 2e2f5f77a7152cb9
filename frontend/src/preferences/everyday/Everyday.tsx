import { api, call } from "../../api/client";
import { formatNumber, languageName, t } from "../../i18n";
import { Banner, Card, Field, Loading } from "../../shell/components";
import { layoutTitle, useLayouts } from "../layouts/stored";
import { Choices, Outcome, Stepper, useSaving } from "../parts";
import { about, type Changes, type Person, type SectionProps } from "../person";
import { Sight } from "./Sight";
import { Speech } from "./Speech";

const EVERYDAY_LAYOUTS = ["fast", "classic", "few-keys", "yes-no"];

export interface CardProps {
  person: Person;
  /** Never throws: the page shows how it went. */
  change(changes: Changes): Promise<void>;
}

export function Everyday({ person }: SectionProps) {
  const saving = useSaving((work: () => Promise<void>) => work());
  const card = { person, change: (changes: Changes) => saving.run(() => person.change(changes)) };
  async function rename(name: string) {
    await call(api.PATCH("/api/users/{user_id}", { ...about(person.user.id), body: { name } }));
    person.refreshUser();
  }
  return (
    <>
      <p class="muted">{t("preferences.everyday.lead")}</p>
      {person.setsOnlyMethod ? (
        <>
          <Banner>{t("preferences.onlyMethod")}</Banner>
          <Keys {...card} />
        </>
      ) : (
        <>
          <Who {...card} rename={(name) => saving.run(() => rename(name))} />
          <Keys {...card} />
          <Sight {...card} />
          <Speech {...card} />
        </>
      )}
      <Outcome of={saving} />
    </>
  );
}

function Who({ person, change, rename }: CardProps & { rename(name: string): void }) {
  const { language } = person.settings;
  const languages = [...new Set([...person.offer.languages, language])];
  return (
    <Card title={t("preferences.everyday.person")}>
      <Field label={t("preferences.everyday.name")}>
        <input
          defaultValue={person.user.name}
          maxLength={100}
          autocomplete="off"
          onChange={(event) => rename(event.currentTarget.value)}
        />
      </Field>
      <Choices
        legend={t("preferences.everyday.language")}
        value={language}
        options={languages.map((value) => ({ value, label: languageName(value) }))}
        // A voice speaks one language.
        onChange={(chosen) => change({ language: chosen, voice: { name: null } })}
      />
    </Card>
  );
}

function Keys({ person, change }: CardProps) {
  const { layout, pace } = person.settings;
  const layouts = useLayouts(person.user.id);
  const pause = pace.free_pause_s === null ? "pause_s" : "free_pause_s";
  return (
    <Card title={t("preferences.everyday.keys")}>
      <Loading of={layouts}>
        {(all) => (
          <Choices
            legend={t("preferences.everyday.layout")}
            value={layout}
            options={[
              ...new Set([
                ...EVERYDAY_LAYOUTS,
                ...all.filter(({ own }) => own).map(({ name }) => name),
                layout,
              ]),
            ].map((name) => ({
              value: name,
              label: layoutTitle(name),
              disabled: person.setsOnlyMethod,
              hint: EVERYDAY_LAYOUTS.includes(name)
                ? t(`preferences.everyday.layoutHint.${name}`)
                : undefined,
            }))}
            onChange={(chosen) => change({ layout: chosen })}
          />
        )}
      </Loading>
      <Stepper
        label={t("preferences.everyday.pause")}
        hint={t("preferences.everyday.pauseHint")}
        value={pace.free_pause_s ?? pace.pause_s}
        step={0.5}
        range={person.offer.ranges[`pace.${pause}`]}
        format={(seconds) => t("preferences.everyday.seconds", { seconds: formatNumber(seconds, 1) })}
        onChange={(seconds) => change({ pace: { [pause]: seconds } })}
      />
      <Banner>{t("preferences.takesEffect")}</Banner>
    </Card>
  );
}
