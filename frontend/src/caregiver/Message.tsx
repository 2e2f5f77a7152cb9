import { useState } from "preact/hooks";
import { t } from "../i18n";
import { Banner, Button, Card, Failure } from "../shell/components";
import { downloadText } from "../shell/download";
import { useAction } from "../shell/requests";
import { useStore } from "../shell/store";
import type { Controls } from "./controls";
import { speak, speechFailed } from "./speech";

export function MessageCard({ controls }: { controls: Controls }) {
  const { text, language } = controls.state;
  return (
    <Card title={t("message.title")}>
      {text ? (
        <p class="message" dir="auto" lang={language} data-testid="message">
          {text}
        </p>
      ) : (
        <p class="muted">{t("message.empty")}</p>
      )}
      <MessageButtons controls={controls} />
    </Card>
  );
}

/** A message can be an hour's work, so clearing it can be undone. */
export function MessageButtons({ controls: { station, state } }: { controls: Controls }) {
  const [cleared, setCleared] = useState("");
  const [copied, setCopied] = useState("");
  const voiceless = useStore(speechFailed);
  const { text } = state;
  const copy = useAction(async () => {
    await navigator.clipboard
      .writeText(text)
      .catch(() => Promise.reject(new Error(t("message.copyRefused"))));
    setCopied(text);
  });
  const replace = (replacement: string) => {
    setCleared(text);
    station.ask({ type: "set_message", text: replacement });
  };
  if (!text) {
    return cleared ? (
      <div>
        <Button onClick={() => replace(cleared)}>{t("message.restore")}</Button>
      </div>
    ) : null;
  }
  return (
    <>
      <div class="message-buttons">
        <Button icon="speak" onClick={() => speak(text, state.voice, state.language)}>
          {t("message.speak")}
        </Button>
        <Button icon={copied === text ? "check" : "copy"} onClick={() => copy.run()}>
          {t(copied === text ? "message.copied" : "message.copy")}
        </Button>
        <Button icon="download" onClick={() => downloadMessage(text)}>
          {t("common.download")}
        </Button>
        <Button icon="trash" onClick={() => replace("")}>
          {t("message.clear")}
        </Button>
      </div>
      <Failure error={copy.error} />
      {voiceless && (
        <Banner tone="warning" title={t("message.voiceless")}>
          {t("message.voicelessAdvice")}
        </Banner>
      )}
    </>
  );
}

function downloadMessage(text: string): void {
  // Swedish dates are ISO dates in local time.
  const day = new Date().toLocaleDateString("sv");
  downloadText(`${t("message.title")} ${day}`, text);
}
