import { useState } from "preact/hooks";
import { api, call, type Schemas } from "../api/client";
import { formatDate, formatDateTime, t } from "../i18n";
import { refreshAccount } from "../shell/account";
import { ConfirmButton } from "../shell/ConfirmButton";
import { Badge, Banner, Card, Field, Form, Loading } from "../shell/components";
import { useAction, useLoad } from "../shell/requests";
import { describePasswordChange, NewPasswordField, Table } from "./parts";

const TOKEN_DAYS = [30, 90, 365];

export function OwnAccount() {
  const credentials = useLoad(() => call(api.GET("/api/me/credentials")), []);
  return (
    <>
      <Card title={t("admin.own.credentials")}>
        <Loading of={credentials}>
          {(list) => (
            <Table
              label={t("admin.own.credentials")}
              columns={["admin.own.what", "admin.own.lastUsed", "admin.own.ends", ""]}
            >
              {list.map((credential) => (
                <CredentialRow key={credential.id} credential={credential} onRevoked={credentials.reload} />
              ))}
            </Table>
          )}
        </Loading>
      </Card>
      <div class="columns">
        <PasswordCard onChanged={credentials.reload} />
        <TokenCard onMade={credentials.reload} />
      </div>
    </>
  );
}

function CredentialRow({ credential, onRevoked }: { credential: Schemas["Credential"]; onRevoked(): void }) {
  const { id, kind, label, current, spelling, used_at, expires_at } = credential;
  async function revoke() {
    await call(
      api.DELETE("/api/me/credentials/{credential_id}", { params: { path: { credential_id: id } } }),
    );
    await refreshAccount();
    onRevoked();
  }
  return (
    <tr>
      <th scope="row">
        {t(`admin.kinds.${kind}`)} {current && <Badge tone="info">{t("admin.own.thisDevice")}</Badge>}{" "}
        {spelling && <Badge tone="good">{t("admin.own.spelling")}</Badge>}
        <small class="muted">{label}</small>
      </th>
      <td>{formatDateTime(used_at)}</td>
      <td>{expires_at ? formatDate(expires_at) : t("admin.own.untilRevoked")}</td>
      <td>
        <ConfirmButton
          label={t("admin.own.revoke")}
          subject={label}
          consequence={t(spelling ? "admin.own.revokeSpelling" : "admin.own.revokeOther")}
          act={revoke}
        />
      </td>
    </tr>
  );
}

function PasswordCard({ onChanged }: { onChanged(): void }) {
  const [outcome, setOutcome] = useState<{ spared: number; at: number }>();
  const change = useAction(async (form: FormData) => {
    const body = { current: String(form.get("current")), new: String(form.get("password")) };
    const { spared } = await call(api.PUT("/api/me/password", { body }));
    setOutcome({ spared, at: Date.now() });
    onChanged();
  });
  return (
    <Card title={t("login.password")}>
      <Form key={outcome?.at} action={change} submit={t("admin.password.change")}>
        <Field label={t("admin.password.current")}>
          <input name="current" type="password" autocomplete="current-password" required />
        </Field>
        <NewPasswordField label={t("admin.password.new")} />
        {outcome && !change.error && <Banner tone="good">{describePasswordChange(outcome.spared)}</Banner>}
      </Form>
    </Card>
  );
}

function TokenCard({ onMade }: { onMade(): void }) {
  const [token, setToken] = useState<string>();
  const make = useAction(async (form: FormData) => {
    const body = { label: String(form.get("label")), days: Number(form.get("days")) || null };
    setToken((await call(api.POST("/api/me/tokens", { body }))).token);
    onMade();
  });
  return (
    <Card title={t("admin.token.title")}>
      <Form key={token} action={make} submit={t("admin.token.make")}>
        <Field label={t("admin.token.label")} hint={t("admin.token.hint")}>
          <input name="label" maxLength={100} autocomplete="off" required />
        </Field>
        <Field label={t("admin.token.lasts")}>
          <select name="days">
            {TOKEN_DAYS.map((count) => (
              <option key={count} value={count}>
                {t("admin.days", { count })}
              </option>
            ))}
            <option value="">{t("admin.own.untilRevoked")}</option>
          </select>
        </Field>
        {token && (
          <Banner tone="good" title={t("admin.token.copyNow")}>
            <code class="admin-secret">{token}</code>
          </Banner>
        )}
      </Form>
    </Card>
  );
}
