import type { ComponentChildren } from "preact";
import { useEffect, useErrorBoundary, useState } from "preact/hooks";
import { login } from "../api/client";
import { CallBanners } from "../caregiver/CallBanners";
import { forgetUse, wasInUse } from "../caregiver/callBoard";
import { languageName, languages, setLanguage, t, useLanguage } from "../i18n";
import { type Account, hasRole, logOut, refreshAccount } from "./account";
import { AREAS, type Area, findArea, SPELLING } from "./areas";
import { Banner, Button, Failure, LinkButton, Page, Tabs, Waiting } from "./components";
import { FirstAccountPage, LoginPage, PairPage } from "./Entrance";
import { useAction, useLoad } from "./requests";
import { href, navigate, type Route, useRoute } from "./router";
import { useStore } from "./store";

const RETRY_MS = 2000;

export function App() {
  const language = useLanguage();
  const route = useRoute();
  const account = useStore(login);
  const unreachable = useFirstContact();
  useEffect(() => {
    document.documentElement.lang = language;
  }, [language]);
  useEffect(() => {
    if (account === null) forgetUse();
  }, [account]);
  // A page that is reloaded while the server is away has to sound all the same.
  const hearsCalls = account
    ? mayOpen(account, SPELLING)
    : account === undefined && unreachable && wasInUse();
  return (
    <>
      <TopBar account={account} route={route} />
      {hearsCalls && <CallBanners key={account?.id} />}
      {account === undefined ? (
        <Connecting unreachable={unreachable} />
      ) : (
        <Guard key={language} place={route}>
          <Content account={account} route={route} />
        </Guard>
      )}
      <footer class="page-foot">{t("common.notCertified")}</footer>
    </>
  );
}

/** Asks who is logged in until the server answers. Returns whether it has failed to so far. */
function useFirstContact(): boolean {
  const [failures, setFailures] = useState(0);
  useEffect(() => {
    refreshAccount().catch(() => {
      if (login.get() === undefined) setTimeout(() => setFailures(failures + 1), RETRY_MS);
    });
  }, [failures]);
  return failures > 0;
}

function Connecting({ unreachable }: { unreachable: boolean }) {
  if (!unreachable) return <Waiting />;
  return (
    <Page title={t("link.title")} width="narrow">
      <Banner tone="bad">{t("link.advice")}</Banner>
    </Page>
  );
}

function mayOpen(account: Account, area: Area): boolean {
  return hasRole(account, ...area.roles) && (area !== SPELLING || account.live_spelling);
}

function tabbedAreas(account: Account): Area[] {
  return AREAS.filter((area) => area.tab && mayOpen(account, area));
}

function TopBar({ account, route }: { account: Account | null | undefined; route: Route }) {
  const language = useLanguage();
  const leave = useAction(logOut);
  const tabs = (account ? tabbedAreas(account) : []).map(({ prefix, tab }) => ({
    href: href(...prefix),
    label: t(tab ?? ""),
    current: prefix[0] === route.path[0],
  }));
  return (
    <header class="top-bar">
      <a class="brand" href={href()}>
        <img src="/icons/icon.svg" alt="" width={30} height={30} />
        Flashspell
      </a>
      {tabs.length > 1 && <Tabs label={t("shell.areas")} tabs={tabs} />}
      <div class="row top-bar-end">
        <select
          aria-label={t("shell.language")}
          value={language}
          onChange={(event) => setLanguage(event.currentTarget.value)}
        >
          {languages.map((code) => (
            <option key={code} value={code} lang={code}>
              {languageName(code)}
            </option>
          ))}
        </select>
        {account && (
          <Button kind="quiet" size="small" title={account.name} onClick={() => leave.run()}>
            {t("shell.logOut")}
          </Button>
        )}
      </div>
      <Failure error={leave.error} />
    </header>
  );
}

function Content({ account, route }: { account: Account | null; route: Route }) {
  const [first, token, ...onward] = route.path;
  if (first === "setup" && token) return <FirstAccountPage token={token} />;
  if (first === "pair" && token) return <PairPage token={token} onward={onward} />;
  if (!account) return <LoginPage />;
  const area = findArea(route.path);
  const home = tabbedAreas(account)[0];
  if (area && mayOpen(account, area)) return <AreaView area={area} route={route} />;
  // An area's own first page may be left in the address by whoever was logged in before.
  if (home && route.path.length <= 1) return <Redirect to={href(...home.prefix)} />;
  return (
    <Page title={t(area || !home ? "shell.forbidden" : "shell.notFound")} width="narrow">
      <LinkButton href={href()}>{t("shell.home")}</LinkButton>
    </Page>
  );
}

function Redirect({ to }: { to: string }) {
  useEffect(() => navigate(to, { replace: true }), [to]);
  return null;
}

function AreaView({ area, route }: { area: Area; route: Route }) {
  const { data, error } = useLoad(area.load, area.prefix);
  if (error) throw error;
  if (!data) return <Waiting />;
  const userId = route.path[area.prefix.indexOf(":user")] ?? "";
  return <data.default path={route.path.slice(area.prefix.length)} query={route.query} userId={userId} />;
}

/** A page that fails says so, and leaves the rest of the app, help calls above all, at work. */
function Guard({ place, children }: { place: Route; children: ComponentChildren }) {
  const [error, reset] = useErrorBoundary(reportError);
  // biome-ignore lint/correctness/useExhaustiveDependencies: another page gets another chance.
  useEffect(reset, [place]);
  if (!error) return <>{children}</>;
  return (
    <Page title={t("shell.broken")} width="narrow">
      <Failure error={error} />
      <Button kind="primary" onClick={() => location.reload()}>
        {t("shell.reload")}
      </Button>
    </Page>
  );
}
