import { useEffect, useState } from "preact/hooks";
import { api, call, type Schemas } from "../api/client";
import { formatDateTime, t } from "../i18n";
import { ConfirmButton } from "../shell/ConfirmButton";
import { Banner, Button, Card, Failure, Field, Form, Loading, Progress } from "../shell/components";
import { useAction, useLoad } from "../shell/requests";

const REFRESH_MS = 5000;

export function ClinicLink() {
  const link = useLoad(() => call(api.GET("/api/link")), []);
  useEffect(() => {
    const timer = setInterval(link.reload, REFRESH_MS);
    return () => clearInterval(timer);
  }, [link.reload]);
  return (
    <>
      <Loading of={link}>
        {(state) => state.url && <UploadState state={state} onChanged={link.reload} />}
      </Loading>
      <LinkForm linked={Boolean(link.data?.url)} onLinked={link.reload} />
    </>
  );
}

function UploadState({ state, onChanged }: { state: Schemas["LinkState"]; onChanged(): void }) {
  const upload = useAction(() => call(api.POST("/api/link/upload")).then(onChanged));
  return (
    <Card title={t("stations.linked")}>
      <div class="stack">
        <p class="stations-address">{state.url}</p>
        <Standing state={state} />
        {state.without_consent > 0 && (
          <Banner>{t("stations.withoutConsent", { count: state.without_consent })}</Banner>
        )}
        {state.last_upload_at && (
          <p class="muted">{t("stations.lastUpload", { time: formatDateTime(state.last_upload_at) })}</p>
        )}
        {upload.busy && <Progress label={t("stations.uploading")} />}
        <Failure error={upload.error} />
        <div class="row">
          <Button kind="primary" size="small" disabled={upload.busy} onClick={() => upload.run()}>
            {t("stations.uploadNow")}
          </Button>
          <ConfirmButton
            label={t("stations.unlink")}
            subject={state.url ?? ""}
            consequence={t("stations.unlinkMeans")}
            act={() => call(api.DELETE("/api/link")).then(onChanged)}
          />
        </div>
      </div>
    </Card>
  );
}

function Standing({ state: { waiting_sessions, last_error } }: { state: Schemas["LinkState"] }) {
  const waiting = waiting_sessions
    ? t("stations.waiting", { count: waiting_sessions })
    : t("stations.nothingWaits");
  if (!last_error) return <Banner tone={waiting_sessions ? "info" : "good"}>{waiting}</Banner>;
  return (
    <Banner tone="warning" title={t("stations.failedTitle")}>
      {t("stations.failed", { detail: last_error })} {waiting}
    </Banner>
  );
}

function LinkForm({ linked, onLinked }: { linked: boolean; onLinked(): void }) {
  const [links, setLinks] = useState(0);
  const link = useAction(async (form: FormData) => {
    await call(api.PUT("/api/link", { body: { code: String(form.get("code")) } }));
    setLinks(links + 1);
    onLinked();
  });
  return (
    <Card title={t(linked ? "stations.newCode" : "stations.link")}>
      <Form key={links} action={link} submit={t("stations.useCode")}>
        <Field label={t("stations.code")} hint={t("stations.codeHint")}>
          <textarea
            class="stations-code"
            name="code"
            rows={4}
            autocomplete="off"
            spellcheck={false}
            required
          />
        </Field>
      </Form>
    </Card>
  );
}
