/** Draws one chart with uPlot. Lines differ in dash and marker as well as in colour. */

import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { language } from "../../i18n";

export interface Line {
  label: string;
  values: (number | null)[];
  low?: (number | null)[];
  high?: (number | null)[];
  hollow?: boolean[];
}

export interface Plot {
  /** On an axis of `days`, values are seconds since 1970. */
  x: { values: number[]; range?: [number, number]; label?: string; days?: boolean; whole?: boolean };
  y: { unit: string; range?: [number, number]; fromZero?: boolean };
  lines: Line[];
  shape?: "markers" | "curve" | "bars";
  floor?: { value: number; label: string };
  /** A mark without a label is a tick on the axis. */
  marks?: { x: number; label: string }[];
}

export const LOOKS = [
  { colour: "#0f5c63", dash: [], marker: "M-4 0a4 4 0 108 0a4 4 0 10-8 0z" },
  { colour: "#b4500a", dash: [7, 4], marker: "M-3.5-3.5h7v7h-7z" },
  { colour: "#5b4a9e", dash: [2, 4], marker: "M0-4.8L4.6 3.5h-9.2z" },
] as const;

export const lookOf = (place: number) => LOOKS[place] ?? LOOKS[0];

const INK = "#526366";
const GRID = "#e6eae8";
const FLOOR = "#ad2620";
const DAY_S = 86_400;
const DAY_STEPS = [1, 2, 7, 15, 30, 60, 90, 180, 365, 730, 1825, 3650, 18_250].map((days) => days * DAY_S);
const WHOLE_STEPS = [1, 2, 5, 10, 20, 50, 100];

const font = (size: number, weight = 400) => `${weight} ${size}px "Atkinson Hyperlegible", sans-serif`;

/** `zoom` draws everything that many times larger, for a sharp print. */
export function plotOptions(plot: Plot, width: number, height: number, zoom: number): uPlot.Options {
  return {
    width: width * zoom,
    height: height * zoom,
    padding: [(plot.marks ? 22 : 12) * zoom, 22 * zoom, 0, 0],
    legend: { show: false },
    cursor: { show: zoom === 1, y: false, points: { show: false }, drag: { x: false, y: false } },
    scales: {
      x: { time: !!plot.x.days, range: (_, least, most) => plot.x.range ?? [least, most] },
      y: { range: (_, least, most) => plot.y.range ?? fittedRange(least, most, plot.y.fromZero) },
    },
    axes: [xAxis(plot, zoom), { ...axis(zoom), label: plot.y.unit, size: 44 * zoom, space: 30 * zoom }],
    series: [{}, ...plot.lines.map((_, place) => series(plot, place, zoom))],
    hooks: {
      drawAxes: [(chart) => draw(chart, zoom, (pen) => drawGuides(pen, plot))],
      draw: [(chart) => draw(chart, zoom, (pen) => drawMarkers(pen, plot))],
    },
  };
}

function fittedRange(least: number | null, most: number | null, fromZero = false): uPlot.Range.MinMax {
  if (least === null || most === null) return [0, 1];
  const margin = 0.2 * (most - least) + 0.04 * Math.abs(most) || 1;
  return [fromZero && least >= 0 ? 0 : least - margin, most + margin];
}

function axis(zoom: number): uPlot.Axis {
  return {
    stroke: INK,
    font: font(13 * zoom),
    labelFont: font(13 * zoom),
    labelSize: 18 * zoom,
    gap: 6 * zoom,
    grid: { stroke: GRID, width: zoom },
    ticks: { show: false },
    values: (_, splits) => splits.map((value) => (value + 0).toLocaleString(language())),
  };
}

function xAxis({ x }: Plot, zoom: number): uPlot.Axis {
  const plain = { ...axis(zoom), size: 26 * zoom, space: 56 * zoom };
  if (!x.days) return { ...plain, label: x.label, ...(x.whole && { incrs: WHOLE_STEPS, space: 30 * zoom }) };
  return {
    ...plain,
    space: 68 * zoom,
    incrs: DAY_STEPS,
    grid: { show: false },
    values: (_chart, splits, _axis, _space, step) => {
      const parts: Intl.DateTimeFormatOptions =
        step < 28 * DAY_S ? { day: "numeric", month: "short" } : { month: "short", year: "numeric" };
      return splits.map((seconds) => new Date(seconds * 1000).toLocaleDateString(language(), parts));
    },
  };
}

