import { useState } from "preact/hooks";
import { api, call, type Schemas } from "../api/client";
import { language, languageName, t } from "../i18n";
import { characters } from "../matrix/labels";
import { Button, Dialog, Failure, Field, Form, Loading, Page } from "../shell/components";
import { Icon } from "../shell/Icon";
import { useAction, useLoad } from "../shell/requests";
import { href, navigate } from "../shell/router";
import { useUserStatus } from "./callBoard";
import { CallBadge, presenceText } from "./Presence";
import type { Person } from "./SetUpPage";

/** Those with layouts of their own. A user's settings offer more. */
const SPELLING_LANGUAGES = ["en", "de", "es", "fr"];

async function addPerson(body: Schemas["NewUser"]): Promise<Person> {
  return call(api.POST("/api/users", { body }));
}

export function PeoplePage() {
  const people = useLoad(() => call(api.GET("/api/users")), []);
  const [adding, setAdding] = useState(false);
  return (
    <Page title={t("people.title")}>
      <Loading of={people}>
        {(everyone) => (
          <>
            <div class="people">
              {everyone
                .filter(({ trial }) => !trial)
                .map((person) => (
                  <PersonTile key={person.id} person={person} />
                ))}
              <button type="button" class="tile tile-add" onClick={() => setAdding(true)}>
                <span class="avatar">
                  <Icon name="plus" />
                </span>
                <strong>{t("people.add")}</strong>
              </button>
            </div>
            <TryOut everyone={everyone} />
          </>
        )}
      </Loading>
      {adding && <AddPersonDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}

function PersonTile({ person }: { person: Person }) {
  const status = useUserStatus(person.id);
  return (
    <a class="tile" href={href("users", person.id)}>
      <span class="avatar" aria-hidden="true">
        {characters(person.name)[0]?.toUpperCase()}
      </span>
      <span>
        <strong>{person.name}</strong>
        {person.synthetic ? <small>{t("people.synthetic")}</small> : <CallBadge status={status} />}
        {typeof status === "object" && status.presence && <small>{presenceText(status)}</small>}
      </span>
      <Icon name="next" />
    </a>
  );
}

function TryOut({ everyone }: { everyone: Person[] }) {
  const open = useAction(async () => {
    const name = t("participant.visitor");
    const visitor = everyone.find((person) => person.trial && person.name === name);
    navigate(href("users", (visitor ?? (await addPerson({ name, language: language(), trial: true }))).id));
  });
  return (
    <>
      <section class="try-out">
        <div class="stack-close">
          <h2>{t("people.tryTitle")}</h2>
          <p>{t("people.tryLead")}</p>
        </div>
        <Button kind="primary" size="large" icon="wave" disabled={open.busy} onClick={() => open.run()}>
          {t("people.try")}
        </Button>
      </section>
      <Failure error={open.error} />
    </>
  );
}

function AddPersonDialog({ onClose }: { onClose(): void }) {
  const [spoken, setSpoken] = useState(SPELLING_LANGUAGES.includes(language()) ? language() : "en");
  const add = useAction(async (form: FormData) => {
    const person = await addPerson({ name: String(form.get("name")), language: spoken, trial: false });
    navigate(href("users", person.id));
  });
  return (
    <Dialog title={t("people.add")} onClose={onClose}>
      <Form action={add} submit={t("common.add")}>
        <Field label={t("people.name")} hint={t("people.nameHint")}>
          <input name="name" required autocomplete="off" />
        </Field>
        <Field label={t("people.language")}>
          <select value={spoken} onChange={(event) => setSpoken(event.currentTarget.value)}>
            {SPELLING_LANGUAGES.map((code) => (
              <option key={code} value={code} lang={code}>
                {languageName(code)}
              </option>
            ))}
          </select>
        </Field>
      </Form>
    </Dialog>
  );
}
