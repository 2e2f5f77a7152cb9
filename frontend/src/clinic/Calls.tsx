/** Calls for help, alarms and the time cut off. */

import type { Schemas } from "../api/client";
import { formatNumber, language, t } from "../i18n";
import { Badge, Card, Scrolling } from "../shell/components";
import { causeLabel, formatWait, NO_VALUE } from "./wording";

type Figures = Schemas["CallFigures"];

const isQuiet = (calls: Figures) => calls.help_calls + calls.alarms + calls.causes.length === 0;
const waitOrNone = (seconds: number | null) => (seconds === null ? NO_VALUE : formatWait(seconds));
const timeOfDay = (time: string) => new Date(time).toLocaleTimeString(language(), { timeStyle: "short" });

/** For a cell of a list. */
export function CallsInBrief({ calls }: { calls: Figures }) {
  if (isQuiet(calls)) return <>{NO_VALUE}</>;
  const counts = [
    calls.help_calls > 0 && t("clinic.calls.helpCount", { count: calls.help_calls }),
    calls.alarms > 0 && t("clinic.calls.alarmCount", { count: calls.alarms }),
  ];
  return (
    <div class="clinic-calls-brief">
      {counts.filter(Boolean).join(", ")}
      {calls.missed > 0 && <b>{t("clinic.calls.missedCount", { count: calls.missed })}</b>}
      {calls.median_answer_s !== null && (
        <small>{t("clinic.calls.answeredIn", { time: formatWait(calls.median_answer_s) })}</small>
      )}
      {calls.cut_off_minutes > 0 && (
        <small>{t("clinic.calls.cutOffFor", { time: formatWait(60 * calls.cut_off_minutes) })}</small>
      )}
    </div>
  );
}

export function CallsCard({ calls, entries }: { calls: Figures; entries: Schemas["CallEntry"][] }) {
  if (isQuiet(calls)) return <Card title={t("clinic.calls.title")}>{t("clinic.calls.none")}</Card>;
  const facts = {
    help: formatNumber(calls.help_calls),
    alarms: formatNumber(calls.alarms),
    missed: formatNumber(calls.missed),
    median: waitOrNone(calls.median_answer_s),
    longest: waitOrNone(calls.longest_answer_s),
    cutOff: calls.cut_off_minutes > 0 ? formatWait(60 * calls.cut_off_minutes) : NO_VALUE,
  };
  return (
    <Card title={t("clinic.calls.title")}>
      <dl class="clinic-facts clinic-call-facts">
        {Object.entries(facts).map(([name, value]) => (
          <div key={name}>
            <dt>{t(`clinic.calls.${name}`)}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      {calls.causes.length > 0 && <Causes causes={calls.causes} />}
      {entries.length > 0 && <Entries entries={entries} />}
      <small>{t("clinic.calls.note")}</small>
    </Card>
  );
}

function Causes({ causes }: { causes: Figures["causes"] }) {
  return (
    <Scrolling label={t("clinic.calls.cause")}>
      <table class="clinic-list">
        <thead>
          <tr>
            <th>{t("clinic.calls.cause")}</th>
            <th>{t("clinic.calls.alarms")}</th>
            <th>{t("clinic.calls.cutOff")}</th>
          </tr>
        </thead>
        <tbody>
          {causes.map(({ cause, alarms, minutes }) => (
            <tr key={cause}>
              <td>{causeLabel(cause)}</td>
              <td>{formatNumber(alarms)}</td>
              <td>{minutes > 0 ? formatWait(60 * minutes) : NO_VALUE}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scrolling>
  );
}

function Entries({ entries }: { entries: Schemas["CallEntry"][] }) {
  return (
    <details>
      <summary>{t("clinic.calls.each")}</summary>
      <ul class="clinic-entries">
        {entries.map(({ raised_at, reason, cause, answered, waited_s }) => (
          <li key={raised_at + reason}>
            <span>
              {timeOfDay(raised_at)} ·{" "}
              {reason === "help"
                ? t("clinic.calls.forHelp")
                : t("clinic.calls.alarm", { cause: cause ? causeLabel(cause) : NO_VALUE })}
            </span>
            {waited_s === null ? (
              <Badge tone="warning">{t("clinic.calls.waiting")}</Badge>
            ) : (
              <Badge tone={answered ? undefined : "bad"}>
                {t(`clinic.calls.${answered ? "answeredAfter" : "missedAfter"}`, {
                  time: formatWait(waited_s),
                })}
              </Badge>
            )}
          </li>
        ))}
      </ul>
    </details>
  );
}
