import { useState } from "preact/hooks";
import { api, call, type Schemas } from "../api/client";
import { speak } from "../caregiver/speech";
import { formatDateTime, t } from "../i18n";
import { Badge, Button, Card, Checkbox, Failure, Loading } from "../shell/components";
import { downloadText } from "../shell/download";
import { useAction, useLoad } from "../shell/requests";
import { DeleteMessages } from "./DeleteMessages";
import { SpeechFailure } from "./everyday/Speech";
import { addPhrase } from "./Phrases";
import { useSaving } from "./parts";
import { about, type SectionProps } from "./person";

type Message = Schemas["KeptMessage"];

const PAGE = 30;
const MOST_AT_ONCE = 1000;

function loadMessages(userId: string, query: { saved_only: boolean; offset: number; limit: number }) {
  return call(api.GET("/api/users/{user_id}/messages", { params: { ...about(userId).params, query } }));
}

async function downloadAll(userId: string, saved_only: boolean): Promise<void> {
  const all: Message[] = [];
  let batch: Message[];
  do {
    batch = await loadMessages(userId, { saved_only, offset: all.length, limit: MOST_AT_ONCE });
    all.push(...batch);
  } while (batch.length === MOST_AT_ONCE);
  const entries = all.map(({ at, text, simulated }) => {
    const mark = simulated ? ` (${t("preferences.simulated")})` : "";
    return `${formatDateTime(at)}${mark}\n${text}\n`;
  });
  downloadText(t("preferences.messages.title"), entries.join("\n"));
}

export function Messages({ person }: SectionProps) {
  const userId = person.user.id;
  const [{ saved_only, offset }, setView] = useState({ saved_only: false, offset: 0 });
  const query = { saved_only, offset, limit: PAGE + 1 };
  const messages = useLoad(() => loadMessages(userId, query), [userId, query]);
  const saveAll = useAction(() => downloadAll(userId, saved_only));
  const turnTo = (first: number) => setView({ saved_only, offset: first });
  function showFirstPage() {
    turnTo(0);
    messages.reload();
  }
  const count = messages.data?.length ?? 0;
  return (
    <Card>
      <div class="card-head">
        <Checkbox
          label={t("preferences.messages.savedOnly")}
          checked={saved_only}
          onChange={(only) => setView({ saved_only: only, offset: 0 })}
        />
        <div class="row">
          {count > 0 && (
            <Button icon="download" disabled={saveAll.busy} onClick={() => saveAll.run()}>
              {t("preferences.messages.downloadAll")}
            </Button>
          )}
          {/* Also with none listed, since text may have been typed and never filed. */}
          {person.isCaregiver && !saved_only && <DeleteMessages person={person} onDeleted={showFirstPage} />}
        </div>
      </div>
      <Failure error={saveAll.error} />
      <SpeechFailure />
      <Loading of={messages}>
        {(list) =>
          list.length === 0 ? (
            <p class="muted">{t("preferences.messages.none")}</p>
          ) : (
            <ul class="prefs-list">
              {list.slice(0, PAGE).map((message) => (
                <MessageRow key={message.id} {...{ person, message }} onDeleted={messages.reload} />
              ))}
            </ul>
          )
        }
      </Loading>
      {(offset > 0 || count > PAGE) && (
        <div class="row">
          <Button disabled={offset === 0} onClick={() => turnTo(offset - PAGE)}>
            {t("preferences.messages.newer")}
          </Button>
          <Button disabled={count <= PAGE} onClick={() => turnTo(offset + PAGE)}>
            {t("preferences.messages.older")}
          </Button>
        </div>
      )}
    </Card>
  );
}

function MessageRow({ person, message, onDeleted }: SectionProps & { message: Message; onDeleted(): void }) {
  const { text } = message;
  const { voice, language } = person.settings;
  const copy = useSaving(() =>
    navigator.clipboard.writeText(text).catch(() => Promise.reject(new Error(t("message.copyRefused")))),
  );
  const keep = useSaving(() => addPhrase(person.user.id, text));
  // Swedish dates are ISO dates in local time.
  const filename = `${t("message.title")} ${new Date(message.at).toLocaleDateString("sv")}`;
  return (
    <li class="prefs-message">
      <div class="row">
        <small>{formatDateTime(message.at)}</small>
        {message.saved && <Badge tone="info">{t("preferences.messages.saved")}</Badge>}
        {message.simulated && <Badge tone="warning">{t("preferences.simulated")}</Badge>}
      </div>
      <p dir="auto" lang={language}>
        {text}
      </p>
      <div class="row">
        <Button icon="speak" onClick={() => speak(text, voice, language)}>
          {t("message.speak")}
        </Button>
        <Button icon={copy.saved ? "check" : "copy"} onClick={() => copy.run()}>
          {t(copy.saved ? "message.copied" : "message.copy")}
        </Button>
        <Button icon="download" onClick={() => downloadText(filename, text)}>
          {t("common.download")}
        </Button>
        {person.isCaregiver && (
          <>
            <Button icon={keep.saved ? "check" : "plus"} onClick={() => keep.run()}>
              {t(keep.saved ? "preferences.messages.isPhrase" : "preferences.messages.makePhrase")}
            </Button>
            <DeleteMessages {...{ person, message, onDeleted }} />
          </>
        )}
      </div>
      <Failure error={copy.error ?? keep.error} />
    </li>
  );
}
