import { useState } from "preact/hooks";
import { hasText, language, t } from "../../i18n";
import { Badge, Banner, Button, Card, Checkbox, Failure, Field } from "../../shell/components";
import { useLoad } from "../../shell/requests";
import { lacksHelp, layoutTitle, loadLayout, useLayouts } from "../layouts/stored";
import { Outcome, useSaving } from "../parts";
import type { Person, SectionProps } from "../person";
import { asInput, changesOf, type Range, valueAt } from "./fields";

/** Each card shows the settings whose paths begin like this. */
const GROUPS = {
  paradigm: ["layout", "paradigm", "combination."],
  pace: ["pace."],
  decoding: ["decoding."],
  calibration: ["calibration."],
  speedups: ["speedups."],
  end: ["end_key"],
  markers: ["publish_"],
};

export function Research({ person }: SectionProps) {
  const { settings, offer } = person;
  const [touched, setTouched] = useState<Record<string, string>>({});
  const layouts = useLayouts(person.user.id).data?.map(({ name }) => name) ?? [settings.layout];
  const saving = useSaving((save: () => Promise<void>) => save().then(() => setTouched({})));
  const shown = (path: string) => touched[path] ?? asInput(valueAt(settings, path));
  const applies = (path: string) => !path.startsWith("combination.") || shown("paradigm") === "combinatorial";
  const edits = Object.fromEntries(Object.entries(touched).filter(([path]) => applies(path)));
  const unsaved = Object.keys(edits).length > 0;
  const publishes = shown("publish_markers") === "true";
  const publishesText = shown("publish_free_spelling") === "true";
  const markersTouched = Object.keys(edits).some((path) => path.startsWith("publish_"));
  const overheard = publishes && publishesText && (
    <Banner tone="warning">{t("preferences.research.overheard")}</Banner>
  );
  function isLocked(path: string): boolean {
    if (person.setsOnlyMethod) return path === "layout" || path.startsWith("publish_");
    // Whoever sees it on may turn it off.
    const isOn = publishesText || settings.publish_free_spelling;
    return path === "publish_free_spelling" && !isOn && !(person.isCaregiver && publishes);
  }
  const inputs = (beginnings: string[]) =>
    Object.entries(offer.ranges)
      .filter(([path]) => applies(path) && beginnings.some((beginning) => path.startsWith(beginning)))
      .map(([path, range]) => (
        <fieldset key={path} role="none" disabled={isLocked(path)}>
          <SettingInput
            path={path}
            range={path === "layout" ? { ...range, kind: "choice", choices: layouts } : range}
            value={shown(path)}
            onInput={(text) => setTouched((before) => ({ ...before, [path]: text }))}
          />
        </fieldset>
      ));
  return (
    <>
      {person.setsOnlyMethod && <Banner>{t("preferences.onlyMethod")}</Banner>}
      <Preset person={person} apply={(name) => saving.run(() => person.applyPreset(name))} />
      {person.needs_calibration && (
        <Banner tone="warning">{t("preferences.research.needsCalibration")}</Banner>
      )}
      <form
        class="stack"
        onSubmit={(event) => {
          event.preventDefault();
          saving.run(() => person.change(changesOf(edits, offer.ranges)));
        }}
      >
        {Object.entries(GROUPS).map(([group, beginnings]) => (
          <Card key={group} title={t(`preferences.research.group.${group}.title`)}>
            <p class="muted">{t(`preferences.research.group.${group}.note`)}</p>
            <div class="columns prefs-fields">{inputs(beginnings)}</div>
            {group === "markers" && !markersTouched && overheard}
          </Card>
        ))}
        {unsaved && (
          <div class="prefs-bar">
            {markersTouched && overheard}
            <Failure error={saving.error} />
            <div class="row">
              <Button type="submit" kind="primary" disabled={saving.busy}>
                {t("common.save")}
              </Button>
              <Button onClick={() => setTouched({})}>{t("preferences.discard")}</Button>
            </div>
          </div>
        )}
      </form>
      {!unsaved && <Outcome of={saving} />}
    </>
  );
}

function Preset({ person, apply }: SectionProps & { apply(name: string): void }) {
  const { settings, offer, differs_from_preset } = person;
  const [chosen, setChosen] = useState(offer.presets.includes(settings.preset) ? settings.preset : "fast");
  const barred = useLoad(() => barredPresets(person), [person.user.id, settings.layout]).data ?? [];
  const inUse = t(differs_from_preset ? "preferences.research.changedFrom" : "preferences.research.inUse", {
    name: settings.preset,
  });
  return (
    <Card title={t("preferences.research.title")} actions={<Badge>{inUse}</Badge>}>
      <p class="muted">{t("preferences.research.lead")}</p>
      <div class="row prefs-entry">
        <Field label={t("preferences.research.preset")}>
          <select value={chosen} onChange={(event) => setChosen(event.currentTarget.value)}>
            {offer.presets.map((name) => (
              <option key={name} value={name} disabled={barred.includes(name)}>
                {name}: {t(`preferences.research.presets.${name}`)}
              </option>
            ))}
          </select>
        </Field>
        <Button disabled={barred.includes(chosen)} onClick={() => apply(chosen)}>
          {t("preferences.research.apply")}
        </Button>
      </div>
      {barred.length > 0 && <small>{t("preferences.research.barred", { names: barred.join(", ") })}</small>}
      <Banner>{t("preferences.takesEffect")}</Banner>
    </Card>
  );
}

/** Those that would take the help key away, which a researcher may not do. */
async function barredPresets({ setsOnlyMethod, user, offer, settings }: Person): Promise<string[]> {
  if (!setsOnlyMethod) return [];
  const others = Object.entries(offer.preset_layouts).filter(([, layout]) => layout !== settings.layout);
  const lacking = await Promise.all(others.map(([, layout]) => loadLayout(user.id, layout).then(lacksHelp)));
  return others.filter((_, index) => lacking[index]).map(([name]) => name);
}

interface SettingInputProps {
  path: string;
  range: Range;
  value: string;
  onInput(text: string): void;
}

function SettingInput({ path, range, value, onInput }: SettingInputProps) {
  const label = t(`preferences.setting.${path}`);
  const hintKey = `preferences.settingHint.${path}`;
  const { kind, least, most } = range;
  const limits =
    least !== null &&
    most !== null &&
    t("preferences.research.range", { least: exactly(least), most: exactly(most) });
  const hint = [limits, hasText(hintKey) && t(hintKey)].filter(Boolean).join(" ");
  if (kind === "switch") {
    return (
      <Checkbox {...{ label, hint }} checked={value === "true"} onChange={(on) => onInput(String(on))} />
    );
  }
  const entry = {
    value,
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) => onInput(currentTarget.value),
  };
  return (
    <Field {...{ label, hint }}>
      {kind === "choice" ? (
        <select {...entry}>
          {range.choices.map((choice) => (
            <option key={choice} value={choice}>
              {path === "layout" ? layoutTitle(choice) : t(`preferences.choice.${choice}`)}
            </option>
          ))}
        </select>
      ) : kind === "names" ? (
        <input {...entry} autocapitalize="off" spellcheck={false} />
      ) : (
        <input
          {...entry}
          type="number"
          required={!range.optional}
          min={least ?? undefined}
          max={most ?? undefined}
          step={kind === "whole" ? 1 : "any"}
        />
      )}
    </Field>
  );
}

const exactly = (limit: number) => limit.toLocaleString(language(), { maximumFractionDigits: 6 });
