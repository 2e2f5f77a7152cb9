import { useState } from "preact/hooks";
import { api, call, type Schemas } from "../api/client";
import { formatDateTime, t } from "../i18n";
import { hasRole, useAccount } from "../shell/account";
import { Badge, Button, Card, Dialog, Failure } from "../shell/components";
import { type Action, useAction } from "../shell/requests";
import { Choices } from "./parts";
import { about, type SectionProps } from "./person";

type Kind = keyof Schemas["Consents"];
type Scope = "new" | "earlier";

const SCOPES: Scope[] = ["new", "earlier"];
const KINDS: Kind[] = ["free_text", "research", "upload"];

export function Consents({ person }: SectionProps) {
  return (
    <>
      <p class="muted">{t("preferences.consent.lead", { name: person.user.name })}</p>
      {KINDS.map((kind) => (
        <Consent key={kind} {...{ person, kind }} />
      ))}
    </>
  );
}

function Consent({ person, kind }: SectionProps & { kind: Kind }) {
  const consent = person.user.consents[kind];
  const mayRecord = hasRole(useAccount(), "caregiver", "clinician");
  const [askingScope, setAskingScope] = useState(false);
  const record = useAction(async (given: boolean, earlier: boolean | null = null) => {
    const request = { ...about(person.user.id, { kind }), body: { given, earlier } };
    await call(api.PUT("/api/users/{user_id}/consents/{kind}", request));
    setAskingScope(false);
    person.refreshUser();
  });
  const state = consent ? (consent.given ? "given" : "refused") : "unasked";
  return (
    <Card
      title={t(`preferences.consent.${kind}.title`)}
      actions={<Badge tone={consent?.given ? "good" : undefined}>{t(`preferences.consent.${state}`)}</Badge>}
    >
      <p>{t(`preferences.consent.${kind}.meaning`)}</p>
      {kind === "free_text" && consent?.given && (
        <strong>
          {consent.since
            ? t("preferences.consent.scope.since", { time: formatDateTime(consent.since) })
            : t("preferences.consent.scope.everything")}
        </strong>
      )}
      {consent && (
        <small>
          {t("preferences.consent.recorded", { by: consent.by, time: formatDateTime(consent.at) })}
        </small>
      )}
      {mayRecord && (
        <div class="row">
          {kind === "free_text" && person.isCaregiver && (
            <Button onClick={() => setAskingScope(true)}>
              {t(state === "given" ? "preferences.consent.scope.change" : "preferences.consent.give")}
            </Button>
          )}
          {kind !== "free_text" && state !== "given" && (
            <Button onClick={() => record.run(true)}>{t("preferences.consent.give")}</Button>
          )}
          {state !== "refused" && (
            <Button onClick={() => record.run(false)}>
              {t(state === "given" ? "preferences.consent.withdraw" : "preferences.consent.refuse")}
            </Button>
          )}
        </div>
      )}
      {askingScope ? (
        <ScopeDialog
          first={consent?.given && !consent.since ? "earlier" : "new"}
          record={record}
          onClose={() => setAskingScope(false)}
        />
      ) : (
        <Failure error={record.error} />
      )}
    </Card>
  );
}

interface ScopeProps {
  first: Scope;
  record: Action<[given: boolean, earlier: boolean]>;
  onClose(): void;
}

function ScopeDialog({ first, record, onClose }: ScopeProps) {
  const [scope, setScope] = useState(first);
  return (
    <Dialog title={t("preferences.consent.free_text.title")} onClose={onClose}>
      <Choices
        legend={t("preferences.consent.scope.question")}
        value={scope}
        options={SCOPES.map((value) => ({
          value,
          label: t(`preferences.consent.scope.${value}.title`),
          hint: t(`preferences.consent.scope.${value}.meaning`),
        }))}
        onChange={async (chosen) => setScope(chosen)}
      />
      <Failure error={record.error} />
      <div class="row">
        <Button kind="primary" disabled={record.busy} onClick={() => record.run(true, scope === "earlier")}>
          {t("preferences.consent.give")}
        </Button>
        <Button onClick={onClose}>{t("common.cancel")}</Button>
      </div>
    </Dialog>
  );
}
