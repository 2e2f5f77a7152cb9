import { useEffect, useState } from "preact/hooks";
import { type Calls, type ClientMessage, livePath } from "../api/protocol";
import { LastingSocket } from "../api/socket";
import { t } from "../i18n";
import { refreshAccount } from "../shell/account";
import { Button } from "../shell/components";
import { Icon } from "../shell/Icon";
import { useStore } from "../shell/store";
import { listenForTaps, soundAlarm, soundAllowed } from "./alarm";
import "./styles/help.css";

const SILENCE_MS = 8000;
const DEAF_AFTER_MS = 5000;

/** Sounds a user's call for help, on whatever page is open, until someone answers it on any device. */
export function HelpCalls() {
  const { calls, deaf } = useCalls();
  const audible = useStore(soundAllowed);
  const calling = calls.length > 0;
  useEffect(listenForTaps, []);
  useEffect(() => {
    // A login that was revoked looks like a lost connection until the server is asked.
    if (deaf) refreshAccount().catch(() => {});
  }, [deaf]);
  useEffect(() => (calling ? soundAlarm() : undefined), [calling]);
  return (
    <>
      {calling && (
        <section class="help-calls" role="alert" aria-label={t("help.title")}>
          {calls.map((call) => (
            <div class="help-call" key={call.user_id}>
              <Icon name="bell" />
              <strong>{t("help.calling", { name: call.name })}</strong>
              <Button size="large" onClick={() => answer(call.user_id)}>
                {t("help.answer")}
              </Button>
            </div>
          ))}
          <p>
            {!audible && `${t("help.muted")} `}
            {t("help.notCertified")}
          </p>
        </section>
      )}
      {deaf && (
        <p class="help-deaf" role="alert">
          {t("help.deaf")}
        </p>
      )}
    </>
  );
}

/** A call stays while the connection is lost: nobody has been heard to answer it. */
function useCalls(): { calls: Calls["calls"]; deaf: boolean } {
  const [calls, setCalls] = useState<Calls["calls"]>([]);
  const [deaf, setDeaf] = useState(false);
  useEffect(() => {
    let heardMs = Date.now();
    const socket = new LastingSocket<Calls>("/api/calls", SILENCE_MS, {
      message(message) {
        heardMs = Date.now();
        setDeaf(false);
        if (message.type !== "calls") return;
        setCalls((known) =>
          JSON.stringify(known) === JSON.stringify(message.calls) ? known : message.calls,
        );
      },
      lost: () => setDeaf(Date.now() - heardMs > DEAF_AFTER_MS),
    });
    return () => socket.close();
  }, []);
  return { calls, deaf };
}

function answer(userId: string): void {
  const socket = new LastingSocket<{ type: string; help?: boolean }, ClientMessage>(
    livePath(userId),
    SILENCE_MS,
    {
      message(message, first) {
        if (first) socket.send({ type: "answer_help" });
        else if (message.help === false) socket.close();
      },
      // Trying again later could silence a newer call. The call stays on the screen instead.
      lost: () => socket.close(),
    },
  );
}
