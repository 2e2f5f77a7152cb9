import type { Schemas } from "../../api/client";
import { formatDate, formatPercent, t } from "../../i18n";
import { Badge } from "../../shell/components";
import { formatWait, problemLabel } from "../wording";

type Standing = Schemas["Standing"];
type Flag = Standing["flags"][number];

const GRAVE: Flag["kind"][] = ["missed_calls", "slow_answers", "cut_off", "low_accuracy"];

function describe(flag: Flag, standing: Standing): string {
  switch (flag.kind) {
    case "low_accuracy":
      return t("clinic.flag.low_accuracy");
    case "falling_accuracy":
      return t("clinic.flag.falling_accuracy", {
        points: Math.round(100 * (flag.start - flag.end)),
        sessions: flag.sessions,
      });
    case "falling_speed":
      return t("clinic.flag.falling_speed", {
        share: formatPercent(1 - flag.end / flag.start),
        sessions: flag.sessions,
      });
    case "bad_electrode":
      return t("clinic.flag.bad_electrode", { ...flag, problem: problemLabel(flag.problem) });
    case "failed_timing":
      return t("clinic.flag.failed_timing", { day: formatDate(flag.at) });
    case "missed_calls":
      return t("clinic.flag.missed_calls", { count: flag.count });
    case "slow_answers":
      return t("clinic.flag.slow_answers", { count: flag.count, time: formatWait(flag.longest_s) });
    case "cut_off":
      return t("clinic.flag.cut_off", { time: formatWait(60 * flag.minutes) });
    case "unused":
      return standing.last_used_at
        ? t("clinic.flag.unused", { day: formatDate(standing.last_used_at) })
        : t("clinic.flag.never");
  }
}

export function Flags({ standing }: { standing: Standing }) {
  if (standing.flags.length === 0) {
    if (!standing.last_used_at) return <Badge>{t("clinic.flag.new")}</Badge>;
    return <Badge tone="good">{t("clinic.flag.none")}</Badge>;
  }
  return (
    <ul class="clinic-flags">
      {standing.flags.map((flag) => (
        <li key={describe(flag, standing)}>
          <Badge tone={GRAVE.includes(flag.kind) ? "bad" : "warning"}>{describe(flag, standing)}</Badge>
        </li>
      ))}
    </ul>
  );
}
