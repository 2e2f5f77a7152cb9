/** The basic parts of every page. Plain inputs, selects and tables are styled as they are. */

import { type ButtonHTMLAttributes, type ComponentChildren, cloneElement, type VNode } from "preact";
import { useEffect, useId, useLayoutEffect, useRef } from "preact/hooks";
import { describeError } from "../api/errors";
import { t } from "../i18n";
import { Icon, type IconName } from "./Icon";
import type { Action, Loaded } from "./requests";

export type Tone = "info" | "good" | "warning" | "bad";

interface Parent {
  children?: ComponentChildren;
}

interface Look extends Parent {
  kind?: "primary" | "plain" | "quiet" | "danger";
  size?: "small" | "normal" | "large";
  icon?: IconName;
}

export function Button({
  kind = "plain",
  size = "normal",
  icon,
  children,
  ...rest
}: Look & ButtonHTMLAttributes) {
  return (
    <button type="button" class={`button button-${kind} button-${size}`} {...rest}>
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

export function LinkButton({
  kind = "plain",
  size = "normal",
  icon,
  children,
  ...link
}: Look & { href: string; download?: string }) {
  return (
    <a class={`button button-${kind} button-${size}`} {...link}>
      {icon && <Icon name={icon} />}
      {children}
    </a>
  );
}

interface PageProps extends Parent {
  title: string;
  lead?: ComponentChildren;
  back?: { href: string; label: string };
  actions?: ComponentChildren;
  width?: "narrow" | "normal" | "wide";
}

/** The page's one `main` and `h1`. */
export function Page({ title, lead, back, actions, width = "normal", children }: PageProps) {
  useEffect(() => {
    document.title = `${title} · Flashspell`;
  }, [title]);
  return (
    <main class={`page page-${width}`}>
      <header class="page-head">
        <div>
          {back && (
            <a class="page-back" href={back.href}>
              <Icon name="back" />
              {back.label}
            </a>
          )}
          <h1>{title}</h1>
          {lead && <p class="muted">{lead}</p>}
        </div>
        {actions && <div class="row page-actions">{actions}</div>}
      </header>
      {children}
    </main>
  );
}

export function Card({ title, actions, children }: Parent & { title?: string; actions?: ComponentChildren }) {
  return (
    <section class="card">
      {(title || actions) && (
        <header class="card-head">
          {title && <h2>{title}</h2>}
          {actions && <div class="row">{actions}</div>}
        </header>
      )}
      {children}
    </section>
  );
}

export function Banner({ tone = "info", title, children }: Parent & { tone?: Tone; title?: string }) {
  return (
    <div class={`banner tone-${tone}`} role={tone === "bad" ? "alert" : "status"}>
      <Icon name={tone} />
      <div>
        {title && <strong>{title}</strong>}
        {children}
      </div>
    </div>
  );
}

export function Badge({ tone, children }: Parent & { tone?: Tone }) {
  return (
    <span class={`badge tone-${tone ?? "neutral"}`}>
      {tone && tone !== "info" && <Icon name={tone} />}
      {children}
    </span>
  );
}

/** Labels its one input, select or textarea. */
export function Field({ label, hint, children }: { label: string; hint?: string; children: VNode }) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {cloneElement(children, { id, "aria-describedby": hint && `${id}-hint` })}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

interface CheckboxProps {
  label: string;
  hint?: string;
  checked: boolean;
  disabled?: boolean;
  onChange(checked: boolean): void;
}

export function Checkbox({ label, hint, onChange, ...state }: CheckboxProps) {
  return (
    <label class="checkbox">
      <input type="checkbox" {...state} onChange={(event) => onChange(event.currentTarget.checked)} />
      <span>
        {label}
        {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}

/** Hands its named inputs to `action`, and shows what went wrong. */
export function Form({ action, submit, children }: Parent & { action: Action<[FormData]>; submit: string }) {
  return (
    <form
      class="stack"
      onSubmit={(event) => {
        event.preventDefault();
        action.run(new FormData(event.currentTarget));
      }}
    >
      {children}
      <Failure error={action.error} />
      <div class="row">
        <Button type="submit" kind="primary" disabled={action.busy}>
          {submit}
        </Button>
      </div>
    </form>
  );
}

export function Failure({ error }: { error: unknown }) {
  return error ? <Banner tone="bad">{describeError(error)}</Banner> : null;
}

/** `share` runs from 0 to 1; without it the bar only shows that work goes on. */
export function Progress({ label, share }: { label: string; share?: number | null }) {
  return (
    <div class="progress">
      <span>{label}</span>
      {share == null ? (
        <progress key="unknown" aria-label={label} />
      ) : (
        <progress key="known" aria-label={label} value={share} max={1} />
      )}
    </div>
  );
}

export function Loading<T>({ of, children }: { of: Loaded<T>; children(data: T): ComponentChildren }) {
  if (of.data !== undefined) return <>{children(of.data)}</>;
  if (!of.error) return <Waiting />;
  return (
    <div class="stack">
      <Failure error={of.error} />
      <div>
        <Button onClick={of.reload}>{t("common.retry")}</Button>
      </div>
    </div>
  );
}

export function Waiting({ children }: Parent) {
  return (
    <p class="waiting" role="status">
      {children ?? t("common.loading")}
    </p>
  );
}

export function Tabs({
  label,
  tabs,
}: {
  label: string;
  tabs: { href: string; label: string; current: boolean }[];
}) {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map((tab) => (
        <a key={tab.href} href={tab.href} aria-current={tab.current ? "page" : undefined}>
          {tab.label}
        </a>
      ))}
    </nav>
  );
}

/** Modal for as long as it is rendered. */
export function Dialog({ title, onClose, children }: Parent & { title: string; onClose(): void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    dialog.current?.showModal();
    // Until the dialog has left the page, nothing behind it can take the focus.
    return () => queueMicrotask(() => opener?.focus({ preventScroll: true }));
  }, []);
  return (
    <dialog class="dialog" ref={dialog} aria-labelledby={titleId} onClose={onClose}>
      <header class="card-head">
        <h2 id={titleId}>{title}</h2>
        <Button kind="quiet" icon="close" aria-label={t("common.close")} onClick={onClose} />
      </header>
      <div class="stack">{children}</div>
    </dialog>
  );
}

/** Scrolls sideways on a narrow screen, also by keyboard. */
export function Scrolling({ label, children }: Parent & { label: string }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must take the focus.
    <section class="scrolls" aria-label={label} tabIndex={0}>
      {children}
    </section>
  );
}
