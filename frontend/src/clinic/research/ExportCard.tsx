import { useEffect, useState } from "preact/hooks";
import { api, call, type Schemas } from "../../api/client";
import { formatDateTime, t } from "../../i18n";
import { hasRole, useAccount } from "../../shell/account";
import { Banner, Button, Card, Checkbox, Failure, Field, Form, Progress } from "../../shell/components";
import { useAction, useLoad } from "../../shell/requests";

type User = Schemas["User"];
type Export = Schemas["Export"];

const FORMATS = ["bids", "bci2000", "csv"] as const;
const POLL_MS = 400;
const LISTED_SESSIONS = 500;

const hasConsented = (user: User) => !!user.consents.research?.given;

export function ExportCard({ users }: { users: User[] }) {
  const [chosen, setChosen] = useState<string[]>([]);
  const [pseudonymise, setPseudonymise] = useState(true);
  const [simulated, setSimulated] = useState(false);
  const knowsNames = hasRole(useAccount(), "clinician", "caregiver");
  const [started, setStarted] = useState<Export>();
  const start = useAction(async (form: FormData) => {
    setStarted(undefined);
    if (chosen.length === 0) throw new Error(t("research.export.chooseSomeone"));
    const body = {
      format: FORMATS.find((format) => format === form.get("format")) ?? FORMATS[0],
      user_ids: chosen,
      session_id: String(form.get("session") ?? "") || null,
      pseudonymise,
      include_simulated: simulated,
    };
    const created = await call(api.POST("/api/exports", { body }));
    setStarted(created);
    // The browser streams the archive to disk itself, however large it is.
    Object.assign(document.createElement("a"), { href: created.file_url, download: "" }).click();
  });
  if (users.length === 0) return <Card title={t("research.export.title")}>{t("clinic.nobody")}</Card>;
  return (
    <Card title={t("research.export.title")}>
      <Form action={start} submit={t("research.export.start")}>
        <Cohort users={users} chosen={chosen} onChange={setChosen} />
        {chosen.length === 1 && chosen[0] && <SessionChoice key={chosen[0]} userId={chosen[0]} />}
        <fieldset>
          <legend>{t("research.export.format")}</legend>
          {FORMATS.map((format) => (
            <label key={format} class="checkbox">
              <input type="radio" name="format" value={format} defaultChecked={format === FORMATS[0]} />
              <span>
                {t(`research.format.${format}.name`)}
                <small>{t(`research.format.${format}.about`)}</small>
              </span>
            </label>
          ))}
        </fieldset>
        <fieldset>
          <legend>{t("research.export.options")}</legend>
          <Checkbox
            label={t("research.export.pseudonymise")}
            hint={t("research.export.pseudonymiseHint")}
            checked={pseudonymise}
            disabled={!knowsNames}
            onChange={setPseudonymise}
          />
          <Checkbox label={t("research.export.simulated")} checked={simulated} onChange={setSimulated} />
        </fieldset>
      </Form>
      {started && <ExportProgress key={started.id} started={started} />}
    </Card>
  );
}

function Cohort({
  users,
  chosen,
  onChange,
}: {
  users: User[];
  chosen: string[];
  onChange(ids: string[]): void;
}) {
  const everyone = users.filter(hasConsented).map((user) => user.id);
  const hint = (user: User) => {
    const { research, free_text } = user.consents;
    if (!research?.given) return t(research ? "research.export.refused" : "research.export.noConsent");
    if (!free_text?.given) return undefined;
    return t(free_text.since ? "research.export.withNewText" : "research.export.withText");
  };
  return (
    <fieldset>
      <legend>{t("research.export.who")}</legend>
      <div class="research-users">
        {users.map((user) => (
          <Checkbox
            key={user.id}
            label={user.name}
            hint={hint(user)}
            checked={chosen.includes(user.id)}
            onChange={(checked) =>
              onChange(checked ? [...chosen, user.id] : chosen.filter((id) => id !== user.id))
            }
          />
        ))}
      </div>
      {everyone.length > 1 && (
        <Button
          kind="quiet"
          size="small"
          onClick={() => onChange(chosen.length === everyone.length ? [] : everyone)}
        >
          {chosen.length === everyone.length ? t("research.export.none") : t("research.export.all")}
        </Button>
      )}
    </fieldset>
  );
}

function SessionChoice({ userId }: { userId: string }) {
  const params = { path: { user_id: userId }, query: { limit: LISTED_SESSIONS } };
  const list = useLoad(() => call(api.GET("/api/users/{user_id}/sessions", { params })), [userId]);
  const describe = ({ started_at, modes, source }: Schemas["SessionOverview"]) =>
    [
      formatDateTime(started_at),
      source !== "live" && t(`clinic.source.${source}`),
      ...modes.map((mode) => t(`clinic.mode.${mode}`)),
    ]
      .filter(Boolean)
      .join(" · ");
  const knowsDates = hasRole(useAccount(), "clinician", "caregiver");
  return (
    <Field label={t("clinic.tab.sessions")} hint={knowsDates ? undefined : t("research.export.movedDates")}>
      <select name="session">
        <option value="">{t("research.export.allSessions")}</option>
        {list.data?.sessions.map((session) => (
          <option key={session.id} value={session.id}>
            {describe(session)}
          </option>
        ))}
      </select>
    </Field>
  );
}

function ExportProgress({ started }: { started: Export }) {
  const params = { path: { export_id: started.id } };
  const polled = useLoad(() => call(api.GET("/api/exports/{export_id}", { params })), [started.id]);
  const { state, progress, runs, notes, error, file_url } = polled.data ?? started;
  const underWay = state === "ready" || state === "running";
  useEffect(() => {
    const timer = underWay && polled.data ? setTimeout(polled.reload, POLL_MS) : undefined;
    return () => clearTimeout(timer);
  }, [underWay, polled.data, polled.reload]);
  if (polled.error) return <Failure error={polled.error} />;
  return (
    <div class="stack">
      {underWay && <Progress label={t("research.export.running", { count: runs })} share={progress} />}
      {state === "ready" && (
        <a href={file_url} download>
          {t("research.export.byHand")}
        </a>
      )}
      {state === "finished" && <Banner tone="good">{t("research.export.finished", { count: runs })}</Banner>}
      {state === "failed" && (
        <Banner tone="bad" title={t("research.export.failed")}>
          {error}
        </Banner>
      )}
      {notes.map((note) => (
        <Banner key={note}>{note}</Banner>
      ))}
    </div>
  );
}
