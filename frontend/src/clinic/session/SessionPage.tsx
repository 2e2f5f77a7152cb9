import { api, call, type Schemas } from "../../api/client";
import { formatDateTime, t } from "../../i18n";
import { Banner, Button, Loading, Page } from "../../shell/components";
import { useLoad } from "../../shell/requests";
import { CallsCard } from "../Calls";
import { Subject } from "../charts/Figure";
import { SourceBadge, SyntheticBanner, Watermark } from "../Origin";
import { dayOf, periodOf, userHref } from "../period";
import { Tiles } from "../Tiles";
import { Notes } from "../user/Notes";
import { FreeText } from "./FreeText";
import { PartCard } from "./PartCard";

interface SessionPageProps {
  user: Schemas["UserStanding"];
  sessionId: string;
  query: URLSearchParams;
}

export function SessionPage({ user, sessionId, query }: SessionPageProps) {
  const params = { path: { user_id: user.user_id, session_id: sessionId } };
  const session = useLoad(
    () => call(api.GET("/api/users/{user_id}/sessions/{session_id}", { params })),
    [params],
  );
  const overview = session.data?.overview;
  return (
    <Page
      title={overview ? t("clinic.session.title", { time: formatDateTime(overview.started_at) }) : user.name}
      lead={
        overview && (
          <>
            {[user.name, overview.amplifier].filter(Boolean).join(" · ")}{" "}
            <SourceBadge source={overview.source} />
          </>
        )
      }
      back={{ href: userHref(user.user_id, ["sessions"], periodOf(query)), label: t("clinic.tab.sessions") }}
      actions={
        <Button icon="print" onClick={() => print()}>
          {t("clinic.report.print")}
        </Button>
      }
      width="wide"
    >
      <SyntheticBanner shown={user.synthetic} />
      <Loading of={session}>{(data) => <Session user={user} session={data} />}</Loading>
    </Page>
  );
}

function Session({ user, session }: { user: Schemas["UserStanding"]; session: Schemas["SessionInDetail"] }) {
  const { id, source, counted, started_at, measures, calls } = session.overview;
  const day = dayOf(new Date(started_at));
  const origin = counted && source !== "synthetic" ? undefined : t(`clinic.source.${source}`);
  return (
    <Subject.Provider value={{ name: `${user.name} - ${day}`, origin }}>
      {!counted && <Watermark text={origin} />}
      {!counted && <Banner title={origin}>{t("clinic.session.uncounted")}</Banner>}
      {session.pending_runs > 0 && (
        <Banner>{t("clinic.session.pending", { count: session.pending_runs })}</Banner>
      )}
      {session.parts.length > 0 && <Tiles measures={measures} oneSession />}
      {source !== "imported" && <CallsCard calls={calls} entries={session.calls} />}
      {session.parts.map((part) => (
        <PartCard key={part.run_ids[0]} part={part}>
          {part.mode === "free" && (
            <FreeText userId={user.user_id} sessionId={id} access={session.text_access} />
          )}
        </PartCard>
      ))}
      <Notes userId={user.user_id} session={{ id, day }} />
    </Subject.Provider>
  );
}
