import type { Display } from "../api/protocol";

export interface Colours {
  tile: string;
  label: string;
}

export interface Palette {
  background: string;
  key: Colours;
  word: Colours;
  lit: Colours;
  cue: Colours;
  pointer: string;
}

type Contrast = Display["contrast"];
type FlashColours = Record<Contrast, Pick<Palette, "key" | "word" | "lit">>;

const WHITE_ON_GREY: FlashColours = {
  normal: {
    key: { tile: "#161c20", label: "#869299" },
    word: { tile: "#0f2a2e", label: "#7fb0b4" },
    lit: { tile: "#46525a", label: "#ffffff" },
  },
  high: {
    key: { tile: "#14181b", label: "#c3cbd0" },
    word: { tile: "#06282d", label: "#a9dde1" },
    lit: { tile: "#ffffff", label: "#000000" },
  },
  soft: {
    key: { tile: "#23292d", label: "#879197" },
    word: { tile: "#1e3235", label: "#80a4a7" },
    lit: { tile: "#384248", label: "#dde2e5" },
  },
};

const GREEN_ON_BLUE: FlashColours = {
  normal: {
    key: { tile: "#0e1733", label: "#6289f5" },
    word: { tile: "#1b2450", label: "#8aa4f7" },
    lit: { tile: "#0f5226", label: "#62ff8a" },
  },
  high: {
    key: { tile: "#0a1a5c", label: "#a9c0ff" },
    word: { tile: "#24307a", label: "#ccd8ff" },
    lit: { tile: "#35f06a", label: "#000000" },
  },
  soft: {
    key: { tile: "#1e2639", label: "#748fd1" },
    word: { tile: "#28304d", label: "#8b9fd3" },
    lit: { tile: "#244430", label: "#86dd9c" },
  },
};

const BACKGROUND: Record<Contrast, string> = { normal: "#090c0e", high: "#000000", soft: "#181c1f" };

/** A picture flashes over the white-on-grey colours, which also stand in while it is missing. */
export function paletteFor({ flash_style, contrast }: Display): Palette {
  return {
    ...(flash_style === "green-on-blue" ? GREEN_ON_BLUE : WHITE_ON_GREY)[contrast],
    background: BACKGROUND[contrast],
    cue: { tile: "#ffd166", label: "#1a1400" },
    pointer: "#6fd3dc",
  };
}

export const REST_BRIGHTNESS = 0.7;

/** The same colours on black and darker, for rest. A flash stays what the calibration knew it as. */
export function dimmed(palette: Palette): Palette {
  const dim = ({ tile, label }: Colours) => ({ tile: darker(tile), label: darker(label) });
  return { ...palette, background: "#000000", key: dim(palette.key), lit: dim(palette.lit) };
}

function darker(colour: string): string {
  const channels = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return `rgb(${channels.map((value) => Math.round(REST_BRIGHTNESS * value)).join(" ")})`;
}
