import type { ComponentChildren } from "preact";
import { t } from "../i18n";
import { Field, Scrolling } from "../shell/components";

export function NewPasswordField({ label }: { label: string }) {
  return (
    <Field label={label} hint={t("firstAccount.passwordHint")}>
      <input name="password" type="password" autocomplete="new-password" minLength={8} required />
    </Field>
  );
}

export function describePasswordChange(spared: number): string {
  return spared ? t("admin.password.changedButSpelling") : t("admin.password.changed");
}

/** `columns` are text keys. An empty one heads the column of buttons. */
export function Table({
  label,
  columns,
  children,
}: {
  label: string;
  columns: string[];
  children: ComponentChildren;
}) {
  return (
    <Scrolling label={label}>
      <table class="admin-table" aria-label={label}>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column} scope="col">
                {column ? t(column) : <span class="visually-hidden">{t("admin.actions")}</span>}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </Scrolling>
  );
}
