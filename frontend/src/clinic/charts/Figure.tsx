import { type ComponentChildren, createContext } from "preact";
import { useContext, useId, useState } from "preact/hooks";
import { language, t } from "../../i18n";
import { Button, Scrolling } from "../../shell/components";
import { download } from "../../shell/download";
import { type Sheet, toCsv } from "./spreadsheet";

/** Whose data the figures below show. `origin` marks data that is not real, in downloads too. */
export const Subject = createContext<{ name: string; origin?: string; printed?: boolean }>({ name: "" });

export function DownloadButton({ title, sheet }: { title: string; sheet: Sheet }) {
  const { name, origin } = useContext(Subject);
  function save() {
    const marked = origin
      ? {
          columns: [...sheet.columns, t("clinic.chart.origin")],
          rows: sheet.rows.map((row) => [...row, origin]),
        }
      : sheet;
    download(`${name} - ${title}.csv`, new Blob([toCsv(marked, language())], { type: "text/csv" }));
  }
  return (
    <Button
      kind="quiet"
      size="small"
      icon="download"
      aria-label={t("clinic.chart.download", { title })}
      onClick={save}
    >
      CSV
    </Button>
  );
}

export interface FigureProps {
  title: string;
  note?: string;
  badge?: ComponentChildren;
  controls?: ComponentChildren;
  /** Without one there is nothing to show. */
  sheet: Sheet | null;
}

/** A picture whose numbers can be read as a table and downloaded. */
export function Figure({
  title,
  note,
  badge,
  controls,
  sheet,
  children,
}: FigureProps & { children: ComponentChildren }) {
  const [asTable, setAsTable] = useState(false);
  const { printed } = useContext(Subject);
  const titleId = useId();
  return (
    <figure class="figure" aria-labelledby={titleId}>
      <div class="figure-head">
        <h3 id={titleId}>
          {title} {badge}
        </h3>
        {sheet && !printed && (
          <div class="figure-actions">
            {controls}
            <Button kind="quiet" size="small" onClick={() => setAsTable(!asTable)}>
              {asTable ? t("clinic.chart.asChart") : t("clinic.chart.asTable")}
            </Button>
            <DownloadButton title={title} sheet={sheet} />
          </div>
        )}
      </div>
      {!sheet && <p class="figure-empty muted">{t("clinic.chart.empty")}</p>}
      {sheet && (asTable ? <SheetTable title={title} sheet={sheet} /> : children)}
      {note && <small>{note}</small>}
    </figure>
  );
}

function SheetTable({ title, sheet }: { title: string; sheet: Sheet }) {
  return (
    <Scrolling label={title}>
      <table>
        <thead>
          <tr>
            {sheet.columns.map((column) => (
              <th key={column}>{column}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {sheet.rows.map((row) => (
            <tr key={row.join()}>
              {sheet.columns.map((column, place) => (
                <td key={column}>{row[place]?.toLocaleString(language(), { maximumFractionDigits: 2 })}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scrolling>
  );
}
