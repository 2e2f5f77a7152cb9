import type { Schemas } from "../../api/client";
import { formatDate, formatPercent, t } from "../../i18n";
import { Badge } from "../../shell/components";
import { Chart } from "../charts/Chart";
import type { Line, Plot } from "../charts/plot";
import type { Cell, Sheet } from "../charts/spreadsheet";
import { addDays, formatPeriod, isWithin, localMidnight, type Period } from "../period";
import {
  ACCURACY_FLOOR,
  type MeasureName,
  type Measures,
  measured,
  measureLabel,
  scaled,
  unitOf,
} from "../wording";

type History = Schemas["History"];

const PERCENT: [number, number] = [0, 100];
const BEST_ALSFRS = 48;

const seconds = (day: string) => localMidnight(day).getTime() / 1000;

function dayAxis(history: Required<Period>, values: number[]): Plot["x"] {
  const [first, last] = [seconds(addDays(history.start, -1)), seconds(addDays(history.end, 1))];
  return { values, days: true, range: [first, last] };
}

function marksOf({ marks }: History): Plot["marks"] {
  return [...new Set(marks.map((mark) => mark.day))].map((day) => {
    const kinds = marks.filter((mark) => mark.day === day && mark.kind !== "refresh").map(({ kind }) => kind);
    return {
      x: seconds(day),
      label: [...new Set(kinds.map((kind) => t(`clinic.mark.letter.${kind}`)))].join(" "),
    };
  });
}

interface HistoryChartsProps {
  history: History;
  scores: Schemas["Score"][];
  onPick?(period: Period): void;
}

export function HistoryCharts({ history, scores, onPick }: HistoryChartsProps) {
  const { points, total } = history;
  const each = <T,>(read: (measures: Measures) => T) => points.map((point) => read(point.measures));
  const line = (name: MeasureName, label = measureLabel(name)): Line => ({
    label,
    values: each((measures) => scaled(name, measured(measures, name))),
  });
  const withInterval = (name: "copy_accuracy"): Line => ({
    ...line(name),
    low: each((measures) => scaled(name, measures[name]?.low)),
    high: each((measures) => scaled(name, measures[name]?.high)),
  });
  const extras = (names: string[], read: (measures: Measures) => Cell[]): Sheet => ({
    columns: names.map((name) => t(`clinic.column.${name}`)),
    rows: each(read),
  });
  const x = dayAxis(
    history,
    points.map(({ start, end }) => (seconds(start) + seconds(end)) / 2),
  );
  const marks = marksOf(history);
  const accuracy = {
    x,
    marks,
    y: { unit: "%", range: PERCENT },
    floor: { value: 100 * ACCURACY_FLOOR, label: formatPercent(ACCURACY_FLOOR) },
  };
  const amount = (name: MeasureName) => ({ x, marks, y: { unit: unitOf(name), fromZero: true } });
  const chart = (name: string) => ({
    title: t(`clinic.history.${name}.title`),
    note: t(`clinic.history.${name}.note`, { channels: total.p300_channels.join(", ") || "Cz" }),
    names: points.map(formatPeriod),
    keys: {
      columns: [t("clinic.period.from"), t("clinic.period.to")],
      rows: points.map(({ start, end }) => [start, end]),
    },
    onPick: onPick && ((index: number) => onPick({ start: points[index]?.start, end: points[index]?.end })),
  });
  const verified = (measures: Measures) => (measures.latency_verified ? t("clinic.yes") : t("clinic.no"));
  return (
    <div class="clinic-charts">
      <Chart
        {...chart("accuracy")}
        tall
        plot={{ ...accuracy, lines: [withInterval("copy_accuracy")] }}
        extras={extras(["correct", "selections"], ({ copy_accuracy: copy }) => [
          copy?.correct ?? null,
          copy?.total ?? null,
        ])}
      />
      <Chart
        {...chart("offline")}
        plot={{
          ...accuracy,
          lines: [line("copy_accuracy", t("clinic.history.offline.online")), line("offline_accuracy")],
        }}
        extras={extras(["offlineSelections"], (measures) => [measures.offline_accuracy?.total ?? null])}
      />
      <Chart
        {...chart("free")}
        badge={<Badge tone="info">{t("clinic.estimate")}</Badge>}
        plot={{ ...accuracy, lines: [line("free_accuracy_estimate")] }}
        extras={extras(["selections"], (measures) => [measures.free_selections])}
      />
      <Chart
        {...chart("speed")}
        plot={{
          ...amount("free_characters_per_minute"),
          lines: [line("free_characters_per_minute"), line("copy_characters_per_minute")],
        }}
      />
      <Chart
        {...chart("bits")}
        plot={{
          ...amount("bits_per_minute"),
          lines: [
            line("bits_per_minute"),
            line("practical_bits_per_minute"),
            line("bits_per_minute_no_pause"),
          ],
        }}
      />
      <Chart
        {...chart("amplitude")}
        plot={{ ...amount("p300_amplitude_uv"), lines: [line("p300_amplitude_uv")] }}
        extras={extras(["electrode"], (measures) => [measures.p300_channels.join(" ")])}
      />
      <Chart
        {...chart("latency")}
        plot={{
          x,
          marks,
          y: { unit: unitOf("p300_latency_ms"), range: [200, 600] },
          lines: [{ ...line("p300_latency_ms"), hollow: each((measures) => !measures.latency_verified) }],
        }}
        extras={extras(["verified"], (measures) => [
          measures.p300_latency_ms === null ? null : verified(measures),
        ])}
      />
      <Chart
        {...chart("hours")}
        note={t(`clinic.history.hours.${history.step}`)}
        plot={{ ...amount("hours"), shape: "bars", lines: [line("hours")] }}
        extras={extras(["sessions"], (measures) => [measures.sessions])}
      />
      <Chart
        {...chart("signal")}
        plot={{ x, marks, y: accuracy.y, lines: [line("good_signal_share"), line("lost_share")] }}
        extras={extras(["badElectrodes"], (measures) => [measures.bad_electrodes.join(" ")])}
      />
      <ScoreChart scores={scores} period={history} />
    </div>
  );
}

/** `scores` are newest first. Nothing is drawn for a period without one. */
export function ScoreChart({ scores, period }: { scores: Schemas["Score"][]; period: Required<Period> }) {
  const shown = scores.filter((score) => isWithin(score.day, period)).reverse();
  if (shown.length === 0) return null;
  const days = shown.map((score) => score.day);
  return (
    <Chart
      title={t("clinic.alsfrs.title")}
      note={t("clinic.alsfrs.note")}
      names={days.map(formatDate)}
      keys={{ columns: [t("clinic.notes.day")], rows: days.map((day) => [day]) }}
      plot={{
        x: dayAxis(period, days.map(seconds)),
        y: { unit: t("clinic.unit.points"), range: [0, BEST_ALSFRS] },
        lines: [{ label: t("clinic.alsfrs.total"), values: shown.map((score) => score.total) }],
      }}
    />
  );
}
