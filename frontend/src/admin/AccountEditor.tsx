import { useState } from "preact/hooks";
import { api, call, type Schemas } from "../api/client";
import { t } from "../i18n";
import { type Role, refreshAccount, useAccount } from "../shell/account";
import { ConfirmButton } from "../shell/ConfirmButton";
import { Banner, Checkbox, Failure, Field, Form } from "../shell/components";
import { useAction } from "../shell/requests";
import { describePasswordChange, NewPasswordField } from "./parts";

const ROLES: Role[] = ["caregiver", "clinician", "researcher", "administrator"];
const SEARCH_FROM = 8;

interface EditorProps {
  account: Schemas["Account"];
  users: Schemas["UserEntry"][];
  onChanged(): void;
}

export function AccountEditor({ account, users, onChanged }: EditorProps) {
  const isOwn = useAccount().id === account.id;
  const params = { path: { account_id: account.id } };
  const [roles, setRoles] = useState(account.roles);
  const [disabled, setDisabled] = useState(account.disabled);
  const [saved, setSaved] = useState(false);
  const save = useAction(async () => {
    setSaved(false);
    await call(api.PUT("/api/admin/accounts/{account_id}", { params, body: { roles, disabled } }));
    await refreshAccount();
    setSaved(true);
    onChanged();
  });
  return (
    <>
      <Assignments account={account} users={users} onChanged={onChanged} />
      <Form action={save} submit={t("admin.accounts.saveRoles")}>
        <RoleChoice roles={roles} onChange={setRoles} />
        {!isOwn && (
          <Checkbox
            label={t("admin.accounts.disabled")}
            hint={t("admin.accounts.disabledHint")}
            checked={disabled}
            onChange={setDisabled}
          />
        )}
        {saved && <Banner tone="good">{t("admin.saved")}</Banner>}
      </Form>
      {!isOwn && <Recovery account={account} onChanged={onChanged} />}
    </>
  );
}

export function RoleChoice({ roles, onChange }: { roles: Role[]; onChange(roles: Role[]): void }) {
  return (
    <fieldset class="admin-choices">
      <legend>{t("admin.accounts.roles")}</legend>
      {ROLES.map((role) => (
        <Checkbox
          key={role}
          label={t(`admin.roles.${role}.name`)}
          hint={t(`admin.roles.${role}.hint`)}
          checked={roles.includes(role)}
          disabled={roles.length === 1 && roles.includes(role)}
          onChange={(checked) => onChange(checked ? [...roles, role] : roles.filter((held) => held !== role))}
        />
      ))}
    </fieldset>
  );
}

function Assignments({ account, users, onChanged }: EditorProps) {
  const [search, setSearch] = useState("");
  const [ticks, setTicks] = useState<Record<string, boolean>>({});
  const assign = useAction(async (userId: string, assigned: boolean) => {
    const tick = (value: boolean) => setTicks((others) => ({ ...others, [userId]: value }));
    const route = "/api/admin/accounts/{account_id}/users/{user_id}";
    const params = { path: { account_id: account.id, user_id: userId } };
    tick(assigned);
    try {
      await call(assigned ? api.PUT(route, { params }) : api.DELETE(route, { params }));
    } catch (error) {
      tick(!assigned);
      throw error;
    }
    onChanged();
  });
  const found = users.filter(({ name, pseudonym }) =>
    `${name} ${pseudonym}`.toLocaleLowerCase().includes(search.trim().toLocaleLowerCase()),
  );
  return (
    <fieldset class="admin-choices">
      <legend>{t("admin.accounts.users")}</legend>
      <p class="muted">{t(users.length ? "admin.accounts.usersHint" : "admin.data.none")}</p>
      {users.length >= SEARCH_FROM && (
        <Field label={t("admin.accounts.search")}>
          <input type="search" value={search} onInput={(event) => setSearch(event.currentTarget.value)} />
        </Field>
      )}
      <div class="admin-people">
        {found.map(({ id, name, pseudonym }) => (
          <Checkbox
            key={id}
            label={name}
            hint={pseudonym}
            checked={ticks[id] ?? account.user_ids.includes(id)}
            onChange={(checked) => assign.run(id, checked)}
          />
        ))}
      </div>
      <Failure error={assign.error} />
    </fieldset>
  );
}

function Recovery({ account, onChanged }: Omit<EditorProps, "users">) {
  const params = { path: { account_id: account.id } };
  const [outcome, setOutcome] = useState<string>();
  const reset = useAction(async (form: FormData) => {
    const body = { password: String(form.get("password")) };
    const { spared } = await call(api.PUT("/api/admin/accounts/{account_id}/password", { params, body }));
    setOutcome(describePasswordChange(spared));
  });
  async function logOutEverywhere() {
    await call(api.DELETE("/api/admin/accounts/{account_id}/credentials", { params }));
    setOutcome(t("admin.accounts.loggedOut"));
  }
  return (
    <details>
      <summary>{t("admin.accounts.more")}</summary>
      <div class="stack">
        <Form action={reset} submit={t("admin.password.set")}>
          <NewPasswordField label={t("admin.password.new")} />
        </Form>
        {outcome && <Banner tone="good">{outcome}</Banner>}
        <div class="row">
          <ConfirmButton
            label={t("admin.accounts.logOut")}
            subject={account.name}
            consequence={t("admin.accounts.logOutMeans")}
            act={logOutEverywhere}
          />
          <ConfirmButton
            label={t("common.delete")}
            subject={account.name}
            consequence={t("admin.accounts.deleteMeans")}
            act={() => call(api.DELETE("/api/admin/accounts/{account_id}", { params })).then(onChanged)}
          />
        </div>
      </div>
    </details>
  );
}
