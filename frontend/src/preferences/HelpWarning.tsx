/** The warning that comes before a layout without a help key is put to use. */

import { useState } from "preact/hooks";
import { t } from "../i18n";
import { Banner, Button, Dialog } from "../shell/components";
import { Declined } from "./parts";

/** `warn` shows `dialog`, and throws Declined unless it is confirmed. */
export function useHelpWarning(name: string) {
  const [asked, setAsked] = useState<{ layout: string; answer(confirmed: boolean): void }>();
  async function warn(layout: string): Promise<void> {
    const confirmed = await new Promise<boolean>((answer) => setAsked({ layout, answer }));
    setAsked(undefined);
    if (!confirmed) throw new Declined();
  }
  const dialog = asked && (
    <Dialog title={t("preferences.noHelp.title")} onClose={() => asked.answer(false)}>
      <Banner tone="warning">{t("preferences.noHelp.cannotCall", { name, layout: asked.layout })}</Banner>
      <p>{t("preferences.noHelp.alarm")}</p>
      <div class="row">
        <Button kind="primary" onClick={() => asked.answer(false)}>
          {t("common.cancel")}
        </Button>
        <Button kind="danger" onClick={() => asked.answer(true)}>
          {t("preferences.noHelp.confirm")}
        </Button>
      </div>
    </Dialog>
  );
  return { warn, dialog };
}
