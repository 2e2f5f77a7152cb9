import type { Schemas } from "../../api/client";
import { language, t } from "../../i18n";
import { Badge, Banner, Card, Scrolling } from "../../shell/components";
import { DownloadButton } from "../charts/Figure";
import {
  decimalsOf,
  formatMeasure,
  isShare,
  type MeasureName,
  measureLabel,
  NO_VALUE,
  scaled,
  unitOf,
} from "../wording";

type Difference = Schemas["Difference"];

function signed(name: MeasureName, value: number): string {
  const digits = decimalsOf(name);
  const style = {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    signDisplay: "exceptZero",
  } as const;
  return (scaled(name, value) ?? 0).toLocaleString(language(), style).replace("-", "−");
}

function Verdict({ low, high, difference }: Difference) {
  if (difference === null) return null;
  if (low === null || high === null) return <small>{t("clinic.compare.noInterval")}</small>;
  if (low <= 0 && high >= 0) return <small>{t("clinic.compare.unclear")}</small>;
  return <Badge tone="info">{low > 0 ? t("clinic.compare.higher") : t("clinic.compare.lower")}</Badge>;
}

export function Differences({ comparison }: { comparison: Schemas["Comparison"] }) {
  const { differences, overlapping } = comparison;
  const title = t("clinic.compare.title");
  const [first, second, difference] = ["first", "second", "difference"].map((name) =>
    t(`clinic.compare.${name}`),
  );
  const sheet = {
    columns: [
      t("clinic.compare.measure"),
      first,
      second,
      difference,
      t("clinic.chart.low"),
      t("clinic.chart.high"),
    ].map(String),
    rows: differences.map((row) => [
      `${measureLabel(row.measure)} (${unitOf(row.measure)})`,
      ...[row.first, row.second, row.difference, row.low, row.high].map((value) =>
        scaled(row.measure, value),
      ),
    ]),
  };
  return (
    <Card title={title} actions={<DownloadButton title={title} sheet={sheet} />}>
      {overlapping && <Banner tone="warning">{t("clinic.compare.overlapping")}</Banner>}
      <Scrolling label={title}>
        <table class="clinic-list">
          <thead>
            <tr>
              <th>{t("clinic.compare.measure")}</th>
              <th>
                {first} <small>{t("clinic.sessions", { count: comparison.first.sessions })}</small>
              </th>
              <th>
                {second} <small>{t("clinic.sessions", { count: comparison.second.sessions })}</small>
              </th>
              <th>
                {difference} <small>{t("clinic.compare.interval")}</small>
              </th>
              <th>{t("clinic.compare.verdict")}</th>
            </tr>
          </thead>
          <tbody>
            {differences.map((row) => (
              <Row key={row.measure} {...row} />
            ))}
          </tbody>
        </table>
      </Scrolling>
      <small>{t("clinic.compare.note")}</small>
    </Card>
  );
}

function Row(row: Difference) {
  const { measure, difference, low, high } = row;
  const points = isShare(measure) ? `\u00a0${t("clinic.unit.points")}` : "";
  return (
    <tr>
      <th scope="row">
        {measureLabel(measure)} {!isShare(measure) && <small>{unitOf(measure)}</small>}
      </th>
      <td>{formatMeasure(measure, row.first, false)}</td>
      <td>{formatMeasure(measure, row.second, false)}</td>
      <td>
        {difference === null ? NO_VALUE : signed(measure, difference) + points}
        {low !== null && high !== null && (
          <small class="clinic-range">
            {t("clinic.compare.range", { low: signed(measure, low), high: signed(measure, high) })}
          </small>
        )}
      </td>
      <td>
        <Verdict {...row} />
      </td>
    </tr>
  );
}
