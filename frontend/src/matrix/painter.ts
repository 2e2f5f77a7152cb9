/** Draws the keys and the photodiode patch. Between scenes only what changed is drawn again. */

import type { Display, Key } from "../api/protocol";
import { characters, type FittedLabel, fitLabel, LINE_HEIGHT } from "./labels";
import { dimmed, type Palette, paletteFor, REST_BRIGHTNESS } from "./palette";

export const KEY_FONT = '"Atkinson Hyperlegible", system-ui, sans-serif';
const PATCH_PX = 64;

/** Boxes are in CSS pixels from the canvas's corner. */
export interface Scene {
  widthPx: number;
  heightPx: number;
  tiles: { key: Key; box: DOMRect }[];
  display: Display;
  picture: ImageBitmap | undefined;
  /** Marked in the pause: the key to copy. */
  cue: number | null;
  pointed: number | null;
  resting: boolean;
}

type Look = "dim" | "lit" | "cue";

export class Painter {
  private readonly context: CanvasRenderingContext2D;
  private staged: { scene: Scene; palette: Palette; labels: FittedLabel[] } | undefined;
  /** Each tile as last drawn; empty when everything has to be drawn. */
  private drawn: string[] = [];
  private patchLit = false;

  constructor(private readonly canvas: HTMLCanvasElement) {
    this.context = canvas.getContext("2d", { alpha: false }) as CanvasRenderingContext2D;
    // A tablet short of memory may empty the canvas while the app is in the background.
    canvas.addEventListener("contextrestored", () => this.drawn.splice(0));
  }

  stage(scene: Scene): void {
    const labels = scene.tiles.map(({ key, box }) => this.fit(key, box, scene.display.key_scale));
    const palette = paletteFor(scene.display);
    this.staged = { scene, palette: scene.resting ? dimmed(palette) : palette, labels };
    this.drawn = [];
  }

  /** Moves the pointer's ring without the cost of a new scene. */
  point(cell: number | null): void {
    if (this.staged) this.staged.scene.pointed = cell;
  }

  paint(lit: number[] | null, cueing: boolean): void {
    if (!this.staged) return;
    const { scene, palette, labels } = this.staged;
    const fresh = this.drawn.length === 0;
    if (fresh) this.clear(scene, palette);
    labels.forEach((label, cell) => {
      const look = lit?.includes(cell) ? "lit" : cueing && cell === scene.cue ? "cue" : "dim";
      const state = `${look} ${cell === scene.pointed}`;
      if (this.drawn[cell] !== state) this.drawTile(scene, palette, cell, label, look);
      this.drawn[cell] = state;
    });
    if (fresh || this.patchLit !== (lit !== null)) this.drawPatch(scene, lit !== null);
  }

  private fit({ label, action }: Key, box: DOMRect, keyScale: number): FittedLabel {
    this.context.font = `700 100px ${KEY_FONT}`;
    const isCharacter =
      action === "text" ? characters(label).length <= 2 : action !== "word" && characters(label).length === 1;
    // Below 1 the whole matrix shrinks instead.
    const share = Math.max(1, keyScale) * (isCharacter ? 0.54 : 0.36);
    const largestPx = share * Math.min(box.height, box.width);
    const room = { widthPx: box.width * 0.86, heightPx: box.height * 0.96, largestPx };
    return fitLabel(label, room, (text) => this.context.measureText(text).width / 100);
  }

  private clear({ widthPx, heightPx }: Scene, palette: Palette): void {
    this.canvas.width = Math.round(widthPx * devicePixelRatio);
    this.canvas.height = Math.round(heightPx * devicePixelRatio);
    this.context.scale(devicePixelRatio, devicePixelRatio);
    this.context.textAlign = "center";
    this.context.fillStyle = palette.background;
    this.context.fillRect(0, 0, widthPx + 1, heightPx + 1);
  }

  private drawTile(scene: Scene, palette: Palette, cell: number, label: FittedLabel, look: Look): void {
    const tile = scene.tiles[cell];
    if (!tile || (scene.resting && !tile.key.label)) return;
    const { context } = this;
    const { x, y, width, height } = tile.box;
    const isWord = tile.key.action === "word";
    const colours = look === "dim" ? palette[isWord ? "word" : "key"] : palette[look];
    context.fillStyle = palette.background;
    context.fillRect(x - 2, y - 2, width + 4, height + 4);
    context.beginPath();
    context.roundRect(x, y, width, height, Math.min(width, height) * (isWord ? 0.26 : 0.1));
    context.fillStyle = colours.tile;
    context.fill();
    if (cell === scene.pointed) {
      context.strokeStyle = palette.pointer;
      context.lineWidth = 2;
      context.stroke();
    }
    context.fillStyle = colours.label;
    this.drawLabel(label, tile.box);
    if (look !== "lit" || !scene.picture) return;
    context.globalAlpha = scene.resting ? REST_BRIGHTNESS : 1;
    this.drawPicture(scene.picture, tile.box);
    context.globalAlpha = 1;
  }

  private drawLabel({ lines, sizePx }: FittedLabel, box: DOMRect): void {
    this.context.font = `700 ${sizePx}px ${KEY_FONT}`;
    // A third of the size below the middle centres capitals.
    const firstY = box.y + box.height / 2 + sizePx * (1 / 3 - ((lines.length - 1) * LINE_HEIGHT) / 2);
    lines.forEach((line, index) => {
      this.context.fillText(line, box.x + box.width / 2, firstY + index * LINE_HEIGHT * sizePx);
    });
  }

  private drawPicture(picture: ImageBitmap, box: DOMRect): void {
    const scale = Math.min(box.width / picture.width, box.height / picture.height);
    const [width, height] = [picture.width * scale, picture.height * scale];
    this.context.drawImage(
      picture,
      box.x + (box.width - width) / 2,
      box.y + (box.height - height) / 2,
      width,
      height,
    );
  }

  private drawPatch({ widthPx, heightPx, display }: Scene, lit: boolean): void {
    this.patchLit = lit;
    if (display.patch_corner === "none") return;
    const x = display.patch_corner.endsWith("left") ? 0 : widthPx - PATCH_PX;
    const y = display.patch_corner.startsWith("top") ? 0 : heightPx - PATCH_PX;
    this.context.fillStyle = lit ? "#ffffff" : "#000000";
    this.context.fillRect(x, y, PATCH_PX, PATCH_PX);
  }
}
