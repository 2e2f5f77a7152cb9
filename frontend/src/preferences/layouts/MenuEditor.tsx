import { useState } from "preact/hooks";
import { t } from "../../i18n";
import { Checkbox, Field } from "../../shell/components";
import { Stepper } from "../parts";
import { entersText, MAX_SIDE, resized, withAction, withLabel, withReason } from "./editing";
import { type Key, type Layout, type Menu, menuTitle } from "./stored";

const ACTIONS: Record<string, Key["action"][]> = {
  writing: ["text", "phrase", "word", "space", "enter", "shift", "caps_lock"],
  talking: ["help", "speak", "save", "recall"],
  moving: ["goto", "back", "pause", "sleep", "end", "nothing"],
  mending: ["undo", "backspace", "delete", "delete_word", "clear"],
  cursor: ["left", "right", "up", "down", "line_start", "line_end"],
};

export function MenuEditor({
  layout,
  menu,
  onChange,
}: {
  layout: Layout;
  menu: Menu;
  onChange(menu: Menu): void;
}) {
  const { rows, columns, keys } = menu;
  const [wanted, choose] = useState(0);
  const chosen = Math.min(wanted, keys.length - 1);
  const placeOf = (cell: number) =>
    t("preferences.editor.place", { row: Math.floor(cell / columns) + 1, column: (cell % columns) + 1 });
  const side = (other: number) => ({ least: other > 1 ? 1 : 2, most: MAX_SIDE });
  return (
    <>
      <div class="row prefs-entry">
        <Field label={t("preferences.editor.menuTitle")}>
          <input
            maxLength={100}
            value={menu.title}
            onInput={(event) => onChange({ ...menu, title: event.currentTarget.value })}
          />
        </Field>
        <Stepper
          label={t("preferences.editor.rows")}
          {...{ value: rows, step: 1, range: side(columns) }}
          onChange={async (count) => onChange(resized(menu, count, columns))}
        />
        <Stepper
          label={t("preferences.editor.columns")}
          {...{ value: columns, step: 1, range: side(rows) }}
          onChange={async (count) => onChange(resized(menu, rows, count))}
        />
      </div>
      <div class="prefs-editor">
        <div class="prefs-keys" style={{ "--columns": columns }}>
          {keys.map((key, cell) => (
            <button
              // biome-ignore lint/suspicious/noArrayIndexKey: a cell is its place.
              key={cell}
              type="button"
              aria-pressed={cell === chosen}
              aria-label={`${placeOf(cell)}: ${key.label || standIn(key)}`}
              onClick={() => choose(cell)}
            >
              {key.label || <small>{standIn(key)}</small>}
            </button>
          ))}
        </div>
        <fieldset class="stack">
          <legend>{placeOf(chosen)}</legend>
          <KeyFields
            layout={layout}
            shown={keys[chosen] as Key}
            onChange={(key) => onChange({ ...menu, keys: keys.with(chosen, key) })}
          />
        </fieldset>
      </div>
    </>
  );
}

function standIn({ action }: Key): string {
  return t(`preferences.editor.unlabelled.${action === "word" || action === "phrase" ? action : "empty"}`);
}

function KeyFields({ layout, shown, onChange }: { layout: Layout; shown: Key; onChange(key: Key): void }) {
  const { action } = shown;
  // A help key from a file may instead type its text.
  const givesReason = action === "help" && (shown.spoken || !shown.text);
  const setAction = (chosen: string) =>
    onChange(withAction(shown, chosen as Key["action"], layout.menus.length - 1));
  const setMenu = (chosen: string) => onChange({ ...shown, menu: chosen ? Number(chosen) : null });
  return (
    <>
      <Field label={t("preferences.editor.label")}>
        <input
          maxLength={500}
          value={shown.label}
          onInput={(event) => onChange(withLabel(shown, event.currentTarget.value))}
        />
      </Field>
      <Field label={t("preferences.editor.action")}>
        <select value={action} onChange={(event) => setAction(event.currentTarget.value)}>
          {Object.entries(ACTIONS).map(([group, actions]) => (
            <optgroup key={group} label={t(`preferences.editor.group.${group}`)}>
              {actions.map((one) => (
                <option key={one} value={one}>
                  {t(`preferences.action.${one}`)}
                </option>
              ))}
            </optgroup>
          ))}
        </select>
      </Field>
      {givesReason && (
        <Field label={t("preferences.editor.reason")} hint={t("preferences.editor.reasonHint")}>
          <input
            maxLength={500}
            value={shown.text}
            onInput={(event) => onChange(withReason(shown, event.currentTarget.value))}
          />
        </Field>
      )}
      {!givesReason && (entersText(shown) || shown.text) && (
        <>
          <Field
            label={t("preferences.editor.text")}
            hint={action === "word" || action === "phrase" ? t(`preferences.editor.slot.${action}`) : ""}
          >
            <input
              maxLength={500}
              autocapitalize="off"
              value={shown.text}
              onInput={(event) => onChange({ ...shown, text: event.currentTarget.value })}
            />
          </Field>
          <Checkbox
            label={t("preferences.editor.spoken")}
            checked={shown.spoken}
            onChange={(spoken) => onChange({ ...shown, spoken })}
          />
        </>
      )}
      {action !== "back" && layout.menus.length > 1 && (
        <Field label={t(action === "goto" ? "preferences.editor.opens" : "preferences.editor.afterwards")}>
          <select value={shown.menu ?? ""} onChange={(event) => setMenu(event.currentTarget.value)}>
            {action !== "goto" && <option value="">{t("preferences.editor.stay")}</option>}
            <MenuOptions layout={layout} />
          </select>
        </Field>
      )}
    </>
  );
}

export function MenuOptions({ layout }: { layout: Layout }) {
  return (
    <>
      {[...layout.menus.keys()].map((index) => (
        <option key={index} value={index}>
          {menuTitle(layout, index)}
        </option>
      ))}
    </>
  );
}
