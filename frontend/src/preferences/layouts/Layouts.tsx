import { api, call, type Schemas } from "../../api/client";
import { t } from "../../i18n";
import { ConfirmButton } from "../../shell/ConfirmButton";
import { Badge, Banner, Button, Card, Failure, Loading } from "../../shell/components";
import { download } from "../../shell/download";
import { useAction } from "../../shell/requests";
import { createStore, useStore } from "../../shell/store";
import { FileButton, useSaving } from "../parts";
import { about, fileBody, type SectionProps } from "../person";
import { type Draft, Editor } from "./Editor";
import { blankMenu } from "./editing";
import { type Layout, layoutTitle, loadLayout, useLayouts } from "./stored";

/** By user. They outlive the page, so that a tap on another tab loses no work. */
const drafts = createStore<Record<string, Draft | undefined>>({});

export function Layouts({ person }: SectionProps) {
  const userId = person.user.id;
  const draft = useStore(drafts)[userId];
  const setDraft = (next?: Draft) => drafts.set({ ...drafts.get(), [userId]: next });
  if (draft && !person.setsOnlyMethod) return <Editor {...{ person, draft, setDraft }} />;
  const edit = (layout: Layout, replaces?: string) => setDraft({ layout, replaces, earlier: [] });
  return <LayoutList {...{ person, edit }} />;
}

interface ListProps extends SectionProps {
  edit(layout: Layout, replaces?: string): void;
}

function LayoutList({ person, edit }: ListProps) {
  const layouts = useLayouts(person.user.id);
  const read = useAction(async (file: File) => {
    const params = { query: { filename: file.name } };
    edit(await call(api.POST("/api/layouts/reading", { params, ...fileBody(file) })));
  });
  return (
    <Card>
      {person.setsOnlyMethod ? (
        <Banner>{t("preferences.onlyMethod")}</Banner>
      ) : (
        <>
          <p class="muted">{t("preferences.layouts.lead")}</p>
          <div class="row">
            <Button icon="plus" onClick={() => edit({ name: "", title: "", menus: [blankMenu()] })}>
              {t("preferences.layouts.new")}
            </Button>
            <FileButton label={t("preferences.layouts.import")} action={read} />
            <small>{t("preferences.layouts.importHint")}</small>
          </div>
        </>
      )}
      <Failure error={read.error} />
      <Loading of={layouts}>
        {(entries) => (
          <ul class="prefs-list">
            {entries.map((entry) => (
              <LayoutRow key={entry.name} {...{ person, edit, entry }} onDeleted={layouts.reload} />
            ))}
          </ul>
        )}
      </Loading>
    </Card>
  );
}

function LayoutRow({
  person,
  edit,
  entry,
  onDeleted,
}: ListProps & { entry: Schemas["LayoutEntry"]; onDeleted(): void }) {
  const { name, own } = entry;
  const title = layoutTitle(name);
  const inUse = person.settings.layout === name;
  const action = useSaving((work: () => Promise<unknown>) => work());
  const load = () => loadLayout(person.user.id, name);
  const button = (label: string, work: () => Promise<unknown>) => (
    <Button aria-label={`${label}: ${title}`} onClick={() => action.run(work)}>
      {label}
    </Button>
  );
  const copy = async () =>
    edit({ ...(await load()), name: t("preferences.layouts.copyOf", { title }), title: "" });
  const save = async () =>
    download(`${name}.json`, new Blob([JSON.stringify(await load(), null, 1)], { type: "application/json" }));
  const remove = () =>
    call(api.DELETE("/api/users/{user_id}/layouts/{name}", about(person.user.id, { name })));
  return (
    <li>
      <div class="row prefs-text">
        <strong>{title}</strong>
        {own && <Badge>{t("preferences.layouts.own")}</Badge>}
        {inUse && <Badge tone="good">{t("preferences.inUse")}</Badge>}
      </div>
      <div class="row">
        {!person.setsOnlyMethod && (
          <>
            {own && !inUse && (
              <ConfirmButton
                label={t("common.delete")}
                subject={title}
                consequence={t("preferences.forGood")}
                act={() => remove().then(onDeleted)}
              />
            )}
            {!inUse && button(t("preferences.use"), () => person.change({ layout: name }))}
            {own
              ? button(t("preferences.layouts.edit"), async () => edit(await load(), name))
              : button(t("preferences.layouts.copy"), copy)}
          </>
        )}
        {button(t("common.download"), save)}
      </div>
      <Failure error={action.error} />
    </li>
  );
}
