import { useState } from "preact/hooks";
import { api, call } from "../../api/client";
import { t } from "../../i18n";
import { Badge, Banner, Button, Card, Failure, Field } from "../../shell/components";
import { useLoad } from "../../shell/requests";
import { useSaving } from "../parts";
import { about, type SectionProps } from "../person";
import { MAX_MENUS, withMenu, withNewMenu, withoutMenu } from "./editing";
import { MenuEditor, MenuOptions } from "./MenuEditor";
import { type Layout, lacksHelp, loadLayout, type Menu, menuTitle } from "./stored";

const MOST_UNDOS = 200;

/** `replaces` names the stored layout that it was opened from. */
export interface Draft {
  layout: Layout;
  replaces: string | undefined;
  earlier: Layout[];
}

interface EditorProps extends SectionProps {
  draft: Draft;
  setDraft(draft?: Draft): void;
}

export function Editor({ person, draft, setDraft }: EditorProps) {
  const { layout, replaces, earlier } = draft;
  const [wanted, show] = useState(0);
  const index = Math.min(wanted, layout.menus.length - 1);
  const edit = (next: Layout) =>
    setDraft({ replaces, layout: next, earlier: [...earlier.slice(-MOST_UNDOS), layout] });
  const undo = () => setDraft({ replaces, layout: earlier.at(-1) ?? layout, earlier: earlier.slice(0, -1) });
  const flaws = useFlaws(layout);
  const save = useSaving(async () => {
    if (replaces === person.settings.layout && (await lacksHelp(layout))) {
      const hadHelp = !(await lacksHelp(await loadLayout(person.user.id, replaces)));
      if (hadHelp) await person.warnOfNoHelp(layout.name);
    }
    await store(person.user.id, draft);
    await person.refreshSettings();
    setDraft();
  });
  function addMenu() {
    edit(withNewMenu(layout, t("common.back")));
    show(layout.menus.length);
  }
  return (
    <form
      class="stack"
      onSubmit={(event) => {
        event.preventDefault();
        save.run();
      }}
    >
      <Card title={t("preferences.editor.title")}>
        <div class="row prefs-entry">
          <Field label={t("preferences.editor.name")}>
            <input
              required
              maxLength={100}
              value={layout.name}
              onInput={(event) => edit({ ...layout, name: event.currentTarget.value })}
            />
          </Field>
          <Field label={t("preferences.editor.menu")}>
            <select value={index} onChange={(event) => show(Number(event.currentTarget.value))}>
              <MenuOptions layout={layout} />
            </select>
          </Field>
          <Button icon="plus" disabled={layout.menus.length >= MAX_MENUS} onClick={addMenu}>
            {t("preferences.editor.addMenu")}
          </Button>
          <Button icon="trash" disabled={index === 0} onClick={() => edit(withoutMenu(layout, index))}>
            {t("preferences.editor.deleteMenu")}
          </Button>
        </div>
        <MenuEditor
          key={index}
          layout={layout}
          menu={layout.menus[index] as Menu}
          onChange={(menu) => edit(withMenu(layout, index, menu))}
        />
        {flaws.map(({ kind, menu }) => (
          <Banner key={`${kind} ${menu}`} tone="warning">
            {t(`preferences.editor.flaw.${kind}`, { menu: menuTitle(layout, menu ?? 0) })}
          </Banner>
        ))}
      </Card>
      <div class="prefs-bar">
        <Failure error={save.error} />
        <div class="row">
          <Button type="submit" kind="primary" disabled={save.busy}>
            {t("common.save")}
          </Button>
          <Button disabled={earlier.length === 0} onClick={undo}>
            {t("preferences.editor.undo")}
          </Button>
          <Button onClick={() => setDraft()}>{t("preferences.discard")}</Button>
          {flaws.length > 0 && (
            <Badge tone="warning">{t("preferences.editor.warnings", { count: flaws.length })}</Badge>
          )}
        </div>
      </div>
    </form>
  );
}

function store(userId: string, { layout: body, replaces: name }: Draft): Promise<Layout> {
  return name === undefined
    ? call(api.POST("/api/users/{user_id}/layouts", { ...about(userId), body }))
    : call(api.PUT("/api/users/{user_id}/layouts/{name}", { ...about(userId, { name }), body }));
}

function useFlaws(layout: Layout) {
  // Asked again when what the keys do has changed, and not at each letter of a label.
  const workings = layout.menus.map(({ keys }) =>
    keys.map((key) => [key.action, key.menu, !key.text.trim()]),
  );
  const body = { ...layout, name: "draft" };
  return useLoad(() => call(api.POST("/api/layouts/review", { body })), workings).data ?? [];
}
