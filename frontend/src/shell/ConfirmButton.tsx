import { useState } from "preact/hooks";
import { t } from "../i18n";
import { Button, Dialog, Failure } from "./components";
import { useAction } from "./requests";

interface ConfirmProps {
  label: string;
  subject: string;
  consequence: string;
  act(): Promise<unknown>;
}

/** A button that first says what will follow. */
export function ConfirmButton({ label, subject, consequence, act }: ConfirmProps) {
  const [asking, setAsking] = useState(false);
  const confirm = useAction(async () => {
    await act();
    setAsking(false);
  });
  return (
    <>
      <Button size="small" aria-label={`${label}: ${subject}`} onClick={() => setAsking(true)}>
        {label}
      </Button>
      {asking && (
        <Dialog title={`${label}: ${subject}`} onClose={() => setAsking(false)}>
          <p>{consequence}</p>
          <Failure error={confirm.error} />
          <div class="row">
            <Button kind="danger" disabled={confirm.busy} onClick={() => confirm.run()}>
              {label}
            </Button>
            <Button onClick={() => setAsking(false)}>{t("common.cancel")}</Button>
          </div>
        </Dialog>
      )}
    </>
  );
}
