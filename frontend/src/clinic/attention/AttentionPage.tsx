import { useState } from "preact/hooks";
import { api, call, type Schemas } from "../../api/client";
import { formatDateTime, formatPercent, language, t } from "../../i18n";
import { Card, Loading, Page, Scrolling } from "../../shell/components";
import { useLoad } from "../../shell/requests";
import { CallsInBrief } from "../Calls";
import { SyntheticBanner } from "../Origin";
import { dayOf, today, userHref } from "../period";
import { ACCURACY_FLOOR, formatInterval, formatMeasure, NO_VALUE } from "../wording";
import { Flags } from "./Flags";

type User = Schemas["UserStanding"];

const SEARCH_FROM = 10;

export function AttentionPage() {
  const users = useLoad(() => call(api.GET("/api/attention")), []);
  const [search, setSearch] = useState("");
  const everyone = users.data ?? [];
  const count = everyone.filter((user) => user.standing.flags.length).length;
  const found = everyone.filter(({ name }) =>
    name.toLocaleLowerCase().includes(search.trim().toLocaleLowerCase()),
  );
  return (
    <Page
      title={t("clinic.attention.title")}
      lead={everyone.length > 0 && t("clinic.attention.lead", { count, total: everyone.length })}
      actions={
        everyone.length >= SEARCH_FROM && (
          <input
            type="search"
            aria-label={t("clinic.attention.search")}
            placeholder={t("clinic.attention.search")}
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
        )
      }
      width="wide"
    >
      <SyntheticBanner shown={everyone.some((user) => user.synthetic)} />
      <Loading of={users}>
        {() => (
          <Card>
            {found.length > 0 && <UserTable users={found} />}
            {found.length === 0 && <p>{search ? t("clinic.attention.noMatch") : t("clinic.nobody")}</p>}
          </Card>
        )}
      </Loading>
    </Page>
  );
}

function UserTable({ users }: { users: User[] }) {
  return (
    <Scrolling label={t("clinic.attention.title")}>
      <table class="clinic-list">
        <thead>
          <tr>
            <th>{t("clinic.attention.user")}</th>
            <th>{t("clinic.attention.flags")}</th>
            <th>{t("clinic.attention.calls")}</th>
            <th>{t("clinic.attention.accuracy")}</th>
            <th class="clinic-spare">{t("clinic.attention.trend")}</th>
            <th class="clinic-spare">{t("clinic.attention.speed")}</th>
            <th class="clinic-spare-upright">{t("clinic.attention.lastUse")}</th>
          </tr>
        </thead>
        <tbody>
          {users.map(({ user_id, name, standing, calls }) => (
            <tr key={user_id}>
              <th scope="row">
                <a href={userHref(user_id)}>{name}</a>
              </th>
              <td>
                <Flags standing={standing} />
              </td>
              <td>
                <CallsInBrief calls={calls} />
              </td>
              <td>
                <b>{standing.accuracy ? formatPercent(standing.accuracy.value) : NO_VALUE}</b>
                {standing.accuracy && standing.offline && ` ${t("clinic.attention.offline")}`}
                {standing.accuracy && <small>{formatInterval(standing.accuracy)}</small>}
              </td>
              <td class="clinic-spare">
                <Sparkline shares={standing.trend} />
              </td>
              <td class="clinic-spare">
                {formatMeasure("free_characters_per_minute", standing.characters_per_minute)}
              </td>
              <td class="clinic-spare-upright">
                {standing.last_used_at ? <DaysAgo time={standing.last_used_at} /> : NO_VALUE}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scrolling>
  );
}

function DaysAgo({ time }: { time: string }) {
  const days = (Date.parse(dayOf(new Date(time))) - Date.parse(today())) / 86_400_000;
  return (
    <time dateTime={time} title={formatDateTime(time)}>
      {new Intl.RelativeTimeFormat(language(), { numeric: "auto" }).format(days, "day")}
    </time>
  );
}

function Sparkline({ shares }: { shares: number[] }) {
  if (shares.length < 2) return null;
  const height = (share: number) => 38 - 36 * share;
  const points = shares.map((share, place) => `${(120 * place) / (shares.length - 1)},${height(share)}`);
  const label = t("clinic.attention.trendOf", { count: shares.length });
  return (
    <svg class="clinic-sparkline" viewBox="0 0 120 40" role="img" aria-label={label}>
      <path d={`M0 ${height(ACCURACY_FLOOR)}h120`} />
      <polyline points={points.join(" ")} />
    </svg>
  );
}
