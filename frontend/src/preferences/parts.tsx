import { useId, useRef, useState } from "preact/hooks";
import { t } from "../i18n";
import { Badge, Button, Failure } from "../shell/components";
import { type Action, useAction } from "../shell/requests";

export interface Saving<Arguments extends unknown[]> extends Action<Arguments> {
  saved: boolean;
}

/** Thrown where a warning was not confirmed: nothing is saved, and nothing has failed. */
export class Declined extends Error {}

export function useSaving<Arguments extends unknown[]>(
  save: (...values: Arguments) => Promise<unknown>,
): Saving<Arguments> {
  const [saved, setSaved] = useState(false);
  const action = useAction(async (...values: Arguments) => {
    setSaved(false);
    try {
      await save(...values);
      setSaved(true);
    } catch (error) {
      if (!(error instanceof Declined)) throw error;
    }
  });
  return { ...action, saved };
}

/** Stays in view at the foot of the screen, wherever on a long page the change was made. */
export function Outcome({ of: { error, saved } }: { of: { error: unknown; saved: boolean } }) {
  return (
    <div class="prefs-outcome">
      <Failure error={error} />
      <div role="status">{saved && <Badge tone="good">{t("preferences.saved")}</Badge>}</div>
    </div>
  );
}

/** A control's value as the hand left it, until the server answers. A refusal takes it back. */
export function useWish<T>(stored: T, store: (value: T) => Promise<void>): [T, (value: T) => void] {
  const [wish, setWish] = useState<{ value: T }>();
  function choose(value: T) {
    const made = { value };
    setWish(made);
    store(value).then(() => setWish((latest) => (latest === made ? undefined : latest)));
  }
  return [wish ? wish.value : stored, choose];
}

interface ChoicesProps<T> {
  legend: string;
  value: T;
  options: { value: T; label: string; hint?: string | undefined; disabled?: boolean }[];
  onChange(value: T): Promise<void>;
}

/** Radio buttons as tiles for a finger. */
export function Choices<T extends string>({ legend, value, options, onChange }: ChoicesProps<T>) {
  const name = useId();
  const [chosen, choose] = useWish(value, onChange);
  return (
    <fieldset>
      <legend>{legend}</legend>
      <div class="prefs-choices">
        {options.map((option) => (
          <label key={option.value}>
            <input
              type="radio"
              name={name}
              checked={option.value === chosen}
              disabled={option.disabled}
              onChange={() => choose(option.value)}
            />
            <span>
              {option.label}
              {option.hint && <small>{option.hint}</small>}
            </span>
          </label>
        ))}
      </div>
    </fieldset>
  );
}

interface StepperProps {
  label: string;
  hint?: string;
  value: number;
  step: number;
  range: { least: number | null; most: number | null } | undefined;
  format?(value: number): string;
  onChange(value: number): Promise<void>;
}

/** Minus and plus, which unlike a slider cannot be moved by a finger that only scrolls. */
export function Stepper({ label, hint, value, step, range, format = String, onChange }: StepperProps) {
  const [shown, choose] = useWish(value, onChange);
  const next = (sign: number) => {
    const stepped = Number((shown + sign * step).toFixed(3));
    return Math.min(Math.max(stepped, range?.least ?? stepped), range?.most ?? Number.POSITIVE_INFINITY);
  };
  const button = (sign: number, name: string) => (
    <Button
      aria-label={`${label}: ${name}`}
      disabled={next(sign) === shown}
      onClick={() => choose(next(sign))}
    >
      {sign > 0 ? "+" : "−"}
    </Button>
  );
  return (
    <fieldset>
      <legend>{label}</legend>
      <div class="row prefs-stepper">
        {button(-1, t("preferences.less"))}
        <output>{format(shown)}</output>
        {button(1, t("preferences.more"))}
      </div>
      {hint && <small>{hint}</small>}
    </fieldset>
  );
}

export function FileButton({
  label,
  accept,
  action,
}: {
  label: string;
  accept?: string;
  action: Action<[File]>;
}) {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button icon="upload" disabled={action.busy} onClick={() => input.current?.click()}>
        {label}
      </Button>
      <input
        ref={input}
        type="file"
        hidden
        accept={accept}
        onChange={({ currentTarget }) => {
          const file = currentTarget.files?.[0];
          if (file) action.run(file);
          currentTarget.value = ""; // So that the same file can be chosen again once it is mended.
        }}
      />
    </>
  );
}

/** Enough of a long text to name it in a button's label or a question. */
export function opening(text: string): string {
  const letters = [...text];
  return letters.length > 40 ? `${letters.slice(0, 40).join("")}…` : text;
}
