import { useState } from "preact/hooks";
import type { Schemas } from "../../api/client";
import { formatPercent, t } from "../../i18n";
import { Chart } from "../charts/Chart";
import { ACCURACY_FLOOR, measureLabel } from "../wording";

export function WaveformChart({ waveforms, main }: { waveforms: Schemas["RunWaveforms"]; main?: string }) {
  const [name, setName] = useState(main);
  const shown = waveforms.channels.find(({ channel }) => channel === name) ?? waveforms.channels[0];
  if (!shown) return null;
  return (
    <Chart
      title={t("clinic.waveform.title", { channel: shown.channel })}
      note={t("clinic.waveform.note", { targets: shown.targets, others: shown.non_targets })}
      controls={
        <select
          aria-label={t("clinic.column.electrode")}
          value={shown.channel}
          onChange={(event) => setName(event.currentTarget.value)}
        >
          {waveforms.channels.map(({ channel }) => (
            <option key={channel}>{channel}</option>
          ))}
        </select>
      }
      plot={{
        x: { values: waveforms.times_ms, label: t("clinic.waveform.time") },
        y: { unit: t("clinic.unit.microvolts") },
        shape: "curve",
        lines: [
          { label: t("clinic.waveform.target"), values: shown.target_uv },
          { label: t("clinic.waveform.other"), values: shown.non_target_uv },
        ],
      }}
    />
  );
}

export function CurveChart({ curve }: { curve: Schemas["RunCurve"] }) {
  return (
    <Chart
      title={t("clinic.curve.title")}
      note={t(`clinic.curve.note.${curve.resampled}`)}
      plot={{
        x: {
          values: curve.sequences,
          range: [0.5, Math.max(...curve.sequences) + 0.5],
          label: t("clinic.curve.sequences"),
          whole: true,
        },
        y: { unit: "%", range: [0, 100] },
        floor: { value: 100 * ACCURACY_FLOOR, label: formatPercent(ACCURACY_FLOOR) },
        lines: [
          { label: measureLabel("offline_accuracy"), values: curve.accuracy.map((share) => 100 * share) },
        ],
      }}
    />
  );
}

export function OnsetChart({ onsets }: { onsets: Schemas["OnsetHistogram"] }) {
  const { of, bin_ms, centres_ms, counts } = onsets;
  const range: [number, number] = [
    Math.min(...centres_ms) - 2 * bin_ms,
    Math.max(...centres_ms) + 2 * bin_ms,
  ];
  return (
    <Chart
      title={t("clinic.onsets.title")}
      note={t(`clinic.onsets.note.${of}`)}
      plot={{
        x: { values: centres_ms, range, label: t(`clinic.onsets.axis.${of}`) },
        y: { unit: t("clinic.timing.flashes"), fromZero: true },
        shape: "bars",
        lines: [{ label: t("clinic.onsets.count"), values: counts }],
      }}
    />
  );
}
