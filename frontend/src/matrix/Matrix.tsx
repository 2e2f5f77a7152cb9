import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Board, Display } from "../api/protocol";
import { t } from "../i18n";
import { KEY_FONT, Painter } from "./painter";
import "./matrix.css";

const PICTURE_PX = 384;

interface MatrixProps {
  userId: string;
  board: Board;
  display: Display;
  cue: number | null;
  pointed: number | null;
  /** Paused or asleep: only the keys with a label are shown, small and dim. */
  resting?: boolean;
  /** Starts drawing, and returns what ends it. */
  drawWith(painter: Painter): () => void;
}

/**
 * A canvas that covers its positioned ancestor, under one invisible element for each key. Those elements
 * lay the keys out, and stand for them to screen readers and pointers.
 */
export function Matrix({ userId, board, display, cue, pointed, resting = false, drawWith }: MatrixProps) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const keys = useRef<HTMLUListElement>(null);
  const [painter, setPainter] = useState<Painter>();
  const picture = usePicture(userId, display.flash_style === "picture");
  const layoutChanges = useLayoutChanges(canvas, keys);

  useLayoutEffect(() => {
    const created = new Painter(canvas.current as HTMLCanvasElement);
    setPainter(created);
    return drawWith(created);
  }, [drawWith]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: every state brings new objects, so contents are compared.
  useLayoutEffect(() => {
    if (!canvas.current || !keys.current) return;
    const frame = canvas.current.getBoundingClientRect();
    const elements = keys.current.children;
    const tiles = board.keys.map((key, cell) => {
      const { x, y, width, height } = (elements[cell] as Element).getBoundingClientRect();
      return { key, box: new DOMRect(...[x - frame.x, y - frame.y, width, height].map(Math.round)) };
    });
    painter?.stage({
      widthPx: frame.width,
      heightPx: frame.height,
      tiles,
      display,
      picture,
      cue,
      pointed,
      resting,
    });
  }, [painter, JSON.stringify([board, display]), cue, resting, picture, layoutChanges]);

  useLayoutEffect(() => painter?.point(pointed), [painter, pointed]);

  const shape = {
    "--rows": board.rows,
    "--columns": board.columns,
    "--key-scale": display.key_scale,
    "--scale": Math.min(1, display.key_scale),
  };
  return (
    <div class="matrix">
      <canvas ref={canvas} />
      <div class="matrix-room">
        <ul
          ref={keys}
          class="matrix-keys"
          data-resting={resting}
          style={shape}
          aria-label={board.title || t("matrix.keys")}
        >
          {board.keys.map((key, cell) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: a cell is its place.
            <li key={cell} data-cell={cell} data-action={key.action} aria-current={cell === cue || undefined}>
              <span class="visually-hidden">{key.label}</span>
            </li>
          ))}
        </ul>
      </div>
    </div>
  );
}

/** Counts what moves or reshapes the keys: resizing, turning the device, and the font's arrival. */
function useLayoutChanges(...elements: { current: Element | null }[]): number {
  const [count, setCount] = useState(0);
  // biome-ignore lint/correctness/useExhaustiveDependencies: the references never change.
  useEffect(() => {
    const changed = () => setCount((before) => before + 1);
    const observer = new ResizeObserver(changed);
    for (const { current } of elements) if (current) observer.observe(current);
    document.fonts.addEventListener("loadingdone", changed);
    document.fonts.load(`700 1px ${KEY_FONT}`, "Aő").then(changed, changed);
    return () => {
      observer.disconnect();
      document.fonts.removeEventListener("loadingdone", changed);
    };
  }, []);
  return count;
}

/** Decoded and scaled beforehand, so that a flash costs no more than a copy. */
function usePicture(userId: string, wanted: boolean): ImageBitmap | undefined {
  const [picture, setPicture] = useState<ImageBitmap>();
  useEffect(() => {
    if (!wanted) return;
    const image = new Image();
    image.onload = () => {
      const resizeHeight = Math.ceil((PICTURE_PX * image.height) / image.width);
      createImageBitmap(image, { resizeWidth: PICTURE_PX, resizeHeight, resizeQuality: "high" }).then(
        setPicture,
      );
    };
    image.src = `/api/users/${encodeURIComponent(userId)}/picture`;
  }, [userId, wanted]);
  return wanted ? picture : undefined;
}
