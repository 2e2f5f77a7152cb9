import { api, call, type Schemas } from "../../api/client";
import { formatDateTime, t } from "../../i18n";
import { Card, LinkButton, Loading, Scrolling } from "../../shell/components";
import { useLoad } from "../../shell/requests";
import { navigate } from "../../shell/router";
import { CallsInBrief } from "../Calls";
import { SourceBadge, TimingBadge } from "../Origin";
import { type Period, periodOf, timeZone, userHref } from "../period";
import { formatDuration, formatMeasure, measured, measureLabel, NO_VALUE, unitOf } from "../wording";
import type { TabProps } from "./loading";
import { PeriodPicker } from "./PeriodPicker";

const PAGE_SIZE = 25;

export function SessionsTab({ userId, query }: TabProps) {
  const period = periodOf(query);
  const offset = Math.max(0, Math.floor(Number(query.get("offset"))) || 0);
  const params = {
    path: { user_id: userId },
    query: { ...period, time_zone: timeZone(), offset, limit: PAGE_SIZE },
  };
  const list = useLoad(() => call(api.GET("/api/users/{user_id}/sessions", { params })), [params]);
  const pageAt = (place: number) => userHref(userId, ["sessions"], { ...period, offset: Math.max(0, place) });
  return (
    <>
      <PeriodPicker
        period={period}
        onChange={(chosen) => navigate(userHref(userId, ["sessions"], chosen), { replace: true })}
      />
      <Loading of={list}>
        {({ sessions, total }) => (
          <Card title={t("clinic.sessions", { count: total })}>
            {sessions.length > 0 && <SessionTable userId={userId} sessions={sessions} period={period} />}
            {total > PAGE_SIZE && (
              <div class="row no-print">
                {offset > 0 && (
                  <LinkButton icon="back" href={pageAt(offset - PAGE_SIZE)}>
                    {t("clinic.list.newer")}
                  </LinkButton>
                )}
                {offset + PAGE_SIZE < total && (
                  <LinkButton icon="next" href={pageAt(offset + PAGE_SIZE)}>
                    {t("clinic.list.older")}
                  </LinkButton>
                )}
              </div>
            )}
          </Card>
        )}
      </Loading>
    </>
  );
}

function SessionTable({
  userId,
  sessions,
  period,
}: {
  userId: string;
  sessions: Schemas["SessionOverview"][];
  period: Period;
}) {
  return (
    <Scrolling label={t("clinic.tab.sessions")}>
      <table class="clinic-list clinic-sessions">
        <thead>
          <tr>
            <th>{t("clinic.list.started")}</th>
            <th class="clinic-spare">{t("clinic.list.length")}</th>
            <th>{t("clinic.list.calls")}</th>
            <th>{t("clinic.list.accuracy")}</th>
            <th class="clinic-spare">{measureLabel("offline_accuracy")}</th>
            <th class="clinic-spare-upright">
              {measureLabel("free_characters_per_minute")}{" "}
              <small>{unitOf("free_characters_per_minute")}</small>
            </th>
            <th>{measureLabel("good_signal_share")}</th>
            <th>{t("clinic.timing.title")}</th>
          </tr>
        </thead>
        <tbody>
          {sessions.map(({ id, started_at, source, counted, modes, timing, measures, calls }) => (
            <tr key={id}>
              <th scope="row">
                <a href={userHref(userId, ["sessions", id], period)}>{formatDateTime(started_at)}</a>{" "}
                <SourceBadge source={source} />
                <small>
                  {modes.map((mode) => t(`clinic.mode.${mode}`)).join(", ") || t("clinic.list.pending")}
                  {!counted && ` · ${t("clinic.list.uncounted")}`}
                </small>
              </th>
              <td class="clinic-spare">{modes.length ? formatDuration(measures.hours) : NO_VALUE}</td>
              <td>
                <CallsInBrief calls={calls} />
              </td>
              <td>
                {formatMeasure("copy_accuracy", measured(measures, "copy_accuracy"))}
                {measures.copy_accuracy && <small>{t("clinic.tile.of", measures.copy_accuracy)}</small>}
              </td>
              <td class="clinic-spare">
                {formatMeasure("offline_accuracy", measured(measures, "offline_accuracy"))}
              </td>
              <td class="clinic-spare-upright">
                {formatMeasure("free_characters_per_minute", measures.free_characters_per_minute, false)}
              </td>
              <td>
                {formatMeasure("good_signal_share", measures.good_signal_share)}
                {measures.bad_electrodes.length > 0 && (
                  <small>{t("clinic.tile.bad", { names: measures.bad_electrodes.join(", ") })}</small>
                )}
              </td>
              <td>
                <TimingBadge status={timing} />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scrolling>
  );
}
