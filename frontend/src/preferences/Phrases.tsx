import { useRef, useState } from "preact/hooks";
import { api, call, type Schemas } from "../api/client";
import { t } from "../i18n";
import { ConfirmButton } from "../shell/ConfirmButton";
import { Banner, Button, Card, Field, Loading } from "../shell/components";
import { downloadText } from "../shell/download";
import { useLoad } from "../shell/requests";
import { FileButton, Outcome, opening, useSaving } from "./parts";
import { about, fileBody, type SectionProps, useTurns } from "./person";

type Saved = Schemas["SavedPhrases"];
type Edit = (phrases: string[]) => string[];

const PATH = "/api/users/{user_id}/phrases";

export function addPhrase(userId: string, phrase: string): Promise<Saved> {
  return call(api.POST(PATH, { ...about(userId), body: { phrases: [phrase] } }));
}

export function Phrases({ person }: SectionProps) {
  const loaded = useLoad(() => call(api.GET(PATH, about(person.user.id))), [person.user.id]);
  return <Loading of={loaded}>{(first) => <PhraseList {...{ person, first }} />}</Loading>;
}

function PhraseList({ person, first }: SectionProps & { first: Saved }) {
  const [{ phrases, without_key }, setSaved] = useState(first);
  const entry = useRef<HTMLInputElement>(null);
  const inTurn = useTurns();
  const user = about(person.user.id);
  const saving = useSaving((request: () => Promise<Saved>) => inTurn(request).then(setSaved));
  // Made on the list as it is stored now, which another device may have added to.
  const edit = (change: Edit) =>
    saving.run(async () => {
      const stored = await call(api.GET(PATH, user));
      try {
        return await call(api.PUT(PATH, { ...user, body: { phrases: change(stored.phrases) } }));
      } catch (error) {
        setSaved(await call(api.GET(PATH, user))); // A phrase can be deleted, though not from every file.
        throw error;
      }
    });
  function add(event: SubmitEvent) {
    event.preventDefault();
    const input = entry.current as HTMLInputElement;
    const phrase = input.value;
    saving.run(async () => {
      const saved = await addPhrase(person.user.id, phrase);
      if (input.value === phrase) input.value = "";
      return saved;
    });
  }
  function importFile(file: File) {
    const params = { ...user.params, query: { filename: file.name } };
    return saving.run(() => call(api.POST(`${PATH}/import`, { params, ...fileBody(file) })));
  }
  return (
    <>
      <Card>
        <p class="muted">
          {t("preferences.phrases.lead")} {t("preferences.phrases.when")}
        </p>
        {person.isCaregiver && (
          <>
            <form class="row prefs-entry" onSubmit={add}>
              <Field label={t("preferences.phrases.new")}>
                <input ref={entry} required maxLength={500} dir="auto" autocomplete="off" />
              </Field>
              <Button type="submit" kind="primary" icon="plus">
                {t("common.add")}
              </Button>
            </form>
            <div class="row">
              <FileButton label={t("preferences.phrases.import")} action={{ ...saving, run: importFile }} />
              <small>{t("preferences.phrases.importHint")}</small>
            </div>
          </>
        )}
      </Card>
      {without_key > 0 && (
        <Banner tone="warning">{t("preferences.phrases.withoutKey", { count: without_key })}</Banner>
      )}
      {phrases.length > 0 && (
        <Card
          title={t("preferences.phrases.count", { count: phrases.length })}
          actions={
            <>
              <Button
                icon="download"
                onClick={() => downloadText(t("preferences.phrases.title"), phrases.join("\n"))}
              >
                {t("common.download")}
              </Button>
              {person.isCaregiver && (
                <ConfirmButton
                  label={t("preferences.deleteAll")}
                  subject={t("preferences.phrases.title")}
                  consequence={t("preferences.phrases.deleted")}
                  act={() => edit(() => [])}
                />
              )}
            </>
          }
        >
          <ol class="prefs-list">
            {phrases.map((phrase, index) => (
              <li key={phrase}>
                {person.isCaregiver ? <PhraseRow {...{ phrase, index, edit }} /> : <p dir="auto">{phrase}</p>}
              </li>
            ))}
          </ol>
        </Card>
      )}
      <Outcome of={saving} />
    </>
  );
}

function PhraseRow({
  phrase,
  index,
  edit,
}: {
  phrase: string;
  index: number;
  edit(change: Edit): Promise<void>;
}) {
  const others = (all: string[]) => all.filter((other) => other !== phrase);
  const move = (label: string, to: number) => (
    <Button
      aria-label={`${label}: ${opening(phrase)}`}
      disabled={index === 0}
      onClick={() => edit((all) => (all.includes(phrase) ? others(all).toSpliced(to, 0, phrase) : all))}
    >
      {label}
    </Button>
  );
  return (
    <>
      <input
        class="prefs-text"
        aria-label={t("preferences.phrases.number", { number: index + 1 })}
        defaultValue={phrase}
        maxLength={500}
        dir="auto"
        onChange={({ currentTarget: { value } }) =>
          edit((all) => all.map((one) => (one === phrase ? value : one)))
        }
      />
      <div class="row">
        {move(t("preferences.phrases.up"), index - 1)}
        {move(t("preferences.phrases.first"), 0)}
        <ConfirmButton
          label={t("common.delete")}
          subject={opening(phrase)}
          consequence={t("preferences.phrases.deleted")}
          act={() => edit(others)}
        />
      </div>
    </>
  );
}