function series({ shape }: Plot, place: number, zoom: number): uPlot.Series {
  const { colour, dash } = lookOf(place);
  const common = { stroke: colour, points: { show: false } };
  if (shape === "bars") {
    return { ...common, width: 0, fill: colour, paths: uPlot.paths.bars?.({ size: [0.7, 28 * zoom, 1] }) };
  }
  const pixel = zoom * uPlot.pxRatio;
  return { ...common, width: 1.75 * zoom, dash: dash.map((length) => length * pixel), spanGaps: true };
}

/** Positions in CSS pixels before the zoom. */
interface Pen {
  context: CanvasRenderingContext2D;
  box: { left: number; right: number; top: number; bottom: number };
  x(value: number): number;
  y(value: number): number;
}

function draw(chart: uPlot, zoom: number, drawWith: (pen: Pen) => void): void {
  const pixel = zoom * uPlot.pxRatio;
  const { left, top, width, height } = chart.bbox;
  chart.ctx.save();
  chart.ctx.scale(pixel, pixel);
  chart.ctx.setLineDash([]);
  drawWith({
    context: chart.ctx,
    box: {
      left: left / pixel,
      right: (left + width) / pixel,
      top: top / pixel,
      bottom: (top + height) / pixel,
    },
    x: (value) => chart.valToPos(value, "x", true) / pixel,
    y: (value) => chart.valToPos(value, "y", true) / pixel,
  });
  chart.ctx.restore();
}

function drawGuides({ context, box, x, y }: Pen, { floor, marks = [] }: Plot): void {
  Object.assign(context, { lineWidth: 1, strokeStyle: "#7d8c8b", fillStyle: INK, font: font(12, 700) });
  Object.assign(context, { textAlign: "center", textBaseline: "bottom" });
  let freeFrom = 0;
  for (const mark of marks) {
    const at = x(mark.x);
    context.stroke(new Path2D(`M${at} ${box.bottom}V${mark.label ? box.top - 4 : box.bottom - 6}`));
    const half = context.measureText(mark.label).width / 2;
    if (mark.label && at - half > freeFrom) {
      context.fillText(mark.label, at, box.top - 5);
      freeFrom = at + half + 3;
    }
  }
  if (!floor) return;
  Object.assign(context, { lineWidth: 1.5, strokeStyle: FLOOR, fillStyle: FLOOR });
  Object.assign(context, { textAlign: "left", textBaseline: "middle" });
  context.setLineDash([10, 3, 2, 3]);
  context.stroke(new Path2D(`M${box.left} ${y(floor.value)}H${box.right}`));
  context.fillText(floor.label, box.left + 3, y(floor.value) + 10);
}

function drawMarkers({ context, box, x, y }: Pen, plot: Plot): void {
  if (plot.shape === "bars" || plot.shape === "curve") return;
  const size = Math.max(0.5, Math.min(1, (box.right - box.left) / plot.x.values.length / 12));
  plot.lines.forEach((line, place) => {
    const { colour, marker } = lookOf(place);
    context.strokeStyle = colour;
    plot.x.values.forEach((value, index) => {
      const [level, low, high] = [line.values[index], line.low?.[index], line.high?.[index]];
      if (level == null) return;
      context.save();
      if (low != null && high != null) {
        const cap = `m${-3 * size} 0h${6 * size}m${-3 * size} 0`;
        Object.assign(context, { globalAlpha: 0.55, lineWidth: 1.25 });
        context.stroke(new Path2D(`M${x(value)} ${y(low)}${cap}V${y(high)}${cap}`));
      }
      context.transform(size, 0, 0, size, x(value), y(level));
      Object.assign(context, {
        globalAlpha: 1,
        lineWidth: 1.5,
        fillStyle: line.hollow?.[index] ? "#fff" : colour,
      });
      context.fill(new Path2D(marker));
      context.stroke(new Path2D(marker));
      context.restore();
    });
  });
}
