import type { ComponentType } from "preact";
import { api, call, type Schemas } from "../api/client";
import { t } from "../i18n";
import { type Account, hasRole, useAccount } from "../shell/account";
import { Banner, LinkButton, Loading, Page, Tabs } from "../shell/components";
import { useLoad } from "../shell/requests";
import { type AreaProps, href } from "../shell/router";
import { Consents } from "./Consents";
import { Everyday } from "./everyday/Everyday";
import { useHelpWarning } from "./HelpWarning";
import { Layouts } from "./layouts/Layouts";
import { lacksHelp, layoutTitle, loadLayout } from "./layouts/stored";
import { Messages } from "./Messages";
import { Models } from "./Models";
import { Phrases } from "./Phrases";
import { about, type InUse, loadSettings, type SectionProps, useSettings } from "./person";
import { Research } from "./research/Research";
import { Words } from "./Words";
import "./preferences.css";

interface Section {
  name: string;
  View: ComponentType<SectionProps>;
  isPrivate?: boolean;
  /** What has no date needs a consent that covers earlier messages too. */
  isUndated?: boolean;
}

const EVERYDAY: Section = { name: "everyday", View: Everyday };
const RESEARCH: Section = { name: "research", View: Research };
const TABBED: Section[] = [
  EVERYDAY,
  { name: "phrases", View: Phrases, isPrivate: true, isUndated: true },
  { name: "messages", View: Messages, isPrivate: true },
  { name: "words", View: Words, isPrivate: true, isUndated: true },
  { name: "layouts", View: Layouts },
  { name: "models", View: Models },
  { name: "consent", View: Consents },
];

export default function Preferences({ path, userId }: AreaProps) {
  const account = useAccount();
  const loaded = useLoad(
    () =>
      Promise.all([
        call(api.GET("/api/users/{user_id}", about(userId))),
        call(api.GET("/api/settings")),
        loadSettings(userId),
      ]),
    [userId],
  );
  const shown = [...TABBED, RESEARCH].find(({ name }) => name === path[0]) ?? EVERYDAY;
  const link = ({ name }: Section) => href("users", userId, "preferences", name);
  const name = loaded.data?.[0].name;
  return (
    <Page
      title={name ? t("preferences.of", { name }) : t("preferences.title")}
      back={{ href: placeBefore(account, userId), label: t("common.back") }}
      actions={
        shown !== RESEARCH && (
          <LinkButton kind="quiet" icon="wave" href={link(RESEARCH)}>
            {t("preferences.research.title")}
          </LinkButton>
        )
      }
    >
      <div class="prefs-tabs">
        <Tabs
          label={t("preferences.title")}
          tabs={TABBED.map((section) => ({
            href: link(section),
            label: t(`preferences.${section.name}.title`),
            current: section === shown,
          }))}
        />
      </div>
      {!account.live_spelling && <Banner tone="warning">{t("preferences.clinicCopy")}</Banner>}
      <Loading of={loaded}>
        {([user, offer, first]) => (
          <Shown key={user.id} section={shown} {...{ user, offer, first }} refreshUser={loaded.reload} />
        )}
      </Loading>
    </Page>
  );
}

interface ShownProps {
  section: Section;
  user: Schemas["User"];
  offer: Schemas["SettingsOffer"];
  first: InUse;
  refreshUser(): void;
}

function Shown({ section, first, ...known }: ShownProps) {
  const { user, offer } = known;
  const account = useAccount();
  const { warn, dialog } = useHelpWarning(user.name);
  const settings = useSettings(user.id, first, offer.preset_layouts, async (name) => {
    if (await lacksHelp(await loadLayout(user.id, name))) await warn(layoutTitle(name));
  });
  const isCaregiver = hasRole(account, "caregiver");
  const setsOnlyMethod = !hasRole(account, "caregiver", "clinician");
  const onlyNew = section.isPrivate && !isCaregiver && user.consents.free_text?.since;
  if (section.isPrivate && !user.may_read_private) return <Banner>{t("preferences.private")}</Banner>;
  if (onlyNew && section.isUndated) return <Banner>{t("preferences.onlyNew.undated")}</Banner>;
  return (
    <>
      {onlyNew && <Banner>{t("preferences.onlyNew.messages")}</Banner>}
      <section.View person={{ ...known, ...settings, isCaregiver, setsOnlyMethod, warnOfNoHelp: warn }} />
      {dialog}
    </>
  );
}

function placeBefore(account: Account, userId: string): string {
  if (hasRole(account, "caregiver") && account.live_spelling) return href("users", userId);
  return hasRole(account, "clinician") ? href("clinic", "users", userId) : href();
}
