import { useState } from "preact/hooks";
import { Table } from "../admin/parts";
import { api, call, type Schemas } from "../api/client";
import { formatDateTime, t } from "../i18n";
import { ConfirmButton } from "../shell/ConfirmButton";
import { Banner, Button, Card, Failure, Field, Form, Loading } from "../shell/components";
import { useAction, useLoad } from "../shell/requests";

export function HomeStations() {
  const stations = useLoad(() => call(api.GET("/api/stations")), []);
  const [issued, setIssued] = useState<Schemas["IssuedHomeStation"]>();
  const create = useAction(async (form: FormData) => {
    setIssued(await call(api.POST("/api/stations", { body: { label: String(form.get("label")) } })));
    stations.reload();
  });
  async function revoke(id: string) {
    await call(api.DELETE("/api/stations/{station_id}", { params: { path: { station_id: id } } }));
    if (id === issued?.id) setIssued(undefined);
    stations.reload();
  }
  return (
    <>
      <Card title={t("stations.list")}>
        <Loading of={stations}>{(list) => <StationTable list={list} revoke={revoke} />}</Loading>
      </Card>
      <Card title={t("stations.add")}>
        <Form key={issued?.id} action={create} submit={t("stations.makeCode")}>
          <Field label={t("stations.label")} hint={t("stations.labelHint")}>
            <input name="label" maxLength={100} autocomplete="off" required />
          </Field>
        </Form>
      </Card>
      {issued && <IssuedCode key={issued.id} station={issued} />}
    </>
  );
}

function StationTable({
  list,
  revoke,
}: {
  list: Schemas["HomeStation"][];
  revoke(id: string): Promise<void>;
}) {
  if (!list.length) return <p class="muted">{t("stations.none")}</p>;
  return (
    <Table label={t("stations.list")} columns={["stations.station", "stations.madeBy", "stations.heard", ""]}>
      {list.map(({ id, label, account, heard_at }) => (
        <tr key={id}>
          <th scope="row">{label}</th>
          <td>{account}</td>
          <td>{heard_at ? formatDateTime(heard_at) : t("stations.never")}</td>
          <td>
            <ConfirmButton
              label={t("stations.revoke")}
              subject={label}
              consequence={t("stations.revokeMeans")}
              act={() => revoke(id)}
            />
          </td>
        </tr>
      ))}
    </Table>
  );
}

function IssuedCode({ station }: { station: Schemas["IssuedHomeStation"] }) {
  const [copied, setCopied] = useState(false);
  const copy = useAction(async () => {
    await navigator.clipboard.writeText(station.code);
    setCopied(true);
  });
  return (
    <Card title={t("stations.codeFor", { label: station.label })}>
      <div class="stack">
        <Banner tone="warning">{t("stations.shownOnce")}</Banner>
        <Field label={t("stations.code")} hint={t("stations.codeUse")}>
          <textarea class="stations-code" rows={4} readOnly value={station.code} ref={showAndSelect} />
        </Field>
        <Failure error={copy.error} />
        <div class="row">
          <Button onClick={() => copy.run()}>{t(copied ? "stations.copied" : "stations.copy")}</Button>
        </div>
      </div>
    </Card>
  );
}

function showAndSelect(area: HTMLTextAreaElement | null) {
  area?.focus();
  area?.select();
}
